"""Coverage of `compare`, where the model holds and where it does not.

Thirty responses fall in three levels, each with an effect of its own. One difference is real and
one is not. Usage: `compare.py [REPLICATES]`.
"""

import sys
import warnings
from typing import NamedTuple

import numpy as np
from weights import SAMPLED_SHARE, chances_of

from isingreg import IsingSimilarityRegression, IsingWarning, sample

P, SWEEPS = 30, 20
EFFECTS = {"a": 0.25, "b": 0.1, "c": 0.1}
PAIRS = [("a", "b"), ("b", "c")]


class World(NamedTuple):
    n: int
    pair_noise: float = 0.0
    loading: float = 0.0  # the spread of the responses' loadings on two hidden factors
    ratio: float = 1.0  # of the largest chance of being sampled to the smallest


WORLDS = [
    World(200),
    World(30),
    World(200, pair_noise=0.15),
    World(1000, pair_noise=0.15),
    World(200, loading=0.7),
    World(200, ratio=10),
]


def fitted(world: World, rng: np.random.Generator) -> IsingSimilarityRegression:
    levels = rng.permutation(np.resize(list(EFFECTS), P))
    matrices = {x: np.outer(levels == x, levels == x) * (1 - np.eye(P)) for x in EFFECTS}
    noise = np.triu(world.pair_noise * rng.standard_normal((P, P)), 1)
    interactions = sum(EFFECTS[x] * matrices[x] for x in EFFECTS) + noise + noise.T
    size = world.n if world.ratio == 1 else round(world.n / SAMPLED_SHARE)
    fields = rng.uniform(-0.7, 0.7, P) - interactions.sum(axis=1) / 2
    fields = fields + rng.standard_normal((size, 2)) @ rng.normal(0, world.loading, (2, P))
    rows, weights = sample(fields, interactions, size, rng, sweeps=SWEEPS), None
    if world.ratio > 1:
        chances = chances_of(rows, matrices["b"], world.ratio)
        sampled = rng.random(size) < chances
        rows, weights = rows[sampled], 1 / chances[sampled]
    model = IsingSimilarityRegression(matrices, penalty=None, n_jobs=1)
    return model.fit(rows, sample_weight=weights)


def covers(model: IsingSimilarityRegression, first: str, second: str) -> bool:
    row = model.compare(first, second)
    return row["ci_low"] <= EFFECTS[first] - EFFECTS[second] <= row["ci_high"]


def main(replicates: int = 400) -> None:
    print("Coverage in % of", ", ".join(map(" - ".join, PAIRS)))
    for number, world in enumerate(WORLDS):
        models = (fitted(world, np.random.default_rng([number, x])) for x in range(replicates))
        hits = [[covers(model, *pair) for pair in PAIRS] for model in models]
        print(world, np.round(100 * np.mean(hits, axis=0), 1), flush=True)
    print(f"The Monte Carlo error of a 95 is {100 * np.sqrt(0.95 * 0.05 / replicates):.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", IsingWarning)
    main(*map(int, sys.argv[1:]))
