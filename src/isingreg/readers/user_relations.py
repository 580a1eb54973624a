"""A relation from a user's table: a square matrix or a list of pairs."""

import re

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, listed_with_matches, notice
from isingreg.model.arrays import Floats
from isingreg.model.inputs.labels import find, loosely, match
from isingreg.model.inputs.matrices import clean_matrix
from isingreg.model.inputs.yes_no import BLANK, is_yes_no, yes_no_codes
from isingreg.readers.numbers import with_numbers
from isingreg.readers.table import Table
from isingreg.readers.user_tables import counts_rows, has_saved_index


def relation_of(table: Table, responses: pd.Index, term: str) -> pd.DataFrame:
    with about(table.path):
        cells = table.cells
        named = (find(responses, cells.columns) >= 0).sum()
        pairs = cells.iloc[:, 1:] if has_saved_index(cells) and cells.shape[1] > 2 else cells
        is_list = (
            pairs.shape[1] in (2, 3)
            and (find(responses, pd.Index(pairs.iloc[:, 1].unique())) >= 0).any()
        )
        is_square = named == len(responses) and cells.shape[1] - len(cells) in (0, 1)
        if is_square or not (is_list or (cells.shape[1] <= 3 < len(responses))):
            matrix = _from_square(table, responses)
        else:
            matrix = _from_pairs(table, pairs, responses)
        return pd.DataFrame(clean_matrix(matrix, term), responses, responses, copy=False)


def _header_as_row(cells: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        np.vstack([cells.columns, cells]), [1, *cells.index], cells.columns, dtype=object
    )


def _numbers(table: Table, cells: pd.DataFrame) -> Floats:
    """Read as one column, since all the entries share one way of writing numbers."""
    entries = pd.Series(
        cells.to_numpy().ravel(),
        np.repeat(cells.index, cells.shape[1]),
        dtype=object,
        name="weights",
    )
    if is_yes_no(entries) and not entries.str.contains(r"[.,]").any():
        return yes_no_codes(entries).reshape(cells.shape)
    values = with_numbers(table, entries.to_frame()).iloc[:, 0]
    if values.dtype == np.float64:
        return values.to_numpy().reshape(cells.shape).copy()
    wrong = pd.to_numeric(entries.str.replace(",", "."), errors="coerce").isna() & ~entries.map(
        loosely
    ).isin(BLANK)
    place = int(np.argmax(wrong))
    raise InputError(
        f"Row {entries.index[place]}, column '{cells.columns[place % cells.shape[1]]}', has"
        f" '{entries.iloc[place]}'. Every entry must be a number, with one kind of decimal mark."
    )


def _is_entry(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,e]*|true|false", cell.lower()))


def _square_parts(
    cells: pd.DataFrame, responses: pd.Index
) -> tuple[pd.DataFrame, pd.Index | None, pd.Index | None]:
    """The entries, and the names of their rows and columns where there are any."""
    p = len(responses)
    if cells.shape == (p - 1, p) and all(map(_is_entry, cells.columns)):
        return _header_as_row(cells), None, None
    if has_saved_index(cells) and not cells.iloc[:, 1].map(_is_entry).all():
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
            f"The table has {len(cells)} rows and {cells.shape[1]} columns. A relation is a square"
            " matrix with the responses' names in its header, or a list of pairs: two columns of"
            " names, and at most one of weights."
        )
    return cells, rows, columns


def _from_square(table: Table, responses: pd.Index) -> Floats:
    p = len(responses)
    cells, rows, columns = _square_parts(table.cells, responses)
    if rows is None and columns is None:
        if len(cells) != p:
            raise InputError(
                f"The matrix has no names and {len(cells)} rows, but there are {p} responses."
            )
        notice(
            f"{table.path} has no names, so its rows and columns were taken in the responses'"
            " order."
        )
    else:
        row_order = match(responses, columns if rows is None else rows, "response")
        cells = cells.iloc[
            row_order, match(responses, rows if columns is None else columns, "response")
        ]

    matrix = _numbers(table, cells)
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)  # only one triangle may be filled in
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    if np.isnan(matrix).any():
        first, second = responses[np.argwhere(np.isnan(matrix))[0]]
        raise InputError(
            f"The entry for '{first}' and '{second}' is blank. Use 0 for no similarity."
        )
    return matrix


def _names_or_none(labels: pd.Index, responses: pd.Index) -> pd.Index | None:
    """None for the numbering that pandas and R write in place of names."""
    numbered = counts_rows(re.sub(r"^[VX]", "", label) for label in labels)
    return None if numbered and (find(responses, labels) < 0).any() else labels


def _from_pairs(table: Table, cells: pd.DataFrame, responses: pd.Index) -> Floats:
    if cells.shape[1] < 2:
        raise InputError(
            "There is one column. A list of pairs needs two names a row, and may add a weight."
        )
    if any(find(pd.Index([name]), responses)[0] >= 0 for name in cells.columns[:2]):
        notice(f"{table.path}: the first line was read as a pair, not as a header.")
        cells = _header_as_row(cells)
    place_of = {
        name: find(pd.Index([name]), responses)[0]
        for name in pd.unique(cells.iloc[:, :2].to_numpy().ravel())
    }
    unknown = [name for name, place in place_of.items() if place < 0]
    hints = listed_with_matches(unknown, responses)
    ends = cells.iloc[:, :2].map(place_of.get).to_numpy(dtype=int)
    known = (ends >= 0).all(axis=1)
    if not known.any():
        raise InputError(f"No pair names two responses. The list has {hints or 'no rows'}.")
    if unknown:
        notice(f"{table.path}: pairs were ignored, since these are not responses: {hints}.")
    weights = (
        _numbers(table, cells.iloc[:, 2:])[:, 0] if cells.shape[1] == 3 else np.ones(len(cells))
    )

    matrix = np.full((len(responses), len(responses)), np.nan)
    for line, (a, b), weight in zip(cells.index[known], ends[known], weights[known], strict=True):
        if np.isnan(weight) or (not np.isnan(matrix[a, b]) and matrix[a, b] != weight):
            raise InputError(
                f"Row {line} gives '{responses[a]}' and '{responses[b]}' no weight, or a second"
                " one. Give one."
            )
        matrix[a, b] = weight
    return np.nan_to_num(np.where(np.isnan(matrix), matrix.T, matrix))
