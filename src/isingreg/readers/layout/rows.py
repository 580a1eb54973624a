"""Where a table of covariates, groups or the like labels its rows, and whether those count."""

import re
from collections import Counter
from collections.abc import Collection

import pandas as pd

from isingreg.messages import InputError, flags, listed
from isingreg.model.inputs.labels import find, loosely
from isingreg.model.inputs.likely_mistakes import ID_WORDS, QUANTITY_WORDS, has_word
from isingreg.readers.hints import offer
from isingreg.readers.layout import labels
from isingreg.readers.layout.columns import listed_among
from isingreg.readers.layout.labels import SAMPLE, KnownResponses, counts_rows
from isingreg.readers.layout.layout import Choice, Form, Layout, joined
from isingreg.readers.layout.subheaders import without_subheaders
from isingreg.readers.record import ASKED
from isingreg.readers.table import FileTable
from isingreg.readers.values import is_text

LABEL_HEADERS = {"", "id", "row", "index", "label"}
WEIGHT_HEADER = re.compile(r"weight|wg?t|wght|^p?w$", re.IGNORECASE)
MOST_OFFERS = 3
SAME_NAME = "the responses' labels have that name"
HOLDS_LABELS = "it holds the responses' row labels"


def layout_of_rows(
    whole: FileTable,
    columns: str | None,
    keys: pd.DataFrame | None,
    n: int,
    numbers: Collection[str],
) -> Layout:
    """`keys` label the responses' n rows. The columns named in `numbers` are no labels."""
    if len(whole) > n:
        whole = without_subheaders(whole, KnownResponses())
    table = whole.without_ignored()
    chosen = None if columns is None else listed_among(table, whole, columns)
    rows = None if keys is None else joined(keys)
    choice = _named_labels(table, keys, spare=1) or _labels(table, rows, numbers, chosen or [])
    if chosen is None:
        values = labels.without_notes(labels.beside_labels(table, choice))
        values = values.leaving(fixed_by_conditions(values), "conditions")
    else:
        is_whole_label = len(choice.places) == 1 and len(chosen) > 1
        values = table.used_as("not listed").only(
            [x for x in chosen if not (is_whole_label and x in choice.places)]
        )
    return Layout.of(table, Form.ROWS, "that is the only one", choice, values, whole=whole)


def fixed_by_conditions(table: FileTable) -> list[int]:
    """The columns that are left with one value."""
    equal = [x.column for x in table.record.options.conditions if x.is_equal]
    times = Counter(table.places_of(equal).tolist())
    return [place for place, count in times.items() if place >= 0 and count == 1]


def layout_of_all_rows(whole: FileTable, columns: str | None, keys: pd.DataFrame | None) -> Layout:
    if keys is None:
        raise InputError(
            f"The responses' rows have no labels to find here. Name them: {flags(row=['COLUMN'])}"
        )
    table = whole.used_as("not needed").without_ignored()
    if columns is not None:
        choice = Choice(listed_among(table, whole, columns), ASKED)
    elif len(table.names) == 1:
        choice = Choice([0], "it is the only column")
    else:
        choice = _named_labels(table, keys, spare=0) or _labels(table, joined(keys), (), [])
    if len(choice.places) != keys.shape[1]:
        raise InputError(
            f"There must be a column for each of the responses' row labels, {listed(keys.columns)}."
            f" Among {listed(table.names)}, name them in that order: {table.record.file}::COLUMNS"
        )
    if (same := table.only(choice.places).places_of(keys.columns)).min() >= 0:
        choice = choice._replace(places=[choice.places[x] for x in same])
    return Layout.of(table, Form.ROWS, "that is the only one", choice, table.only([]), whole=whole)


def require_values(layout: Layout) -> None:
    """Groups and weights are one column. Those that could be it are offered."""
    table, record = layout.values, layout.record
    if not table.names:
        raise InputError("No column is left beside the labels. Add one, or leave out this file.")
    if record.role not in ("groups", "weights") or len(table.names) == 1:
        return
    offers = []
    for place, name in enumerate(table.names[: labels.EDGE]):
        values, change = table.distinct(place), {record.role: f"{record.file}::{name}"}
        are_groups = 1 < len(values) <= len(table) / 2 and not labels.is_measured(table, place)
        if record.role == "groups" and are_groups:
            words = f"If the groups are the {len(values):,} values of '{name}'"
            offers.append((len(values), offer(words, **change)))
        elif record.role == "weights" and WEIGHT_HEADER.search(name) and not is_text(values):
            offers.append((len(values), offer(f"If they are '{name}'", **change)))
    raise record.refusal(
        f"There must be one column of {record.role}, but there are {listed(table.names)}. Name"
        f" one, as {record.file}::COLUMN.",
        *(each for _, each in sorted(offers, key=lambda pair: pair[0])[-MOST_OFFERS:]),
    )


def shared_labels(layout: Layout, keys: pd.DataFrame | None) -> list[str] | None:
    """The columns of `keys` by which the rows are matched, or None if they go by order."""
    if keys is None or (own := layout.keys()) is None:
        return None
    if layout.labels_reason == SAME_NAME and own.shape[1] < keys.shape[1]:
        return list(keys.columns[layout.labels.places_of(keys.columns) >= 0])
    return list(keys.columns) if _comparable(joined(keys), joined(own)) else None


def are_saved_numbers(rows: pd.Index) -> bool:
    return rows.name == "" and counts_rows(rows)


def _comparable(rows: pd.Index, own: pd.Index) -> bool:
    """Saved row numbers are no labels, unless the other file has most of them too."""
    if not (are_saved_numbers(rows) or are_saved_numbers(own)):
        return True
    if all(counts_rows([x.lstrip("0") or "0" for x in side.tolist()]) for side in (rows, own)):
        return len(rows) != len(own)  # pandas counts from 0, and R from 1
    return bool((find(rows, own) >= 0).mean() > 0.5)


def _named_labels(table: FileTable, keys: pd.DataFrame | None, spare: int) -> Choice | None:
    """The columns that are named as the responses' labels are, or as asked, if `spare` are left."""
    own = [] if keys is None else [name for name in keys.columns if name]
    for names, reason in ((own, SAME_NAME), (table.record.options.row, ASKED)):
        places = table.places_of(names)
        if 0 < (places >= 0).sum() <= len(table.names) - spare:
            return Choice(places[places >= 0].tolist(), reason)
    return None


def _labels(
    table: FileTable, rows: pd.Index | None, numbers: Collection[str], chosen: list[int]
) -> Choice:
    sample = pd.Index([]) if rows is None else rows[:: 1 + len(rows) // SAMPLE].unique()
    are_real = rows is not None and not counts_rows(rows)
    has_one_value = table.record.role in ("groups", "weights")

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
                return HOLDS_LABELS
        if not is_unique or place in chosen:
            return None
        if is_text(values) or (is_first and (has_one_value or loosely(name) in LABEL_HEADERS)):
            return "each row has its own value"
        names_rows = has_word(name, ID_WORDS) and not has_word(name, QUANTITY_WORDS)
        return (
            "it numbers the rows" if names_rows and labels.could_be_labels(table, place) else None
        )

    usual, width = labels.first_columns(table), len(table.names)
    order = [*(x for x in usual if x < width - 1), *range(len(usual), width)]
    found = (Choice([x], reason) for x in order if (reason := reason_for(x, x in usual)))
    first = next(found, Choice([], "no column tells the rows apart"))
    if not first.places or not is_text(sample) or first.reason == HOLDS_LABELS:
        return first
    if (find(sample, pd.Index(table.distinct(first.places[0]))) >= 0).any():
        return first
    return next((choice for choice in found if choice.reason == HOLDS_LABELS), first)
