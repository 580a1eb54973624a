"""A grid from named columns of typed values, as the binary formats hold them."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isingreg.model.arrays import Ints
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.formats.grid import (
    BYTES_PER_CELL,
    BYTES_PER_TEXT,
    Grid,
    Vocabulary,
    cell_text,
    grid_of,
)


class Column(NamedTuple):
    name: str
    places: Ints  # of each cell in `texts`, or -1 for the last
    texts: list[str]


def column_of(
    name: str, values: NDArray[Any], text: Callable[[Any], str] = cell_text, null: str = ""
) -> Column:
    """Only the distinct values are turned into text."""
    places, distinct = pd.factorize(values)
    return Column(name, places, [*map(text, distinct), null])


def text_column(name: str, texts: Iterable[str]) -> Column:
    cells = list(texts)
    return Column(name, np.arange(len(cells)), cells)


def require_room(height: int, width: int, bytes_per_cell: int = 0) -> None:
    """For the grid, and what a library needs for each cell besides."""
    needed = (BYTES_PER_CELL + bytes_per_cell) * height * width + BYTES_PER_TEXT * (height + width)
    require_memory(needed, f"A table of {height:,} by {width:,} cells")


def grid_of_columns(columns: Iterable[Column]) -> Grid:
    """The names are line 0, so that each row keeps the number that its own program shows."""
    vocabulary, coded, checked = Vocabulary(), [], 0
    for name, places, texts in columns:
        by_place = np.fromiter(map(vocabulary.code_of, texts), np.int32, len(texts))
        coded.append(np.append(np.int32(vocabulary[name]), by_place[places]))
        needed = BYTES_PER_CELL * len(coded) * len(places) + BYTES_PER_TEXT * len(vocabulary)
        if needed > 1.1 * checked:
            require_memory(checked := needed, f"Reading over {len(coded) * len(places):,} cells")
    if not coded:
        return grid_of([])
    codes = np.stack(coded, axis=1)
    height, width = codes.shape
    distinct = np.array(vocabulary.texts, dtype=object)
    no_gaps = np.empty(0, np.int64)
    return Grid(codes.ravel(), np.full(height, width), np.arange(height), distinct, no_gaps)
