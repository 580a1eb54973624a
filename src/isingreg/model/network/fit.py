"""The one routine from data to a network."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.data import Data
from isingreg.model.network.curvature import RoughHessian
from isingreg.model.network.descent import FINE, ROUGH, minimize
from isingreg.model.network.objective import Freedom, Loss, Penalty
from isingreg.model.network.pairs import pair_scores, q_values
from isingreg.model.network.parameters import Parameters, Rows
from isingreg.model.network.validation import N_FOLDS, Candidate, Folds, Shares
from isingreg.model.sampling.gibbs import run_chains

MOST_TUNING_ROWS = 10_000
FEWEST_TUNING_GROUPS = 10 * N_FOLDS
TURNS, ROUNDS, SWEEPS = 2, 6, 3  # with blanks: tunings, refits after each, and sweeps after each


class NetworkFit(NamedTuple):
    parameters: Parameters
    point: Floats
    penalty: Penalty
    shares: Shares
    tuning_rows: int  # how many chose the penalty and the shares
    z: Floats  # (pairs,) NaN where a response is constant
    q_value: Floats


def fit_network(data: Data, filled: Bools, rng: np.random.Generator) -> NetworkFit:
    """`filled` is the responses with a first draw in each blank."""
    parameters = Parameters.of(data)
    everyone = Folds.deal(parameters, Rows(data, filled), rng)
    sampled = _tuning_rows(everyone, rng)
    has_blanks = bool(data.blank.any())

    for _ in range(TURNS if has_blanks else 1):
        folds = everyone
        if len(sampled) < len(filled):
            folds = replace(folds, rows=folds.rows.take(sampled), of_row=folds.of_row[sampled])
        stages = folds.stages()
        best = folds.best(stages[-1])
        shares, (kind, lam) = folds.shares(stages, best), best.penalty
        del stages
        # A lasso's lambda keeps pace with the noise of a score. A ridge's is a prior, and stays.
        penalty = Penalty(kind, lam * (len(filled) / len(sampled)) ** (0.5 * (kind == "lasso")))
        if has_blanks:
            everyone = replace(everyone, rows=_redrawn(everyone, best, penalty, rng))
    if folds is not everyone:
        best = everyone.solve(best.points, Freedom(penalty))

    z = pair_scores(everyone, best.points)
    z[parameters.basis[0] == 0] = np.nan
    start, rows = best.points.mean(axis=0, keepdims=True, dtype=float), everyone.rows
    del best, folds, everyone  # at large p, the folds hold most of the memory
    point = _on_all_rows(parameters, rows, start, penalty, FINE)
    return NetworkFit(parameters, point[0], penalty, shares, len(sampled), z, q_values(z))


def _on_all_rows(
    parameters: Parameters, rows: Rows, start: Floats, penalty: Penalty, tolerance: float
) -> Floats:
    loss = Loss(parameters, rows, rows.data.row_weights[None])
    return minimize(RoughHessian(loss), start, Freedom(penalty), tolerance)


def _tuning_rows(folds: Folds, rng: np.random.Generator) -> Ints:
    """All rows, or whole groups at random until there are enough."""
    groups = folds.rows.data.groups
    if len(groups) <= MOST_TUNING_ROWS:
        return np.arange(len(groups))
    order = rng.permutation(groups.max() + 1)
    enough = np.searchsorted(np.cumsum(np.bincount(groups)[order]), MOST_TUNING_ROWS) + 1
    return np.flatnonzero(np.isin(groups, order[: max(int(enough), FEWEST_TUNING_GROUPS)]))


def _redrawn(folds: Folds, near: Candidate, penalty: Penalty, rng: np.random.Generator) -> Rows:
    """Blanks drawn from a model without the ties would make false pairs around each true one."""
    parameters, rows, data = folds.parameters, folds.rows, folds.rows.data
    point = near.points.mean(axis=0, keepdims=True)
    incomplete = np.flatnonzero(data.blank.any(axis=1))
    for _ in range(ROUNDS):
        point = _on_all_rows(parameters, rows, point, penalty, ROUGH)
        values = rows.values.copy()
        values[incomplete] = run_chains(
            values[incomplete],
            parameters.models(point[0], data.covariates[incomplete]),
            SWEEPS,
            rng,
            free=data.blank[incomplete] & parameters.varies,
        )
        rows = Rows(data, values)
    return rows
