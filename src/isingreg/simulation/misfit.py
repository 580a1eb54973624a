"""Data that the terms do not fully explain, or that are scarce: where the evidence must hold.

Each data set has a three-level category with an effect, and a number and a tag with none. The
attributes and the truth are drawn anew each time.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.data import Data, Moderator, interaction_matrix, number_in_order
from isingreg.model.sampling.gibbs import RowModels, fair_start, run_chains

KINDS = ("category", "number", "tag")
ALPHA = np.array([0.15, 0.0, 0.0])
DIFFERENCE = np.array([0.15, 0.0, 0.0])  # of the second kind of row, where there is one
USUAL_P = 30
CONSTANT_PULL = 0.08
PAIR_NOISE = 0.15
TAG_NOISE, OTHER_NOISE = 0.3, 0.1
FACTORS, LOADING = 2, 0.7
COVARIATES, SLOPE = 8, 0.3
BLANK_SHARE = 0.1
FEW_GROUPS = 10
UNEQUAL_GROUPS, LARGEST_TO_SMALLEST = 30, 20
REDRAWN_SHARE = 0.5  # of the responses, from a group's own row to each of its members
SWEEPS = 100


class Trial(NamedTuple):
    data: Data
    alpha: Floats


def random_similarity(kind: str, p: int, rng: np.random.Generator) -> Floats:
    """Of an attribute that is drawn without regard to any data."""
    if kind == "number":
        return similarity_of(kind, rng.standard_normal(p))
    return _by_thirds(kind, rng.permutation(p) % 3)


def similarity_of(kind: str, values: Floats) -> Floats:
    """A category is the values' thirds, and a tag marks the highest third."""
    if kind != "number":
        return _by_thirds(kind, np.argsort(np.argsort(-values)) * 3 // len(values))
    matrix = np.exp(-((np.subtract.outer(values, values) / values.std(ddof=1)) ** 2))
    return np.asarray(matrix * (1 - np.eye(len(values))))


def _by_thirds(kind: str, thirds: Ints) -> Floats:
    matrix = np.equal.outer(thirds, thirds) & ((thirds == 0) | (kind == "category"))
    return np.asarray(matrix * (1 - np.eye(len(thirds))))


def ising_rows(leanings: Floats, interactions: Floats, rng: np.random.Generator) -> Bools:
    """`leanings` is (n, p): each cell's log odds when half of its neighbors are 1."""
    start = fair_start(len(leanings), len(interactions), rng)
    return run_chains(start, _leaning(leanings, interactions), SWEEPS, rng, flip=True)


def redrawn_rows(
    rows: Bools, leanings: Floats, interactions: Floats, rng: np.random.Generator
) -> Bools:
    """One Gibbs step on, so that a row resembles its source and alone still follows the model."""
    free = rng.random(rows.shape) < REDRAWN_SHARE
    return run_chains(rows, _leaning(leanings, interactions), 1, rng, free=free)


def _leaning(leanings: Floats, interactions: Floats) -> RowModels:
    return RowModels.alike(leanings - interactions.sum(axis=1) / 2, interactions, len(leanings))


class _World:
    def __init__(self, p: int, rng: np.random.Generator) -> None:
        self.p, self.rng = p, rng
        self.matrices = [random_similarity(kind, p, rng) for kind in KINDS]
        self.leanings = rng.uniform(-0.7, 0.7, p)

    def noise(self, spread: float | Floats) -> Floats:
        upper = np.triu(spread * self.rng.standard_normal((self.p, self.p)), 1)
        return upper + upper.T

    def models(
        self,
        n: int,
        alpha: Floats = ALPHA,
        extra: Floats | float = 0.0,
        shifts: Floats | float = 0.0,
    ) -> RowModels:
        interactions = (interaction_matrix(alpha, self.matrices) + extra) * (1 - np.eye(self.p))
        return RowModels.alike(
            self.leanings - interactions.sum(axis=1) / 2 + shifts, interactions, n
        )

    def draw(self, models: RowModels) -> Bools:
        start = fair_start(len(models.fields), self.p, self.rng)
        return run_chains(start, models, SWEEPS, self.rng, flip=True)

    def trial(self, models: RowModels, alpha: Floats = ALPHA) -> Trial:
        return Trial(Data.complete(self.draw(models), self.matrices), alpha)


def _with_factors(world: _World, n: int) -> Trial:
    hidden = world.rng.standard_normal((n, FACTORS))
    return world.trial(
        world.models(n, shifts=hidden @ world.rng.normal(0, LOADING, (FACTORS, world.p)))
    )


def _with_relatives(world: _World, n: int) -> Trial:
    spread = np.where(world.matrices[KINDS.index("tag")] > 0, TAG_NOISE, OTHER_NOISE)
    return world.trial(world.models(n, extra=world.noise(spread)))


def _in_groups(world: _World, groups: Ints) -> Trial:
    own = world.draw(world.models(int(groups.max()) + 1))[groups]
    leanings = np.broadcast_to(world.leanings, own.shape)
    rows = redrawn_rows(own, leanings, interaction_matrix(ALPHA, world.matrices), world.rng)
    return Trial(
        replace(Data.complete(rows, world.matrices), groups=number_in_order(groups)), ALPHA
    )


def _in_unequal_groups(world: _World, n: int) -> Trial:
    ends = np.cumsum(np.geomspace(1, LARGEST_TO_SMALLEST, UNEQUAL_GROUPS))
    return _in_groups(world, np.searchsorted(ends / ends[-1], (np.arange(n) + 0.5) / n))


def _with_covariates(world: _World, n: int, same_pull: bool) -> Trial:
    """With `same_pull`, a response's relatives together pull on it as hard as they do at p = 30."""
    alpha = ALPHA * (USUAL_P / world.p if same_pull else 1)
    covariates = world.rng.standard_normal((n, COVARIATES))
    shifts = covariates @ world.rng.normal(0, SLOPE, (COVARIATES, world.p))
    data, _ = world.trial(world.models(n, alpha, shifts=shifts))
    return Trial(replace(data, covariates=covariates), alpha)


def _with_pair_noise(world: _World, n: int) -> Trial:
    return world.trial(world.models(n, extra=world.noise(PAIR_NOISE)))


def _with_blanks(world: _World, n: int) -> Trial:
    data, alpha = _with_pair_noise(world, n)
    blank = world.rng.random(data.blank.shape) < BLANK_SHARE
    return Trial(replace(data, responses=data.responses & ~blank, blank=blank), alpha)


def _two_kinds_of_row(world: _World, n: int, difference: Floats, noise: str) -> Trial:
    kind = np.arange(n) * 2 // n
    first = world.noise(0.0 if noise == "none" else PAIR_NOISE)
    second = world.noise(PAIR_NOISE) if noise == "own" else first
    halves = [
        world.draw(world.models(int(np.sum(kind == k)), ALPHA + k * difference, extra))
        for k, extra in enumerate((first, second))
    ]
    data = Data.complete(np.vstack(halves), world.matrices)
    data = replace(data, covariates=1.0 * kind[:, None], moderators=(Moderator(0, 0.0, 1.0),))
    return Trial(data, np.concatenate([ALPHA, difference]))


Scenario = Callable[[_World, int], Trial]

# Each experiment's variants, by name.
SCENARIOS: dict[str, dict[str, Scenario]] = {
    "exact": {"the model": lambda world, n: world.trial(world.models(n))},
    "constant": {
        "a constant pull": lambda world, n: world.trial(world.models(n, extra=CONSTANT_PULL))
    },
    "noise": {"pair noise": _with_pair_noise},
    "relatives": {"more noise on the tag's pairs": _with_relatives},
    "factors": {"hidden factors": _with_factors},
    "fewgroups": {"10 groups": lambda world, n: _in_groups(world, np.arange(n) % FEW_GROUPS)},
    "unequal": {"unequal groups": _in_unequal_groups},
    "slopes": {
        "8 covariates": partial(_with_covariates, same_pull=True),
        "8 covariates, strong effect": partial(_with_covariates, same_pull=False),
    },
    "gaps": {"10% blanks and pair noise": _with_blanks},
    "independent": {
        "independent responses": lambda world, n: world.trial(world.models(n, 0 * ALPHA), 0 * ALPHA)
    },
    "moderators": {
        f"{truth}, {words}": partial(_two_kinds_of_row, difference=difference, noise=noise)
        for truth, difference in (("no difference", 0 * DIFFERENCE), ("a difference", DIFFERENCE))
        for noise, words in (
            ("none", "no noise"),
            ("shared", "shared noise"),
            ("own", "each kind's own noise"),
        )
    },
}


def draw_trial(scenario: Scenario, n: int, p: int, rng: np.random.Generator) -> Trial:
    return scenario(_World(p, rng), n)
