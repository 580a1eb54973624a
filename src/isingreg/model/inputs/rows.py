"""What is known about each row: covariates and groups."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from isingreg.messages import InputError, listed, notice
from isingreg.model.arrays import Floats, Ints
from isingreg.model.fitting.degeneracy import collinear_columns
from isingreg.model.inputs.labels import axis_labels, first_spellings, match, refuse_repeats


def in_row_order(table: Any, rows: pd.Index | None, n: int) -> pd.DataFrame:
    """Match by label where both sides have labels, else by order."""
    if not isinstance(table, dict) and np.ndim(table) not in (1, 2):
        raise InputError("There must be one entry for each row of the responses.")
    frame = pd.DataFrame(table)
    if rows is not None and axis_labels(table, 0) is not None:
        frame = frame.iloc[match(rows, frame.index, "row")]
    if len(frame) != n:
        raise InputError(f"There are {len(frame):,} rows, but the responses have {n:,}.")
    return frame.infer_objects()


def _refuse_blanks(column: pd.Series) -> None:
    if (blank := column.isna() | column.isin([np.inf, -np.inf])).any():
        raise InputError(
            f"Column '{column.name}' is blank or infinite in row {column.index[np.argmax(blank)]}. "
            "Fill it in, or remove the row from the responses."
        )


def _mention_near_twins(column: pd.Series) -> None:
    if not pd.api.types.is_numeric_dtype(column) and (twins := first_spellings(column.unique())):
        later, earlier = next(iter(twins.items()))
        notice(
            f"Column '{column.name}' has both '{earlier}' and '{later}', which were kept apart. If"
            " they are one level, spell them alike."
        )


def group_codes(frame: pd.DataFrame) -> Ints:
    if frame.shape[1] != 1:
        raise InputError(
            f"There must be one column of groups, but there are {listed(frame.columns)}."
        )
    _refuse_blanks(frame.iloc[:, 0])
    _mention_near_twins(frame.iloc[:, 0])
    return np.asarray(pd.factorize(frame.iloc[:, 0])[0], dtype=np.int64)


def refuse_collinear(values: Floats, names: list[str], what: str) -> None:
    centered = values - values.mean(axis=0)
    if names and (collinear := collinear_columns(centered.T @ centered)).any():
        raise InputError(
            f"The {what} {listed(np.array(names)[collinear])} cannot be told apart. Remove one of"
            " them."
        )


@dataclass(frozen=True)
class CovariateEncoder:
    """A number is one column. A category is a 0/1 column for each level after the first."""

    levels: dict[Any, list[str] | None]  # None for a number
    given: pd.Index  # all columns, with those that were left out

    @classmethod
    def learn(cls, frame: pd.DataFrame, noun: str = "covariate") -> "CovariateEncoder":
        refuse_repeats(frame.columns, f"The {noun} name")
        levels: dict[Any, list[str] | None] = {}
        for name, column in frame.items():
            _refuse_blanks(column)
            if column.nunique() == 1:
                notice(f"The covariate '{name}' has one value in all rows, so it was left out.")
            elif pd.api.types.is_numeric_dtype(column):
                levels[name] = None
            elif column.nunique() > len(column) / 2:
                raise InputError(
                    f"Column '{name}' has {column.nunique()} levels in {len(column)} rows, too many"
                    " for a slope each. Merge levels, make it a number, or remove it."
                )
            else:
                _mention_near_twins(column)
                levels[name] = sorted(map(str, column.unique()))
        return cls(levels, frame.columns)

    @property
    def names(self) -> list[str]:
        return [
            label
            for name, levels in self.levels.items()
            for label in ([str(name)] if levels is None else [f"{name}={x}" for x in levels[1:]])
        ]

    def encode(self, frame: pd.DataFrame) -> Floats:
        frame = frame.iloc[:, match(self.given, frame.columns, "covariate")].set_axis(
            self.given, axis=1
        )
        parts = [np.empty((len(frame), 0))]
        for name, levels in self.levels.items():
            _refuse_blanks(frame[name])
            if levels is None:
                if not pd.api.types.is_numeric_dtype(frame[name]):
                    raise InputError(f"Column '{name}' must hold numbers, as it did in the fit.")
                parts.append(frame[[name]].to_numpy(dtype=float))
                continue
            codes = pd.Index(levels).get_indexer(frame[name].map(str))
            if (codes < 0).any():
                unseen = listed(frame[name][codes < 0].unique())
                raise InputError(
                    f"Column '{name}' has {unseen}, but the fit saw only {listed(levels)}."
                )
            parts.append(1.0 * (codes[:, None] == np.arange(1, len(levels))))
        return np.hstack(parts)
