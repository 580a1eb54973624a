"""Survey variables whose codes have labels, as SPSS, Stata and R's haven keep them."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from isingreg.readers.formats.columns import Column
from isingreg.readers.formats.grid import R_MISSING, cell_text


def labeled_column(
    name: str,
    values: NDArray[Any],
    labels: Mapping[Any, str],
    missing: Collection[tuple[Any, Any]],
    null: str = "",
) -> Column:
    """`missing` holds the lowest and highest code of each range that is declared missing."""
    places, distinct = pd.factorize(values)
    absent = {x for x in distinct if any(_within(x, *ends) for ends in missing)}
    is_quantity = any(x not in labels and x not in absent for x in distinct)

    def text(value: Any) -> str:
        if value in absent:
            return R_MISSING
        code, label = cell_text(value), labels.get(value, "").strip()
        # Among plain ages, "89 or older" stays 89, while "Don't know" must not pass for 98.
        return code if not label or (is_quantity and code in re.findall(r"\d+", label)) else label

    return Column(name, places, [*map(text, distinct), null])


def _within(value: Any, lowest: Any, highest: Any) -> bool:
    return isinstance(value, str) == isinstance(lowest, str) and lowest <= value <= highest
