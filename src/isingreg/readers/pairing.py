"""Which line of the covariates or groups belongs to each row of the responses."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from isingreg.messages import InputError, counted, flags, listed
from isingreg.model.arrays import Ints
from isingreg.model.inputs.labels import find
from isingreg.readers import label_columns as columns
from isingreg.readers.answers import Answers
from isingreg.readers.label_columns import Choice, counts_rows, joined, keys_of
from isingreg.readers.record import ASKED
from isingreg.readers.table import Table


def paired_rows(
    table: Table, answers: Answers, numbers: Collection[str], alone: bool
) -> tuple[Table, Ints]:
    """The columns beside the labels, and each row's place there or -1.

    By label if both files have labels, else by order.
    """
    keys, n, record = answers.keys, len(answers.cells), table.record
    rows = None if keys is None else joined(keys)
    choice, shared = _named_labels(table, keys)
    choice = choice or columns.labels_of_rows(table, rows, numbers, alone)
    rest = columns.beside_labels(table, choice, "row labels", flags(row=["COLUMN"])).without_notes()
    labels = joined(keys_of(table, choice.places)) if choice.places else None

    if keys is not None and labels is not None and 0 < len(shared) < keys.shape[1]:
        record.notice(f"the rows were matched by {listed(shared)} alone.")
        record.decide("pairing", f"by {listed(shared)}", "the file lacks the other labels")
        return rest, _by_label(table, joined(keys[shared]), labels, may_repeat=True)
    if rows is not None and labels is not None and _comparable(rows, labels):
        record.decide("pairing", "by label", "both files have labels")
        return rest, _by_label(table, rows, labels, may_repeat=False)

    if len(table) != n:
        title = " Remove any title." if len(table.names) == 1 and len(table) > n else ""
        raise InputError(
            f"There are {counted(len(table), 'row')}, but the responses have {n:,}.{title} Give one"
            " row"
            " for"
            f" each, or give both files a column of row labels: {flags(row=['COLUMN'])}"
        )
    record.decide("pairing", "by order", "the files share no labels", flags(row=["COLUMN"]))
    if labels is not None and not _are_saved_numbers(labels):
        which = f"the column '{labels.name}'" if labels.name else "the first column"
        record.notice(
            f"{which} was taken for row labels. The responses have no such labels, so the rows"
            " were matched by order."
        )
    elif rows is not None and not _are_saved_numbers(rows):
        record.notice("only the responses have row labels, so the rows were matched by order.")
    return rest, np.arange(n)


def _named_labels(table: Table, keys: pd.DataFrame | None) -> tuple[Choice | None, list[str]]:
    """The columns that are named as the responses' labels are, and those names, or as asked."""
    own = [] if keys is None else [name for name in keys.columns if name]
    for names, reason in (
        (own, "the responses' labels have that name"),
        (table.record.options.row, ASKED),
    ):
        places = table.places_of(names)
        if 0 < (places >= 0).sum() < len(table.names):
            shared = [name for name, place in zip(own, places, strict=False) if place >= 0]
            return Choice(places[places >= 0].tolist(), reason), shared if names is own else []
    return None, []


def _by_label(table: Table, rows: pd.Index, labels: pd.Index, may_repeat: bool) -> Ints:
    if rows.equals(labels):
        return np.arange(len(rows))
    lines = np.arange(len(table))
    if not labels.is_unique:  # a line that is repeated whole says nothing new
        lines = lines[~pd.DataFrame(table.codes[:, table.places]).duplicated()]
    back, wanted = pd.factorize(rows) if may_repeat else (np.arange(len(rows)), rows)
    places = columns.matched(wanted, labels[lines], "row", table.record)
    unused = labels[lines].delete(places[places >= 0])
    if len(unused) and table.record.options.response is not None:
        table.record.notice(
            f"the long table lacks {counted(len(unused), 'row')} of this file: {listed(unused)}."
            " To fit a row where nothing was found, list it there with an empty response."
        )
    elif len(unused):
        table.record.decide("left out", counted(len(unused), "row"), "the responses lack the label")
    return np.where(places >= 0, lines[places], -1)[back]


def _are_saved_numbers(labels: pd.Index) -> bool:
    return labels.name == "" and counts_rows(labels)


def _comparable(rows: pd.Index, labels: pd.Index) -> bool:
    """Saved row numbers are no labels, unless the other file has most of them too."""
    if not (_are_saved_numbers(rows) or _are_saved_numbers(labels)):
        return True
    if all(counts_rows([x.lstrip("0") or "0" for x in side.tolist()]) for side in (rows, labels)):
        return len(rows) != len(labels)  # pandas counts from 0, and R from 1
    return bool((find(rows, labels) >= 0).mean() > 0.5)
