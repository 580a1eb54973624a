"""The table of responses, checked."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from isingreg.messages import InputError
from isingreg.model.arrays import Bools
from isingreg.model.inputs.labels import axis_labels, refuse_repeats
from isingreg.model.inputs.limits import require_memory_to_fit
from isingreg.model.inputs.yes_no import TEXT, yes_no_codes


class Responses(NamedTuple):
    values: Bools  # (n, p), False where blank
    blank: Bools
    rows: pd.Index | None
    names: pd.Index | None


def check_responses(table: Any) -> Responses:
    rows, names = axis_labels(table, 0), axis_labels(table, -1)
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
    frame = pd.DataFrame(table.toarray() if sparse.issparse(table) else table, copy=False)
    refuse_repeats(frame.columns, "The response name")

    if isinstance(table, np.ndarray) and table.dtype.kind in "biuf":
        codes = np.ma.filled(table.astype(float), np.nan)
    elif all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes):
        codes = frame.to_numpy(dtype=float)
    else:
        codes = np.array([yes_no_codes(column) for _, column in frame.items()]).T
    values, blank, zeros, minus_ones = codes == 1, np.isnan(codes), codes == 0, codes == -1

    def first(cells: Bools) -> str:
        j, i = np.unravel_index(np.argmax(cells.T), (p, n))
        return f"column '{frame.columns[j]}' has '{frame.iat[i, j]}' in row {frame.index[i]}"

    if (text := codes == TEXT).any():
        raise InputError(
            f"The {first(text)}, which is not a yes/no value. Use 0/1, -1/1, true/false, yes/no or "
            "yea/nay, leave a missing value blank, and remove columns of free text."
        )
    if (other := ~(values | blank | zeros | minus_ones)).any():
        one_two = (codes[other] == 2).all() and not zeros[:, other.any(axis=0)].any()
        fix = (
            "If these are 1/2 codes, recode the one that means yes as 1 and the other as 0."
            if one_two
            else "If these are counts or scores, recode them, such as 1 where above 0 and else 0."
        )
        raise InputError(f"The {first(other)}, but responses must be yes/no. {fix}")
    if zeros.any() and minus_ones.any():
        raise InputError(
            f"The responses mix -1, 0 and 1, which is ambiguous: {first(minus_ones)}, and "
            f"{first(zeros)}. Recode no as 0, and leave missing values blank."
        )
    return Responses(np.ascontiguousarray(values), np.ascontiguousarray(blank), rows, names)
