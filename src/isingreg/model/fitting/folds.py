"""Cross-validation folds. They hold out whole rows, and keep a group of rows together."""

from typing import Any, NamedTuple

import numpy as np

from isingreg.messages import InputError
from isingreg.model.arrays import Bools, Ints


class Fold(NamedTuple):
    train: Ints
    test: Ints


def shuffled_folds(groups: Ints, n_folds: int, rng: np.random.Generator) -> list[Fold]:
    return _folds_of(rng.permutation(groups.max() + 1)[groups] % n_folds)


def consecutive_folds(groups: Ints, n_folds: int) -> list[Fold]:
    """The paper's: blocks of ceil(n / n_folds) groups, so the last may be short or absent."""
    return _folds_of(groups // -(-(groups.max() + 1) // n_folds))


def splitter_folds(splitter: Any, responses: Bools, groups: Ints, grouped: bool) -> list[Fold]:
    """The folds of a scikit-learn splitter, or of a list of splits."""
    try:
        splits = splitter
        if hasattr(splitter, "split"):
            splits = splitter.split(responses, groups=groups if grouped else None)
        rows = np.arange(len(responses))
        folds = [Fold(rows[train], rows[test]) for train, test in splits]
    except (IndexError, TypeError, ValueError) as error:
        raise InputError(f"cv cannot split these {len(responses)} rows: {error}") from None
    if not folds or not all(len(fold.train) and len(fold.test) for fold in folds):
        raise InputError("cv must give at least one fold, each with training and test rows.")
    if any(np.isin(groups[fold.test], groups[fold.train]).any() for fold in folds):
        raise InputError("cv puts one group on both sides of a fold. Use a number, or GroupKFold.")
    return folds


def _folds_of(fold_of_row: Ints) -> list[Fold]:
    return [
        Fold(np.flatnonzero(fold_of_row != fold), np.flatnonzero(fold_of_row == fold))
        for fold in np.unique(fold_of_row)
    ]
