"""Data that break the paper's assumptions: blanks, dependent rows and a shared covariate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import expit

from isingreg.model.arrays import Bools
from isingreg.model.data import Data
from isingreg.model.sampling.draws import sample
from isingreg.model.sampling.gibbs import RowModels, run_chains
from isingreg.simulation.metrics import Record
from isingreg.simulation.replicate import fit_default
from isingreg.simulation.truth import Truth

BLANK_SHARE = 0.1
GROUP_SIZE = 4
REDRAWN_SHARE = 0.25  # of the responses, from one row of a group to the next
SLOPES = (0.5, 1.5)
SWEEPS = 50


def _score_each(
    variants: dict[str, Data], truth: Truth, rng: np.random.Generator
) -> Iterator[Record]:
    """The unpenalized fit, whose intervals are the recommended ones, and the default fit."""
    for name, data in variants.items():
        for record in fit_default(data, truth, rng):
            yield {"variant": name} | record


def _draw(truth: Truth, n: int, rng: np.random.Generator) -> Bools:
    return sample(truth.main_effects, truth.interactions, n, rng, sweeps=SWEEPS) == 1


def fit_with_blanks(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    whole = Data.complete(_draw(truth, n, rng), truth.matrices)
    blank = rng.random(whole.responses.shape) < BLANK_SHARE
    as_zero = replace(whole, responses=whole.responses & ~blank)
    variants = {
        "no blanks": whole,
        "imputed": replace(as_zero, blank=blank),
        "rows dropped": whole.take(np.flatnonzero(~blank.any(axis=1))),
        "blanks as 0": as_zero,
    }
    return _score_each(variants, truth, rng)


def fit_with_groups(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    """A group's rows are close states of one Gibbs chain, so each alone follows the model."""
    states = [_draw(truth, n // GROUP_SIZE, rng)]
    models = RowModels.alike(truth.main_effects, truth.interactions, len(states[0]))
    while len(states) < GROUP_SIZE:
        free = rng.random(states[0].shape) < REDRAWN_SHARE
        states.append(run_chains(states[-1], models, 1, rng, free=free))
    plain = Data.complete(np.concatenate(states), truth.matrices)
    grouped = replace(plain, groups=plain.groups % len(states[0]))
    return _score_each({"grouped": grouped, "plain": plain}, truth, rng)


def fit_with_covariate(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    """No interactions at all: the responses move together only through one covariate."""
    truth = truth._replace(alpha=0 * truth.alpha, interactions=0 * truth.interactions)
    covariate = rng.standard_normal((n, 1))
    probabilities = expit(
        truth.main_effects + covariate * np.linspace(*SLOPES, len(truth.main_effects))
    )
    plain = Data.complete(rng.random(probabilities.shape) < probabilities, truth.matrices)
    variants = {"with the covariate": replace(plain, covariates=covariate), "without it": plain}
    return _score_each(variants, truth, rng)
