"""A number for each pair of responses, from a user's table: a square matrix or a list of pairs."""

import re

import numpy as np
import pandas as pd

from isingreg.messages import InputError, counted, flags, listed, listed_with_matches
from isingreg.model.arrays import Floats
from isingreg.model.inputs.labels import find, find_once, loosely
from isingreg.model.inputs.limits import require_memory
from isingreg.model.inputs.yes_no import BLANK, is_yes_no, yes_no_codes
from isingreg.readers.label_columns import checked, counts_rows, has_saved_index, is_text
from isingreg.readers.numbers import blanked, marks_of, values_of
from isingreg.readers.table import Table


def mentioned_in_relation(table: Table) -> list[pd.Index]:
    names = [
        text
        for place in range(min(2 + has_saved_index(table), len(table.names)))
        for text in table.distinct(place)
    ]
    if len(table.names) > 3:
        names += table.names[-len(table) :]
    return [pd.Index(names).unique()]


def entries_of(
    table: Table, wanted: pd.Index, everyone: pd.Index, are_distances: bool
) -> pd.DataFrame:
    """Among those of the `wanted` responses that the table covers. NaN where it gives none.

    `everyone` also holds the responses that were left out. A list of similarities covers all.
    """
    require_memory(32 * len(wanted) ** 2, f"A matrix for {len(wanted):,} responses")
    table = _names_first(table.without_ignored(), everyone)
    width, named = len(table.names), (find(everyone, pd.Index(table.names)) >= 0).sum()
    pairs = table.without([0]) if has_saved_index(table) and width > 2 else table
    is_square = named == len(everyone) and width - len(table) in (0, 1)
    has_names = [
        (find(everyone, pd.Index(pairs.distinct(x))) >= 0).any()
        for x in range(min(2, len(pairs.names)))
    ]
    is_list = len(pairs.names) in (2, 3) and all(has_names)
    if not is_square and (is_list or width <= 3 < len(everyone)):
        table.record.decide("layout", "a list of pairs", "its lines start with two names")
        return _from_pairs(pairs, wanted, everyone, are_distances)
    if has_names == [True, True] and not named and not marks_of(pairs.text(1)[0]):
        raise InputError(
            "A list of pairs has two columns of names, and at most one of weights. Leave out the"
            f" others, as in: {flags(ignore=pairs.names[3:])}"
        )
    table.record.decide("layout", "a matrix", "it has a row and a column per response")
    return _from_square(table, wanted, everyone)


def _names_first(table: Table, responses: pd.Index) -> Table:
    """Names that stand last, behind the numbers, are moved to the front."""
    width = len(table.names)

    def has_names(place: int) -> bool:
        values = table.distinct(place)
        return is_text(values) and bool((find(responses, pd.Index(values)) >= 0).any())

    if width < 3 or has_saved_index(table) or is_text(table.distinct(0)) or not has_names(-1):
        return table
    count = 2 if width == 3 and has_names(-2) else 1
    return table.only(np.roll(np.arange(width), count))


def _header_as_row(cells: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        np.vstack([cells.columns, cells]), [1, *cells.index], cells.columns, dtype=object
    )


def _numbers(table: Table, cells: pd.DataFrame) -> Floats:
    """Read as one column, since all the entries share one way of writing numbers."""
    places, distinct = pd.factorize(cells.to_numpy().ravel())
    rows, columns = np.divmod(np.unique(places, return_index=True)[1], cells.shape[1])
    entries = blanked(table, pd.Series(distinct, cells.index[rows], dtype=object, name="weights"))
    if not entries.str.contains(r"[.,]").any() and is_yes_no(entries):
        return yes_no_codes(entries)[places].reshape(cells.shape)
    marks = np.array([marks_of(cell) for cell in entries], dtype=object)
    for place in np.flatnonzero(marks == ""):
        if loosely(cell := entries.iloc[place]) not in BLANK:
            raise InputError(
                f"Row {entries.index[place]}, column '{cells.columns[columns[place]]}', has"
                f" '{cell}'. Every entry must be a number. If it is a blank, use:"
                f" {flags(na=[cell])}"
            )
    values, known = np.full(len(entries), np.nan), marks != ""
    values[known] = values_of(table, entries, list(entries[known]), list(marks[known]), ())
    return values[places].reshape(cells.shape)


def _is_entry(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,e]*|true|false|na", cell.lower()))


def _square_parts(
    table: Table, responses: pd.Index
) -> tuple[pd.DataFrame, pd.Index | None, pd.Index | None]:
    """The entries, and the names of their rows and columns where there are any."""
    p, cells = len(responses), table.frame()
    if cells.shape == (p - 1, p) and all(map(_is_entry, table.names)):
        return _header_as_row(cells), None, None
    is_named = find(cells.columns, responses, shared=True) >= 0
    if (
        not _is_entry(table.names[0])
        and all(map(_is_entry, table.names[1:]))
        and is_named[0]
        and not is_named[1:].any()
    ):
        cells = _header_as_row(cells)  # names at the left only, as PHYLIP has them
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


def _from_square(table: Table, wanted: pd.Index, everyone: pd.Index) -> pd.DataFrame:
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
    matrix[np.ix_(down >= 0, across >= 0)] = _numbers(
        table, cells.iloc[down[down >= 0], across[across >= 0]]
    )
    return _mirrored(matrix, wanted[covered])


def _mirrored(matrix: Floats, names: pd.Index) -> pd.DataFrame:
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    return pd.DataFrame(matrix, names, names, copy=False)


def _names_or_none(labels: pd.Index, responses: pd.Index) -> pd.Index | None:
    """None for the numbering that pandas and R write in place of names."""
    numbered = counts_rows([re.sub(r"^[VX]", "", label) for label in labels])
    return None if numbered and (find(responses, labels) < 0).any() else labels


def _from_pairs(
    table: Table, wanted: pd.Index, everyone: pd.Index, are_distances: bool
) -> pd.DataFrame:
    if len(table.names) < 2 + are_distances:
        third = "and a distance" if are_distances else "and may add a weight"
        raise InputError(
            f"There is only {listed(table.names)}. A list of pairs needs two names a row, {third}."
        )
    cells, record = table.frame(), table.record
    if (find(cells.columns[:2], everyone, shared=True) >= 0).any():
        record.decide("header", "none", "the first line names a response")
        record.notice("the first line was read as a pair, not as a header.")
        cells = _header_as_row(cells)
    codes, distinct = pd.factorize(cells.iloc[:, :2].to_numpy().ravel())
    names = pd.Index(distinct)
    places = find(names, everyone, shared=True)
    hints = listed_with_matches(names[places < 0], everyone)
    if not (places[codes].reshape(-1, 2) >= 0).all(axis=1).any():
        raise InputError(f"No pair names two responses. The list has {hints or 'no rows'}.")
    if hints:
        record.notice(f"pairs were ignored, since these are not responses: {hints}.")
    places = np.append(wanted.get_indexer(everyone), -1)[places]
    ends = places[codes].reshape(-1, 2)
    known = (ends >= 0).all(axis=1)
    weights = _numbers(table, cells.iloc[known, 2:])[:, 0] if cells.shape[1] == 3 else 1.0

    pairs = pd.DataFrame(
        {"a": ends[known, 0], "b": ends[known, 1], "weight": weights}, cells.index[known]
    ).drop_duplicates()
    if len(
        wrong := pairs[
            pairs.duplicated(["a", "b"]) | (pairs["weight"].isna() & (pairs["a"] != pairs["b"]))
        ]
    ):
        a, b = wanted[wrong[["a", "b"]].iloc[0]]
        raise InputError(
            f"Row {wrong.index[0]} gives '{a}' and '{b}' no weight, or a second one. Give one."
        )
    matrix = np.full((len(wanted), len(wanted)), np.nan)
    matrix[pairs["a"], pairs["b"]] = pairs["weight"]
    where = np.full(len(wanted), -1)
    where[places[places >= 0]] = np.flatnonzero(places >= 0)
    if are_distances:
        covered = checked(wanted, names, where, "response", record) >= 0
        return _mirrored(matrix[np.ix_(covered, covered)], wanted[covered])
    if (where < 0).any():
        alone = f"{counted(int((where < 0).sum()), 'response')}: {listed(wanted[where < 0])}"
        record.decide("related to none", alone, "no pair names them")
    return _mirrored(matrix, wanted).fillna(0.0)
