"""Blank responses, drawn from the model's own conditionals.

The estimate sets the score, averaged over the blanks given each row's observed cells, to zero.
Gibbs sweeps over the blanks alternate with unpenalized fits of the completed copies.
"""

import math

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.data import Data, interaction_matrix
from isingreg.model.fitting.design import Coefficients, Copies
from isingreg.model.fitting.path import COARSE_TOLERANCE
from isingreg.model.sampling.gibbs import run_chains
from isingreg.model.threads import SERIAL, Workers

MOST_COPIES = 20
COPY_BUDGET = 20_000  # with many incomplete rows, the noise of the draws averages out across them
SWEEPS_PER_ROUND = 3
FEWEST_ROUNDS, MOST_ROUNDS = 10, 100
START_LEFT = 1e-3  # the share of the first guess that may remain in the last round


def copies_per_row(incomplete_rows: int) -> int:
    return max(2, min(MOST_COPIES, COPY_BUDGET // max(incomplete_rows, 1)))


def fields(coefficients: Coefficients, covariates: Floats) -> Floats:
    """Each cell's log odds when all the other responses are 0."""
    return coefficients.main_effects + covariates @ coefficients.slopes.T


def complete(data: Data, rng: np.random.Generator, workers: Workers = SERIAL) -> Copies:
    """A complete row stands once, and a row with blanks several times."""
    incomplete = np.asarray(data.blank.any(axis=1))
    times = np.where(incomplete, copies_per_row(incomplete.sum()), 1)
    origin = np.repeat(np.arange(len(times)), times)
    copies = Copies(data.responses[origin], origin)
    if not incomplete.any():
        return copies

    drawn = incomplete[origin]
    blank, covariates = data.blank[origin[drawn]], data.covariates[origin[drawn]]
    share_of_ones = data.responses.sum(axis=0) / np.maximum((~data.blank).sum(axis=0), 1)
    copies.values[drawn] |= blank & (rng.random(blank.shape) < share_of_ones)
    free = blank & (share_of_ones > 0) & (share_of_ones < 1)  # a constant response stays constant

    coefficients = None
    no_penalty = np.zeros(len(data.matrices))
    for _ in workers.track(range(_rounds(data.blank)), "Imputation"):
        design = data.design(copies, workers)
        start = design.independence_point() if coefficients is None else design.point(coefficients)
        points, _ = design.whole.solve_path(start, no_penalty, np.ones(1), COARSE_TOLERANCE)
        coefficients = design.coefficients(points[0])
        del design  # or two would be in memory at once
        copies.values[drawn] = run_chains(
            copies.values[drawn],
            fields(coefficients, covariates),
            interaction_matrix(coefficients.alpha, data.matrices),
            SWEEPS_PER_ROUND,
            rng,
            free=free,
        )
    return copies


def _rounds(blank: Bools) -> int:
    """Each round shrinks the error by about the share of pairs that have a blank."""
    missing_pairs = min(1 - (1 - blank.mean(axis=0).max()) * (1 - blank.mean()), 0.99)
    needed = math.ceil(math.log(START_LEFT) / math.log(missing_pairs))
    return min(max(needed, FEWEST_ROUNDS), MOST_ROUNDS)
