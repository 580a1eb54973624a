"""Responses from a long table, which has a line for each pair of a row and a response."""

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, counted, flags, listed
from isingreg.model.arrays import Floats, Ints
from isingreg.model.inputs.labels import find, loosely
from isingreg.model.inputs.limits import require_memory
from isingreg.model.inputs.yes_no import BLANK, NO
from isingreg.readers import label_columns as columns
from isingreg.readers.answers import MISSING, Answers, Meanings, meanings_of, plain_codes
from isingreg.readers.formats.grid import EMPTY
from isingreg.readers.label_columns import TOTAL, Mentions
from isingreg.readers.long_columns import likely_value, row_columns
from isingreg.readers.record import ASKED
from isingreg.readers.table import Table

NOES = {*NO, "0", "0.0", "absent"}


def from_long(table: Table, mentions: Mentions, problems: Problems) -> Answers:
    options = table.record.options
    response = table.place_of(str(options.response), "response")
    value = None if options.value is None else table.place_of(options.value, "value")
    choice = row_columns(table, response, value)
    if len({response, value, *choice.places}) < 2 + len(choice.places):
        raise InputError("The rows, the responses and the values each need a column of their own.")
    table.record.decide(
        "layout", "long", ASKED, flags(response=options.response, value=options.value)
    )
    columns.beside_labels(table, choice, "row labels", flags(row=["COLUMN"]))
    if unused := table.without(
        {response, response if value is None else value, *choice.places}
    ).names:
        table.record.decide("left out", listed(unused), "a long table needs no other column")

    table = _without_margins(table, response, choice.places)
    responses, names = _responses(table, response, mentions)
    if not len(names):
        raise InputError(f"The column '{options.response}' is empty. Name the one with responses.")
    rows, keys = _rows(table, choice.places)
    n, p, is_named = len(keys), len(names), responses >= 0
    require_memory(2 * n * p, f"A table of {n:,} rows and {p:,} responses")
    pairs = (rows * p + responses)[is_named]
    cells = np.full(n * p, MISSING if options.blank == "missing" else 0, np.int8)
    cells[pairs] = 1
    with problems.caught():
        if value is None:
            _check_without_values(table, [response, *choice.places])
        else:
            values = table.only([value]).rows(np.flatnonzero(is_named))
            listed_pairs, answers = _listed_answers(values, pairs, n * p)
            cells[listed_pairs] = answers
    return Answers(cells.reshape(n, p), names, keys)


def _without_margins(table: Table, response: int, labels: list[int]) -> Table:
    """Lines of totals or units name neither a response nor a real row."""
    lines = np.flatnonzero(table.column(response) == EMPTY)
    texts = table.rows(lines).only(labels).frame().to_numpy()
    margins = lines[[all(not x or TOTAL.fullmatch(x) for x in row) for row in texts]]
    if not len(margins):
        return table
    which = f"{counted(len(margins), 'line')}, first line {table.lines[margins[0]]}"
    table.record.decide("left out", which, "no row and no response is named there")
    table.record.notice(f"for naming no row and no response, left out {which}.")
    return table.rows(np.delete(np.arange(len(table)), margins))


def _rows(table: Table, places: list[int]) -> tuple[Ints, pd.DataFrame]:
    """Each line's row, numbered in order of appearance, and the rows' labels."""
    rows = np.zeros(len(table), np.int64)
    for place in places:
        rows, _ = pd.factorize(rows * len(table.texts) + table.column(place))
    firsts = table.rows(np.unique(rows, return_index=True)[1])
    keys = columns.keys_of(firsts, places)
    if (blank := (keys == "").all(axis=1)).any():
        raise InputError(
            f"Row {firsts.lines[np.argmax(blank)]} has nothing under {listed(keys.columns)}. Fill"
            " in the label on every line."
        )
    labels = columns.joined(keys)
    if (alike := pd.Index([loosely(x) for x in labels.tolist()]).duplicated(keep=False)).any():
        table.record.notice(
            f"{listed(labels[alike])} differ only in case or spaces, but were read as different"
            " rows."
        )
    if unknown := [x for x in pd.unique(keys.to_numpy().ravel()) if x in ("", "NA", "N/A", "?")]:
        table.record.notice(
            f"the label {listed(unknown)} was read as any other, so its lines share a row."
        )
    return rows, keys


def _responses(table: Table, place: int, mentions: Mentions) -> tuple[Ints, pd.Index]:
    """Each line's response, or -1 where it names none, and their names."""
    lines, codes = pd.factorize(table.column(place))
    texts = pd.Index(table.texts[codes])
    spellings = np.array([loosely(text) for text in texts], dtype=object)
    for number, known in reversed(list(enumerate(mentions.lists))):
        found = find(texts, known, shared=True)
        spellings[found >= 0] = [f"\0{number} {x}" for x in found[found >= 0]]
    is_blank = [
        x in BLANK or table.record.options.means_missing(text)
        for x, text in zip(spellings, texts, strict=True)
    ]
    spellings[is_blank] = None
    responses, _ = pd.factorize(spellings)
    is_first = ~pd.Index(responses).duplicated() & (responses >= 0)
    if len(respelled := texts[~is_first & (responses >= 0)]):
        table.record.notice(f"{listed(respelled)} counted as other spellings of a response's name.")
    if nameless := int((responses[lines] < 0).sum()):
        table.record.notice(
            f"no response is named in {counted(nameless, 'line')}, whose rows were kept."
        )
    return responses[lines], texts[is_first]


def _check_without_values(table: Table, taken: list[int]) -> None:
    options, likely = table.record.options, likely_value(table, taken)
    if options.present_above is not None or options.yes:
        name = "COLUMN" if likely is None else table.names[likely]
        raise InputError(f"No column holds the values to compare. Add: {flags(value=name)}")
    if options.blank == "missing":
        raise InputError(
            f"Without a column of values, nothing would be no. Remove: {flags(blank='missing')}"
        )
    table.record.decide(
        "yes", "a listed pair", "no column of values was named", flags(value="COLUMN")
    )
    if likely is not None and NOES & set(map(loosely, table.distinct(likely))):
        table.record.notice(
            f"every listed pair was read as yes, though the column '{table.names[likely]}' has"
            f" zeros or noes. To read it, use: {flags(value=table.names[likely])}"
        )


def _listed_answers(values: Table, pairs: Ints, n_pairs: int) -> tuple[Ints, np.ndarray]:
    record, tally = values.record, values.tally()
    meanings = meanings_of(values, plain_codes(values, tally > 0), tally, None)
    numbers, distinct = pd.factorize(pairs)
    if len(distinct) < len(pairs):
        record.decide("repeated pairs", f"{len(pairs) - len(distinct):,}", "their counts add up")
    answers = meanings.answers(_sums(values, meanings, numbers))

    if unlisted := n_pairs - len(distinct):
        no, missing = flags(blank="no"), flags(blank="missing")
        if record.options.blank is None and meanings.is_stated_no.any():
            raise InputError(
                f"The table lists zeros or noes, and yet leaves out {counted(unlisted, 'pair')}."
                f" If those were not recorded, use {missing}. If they are no, use: {no}"
            )
        reason = ASKED if record.options.blank else "the table lists no zeros or noes"
        record.decide(
            "unlisted pairs",
            record.options.blank or "no",
            reason,
            no if record.options.blank == "missing" else missing,
        )
        if record.options.blank is None and (answers == 0).any():
            record.notice(
                f"{counted(unlisted, 'unlisted pair')} were read as no. If they were not recorded,"
                f" use: {missing}"
            )
    return distinct, answers


def _sums(values: Table, meanings: Meanings, pairs: Ints) -> Floats:
    """Each pair's amount. A sum that a missing count could lift over the threshold is missing."""
    amounts = meanings.amounts[values.column(0)]

    def any_of(lines: np.ndarray) -> np.ndarray:
        return np.bincount(pairs, lines) > 0

    says_yes, is_count = any_of(amounts == np.inf), np.isfinite(amounts)
    says_no = any_of((amounts == -np.inf) & meanings.is_stated_no[values.column(0)])
    if (both := says_yes & says_no).any():
        lines = values.lines[pairs == np.argmax(both)]
        raise InputError(
            f"Rows {', '.join(map(str, lines[:8]))} say both yes and no for one row and response,"
            f" as happens for {counted(int(both.sum()), 'pair')}. Correct them, or add the column"
            f" that tells them apart: {flags(row=['COLUMN'])}"
        )
    sums = np.where(any_of(is_count), np.bincount(pairs, np.where(is_count, amounts, 0)), -np.inf)
    sums[says_yes] = np.inf
    return np.where(
        any_of(np.isnan(amounts)) & ~says_no & (sums <= meanings.threshold), np.nan, sums
    )
