"""Coverage of the evidence on samples drawn with chances that depend on the responses.

A population has a three-level category with an effect, and a number and a tag with none. A row is
the likelier to be sampled the more it says yes, and the more the tag's responses agree in it. Its
weight is one over that chance. Usage: `weights.py [REPLICATES]`.
"""

import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from isingreg.model.data import Data
from isingreg.model.fitting.fit import UNPENALIZED, fit
from isingreg.model.inference.evidence import fit_with_baseline, weigh_evidence
from isingreg.model.sampling.gibbs import RowModels, fair_start, run_chains
from isingreg.model.threads import serial_blas
from isingreg.simulation.misfit import ALPHA, KINDS, random_similarity

P, SWEEPS = 20, 20
SAMPLED_SHARE = 0.2  # about


class Survey(NamedTuple):
    n: int  # about
    ratio: float  # of the largest chance to the smallest
    pair_noise: float = 0.0
    blank_share: float = 0.0


SURVEYS = [
    Survey(400, 5),
    Survey(400, 30),
    Survey(100, 10),
    Survey(400, 10, pair_noise=0.15),
    Survey(200, 10, blank_share=0.02),
]


def chances_of(people: np.ndarray, tag: np.ndarray, ratio: float) -> np.ndarray:
    centered = people - people.mean(axis=0)
    traits = np.array([people.sum(axis=1), np.sum(centered @ tag * centered, axis=1)])
    leaning = ((traits.T - traits.mean(axis=1)) / traits.std(axis=1)).sum(axis=1)
    chances = 1 + (ratio - 1) * expit(2 * leaning)
    return chances * SAMPLED_SHARE / chances.mean()


def draw(survey: Survey, rng: np.random.Generator) -> Data:
    matrices = [random_similarity(kind, P, rng) for kind in KINDS]
    noise = np.triu(survey.pair_noise * rng.standard_normal((P, P)), 1)
    interactions = np.tensordot(ALPHA, matrices, 1) + noise + noise.T
    main_effects = rng.uniform(-0.7, 0.7, P) - interactions.sum(axis=1) / 2
    size = round(survey.n / SAMPLED_SHARE)
    models = RowModels.alike(main_effects, interactions, size)
    people = run_chains(fair_start(size, P, rng), models, SWEEPS, rng, flip=True)

    chances = chances_of(people, matrices[2], survey.ratio)
    sampled = rng.random(size) < chances
    blank = rng.random((sampled.sum(), P)) < survey.blank_share
    data = Data.complete(people[sampled] & ~blank, matrices)
    return replace(data, blank=blank, weights=1 / chances[sampled])


def covered(data: Data, rng: np.random.Generator) -> np.ndarray:
    evidence = weigh_evidence(fit_with_baseline(fit(data, UNPENALIZED, rng), rng))
    return np.abs(evidence.estimate[0, 1:] - ALPHA) <= evidence.half_width[0, 1:]


def main(replicates: int = 400) -> None:
    for number, survey in enumerate(SURVEYS):
        hits, sizes = [], []
        for replicate in range(replicates):
            rng = np.random.default_rng([number, replicate])
            data = draw(survey, rng)
            hits.append([covered(data, rng), covered(replace(data, weights=None), rng)])
            sizes.append(1 / np.mean(data.row_weights**2))
        print(f"{survey}: the weights leave {np.mean(sizes):.0%} of the rows' worth")
        shares = pd.DataFrame(100 * np.mean(hits, axis=0), ["weighted", "unweighted"], KINDS)
        print(shares.round(1), flush=True)
    print(f"The Monte Carlo error of a 95 is {100 * np.sqrt(0.95 * 0.05 / replicates):.1f}")


if __name__ == "__main__":
    with serial_blas():
        main(*map(int, sys.argv[1:]))
