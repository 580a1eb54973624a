"""Covariates and groups from a user's tables, in the order of the responses' rows."""

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, counted, listed, notice
from isingreg.model.inputs.labels import loosely, match
from isingreg.model.inputs.similarity import stray_text
from isingreg.readers.numbers import with_numbers
from isingreg.readers.table import Table
from isingreg.readers.user_tables import (
    counts_rows,
    has_saved_index,
    mention_na_levels,
    split_labels,
)

LABEL_HEADERS = {"", "id", "row", "index", "label"}


def covariates_of(table: Table, rows: pd.Index) -> pd.DataFrame:
    with about(table.path):
        columns = with_numbers(table, _in_row_order(table, rows, one_column=False))
        for name, column in columns.select_dtypes(exclude="number").items():
            if (place := stray_text(column)) is not None:
                raise InputError(
                    f"Column '{name}' holds numbers, but row {column.index[place]} has "
                    f"'{column.iloc[place]}'. Correct it, or give every level a name."
                )
        mention_na_levels(table, columns)
        return columns.apply(_checked_column).set_axis(rows)


def groups_of(table: Table, rows: pd.Index) -> pd.DataFrame:
    with about(table.path):
        columns = _in_row_order(table, rows, one_column=True)
        if columns.shape[1] != 1:
            raise InputError(
                f"There must be one column of groups, but there are {listed(columns)}."
            )
        mention_na_levels(table, columns)
        return columns.apply(_checked_column).set_axis(rows)


def _in_row_order(table: Table, rows: pd.Index, one_column: bool) -> pd.DataFrame:
    """By label if both files have labels, else by order."""
    labels, rest = _labels_and_rest(table, rows, one_column)
    if labels is not None and not isinstance(rows, pd.RangeIndex) and _comparable(rows, labels):
        return rest.iloc[match(rows, labels, "row")]
    if len(rest) != len(rows):
        raise InputError(
            f"There are {counted(len(rest), 'row')}, but the responses have {len(rows):,}. "
            "Give one row for each, or start both files with a column of row labels."
        )
    if labels is not None and labels.name:
        notice(
            f"{table.path}: the column '{labels.name}' was taken for row labels. The responses "
            "have no such labels, so the rows were matched by order."
        )
    return rest


def _labels_and_rest(
    table: Table, rows: pd.Index, one_column: bool
) -> tuple[pd.Index | None, pd.DataFrame]:
    cells = table.cells
    headers = list(map(loosely, cells.columns))
    if rows.name and loosely(rows.name) in headers and len(headers) > 1:
        place = headers.index(loosely(rows.name))
        first = int(place > 0 and has_saved_index(cells))
        others = [other for other in range(first, len(headers)) if other != place]
        return split_labels(cells.iloc[:, [place, *others]], 0)

    def holds_labels(place: int) -> bool:
        column = cells.iloc[:, place]
        if place == len(headers) - 1:
            return False
        if column.name == "" or rows.isin(column).mean() > 0.9:
            return True
        if not column.is_unique:
            return False
        is_text = with_numbers(table, column.to_frame()).dtypes.iloc[0] != np.float64
        return one_column or is_text or headers[place] in LABEL_HEADERS

    if has_saved_index(cells) and holds_labels(1):
        return split_labels(cells, 1)
    return split_labels(cells, 0 if holds_labels(0) else None)


def _comparable(rows: pd.Index, labels: pd.Index) -> bool:
    """Saved row numbers are no labels, unless the other file has most of them too."""
    numbered = [side.name == "" and counts_rows(side) for side in (rows, labels)]
    if counts_rows(rows) and counts_rows(labels) and any(numbered):
        return len(rows) != len(labels)  # pandas counts from 0, and R from 1
    return not any(numbered) or rows.isin(labels).mean() > 0.5


def _checked_column(column: pd.Series) -> pd.Series:
    """Levels that differ only in case or spaces take the first one's spelling."""
    if (blank := column.isna() | (column == "")).any():
        raise InputError(f"Column '{column.name}' is blank in row {blank.idxmax()}. Fill it in.")
    if column.dtype == np.float64:
        return column
    return column.groupby(column.map(loosely)).transform("first")
