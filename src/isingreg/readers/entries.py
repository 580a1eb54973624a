"""What a square matrix and a list of pairs share: their entries, as numbers."""

import numpy as np
import pandas as pd

from isingreg.messages import InputError, flags
from isingreg.model.arrays import Floats
from isingreg.model.inputs.labels import loosely
from isingreg.model.inputs.yes_no import BLANK, is_yes_no, yes_no_codes
from isingreg.readers.numbers import blanked, marks_of, values_of
from isingreg.readers.table import Table


def header_as_row(cells: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        np.vstack([cells.columns, cells]), [1, *cells.index], cells.columns, dtype=object
    )


def entry_numbers(table: Table, cells: pd.DataFrame) -> Floats:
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


def mirrored(matrix: Floats, names: pd.Index) -> pd.DataFrame:
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    return pd.DataFrame(matrix, names, names, copy=False)
