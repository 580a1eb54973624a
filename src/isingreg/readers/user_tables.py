"""Responses and attributes from a user's tables."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, counted, notice
from isingreg.model.inputs.labels import find, loosely, match, refuse_repeats
from isingreg.model.inputs.responses import check_responses
from isingreg.model.inputs.yes_no import is_yes_no
from isingreg.readers.numbers import with_numbers
from isingreg.readers.table import Table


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


def split_labels(cells: pd.DataFrame, place: int | None) -> tuple[pd.Index | None, pd.DataFrame]:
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
        labels, rest = split_labels(cells, place)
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
    """A row per response, in their order. Other rows are dropped before any value is read."""
    with about(table.path):
        labels, rest = split_labels(table.cells, _place_of_names(table.cells, responses))
        if rest.shape[1] == 0:
            raise InputError(
                "There is only one column. Put the names first, then a column per attribute, "
                "separated by commas, semicolons or tabs."
            )
        rest = rest.iloc[match(responses, labels, "response")]
        as_text = frozenset(
            loosely(name) for name, kind in kinds.items() if kind in ("category", "tags")
        )
        attributes = with_numbers(table, rest, keep_text=as_text).set_axis(responses)
    mention_na_levels(table, attributes)
    return attributes


def _place_of_names(cells: pd.DataFrame, responses: pd.Index) -> int:
    if not has_saved_index(cells):
        return 0
    index, second = (find(responses, pd.Index(cells.iloc[:, place])) for place in (0, 1))
    if (index >= 0).all() and (second >= 0).all() and (index != second).any():
        raise InputError(
            f"Both the first column and '{cells.columns[1]}' could hold the responses' names. "
            "Name the first column in the header if it does, else remove it."
        )
    return int((second >= 0).sum() >= (index >= 0).sum())


def mention_na_levels(table: Table, columns: pd.DataFrame) -> None:
    for name, column in columns.items():
        if count := column.isin(["NA", "N/A", "NaN", "#N/A"]).sum():
            notice(
                f"{table.path}: 'NA' in column '{name}' ({counted(count, 'time')}) was read as a "
                "level. If it means missing, leave those cells empty."
            )
