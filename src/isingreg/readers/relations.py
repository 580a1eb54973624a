"""A number for each pair of responses, from a user's table: a square matrix or a list of pairs."""

import numpy as np
import pandas as pd

from isingreg.messages import InputError, flags
from isingreg.model.inputs.labels import find
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.label_columns import has_saved_index, is_text
from isingreg.readers.numbers import marks_of
from isingreg.readers.pair_list import from_pairs
from isingreg.readers.square import from_square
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
        return from_pairs(pairs, wanted, everyone, are_distances)
    if has_names == [True, True] and not named and not marks_of(pairs.text(1)[0]):
        raise InputError(
            "A list of pairs has two columns of names, and at most one of weights. Leave out the"
            f" others, as in: {flags(ignore=pairs.names[3:])}"
        )
    table.record.decide("layout", "a matrix", "it has a row and a column per response")
    return from_square(table, wanted, everyone)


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
