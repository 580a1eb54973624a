"""Responses, attributes, covariates and groups from a user's tables."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from isingreg.io.numbers import with_numbers
from isingreg.io.table import Table
from isingreg.messages import InputError, about, counted, notice
from isingreg.model.inputs.labels import find, loosely, match, refuse_repeats
from isingreg.model.inputs.responses import check_responses, is_yes_no
from isingreg.model.similarity import stray_text

LABEL_HEADERS = {"id", "row", "index", "label"}


def counts_rows(labels: Iterable[object]) -> bool:
    """Whether these run 0, 1, 2 or 1, 2, 3, as pandas and R number rows."""
    texts = list(map(str, labels))
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))


def has_saved_index(cells: pd.DataFrame) -> bool:
    """Whether the first column holds the row numbers that pandas or R saved."""
    return (
        cells.shape[1] > 1
        and cells.columns[0] in ("", "index", "X")
        and all(map(str.isdigit, cells.iloc[:, 0]))
    )


def _split_labels(cells: pd.DataFrame, place: int | None) -> tuple[pd.Index | None, pd.DataFrame]:
    """The labels in the column at `place`, and the columns after it, which must have names."""
    rest = cells if place is None else cells.iloc[:, place + 1 :]
    if "" in rest.columns:
        number = cells.shape[1] - rest.shape[1] + list(rest.columns).index("") + 1
        raise InputError(
            f"Column {number} has values but no name. Name it in the header, or remove it."
        )
    refuse_repeats(rest.columns, "The column name")
    return None if place is None else pd.Index(cells.iloc[:, place]), rest


def responses_of(table: Table, mentioned: set[str]) -> pd.DataFrame:
    """1, 0 and NaN. `mentioned` holds the names in the other files: those are never row labels."""
    cells = table.cells

    def holds_labels(place: int) -> bool:
        column = cells.iloc[:, place]
        return column.name == "" or (
            loosely(column.name) not in mentioned
            and not is_yes_no(column)
            and column.nunique() > len(column) / 2
        )

    with about(table.path):
        if cells.empty:
            raise InputError("The file has a header but no rows of responses.")
        place = 1 if has_saved_index(cells) and holds_labels(1) else 0 if holds_labels(0) else None
        labels, rest = _split_labels(cells, place)
        if labels is not None and labels.name:
            notice(f"{table.path}: the column '{labels.name}' was taken for row labels.")
        where = (
            rest.index
            if labels is None
            else [f"{line} ('{x}')" for line, x in zip(rest.index, labels, strict=True)]
        )
        checked = check_responses(rest.set_axis(where))
        if is_yes_no(rest.columns.to_series()):
            raise InputError(
                "The first line holds values, not names. Add a header that names the responses."
            )
    return pd.DataFrame(np.where(checked.blank, np.nan, checked.values), labels, rest.columns)


def attributes_of(table: Table, responses: pd.Index, kinds: dict[str, str]) -> pd.DataFrame:
    """A row per response, in their order.

    Other rows are dropped before anything is read from them.
    """
    cells = table.cells
    with about(table.path):
        found = [
            (find(responses, pd.Index(column)) >= 0).sum()
            for _, column in cells.iloc[:, :2].items()
        ]
        labels, rest = _split_labels(cells, int(has_saved_index(cells) and found[1] >= found[0]))
        if rest.shape[1] == 0:
            raise InputError(
                "There is only one column. Put the names first, then a column per attribute."
            )
        rest = rest.iloc[match(responses, labels, "response")]
        as_text = frozenset(
            loosely(name) for name, kind in kinds.items() if kind in ("category", "tags")
        )
        attributes = with_numbers(table, rest, keep_text=as_text).set_axis(responses)
    for name, column in attributes.items():
        if count := column.isin(["NA", "N/A", "NaN", "#N/A"]).sum():
            notice(
                f"'NA' in the attribute '{name}' ({counted(count, 'time')}) is a level. If it means"
                " missing, leave it empty."
            )
    return attributes


def row_columns_of(table: Table, rows: pd.Index, *, numbers: bool) -> pd.DataFrame:
    """Covariates (`numbers`) or groups, in the responses' order: by label if both have labels."""
    cells = table.cells
    labeled = not isinstance(rows, pd.RangeIndex)

    def holds_labels(place: int) -> bool:
        column = cells.iloc[:, place]
        if place == cells.shape[1] - 1:
            return False
        if not numbers or column.name == "" or loosely(column.name) in LABEL_HEADERS:
            return True
        if labeled and (
            loosely(column.name) == loosely(rows.name) or rows.isin(column).mean() > 0.9
        ):
            return True
        return (
            column.is_unique and with_numbers(table, column.to_frame()).dtypes.iloc[0] != np.float64
        )

    with about(table.path):
        place = 1 if has_saved_index(cells) and holds_labels(1) else 0 if holds_labels(0) else None
        labels, rest = _split_labels(cells, place)
        if labeled and labels is not None and not _only_one_is_numbered(rows, labels):
            rest = rest.iloc[match(rows, labels, "row")]
        elif len(rest) != len(rows):
            raise InputError(
                f"There are {counted(len(rest), 'row')}, but the responses have {len(rows):,}. "
                "Give one row for each, or start both files with a column of row labels."
            )
        if numbers:
            rest = with_numbers(table, rest)
            for name, column in rest.select_dtypes(exclude="number").items():
                if (place := stray_text(column)) is not None:
                    raise InputError(
                        f"Column '{name}' holds numbers, but row {column.index[place]} has "
                        f"'{column.iloc[place]}'. Correct it, or give every level a name."
                    )
        return rest.apply(_checked_column).set_axis(rows)


def _checked_column(column: pd.Series) -> pd.Series:
    """Levels that differ only in case or spaces take the first one's spelling."""
    if (blank := column.isna() | (column == "")).any():
        raise InputError(f"Column '{column.name}' is blank in row {blank.idxmax()}. Fill it in.")
    if column.dtype == np.float64:
        return column
    return column.groupby(column.map(loosely)).transform("first")


def _only_one_is_numbered(rows: pd.Index, labels: pd.Index) -> bool:
    """Saved row numbers are no labels, unless the other file uses the same ones."""
    numbered = any(side.name == "" and counts_rows(side) for side in (rows, labels))
    return numbered and not rows.isin(labels).all()
