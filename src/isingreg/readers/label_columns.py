"""Which column of a table holds labels. Every role asks here."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import InputError, flags, listed
from isingreg.model.arrays import Bools, Ints
from isingreg.model.inputs.labels import find, find_once, loosely, no_entry
from isingreg.model.inputs.likely_mistakes import ID_WORDS, QUANTITY_WORDS, has_word
from isingreg.model.inputs.yes_no import BLANK
from isingreg.readers.numbers import CODE, marks_of
from isingreg.readers.record import Record
from isingreg.readers.table import Table

LABEL_HEADERS = {"", "id", "row", "index", "label"}
TOTAL = re.compile(r"(grand |row |column )?(totals?|sums?)\W*|all", re.IGNORECASE)
SAMPLE = 1000
EDGE = 60  # columns at each end, of a table that may have millions
JOIN = " / "


class Choice(NamedTuple):
    places: list[int]  # none where the rows have no labels
    reason: str


@dataclass
class Mentions:
    """The names that the attributes, the relations and the trees give to responses."""

    lists: list[pd.Index] = field(default_factory=list)

    def include(self, names: Sequence[str]) -> Bools:
        found = np.zeros(len(names), dtype=bool)
        for known in self.lists:
            rest = np.flatnonzero(~found)
            found[rest] = find(pd.Index(names)[rest], known, shared=True) >= 0
        return found

    def column_in(self, table: Table) -> int | None:
        """The first column of text that holds mostly such names, or most of them."""
        shortest = min(map(len, self.lists), default=0)
        places = range(len(table.names))
        for place in sorted({*places[:EDGE], *places[-EDGE:]}):
            values = [x for x in table.distinct(place)[: 5 * SAMPLE] if not marks_of(x)]
            named = self.include(values).sum()
            if named > 1 and 2 * named > min(len(values), shortest):
                return place
        return None


def counts_rows(labels: Collection[object]) -> bool:
    """Whether these run 0, 1, 2 or 1, 2, 3, as pandas and R number rows."""
    return any(all(str(x) == str(k) for k, x in enumerate(labels, first)) for first in (0, 1))


def has_saved_index(table: Table) -> bool:
    """Whether the first column holds the row numbers that pandas or R saved."""
    if len(table.names) < 2 or table.names[0] not in ("", "index", "X"):
        return False
    values = table.distinct(0)
    is_yes_no = bool(table.names[0]) and set(values) <= {"0", "1"} and len(table) > 2
    return all(map(str.isdigit, values)) and not is_yes_no


def is_text(values: Iterable[str]) -> bool:
    return any(CODE.fullmatch(x) or not (marks_of(x) or loosely(x) in BLANK) for x in values)


def could_be_labels(table: Table, place: int) -> bool:
    """Whether each row has its own text or whole number."""
    values = table.distinct(place)
    return len(values) == len(table) and (is_text(values) or all(map(str.isdigit, values)))


def identifying(table: Table, candidates: list[int], beside: Sequence[int] = ()) -> list[int]:
    """A few of the candidates that tell the rows apart, together with the columns `beside`."""

    def distinct_rows(places: list[int]) -> int:
        return len(pd.DataFrame({x: table.column(x) for x in (*places, *beside)}).drop_duplicates())

    def is_measured(place: int) -> bool:
        return any(re.fullmatch(r"-?\d*[.,]\d+", x) for x in table.distinct(place)[:SAMPLE])

    if beside:  # a record's own number would make a row of each line
        candidates = [x for x in candidates[:EDGE] if len(table.distinct(x)) < len(table)]
    likeliest = sorted(candidates, key=lambda place: not has_word(table.names[place], ID_WORDS))
    chosen = sorted(place for place in likeliest[:10] if not is_measured(place))
    most = distinct_rows(chosen) if chosen else 0
    for place in sorted(chosen, key=lambda x: (has_word(table.names[x], ID_WORDS), -x)):
        fewer = [other for other in chosen if other != place]
        if fewer and distinct_rows(fewer) == most:
            chosen = fewer
    return chosen if beside or most == len(table) else []


def keys_of(table: Table, places: list[int]) -> pd.DataFrame:
    return table.only(places).frame().reset_index(drop=True)


def joined(keys: pd.DataFrame) -> pd.Index:
    """One label for each row."""
    columns = [column.tolist() for _, column in keys.items()]
    labels = columns[0] if len(columns) == 1 else list(map(JOIN.join, zip(*columns, strict=True)))
    return pd.Index(labels, name=JOIN.join(keys.columns))


def beside_labels(table: Table, choice: Choice, decision: str, flag: str = "") -> Table:
    """Record the choice, and give the other columns."""
    names = [table.names[place] for place in choice.places]
    value = "none" if not names else listed(names) if all(names) else "the first column"
    table.record.decide(decision, value, choice.reason, flag)
    is_index = (
        bool(names) and 0 not in choice.places and (has_saved_index(table) or not table.names[0])
    )
    if is_index:
        table.record.decide("left out", "the first column", "it holds saved row names")
    return table.without([*choice.places, *[0] * is_index])


def first_columns(table: Table) -> list[int]:
    """Where labels usually stand, the likelier first."""
    return [1, 0] if has_saved_index(table) else [0]


def names_of_responses(table: Table, responses: pd.Index) -> Choice:
    """In the attributes: the column that names most of them."""
    usual, found = first_columns(table), {}
    for place in [*usual, *range(len(usual), len(table.names))]:
        found[place] = find(responses, pd.Index(table.text(place)))
        if len(found) >= len(usual) and any((places >= 0).all() for places in found.values()):
            break
    if len(usual) == 2 and min(found[0].min(), found[1].min()) >= 0 and any(found[0] != found[1]):
        raise InputError(
            f"Both the first column and '{table.names[1]}' could hold the responses' names. "
            "Name the first column in the header if it does, else remove it."
        )
    best = max(found, key=lambda place: (found[place] >= 0).sum())
    return Choice([best], f"it names {(found[best] >= 0).sum():,} of {len(responses):,} responses")


def labels_of_rows(
    table: Table, rows: pd.Index | None, numbers: Collection[str], alone: bool
) -> Choice:
    """In covariates or groups, which has a column `alone` beside them. `numbers` are no labels."""
    sample = pd.Index([]) if rows is None else rows[:: 1 + len(rows) // SAMPLE].unique()
    are_real = rows is not None and not counts_rows(rows)

    def reason_for(place: int, is_first: bool) -> str | None:
        name, values = table.names[place], table.distinct(place)
        if name in numbers:
            return None
        if is_first and not name:
            return "it has no name"
        is_unique = len(values) == len(table)
        if len(sample) and (is_first or (is_unique and are_real)):
            shared = (find(sample, pd.Index(values)) >= 0).mean()
            if shared > (0.5 if is_unique and are_real else 0.9):
                return "it holds the responses' row labels"
        if not is_unique:
            return None
        if is_text(values) or (is_first and (alone or loosely(name) in LABEL_HEADERS)):
            return "each row has its own value"
        names_rows = has_word(name, ID_WORDS) and not has_word(name, QUANTITY_WORDS)
        return "it numbers the rows" if names_rows and could_be_labels(table, place) else None

    usual, width = first_columns(table), len(table.names)
    for place in usual:
        if place < width - 1 and (reason := reason_for(place, is_first=True)):
            return Choice([place], reason)
    for place in range(len(usual), width):
        if reason := reason_for(place, is_first=False):
            return Choice([place], reason)
    return Choice([], "no column tells the rows apart")


def matched(wanted: pd.Index, available: pd.Index, noun: str, record: Record) -> Ints:
    """The place of each wanted label, or -1 for one that the user allows to be dropped."""
    return checked(wanted, available, find_once(wanted, available, noun), noun, record)


def checked(wanted: pd.Index, available: pd.Index, places: Ints, noun: str, record: Record) -> Ints:
    found, drop = places >= 0, flags(unmatched="drop")
    if not len(available):
        raise InputError(f"The file has a header but no rows. Add one for each {noun}.")
    if not found.any():
        raise InputError(
            f"{no_entry(wanted, available, places, noun)} The file has {listed(available)}. Use the"
            f" same {noun} names in both files."
        )
    if not found.all() and record.options.unmatched != "drop":
        raise InputError(
            f"{no_entry(wanted, available, places, noun)} Add each, correct its name, or leave"
            f" them out with: {drop}"
        )
    asked, given = wanted[found].to_numpy(), available[places[found]].to_numpy()
    if len(other := np.flatnonzero(asked != given)):
        example = f"'{given[other[0]]}' for '{asked[other[0]]}'"
        record.decide(f"respelled {noun}s", f"{len(other):,}, such as {example}", "no other fits")
    return places
