"""Ising estimators that ignore the similarities, solved by scikit-learn's LIBLINEAR.

Against a truth, each is scored at the penalty that brings it closest. No real tuning could do
better, so the comparison leans their way.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import log_expit, logit
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.data import Data
from isingreg.model.fitting.folds import shuffled_folds
from isingreg.simulation.metrics import Record, frobenius_error
from isingreg.simulation.replicate import fit_default, simulate
from isingreg.simulation.truth import Truth

PENALTIES = np.geomspace(0.8, 0.05, 9)  # times sqrt(n), on the summed loss of one response
VALIDATED_PENALTIES = np.geomspace(0.5, 0.002, 15)  # likewise; walked until the score falls
# LIBLINEAR penalizes every column. A column this large makes a main effect's penalty negligible.
FREE_COLUMN = 30.0


def _lasso_logistic(design: Any, values: Bools, penalty: float, tol: float = 1e-5) -> Floats:
    model = LogisticRegression(
        l1_ratio=1, C=1 / penalty, solver="liblinear", fit_intercept=False, tol=tol, random_state=0
    )
    return np.asarray(model.fit(design, values).coef_[0])


def nodewise_lasso(responses: Bools, penalty: float) -> tuple[Floats, Floats]:
    """A lasso logistic regression per response; the two estimates of a pair are averaged."""
    means = responses.mean(axis=0)
    rows = np.zeros((len(means), len(means)))
    for j, values in enumerate(responses.T):
        if 0 < means[j] < 1:
            design = responses - means
            design[:, j] = FREE_COLUMN
            rows[j] = _lasso_logistic(design, values, penalty)
    return _uncenter(FREE_COLUMN * np.diag(rows), (rows + rows.T) / 2, responses)


def nodewise_log_odds(train: Bools, test: Bools, scored: Ints, rng: np.random.Generator) -> Floats:
    """(test rows, scored). Five folds choose one penalty for all the responses."""

    def log_odds(fitted: Bools, new: Bools, penalty: float) -> Floats:
        means, columns = fitted.mean(axis=0), []
        for j in scored:
            design, new_design = (
                np.where(np.arange(len(means)) == j, FREE_COLUMN, rows - means)
                for rows in (fitted, new)
            )
            if 0 < means[j] < 1:
                columns.append(new_design @ _lasso_logistic(design, fitted[:, j], penalty, 1e-3))
            else:
                columns.append(np.full(len(new), logit(abs(means[j] - 0.5 / len(fitted)))))
        return np.transpose(columns)

    folds = shuffled_folds(np.arange(len(train)), 5, rng)

    def held_out(penalty: float) -> float:
        signs = np.where(train[:, scored], 1, -1)
        margins = [signs[b] * log_odds(train[a], train[b], penalty) for a, b in folds]
        return float(log_expit(np.vstack(margins)).sum())

    best, best_score = 0.0, -np.inf
    for penalty in VALIDATED_PENALTIES * np.sqrt(len(train)):
        if (score := held_out(penalty)) < best_score:
            break
        best, best_score = penalty, score
    return log_odds(train, test, best)


def joint_lasso(responses: Bools, penalty: float) -> tuple[Floats, Floats]:
    """One lasso over the whole pseudo-likelihood, with one coefficient per pair."""
    n, p = responses.shape
    first, second = np.triu_indices(p, 1)
    column_of = np.diag(len(first) + np.arange(p))
    column_of[first, second] = column_of[second, first] = np.arange(len(first))
    entries = np.repeat((responses - responses.mean(axis=0))[None], p, axis=0)
    entries[np.arange(p), :, np.arange(p)] = FREE_COLUMN
    columns = np.repeat(column_of, n, axis=0).ravel().astype(np.int32)
    starts = np.arange(0, n * p * p + 1, p, dtype=np.int32)
    design = sparse.csr_array((entries.ravel(), columns, starts))
    design.sort_indices()
    matrix = _lasso_logistic(design, responses.T.ravel(), 2 * penalty)[column_of]
    return _uncenter(FREE_COLUMN * np.diag(matrix), matrix, responses)


def _uncenter(intercepts: Floats, matrix: Floats, responses: Bools) -> tuple[Floats, Floats]:
    """A constant response is put half an observation from the boundary, as in our own fits."""
    means, half = responses.mean(axis=0), 0.5 / len(responses)
    intercepts = np.where(np.isin(means, (0, 1)), logit(np.clip(means, half, 1 - half)), intercepts)
    interactions = matrix - np.diag(np.diag(matrix))
    return intercepts - interactions @ means, interactions


def fit_baselines(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    data = Data.complete(simulate(truth, n, rng), truth.matrices)
    _, ours = fit_default(data, truth, rng)
    yield ours
    for name, estimate in (("nodewise lasso", nodewise_lasso), ("joint lasso", joint_lasso)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ConvergenceWarning)
            fits = [estimate(data.responses, penalty * np.sqrt(n)) for penalty in PENALTIES]
        yield {
            "estimator": name,
            "constant_responses": ours["constant_responses"],
            "failed": int(any(warning.category is ConvergenceWarning for warning in caught)),
            "frobenius": min(frobenius_error(*fit, truth) for fit in fits),
        }
