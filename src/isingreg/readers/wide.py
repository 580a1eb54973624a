"""Responses from a table with a column for each, or with a row for each."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isingreg.messages import InputError, Problems, counted, flags, listed
from isingreg.model.arrays import Floats, Ints
from isingreg.model.inputs.labels import loosely, refuse_repeats
from isingreg.model.inputs.yes_no import TEXT, is_yes_no
from isingreg.readers import label_columns as columns
from isingreg.readers.answers import (
    BLANK_CELL,
    MISSING,
    TEXT_CELL,
    Answers,
    cell_types,
    meanings_of,
    plain_codes,
)
from isingreg.readers.formats.grid import EMPTY
from isingreg.readers.label_columns import Choice, Mentions
from isingreg.readers.table import Table
from isingreg.readers.wide_columns import split_columns, without_totals


def from_wide(
    table: Table, mentions: Mentions, problems: Problems, chosen: Choice | None
) -> Answers:
    """With the file's own orientation. Faults that leave the layout clear go to `problems`."""
    codes = plain_codes(table)
    types = cell_types(codes)
    keys, rest = split_columns(
        without_totals(table, codes, mentions), types, mentions, chosen, problems
    )
    if rest.names and is_yes_no(pd.Series(rest.names)):
        raise InputError(
            "The first line holds values, not names. Add a header that names the responses."
        )
    rest = rest.without_notes(np.isin(types, (BLANK_CELL, TEXT_CELL)))
    cells = np.ones((len(rest), len(rest.names)), np.int8)
    with problems.caught():
        cells = _cells(rest, codes, None if keys is None else columns.joined(keys))
    if keys is None:
        cells = _with_gaps(rest, cells)
    return Answers(cells, pd.Index(rest.names), keys)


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
