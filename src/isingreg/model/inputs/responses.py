"""The table of responses, checked."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isingreg.messages import InputError
from isingreg.model.arrays import Bools, Floats, is_sparse
from isingreg.model.inputs.frames import response_table
from isingreg.model.inputs.labels import axis_labels, only_numbers_its_rows, refuse_repeats
from isingreg.model.inputs.limits import require_memory_to_fit
from isingreg.model.inputs.yes_no import TEXT, yes_no_codes

CELLS_AT_ONCE = 2**18
# A cell is held in one byte: as its value if that is -1, 0, 1 or 2, and else as one of these.
_BLANK, _OTHER_NUMBER, _TEXT = 3, 4, 5


class Responses(NamedTuple):
    values: Bools  # (n, p), False where blank
    blank: Bools
    rows: pd.Index | None
    names: pd.Index | None
    is_presence: bool  # made from counts, baskets or records, where no is merely absence


def check_responses(table: Any) -> Responses:
    is_presence = isinstance(table, pd.DataFrame) and bool(table.attrs.get("is_presence"))
    table, rows = response_table(table)
    names = axis_labels(table, -1)
    if rows is None and names is not None and only_numbers_its_rows(names):
        names = None
    try:
        shape = np.shape(table)
    except ValueError:
        raise InputError("The rows of the responses differ in length.") from None
    if len(shape) != 2:
        raise InputError(
            f"The responses must be a table of n rows and p columns, not of shape {shape}."
        )
    n, p = shape
    require_memory_to_fit(n, p, n_terms=1)
    if p < 2:
        raise InputError(
            f"There must be at least 2 responses, a column each, but there is {p or 'none'}."
        )
    if n == 0:
        raise InputError("The responses have no rows.")
    if is_sparse(table):
        table = table.tocsr()
    elif not (isinstance(table, np.ndarray) and table.dtype.kind in "biuf"):
        table = pd.DataFrame(table, copy=False)
        refuse_repeats(table.columns, "The response name")

    cells = _as_bytes(table)
    if cells.min() < 0 or cells.max() > 1:
        _refuse_other_values(cells, table)
    return Responses(cells == 1, cells == _BLANK, rows, names, is_presence)


def _as_bytes(table: Any) -> NDArray[np.int8]:
    """A part at a time, so that a large table is never held as floats."""
    n, p = table.shape
    cells, is_frame = np.empty((n, p), dtype=np.int8), isinstance(table, pd.DataFrame)
    if is_frame and not all(
        isinstance(x, np.dtype) and x.kind in "biuf" for x in set(table.dtypes)
    ):
        for j, (_, column) in enumerate(table.items()):
            cells[:, j] = _classes(yes_no_codes(column))
        return cells
    for start in range(0, n, size := max(CELLS_AT_ONCE // p, 1)):
        part = (table.iloc if is_frame else table)[start : start + size]
        part = part.toarray() if is_sparse(part) else part.to_numpy() if is_frame else part
        cells[start : start + size] = _classes(np.ma.filled(part.astype(float), np.nan))
    return cells


def _classes(codes: Floats) -> Any:
    if np.all((codes == 0) | (codes == 1)):
        return codes
    known = [np.isin(codes, (-1, 0, 1, 2)), np.isnan(codes), codes == TEXT]
    return np.select(known, [codes, _BLANK, _TEXT], _OTHER_NUMBER)


def _refuse_other_values(cells: NDArray[np.int8], table: Any) -> None:
    def first(wrong: Bools) -> str:
        j = int(np.argmax(wrong.any(axis=0)))
        i = int(np.argmax(wrong[:, j]))
        if isinstance(table, pd.DataFrame):
            return f"column '{table.columns[j]}' has '{table.iat[i, j]}' in row {table.index[i]}"
        return f"column '{j}' has '{table[i, j]}' in row {i}"

    if cells.max() == _TEXT:
        raise InputError(
            f"The {first(cells == _TEXT)}, which is not a yes/no value. Use 0/1, -1/1, true/false,"
            " yes/no or yea/nay, leave a missing value blank, and remove columns of free text."
        )
    if (other := (cells == 2) | (cells == _OTHER_NUMBER)).any():
        one_two = cells.max() < _OTHER_NUMBER and cells[:, other.any(axis=0)].all()
        fix = (
            "If these are 1/2 codes, recode the one that means yes as 1 and the other as 0."
            if one_two
            else "If these are counts or scores, recode them, such as 1 where above 0 and else 0."
        )
        raise InputError(f"The {first(other)}, but responses must be yes/no. {fix}")
    if cells.min() < 0 and not cells.all():
        raise InputError(
            f"The responses mix -1, 0 and 1, which is ambiguous: {first(cells < 0)}, and "
            f"{first(cells == 0)}. Recode no as 0, and leave missing values blank."
        )
