"""Responses from a table with a column for each, or with a row for each."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isingreg.messages import InputError, Problems, counted, flags, listed
from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.inputs.labels import loosely, refuse_repeats
from isingreg.model.inputs.yes_no import TEXT, is_yes_no
from isingreg.readers import label_columns as columns
from isingreg.readers.answers import (
    BLANK_CELL,
    MISSING,
    TEXT_CELL,
    YES_NO_CELL,
    Answers,
    cell_types,
    meanings_of,
    plain_codes,
)
from isingreg.readers.grid import EMPTY
from isingreg.readers.label_columns import TOTAL, Choice, Mentions
from isingreg.readers.record import ASKED
from isingreg.readers.table import Table


def from_wide(
    table: Table, mentions: Mentions, problems: Problems, chosen: Choice | None
) -> Answers:
    """With the file's own orientation. Faults that leave the layout clear go to `problems`."""
    codes = plain_codes(table)
    types = cell_types(codes)
    table = _without_totals(table, types, mentions)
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
    is_index = columns.has_saved_index(table) and bool(choice.places)
    if foreign := [x for x in foreign if x not in choice.places and not (is_index and x == 0)]:
        choice, foreign = _refuse_foreign(table, foreign, choice, types > usual, problems)
    elif (
        choice.reason != ASKED
        and chosen is None
        and choice.places
        and table.names[choice.places[0]]
    ):
        table.record.notice(
            f"the column '{table.names[choice.places[0]]}' was taken for row labels."
        )

    keys = columns.keys_of(table, choice.places) if choice.places else None
    foreign_names = {table.names[place] for place in foreign}
    rest = columns.beside_labels(table, choice, "row labels", flags(row=["COLUMN"]))
    rest = rest.without(x for x, name in enumerate(rest.names) if name in foreign_names)
    if rest.names and is_yes_no(pd.Series(rest.names)):
        raise InputError(
            "The first line holds values, not names. Add a header that names the responses."
        )
    rest = rest.without_notes(np.isin(types, (BLANK_CELL, TEXT_CELL)))
    cells = np.ones((len(rest), len(rest.names)), np.int8)
    with problems.caught():
        cells = _cells(rest, codes, None if keys is None else columns.joined(keys))
    return Answers(
        cells if keys is not None else _with_gaps(rest, cells), pd.Index(rest.names), keys
    )


def transposed(answers: Answers) -> Answers:
    if answers.keys is None:
        raise InputError(
            "With a row per response, a column must name them. Add one, or remove:"
            f" {flags(transpose=True)}"
        )
    names = columns.joined(answers.keys).rename(None)
    refuse_repeats(names, "The response name")
    keys = pd.DataFrame({"": answers.names}, dtype=object)
    return Answers(np.ascontiguousarray(answers.cells.T), names, keys)


def _is_mostly_above(types: NDArray[np.int8], usual: int) -> bool:
    return bool(2 * (types > usual).sum() > (types != BLANK_CELL).sum())


def _without_totals(table: Table, types: NDArray[np.int8], mentions: Mentions) -> Table:
    """A spreadsheet's sums would count as one more row, or response, that is always yes."""

    def is_total(name: str, codes: NDArray[np.int32]) -> bool:
        has_sums = (types[codes] > YES_NO_CELL).any()
        return bool(TOTAL.fullmatch(name) and has_sums and not mentions.include([name])[0])

    left_out = []
    if is_total(table.names[-1], table.column(-1)):
        left_out.append(f"the column '{table.names[-1]}'")
        table = table.without([-1])
    last = table.codes[-1, table.places]
    if len(table) > 1 and len(last) and is_total(table.texts[last[0]], last[1:]):
        left_out.append(f"the row '{table.texts[last[0]]}'")
        table = table.rows(slice(-1))
    for part in left_out:
        table.record.decide("left out", part, "it is last, and holds totals")
        table.record.notice(f"{part} was left out, as totals.")
    return table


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
    better: list[int] = []
    is_settled = choice.places and (
        choice.reason == ASKED or columns.could_be_labels(table, choice.places[0])
    )
    if not is_settled and (
        better := columns.identifying(table, sorted([*choice.places, *foreign]))
    ):
        foreign = [
            x for x in sorted([*choice.places, *foreign]) if x not in better and table.names[x]
        ]
        choice = Choice(better, "they tell the rows apart")
    row, ignore = (
        [table.names[x] for x in places if table.names[x]] for places in (better, foreign)
    )
    problems.add(
        f"The {where}, which is not a yes/no value. If {listed(row + ignore)} are no responses,"
        f" use: {flags(row=row, ignore=ignore)}"
    )
    return choice, foreign


def _cells(table: Table, codes: Floats, labels: pd.Index | None) -> NDArray[np.int8]:
    options, tally = table.record.options, table.tally()
    if not options.yes and (ticks := _ticks(table, codes, tally)):
        table.record.decide("ticks", listed(table.texts[ticks]), "a cell repeats its column's name")
        codes = codes.copy()
        codes[ticks] = 1
    meanings = meanings_of(table, codes, tally, labels)
    answers = meanings.answers(meanings.amounts)
    noes, missing = (tally[answers == answer].sum() for answer in (0, MISSING))
    if missing and not noes and options.blank == "no":
        table.record.notice("no cell is empty or says no, so the missing ones were read as no.")
        answers[answers == MISSING] = 0
    elif missing and not noes:
        raise InputError(
            f"No cell says no, and {missing:,} are blank. If a blank means no, use:"
            f" {flags(blank='no')}"
        )
    elif options.blank is None and tally[EMPTY] > tally[meanings.is_stated_no].sum():
        table.record.notice(
            f"{counted(tally[EMPTY], 'empty cell')} were read as missing, more than there are"
            f" zeros or noes. If they mean no, use: {flags(blank='no')}"
        )
    return table.mapped(answers)


def _ticks(table: Table, codes: Floats, tally: Ints) -> list[int]:
    """The codes of a survey's checkboxes, which hold their option's name where they are ticked."""
    texts = np.flatnonzero((tally > 0) & (codes == TEXT)).tolist()
    if not 0 < len(texts) <= len(table.names):
        return []
    place_of = {loosely(name): place for place, name in enumerate(table.names)}
    places = [(code, place_of.get(loosely(table.texts[code]))) for code in texts]
    return [
        code
        for code, x in places
        if x is not None and (table.column(x) == code).sum() == tally[code]
    ]


def _with_gaps(table: Table, cells: NDArray[np.int8]) -> NDArray[np.int8]:
    """Where blanks are noes and rows have no labels, a row of noes looks like an empty line."""
    if table.record.options.blank != "no" or not len(table.gaps):
        return cells
    inner = table.gaps[table.gaps < table.lines[-1]]
    table.record.notice(
        f"{counted(len(inner), 'empty row')} between the others counted as all no, and"
        f" {len(table.gaps) - len(inner):,} at the end were left out. Row labels would settle that."
    )
    return np.insert(cells, np.searchsorted(table.lines, inner), 0, axis=0)
