"""What a wide table holds beside its answers: labels, totals, and columns about the rows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isingreg.messages import Problems, flags, listed
from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.inputs.yes_no import TEXT
from isingreg.readers import label_columns as columns
from isingreg.readers.answers import (
    BLANK_CELL,
    YES_NO_CELL,
)
from isingreg.readers.formats.grid import Codes
from isingreg.readers.label_columns import TOTAL, Choice, Mentions
from isingreg.readers.record import ASKED
from isingreg.readers.table import Table

EDGE_COLUMNS = 30


def split_columns(
    table: Table,
    types: NDArray[np.int8],
    mentions: Mentions,
    chosen: Choice | None,
    problems: Problems,
) -> tuple[pd.DataFrame | None, Table]:
    """The labels, and the columns of answers. `types` is by code."""
    named = mentions.include(table.names)
    highest = table.mapped(types).max(axis=0)
    sample = highest[named] if named.any() else highest
    usual = max(YES_NO_CELL, np.sort(sample)[(len(sample) - 1) // 2])
    foreign = [
        place
        for place in np.flatnonzero(~named & (highest > usual)).tolist()
        if table.names[place] and _is_mostly_above(types[table.column(place)], usual)
    ]
    choice = chosen or _labels(table, named, highest, usual, foreign)
    taken = [*choice.places, *[0] * (bool(choice.places) and columns.has_saved_index(table))]
    role = "the responses' names" if chosen or table.record.options.transpose else "row labels"
    is_guess = chosen is None and choice.reason != ASKED and bool(choice.places)
    if foreign := [place for place in foreign if place not in taken]:
        choice, foreign = _refuse_foreign(table, foreign, choice, types > usual, problems)
    elif is_guess and (name := table.names[choice.places[0]]):
        table.record.notice(f"the column '{name}' was taken for {role}.")

    rest = columns.beside_labels(table, choice, role, flags(row=["COLUMN"]))
    foreign_names = {table.names[place] for place in foreign}
    rest = rest.without(place for place, name in enumerate(rest.names) if name in foreign_names)
    return columns.keys_of(table, choice.places) if choice.places else None, rest


def without_totals(table: Table, codes: Floats, mentions: Mentions) -> Table:
    """A spreadsheet's sums would count as one more row, or response, that is always yes."""

    def is_total(name: str, cells: Codes) -> bool:
        if not TOTAL.fullmatch(name) or mentions.include([name])[0]:
            return False
        return bool(((codes[cells] > 1) & (codes[cells] != TEXT)).any())

    left_out = []
    if is_total(table.names[-1], table.column(-1)):
        left_out.append(f"the column '{table.names[-1]}'")
        table = table.without([-1])
    last = table.codes[-1, table.places]
    is_named_so = any(is_total(label, last) for label in table.texts[last[:2]])
    if len(table) > 1 and (is_named_so or _ends_in_sums(table, codes)):
        left_out.append(f"row {table.lines[-1]}")
        table = table.rows(slice(-1))
    for part in left_out:
        table.record.decide("left out", part, "it is last, and holds totals")
        table.record.notice(f"{part} was left out, as totals.")
    return table


def _ends_in_sums(table: Table, codes: Floats) -> bool:
    amounts = (codes[table.column(place)] for place in range(min(EDGE_COLUMNS, len(table.names))))
    are_sums = [
        np.isclose(np.nansum(column[:-1]), column[-1])
        for column in amounts
        if np.isfinite(column[-1]) and (column[:-1] > 0).sum() > 1
    ]
    return len(table) > 4 and sum(are_sums) > max(2, 0.8 * len(are_sums))


def _is_mostly_above(types: NDArray[np.int8], usual: int) -> bool:
    return bool(2 * (types > usual).sum() > (types != BLANK_CELL).sum())


def _labels(table: Table, named: Bools, highest: Ints, usual: int, foreign: list[int]) -> Choice:
    """A column that another file names is a response, whatever it holds."""
    asked = table.places_of(table.record.options.row)
    if (asked >= 0).any():
        return Choice(asked[asked >= 0].tolist(), ASKED)
    for place in columns.first_columns(table):
        if not table.names[place]:
            return Choice([place], "it has no name")
        if not named[place] and highest[place] > YES_NO_CELL:
            needed = len(table) // 2 + 1 if highest[place] > usual else len(table)
            if len(table.distinct(place)) >= needed:
                return Choice([place], "it is first, is no response, and its values differ")
    if len(foreign) == 1 and columns.could_be_labels(table, foreign[0]):
        return Choice(foreign, "it is no response, and each row has its own value")
    return Choice([], "no column tells the rows apart")


def _refuse_foreign(
    table: Table, foreign: list[int], choice: Choice, is_odd: Bools, problems: Problems
) -> tuple[Choice, list[int]]:
    """Gives the labels and the foreign columns that the suggested flags would leave."""
    labels = columns.joined(columns.keys_of(table, choice.places)) if choice.places else None
    where = table.only(foreign).first_cell(is_odd, labels)
    candidates = sorted([*choice.places, *foreign])
    is_settled = choice.reason == ASKED or any(
        columns.could_be_labels(table, x) for x in choice.places
    )
    if better := [] if is_settled else columns.identifying(table, candidates):
        foreign = [place for place in candidates if place not in better]
        choice = Choice(better, "they tell the rows apart")
    row, ignore = (list(filter(None, table.only(places).names)) for places in (better, foreign))
    problems.add(
        f"The {where}, which is not a yes/no value. To keep {listed(row + ignore)} out of the"
        f" responses, use: {flags(row=row, ignore=ignore)}"
    )
    return choice, foreign
