"""Cross-validation folds. They hold out whole rows, and keep a group of rows together."""

from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Ints


class Fold(NamedTuple):
    train: Ints
    test: Ints


def shuffled_folds(groups: Ints, n_folds: int, rng: np.random.Generator) -> list[Fold]:
    return _folds_of(rng.permutation(groups.max() + 1)[groups] % n_folds)


def consecutive_folds(groups: Ints, n_folds: int) -> list[Fold]:
    """The paper's: blocks of ceil(n / n_folds) groups, so the last may be short or absent."""
    return _folds_of(groups // -(-(groups.max() + 1) // n_folds))


def _folds_of(fold_of_row: Ints) -> list[Fold]:
    return [
        Fold(np.flatnonzero(fold_of_row != fold), np.flatnonzero(fold_of_row == fold))
        for fold in np.unique(fold_of_row)
    ]
