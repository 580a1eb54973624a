"""A square matrix or a triangle of it, with names on either side or on none."""

import re

import numpy as np
import pandas as pd

from isingreg.messages import InputError
from isingreg.model.inputs.labels import find, find_once
from isingreg.readers.entries import entry_numbers, header_as_row, mirrored
from isingreg.readers.label_columns import checked, counts_rows, has_saved_index
from isingreg.readers.table import Table


def from_square(table: Table, wanted: pd.Index, everyone: pd.Index) -> pd.DataFrame:
    cells, rows, columns = _square_parts(table, everyone)
    if rows is None and columns is None:
        if len(cells) != len(everyone):
            raise InputError(
                f"The matrix has no names and {len(cells)} rows, but there are {len(everyone)}"
                " responses. Name them in its header."
            )
        table.record.decide("order", "that of the responses", "the matrix has no names")
        table.record.notice("the matrix has no names, so it was taken in the responses' order.")
        rows = everyone
    rows, columns = columns if rows is None else rows, rows if columns is None else columns
    assert rows is not None and columns is not None
    down, across = (find_once(wanted, labels, "response") for labels in (rows, columns))
    # Without its diagonal, a triangle lacks one response's row and another's column.
    lacks_one = (down < 0).sum() == (across < 0).sum() == 1 and (
        np.maximum(down, across) >= 0
    ).all()
    covered = np.ones(len(wanted), dtype=bool)
    if not (lacks_one and (cells == "").any(axis=None)):
        for labels, places in ((rows, down), (columns, across)):
            covered &= checked(wanted, labels, places, "response", table.record) >= 0

    down, across = down[covered], across[covered]
    matrix = np.full((len(down), len(down)), np.nan)
    matrix[np.ix_(down >= 0, across >= 0)] = entry_numbers(
        table, cells.iloc[down[down >= 0], across[across >= 0]]
    )
    return mirrored(matrix, wanted[covered])


def _square_parts(
    table: Table, responses: pd.Index
) -> tuple[pd.DataFrame, pd.Index | None, pd.Index | None]:
    """The entries, and the names of their rows and columns where there are any."""
    p, cells = len(responses), table.frame()
    if cells.shape == (p - 1, p) and all(map(_is_entry, table.names)):
        return header_as_row(cells), None, None
    is_named = find(cells.columns, responses, shared=True) >= 0
    if (
        not _is_entry(table.names[0])
        and all(map(_is_entry, table.names[1:]))
        and is_named[0]
        and not is_named[1:].any()
    ):
        cells = header_as_row(cells)  # names at the left only, as PHYLIP has them
        entries = cells.iloc[:, 1:].set_axis(range(1, cells.shape[1]), axis=1)
        if len(cells) - entries.shape[1] in (0, 1):
            return (
                entries.reindex(columns=range(1, len(cells) + 1), fill_value=""),
                pd.Index(cells.iloc[:, 0]),
                None,
            )
    elif has_saved_index(table) and not cells.iloc[:, 1].map(_is_entry).all():
        cells = cells.iloc[:, 1:]
    rows = None
    if (
        cells.shape[1] > len(cells)
        or cells.columns[0] == ""
        or not cells.iloc[:, 0].map(_is_entry).all()
    ):
        rows, cells = _names_or_none(pd.Index(cells.iloc[:, 0]), responses), cells.iloc[:, 1:]
    columns = _names_or_none(cells.columns, responses)
    nameless = rows is None or columns is None or (find(responses, columns) < 0).all()
    if nameless and len(cells) != cells.shape[1]:
        raise InputError(
            f"The table has {len(cells)} rows and {cells.shape[1]} columns. Give a square matrix"
            " with the responses' names in its header, or a list of pairs: two columns of names,"
            " and at most one of weights."
        )
    return cells, rows, columns


def _is_entry(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,e]*|true|false|na", cell.lower()))


def _names_or_none(labels: pd.Index, responses: pd.Index) -> pd.Index | None:
    """None for the numbering that pandas and R write in place of names."""
    numbered = counts_rows([re.sub(r"^[VX]", "", label) for label in labels])
    return None if numbered and (find(responses, labels) < 0).any() else labels
