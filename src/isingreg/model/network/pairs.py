"""Which pairs are tied at all: the generalized covariance measure of Shah and Peters (2020)."""

import math

import numpy as np

from isingreg.model.arrays import Floats
from isingreg.model.data import factors_of
from isingreg.model.network.objective import LARGEST_MARGIN
from isingreg.model.network.validation import Folds


def pair_scores(folds: Folds, points: Floats) -> Floats:
    """(pairs,): z, from each row's residuals under the fold that held it out."""
    sums = np.zeros((3, folds.parameters.basis.shape[1]))
    for fold, point in enumerate(points):
        _add_fold(sums, folds, fold, point)
    total, observed_variance, expected_variance = sums
    # The second variance protects rare responses, whose products are nearly all close to 0.
    variance = np.maximum(observed_variance, expected_variance)
    return np.divide(total, np.sqrt(variance), out=np.zeros_like(total), where=variance > 0)


def _add_fold(sums: Floats, folds: Folds, fold: int, point: Floats) -> None:
    """A response at a time against those after it, so that no array is larger than the data."""
    parameters, data, p = folds.parameters, folds.rows.data, folds.parameters.p
    places = np.flatnonzero(folds.of_row == fold)
    places = places[np.argsort(data.groups[places], kind="stable")]
    starts = np.flatnonzero(np.diff(data.groups[places], prepend=-1))
    block = parameters.block(folds.rows.take(places), slice(None))
    log_odds = parameters.coefficients(point[None])[0] @ block.predictors
    matrices = parameters.matrices(point)

    training = folds.training[fold]
    trained_mean = np.einsum("i,ij->j", training / training.sum(), folds.rows.values)
    yes, counts = block.sign > 0, np.abs(block.sign)
    swings, factors, weights = (
        array.astype(point.dtype, order="C")
        for array in (
            (folds.rows.values[places] - trained_mean).T,
            factors_of(data.moderators, data.covariates[places]).T,
            data.row_weights[places],
        )
    )
    end = 0
    for j in range(p - 1):
        later, here = slice(j + 1, p), slice(end, end := end + p - 1 - j)
        pulls = matrices[:, j, later].T
        pulls = pulls @ factors if data.moderators else pulls
        of_j = _probability(log_odds[j] - pulls * swings[later])
        of_later = _probability(log_odds[later] - pulls * swings[j])
        both = counts[later] * (counts[j] * weights)
        products = (yes[j] - of_j) * (yes[later] - of_later) * both
        if len(starts) < len(places):
            products = np.add.reduceat(products, starts, axis=1)
        sums[0, here] += products.sum(axis=1)
        sums[1, here] += np.square(products).sum(axis=1)
        sums[2, here] += (of_j * (1 - of_j) * of_later * (1 - of_later) * both) @ weights


def _probability(log_odds: Floats) -> Floats:
    """Bounded so that a product of four stays within single precision."""
    return 1 / (1 + np.exp(-np.clip(log_odds, -LARGEST_MARGIN / 3, LARGEST_MARGIN / 3)))


def q_values(scores: Floats) -> Floats:
    """Benjamini and Hochberg's, from two-sided normal p-values. A NaN is no test, and stays."""
    order = np.argsort(-np.abs(scores), kind="stable")[: np.count_nonzero(~np.isnan(scores))]
    p_values = np.fromiter(map(math.erfc, np.abs(scores[order]) / math.sqrt(2)), float, len(order))
    adjusted = np.full(len(scores), np.nan)
    scaled = p_values * len(order) / np.arange(1, len(order) + 1)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return adjusted
