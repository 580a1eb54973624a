"""Does the model fit? Held-out prediction, calibration, pair correlations and residual pairs."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from isingreg.model.arrays import Floats, Ints
from isingreg.model.data import Data, interaction_matrix
from isingreg.model.fitting.design import Copies
from isingreg.model.fitting.folds import Fold
from isingreg.model.fitting.imputation import fields
from isingreg.model.fitting.path import FINE_TOLERANCE
from isingreg.model.fitting.solution import Solution
from isingreg.model.inference.sandwich import residuals
from isingreg.model.sampling.gibbs import run_chains
from isingreg.model.threads import Workers

CALIBRATION_BINS = 10
SIMULATED_ROWS = 1000
SIMULATED_SWEEPS = 50
MOST_PAIRS = 5000
WORST_PAIRS = 15
PAIRS_PER_RESPONSE = 2  # or one maverick would fill the list


class FitChecks(NamedTuple):
    held_out: pd.DataFrame  # fold, rows, log_pl, null_log_pl
    calibration: pd.DataFrame  # predicted, observed, cells
    correlations: pd.DataFrame  # first, second, observed, simulated
    worst_pairs: pd.DataFrame  # the same, and score


def check_fit(
    data: Data,
    copies: Copies,
    solution: Solution,
    folds: Sequence[Fold],
    names: pd.Index,
    rng: np.random.Generator,
    workers: Workers,
) -> FitChecks:
    null = Solution.on_terms(solution.design, False)
    scored = workers.map(lambda fold: _score_fold(solution, null, fold), folds, "Held-out checks")
    held_out = pd.DataFrame([scores for scores, _ in scored], columns=["log_pl", "null_log_pl"])
    held_out.insert(0, "rows", [len(fold.test) for fold in folds])
    held_out.insert(0, "fold", held_out.index + 1)
    cells, predicted, ones = np.sum([bins for _, bins in scored], axis=0)
    totals = pd.DataFrame({"predicted": predicted, "observed": ones})[cells > 0]
    calibration = totals.div(cells[cells > 0], axis=0).assign(cells=cells[cells > 0].round())

    design = solution.design
    observed = _correlations(design.sign.T, design.counts)
    simulated = _correlations(_simulate(data, copies, solution, rng), np.ones(SIMULATED_ROWS))
    varying = ~design.constant
    first, second = np.nonzero(np.triu(np.outer(varying, varying), 1))
    scores = _pair_scores(solution)[first, second]

    def pairs(chosen: Ints) -> pd.DataFrame:
        a, b = first[chosen], second[chosen]
        columns = (names[a], names[b], observed[a, b], simulated[a, b])
        return pd.DataFrame(
            dict(zip(("first", "second", "observed", "simulated"), columns, strict=True))
        )

    shown = np.sort(rng.choice(len(first), min(len(first), MOST_PAIRS), replace=False))
    worst = _worst(first, second, scores)
    worst_pairs = pairs(worst).assign(score=scores[worst])
    return FitChecks(held_out, calibration.reset_index(drop=True), pairs(shown), worst_pairs)


def _worst(first: Ints, second: Ints, scores: Floats) -> Ints:
    listed: Counter[int] = Counter()
    worst: list[int] = []
    for pair in np.argsort(-np.abs(scores).round(6), kind="stable"):
        if max(listed[first[pair]], listed[second[pair]]) < PAIRS_PER_RESPONSE:
            listed.update((first[pair], second[pair]))
            worst.append(pair)
            if len(worst) == WORST_PAIRS:
                break
    return np.array(worst, dtype=int)


def _score_fold(solution: Solution, null: Solution, fold: Fold) -> tuple[Floats, Floats]:
    """Held-out log PL with and without the terms, and the calibration bins' sums."""
    design = solution.design
    problem, counts = design.problem(design.counts_in(fold.train)), design.counts_in(fold.test)
    points = np.concatenate(
        [
            problem.solve_path(fit.point, fit.penalty, np.ones(1), FINE_TOLERANCE)[0]
            for fit in (solution, null)
        ]
    )
    present = np.flatnonzero(counts)
    sign = design.observed_sign[:, present]
    weights = (
        np.abs(sign) * counts[present] * (problem.cells.response_weight > 0)[:, None]
    ).ravel()
    predicted = expit(design.predictor(points[0], present)).ravel()
    bins = np.minimum((predicted * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1)
    sums = [
        np.bincount(bins, weights * values, CALIBRATION_BINS)
        for values in (1.0, predicted, sign.ravel() > 0)
    ]
    return design.held_out_log_pl(points, counts, problem, rough=False), np.array(sums)


def _simulate(data: Data, copies: Copies, solution: Solution, rng: np.random.Generator) -> Floats:
    """Chains start at observed rows: if the model is right they stay like them, mixing or not."""
    rows = np.resize(rng.permutation(len(data.responses)), SIMULATED_ROWS)
    start = copies.values[np.searchsorted(copies.origin, rows)]
    coefficients = solution.coefficients
    simulated = run_chains(
        start,
        fields(coefficients, data.covariates[rows]),
        interaction_matrix(coefficients.alpha, data.matrices),
        SIMULATED_SWEEPS,
        rng,
        free=np.broadcast_to(~solution.design.constant, start.shape),
    )
    return simulated.astype(float)


def _correlations(rows: Floats, weights: Floats) -> Floats:
    centered = (rows - np.average(rows, axis=0, weights=weights)) * np.sqrt(weights)[:, None]
    centered /= np.maximum(np.linalg.norm(centered, axis=0), 1e-12)
    return centered.T @ centered


def _pair_scores(solution: Solution) -> Floats:
    """The score for giving each pair an interaction of its own, roughly standardized.

    A score adds two conditionals that share their noise, hence twice the summed variance. The added
    1 keeps a single surprise, in a pair that is otherwise predicted perfectly, from topping the
    list.
    """
    design = solution.design
    values = (design.sign + 1) / 2
    misses = residuals(design, solution.point)
    variances = np.abs(misses) * (1 - np.abs(misses)) * design.counts
    score = (misses * design.counts) @ values.T
    with_ones = variances @ values.T
    information = with_ones - with_ones**2 / np.maximum(
        variances.sum(axis=1, keepdims=True), 1e-300
    )
    return (score + score.T) / np.sqrt(2 * (information + information.T) + 1)
