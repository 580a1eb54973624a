"""Whether a larger entry of a matrix means less alike, or more. Its diagonal must be 0."""

import numpy as np

from isingreg.model.arrays import Floats

MOST_COMPARED = 120  # responses, since every triple of them is
ROUNDING = 0.02  # of the largest entry


def looks_like_distances(matrix: Floats) -> bool:
    """No detour is shorter, or responses with a small entry have rows that are alike."""
    matrix = _some_of(matrix)
    entries = matrix[np.triu_indices(len(matrix), 1)]
    if len(matrix) < 4 or entries.min() < 0 or (entries > 0).mean() < 0.5 or len(set(entries)) < 3:
        return False
    slack = ROUNDING * entries.max()
    if any((matrix > np.add.outer(row, row) + slack).any() for row in matrix):
        return _growth(matrix) > max(0.6, _beyond_chance(matrix, 4))
    is_spread = len(matrix) > 6 and entries.max() > max(1, 3 * entries.min())
    return bool(is_spread or _growth(matrix) > max(0.15, _beyond_chance(matrix, 2.5)))


def looks_like_similarities(matrix: Floats) -> bool:
    matrix = _some_of(matrix)
    return len(matrix) > 3 and -_growth(matrix) > max(0.5, _beyond_chance(matrix, 3))


def _some_of(matrix: Floats) -> Floats:
    step = -(-len(matrix) // MOST_COMPARED)
    return matrix[::step, ::step]


def _growth(matrix: Floats) -> float:
    """The correlation of a pair's entry with how much its rows differ on the other responses."""
    pairs = np.triu_indices(len(matrix), 1)
    norms = (matrix**2).sum(axis=1)
    squares = np.add.outer(norms, norms) - 2 * matrix @ matrix.T - 2 * matrix**2
    entries, unlikeness = matrix[pairs], np.sqrt(squares[pairs].clip(0))
    return float(np.corrcoef(entries, unlikeness)[0, 1]) if entries.std() * unlikeness.std() else 0


def _beyond_chance(matrix: Floats, deviations: float) -> float:
    """A correlation over the pairs that is this far from 0, by Fisher's transformation."""
    n_pairs = len(matrix) * (len(matrix) - 1) / 2
    return float(np.tanh(deviations / np.sqrt(n_pairs - 3)))
