"""The responses: their layout, and which of them are kept."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, counted, flags, listed, listed_with_matches
from isingreg.model.arrays import Bools
from isingreg.model.inputs.labels import find
from isingreg.readers.answers import MISSING, Answers
from isingreg.readers.label_columns import SAMPLE, Choice, Mentions, joined
from isingreg.readers.long import from_long
from isingreg.readers.long_columns import flags_for_long
from isingreg.readers.record import ASKED, Record
from isingreg.readers.subheaders import without_subheaders
from isingreg.readers.table import Table
from isingreg.readers.wide import from_wide, transposed
from isingreg.store.answers import answers_frame


def answers_of(table: Table, mentions: Mentions, problems: Problems) -> Answers:
    """Faults that leave the layout clear go to `problems`, so that the other files are checked."""
    record, options = table.record, table.record.options
    if not len(table):
        raise InputError("The file has a header but no rows of responses.")
    table = without_subheaders(table, mentions).without_ignored()
    if options.response is not None:
        return from_long(table, mentions, problems)
    if len(table.names) < 2:
        raise InputError(
            "There must be at least 2 responses, a column each, but there is"
            f" {len(table.names) or 'none'}."
            " Separate the columns by commas, semicolons or tabs."
        )
    in_header = not options.transpose and mentions.include(table.names[:SAMPLE]).any()
    place = None if in_header else mentions.column_in(table)
    if place is None and not options.transpose:
        reason = "other files name the columns" if in_header else "that is the usual one"
        record.decide("layout", "a column per response", reason, flags(transpose=True))
        return from_wide(table, mentions, problems, None)

    reason = "other files name the responses in it"
    if not options.transpose:
        assert place is not None
        if len(table.distinct(place)) < 0.9 * len(table):
            raise InputError(
                f"This seems to be a long table, since the column '{table.names[place]}' names the"
                f" responses again and again. If so, use: {flags_for_long(table, place)}"
            )
        record.notice("read with a row per response, since the other files name the rows.")
    record.decide(
        "layout",
        "a row per response",
        ASKED if options.transpose else "other files name the rows",
        flags(transpose=True),
    )
    chosen = None if place is None else Choice([place], reason)
    return transposed(from_wide(table, Mentions(), problems, chosen))


def subset(answers: Answers, rows: Bools | None = None, columns: Bools | None = None) -> Answers:
    if rows is not None and not rows.all():
        keys = None if answers.keys is None else answers.keys[rows].reset_index(drop=True)
        answers = replace(answers, cells=answers.cells[rows], keys=keys)
    if columns is not None and not columns.all():
        answers = replace(answers, cells=answers.cells[:, columns], names=answers.names[columns])
    return answers


def among(names: pd.Index, chosen: Iterable[str]) -> Bools:
    return np.isin(np.arange(len(names)), find(pd.Index(list(chosen)), names, shared=True))


def without_ignored(answers: Answers, record: Record) -> Answers:
    """A response of a long or transposed table is no column, but can be left out as one."""
    ignored = answers.names.isin(record.options.ignore)
    if record.options.response or record.options.transpose:
        ignored = among(answers.names, record.options.ignore)
    if ignored.any():
        names = list(answers.names[ignored])
        record.decide("left out", listed(names), ASKED, flags(ignore=names))
    return subset(answers, columns=~ignored)


def mention_strangers(answers: Answers, mentions: Mentions, record: Record) -> None:
    """Once any number or word can be an answer, a column about the rows passes for a response."""
    options = record.options
    if options.response is None and (options.yes or options.present_above is not None):
        unknown = list(answers.names[~mentions.include(list(answers.names))])
        if 0 < len(unknown) < len(answers.names):
            record.notice(
                f"no other file names {listed(unknown)}. Leave out any that is no response, as in:"
                f" {flags(ignore=unknown[:1])}"
            )


def with_reversed(answers: Answers, record: Record) -> Answers:
    asked = pd.Index(record.options.reverse)
    if len(unknown := asked[find(asked, answers.names, shared=True) < 0]):
        raise InputError(
            f"There is no response {listed_with_matches(unknown, answers.names)}. Correct:"
            f" {flags(reverse=list(unknown))}"
        )
    if not len(asked):
        return answers
    chosen, cells = among(answers.names, asked), answers.cells.copy()
    cells[:, chosen] = np.where(cells[:, chosen] == MISSING, MISSING, 1 - cells[:, chosen])
    record.decide("reversed", listed(answers.names[chosen]), ASKED, flags(reverse=list(asked)))
    return replace(answers, cells=cells)


def without_rare(answers: Answers, record: Record) -> Answers:
    if not (least := record.options.min_count):
        return answers
    fewer = np.minimum(*((answers.cells == answer).sum(axis=0) for answer in (0, 1)))
    if (fewer >= least).sum() < 2 <= len(fewer):
        raise InputError(
            f"Fewer than 2 responses have {least} yes and {least} no. Use at most:"
            f" {flags(min_count=int(np.sort(fewer)[-2]))}"
        )
    reason = f"fewer than {least} yes or {least} no"
    return without_responses(answers, fewer < least, record, reason, flags(min_count=least))


def without_responses(
    answers: Answers, dropped: Bools, record: Record, reason: str, flag: str
) -> Answers:
    if dropped.any():
        which = f"{counted(int(dropped.sum()), 'response')}: {listed(answers.names[dropped])}"
        record.decide("left out", which, reason, flag)
        record.notice(f"for {reason}, left out {which}.")
    return subset(answers, columns=~dropped)


def as_frame(answers: Answers) -> pd.DataFrame:
    n, p = answers.cells.shape
    if p < 2:
        raise InputError(f"There must be at least 2 responses, but there is {p or 'none'}.")
    rows = pd.RangeIndex(n) if answers.keys is None else joined(answers.keys)
    return answers_frame(answers.cells, rows, answers.names)
