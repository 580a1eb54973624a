"""The responses' attributes, from a user's table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, about, counted, flags, named_flag
from isingreg.model.inputs.kinds import blanks_of, infer_kind
from isingreg.model.inputs.labels import find
from isingreg.readers import label_columns as columns
from isingreg.readers.numbers import with_numbers
from isingreg.readers.record import ASKED
from isingreg.readers.table import Table

MISSING_WORDS = ["NA", "N/A", "NaN", "#N/A", "n/a", "NULL", "?"]


def mentioned_in_attributes(table: Table) -> list[pd.Index]:
    """The columns that could hold the responses' names."""
    usual = columns.first_columns(table)
    distinct = {place: table.distinct(place) for place in range(min(len(table.names), 20))}
    return [
        pd.Index(values)
        for place, values in distinct.items()
        if place in usual or (2 * len(values) > len(table) and columns.is_text(values))
    ]


def attribute_cells(table: Table, responses: pd.Index) -> pd.DataFrame:
    """Text, with a row for each response that has one. Other rows are never read."""
    table = _upright(table.without_ignored(), responses)
    if len(table.names) < 2:
        raise InputError(
            "There is only one column. Put the names first, then a column per attribute, "
            "separated by commas, semicolons or tabs."
        )
    choice = columns.names_of_responses(table, responses)
    rest = columns.beside_labels(table, choice, "the responses' names").without_notes()
    places = columns.matched(
        responses, pd.Index(table.text(choice.places[0])), "response", table.record
    )
    if unused := len(table) - int((places >= 0).sum()):
        table.record.decide(
            "left out", counted(unused, "row"), "no response that is fitted has such a name"
        )
    found = places >= 0
    cells = rest.rows(places[found]).frame()
    return cells.set_axis(pd.MultiIndex.from_arrays([responses[found], cells.index]))


def attributes_of(table: Table, cells: pd.DataFrame, kinds: Mapping[str, str]) -> pd.DataFrame:
    """`cells` has the rows of `attribute_cells` that are fitted."""
    attributes = with_numbers(table, cells.droplevel(0), kinds).set_axis(cells.index.droplevel(1))
    mention_na_levels(table, attributes)
    problems = Problems()
    for name, column in attributes.items():
        with problems.caught(), about(f"Attribute '{name}'"):
            known = column[~blanks_of(column)]
            kind = (kinds[name], ASKED) if name in kinds else infer_kind(known)
            table.record.decide(f"kind of '{name}'", *kind, named_flag("kind", name, "KIND"))
    problems.refuse()
    return attributes


def _upright(table: Table, responses: pd.Index) -> Table:
    """A table with a column per response is turned."""
    in_header = (find(responses, pd.Index(table.names[1:])) >= 0).sum()
    if 2 * in_header <= len(responses) or (find(responses, pd.Index(table.text(0))) >= 0).any():
        return table
    if any((find(responses, pd.Index(table.text(x))) >= 0).all() for x in range(len(table.names))):
        return table
    table.record.decide("layout", "a column per response", "the header names the responses")
    table.record.notice("read with a column per response, since the header names them.")
    names = np.arange(len(table.names) - 1, dtype=np.int32) + len(table.texts)
    return replace(
        table,
        names=["response", *table.text(0)],
        places=np.arange(len(table) + 1),
        codes=np.column_stack([names, table.codes[:, table.places[1:]].T]),
        texts=np.append(table.texts, np.array(table.names[1:], dtype=object)),
        lines=table.places[1:] + 1,
    )


def mention_na_levels(table: Table, typed: pd.DataFrame) -> None:
    for name, column in typed.select_dtypes(exclude="number").items():
        if len(words := column[column.isin(MISSING_WORDS)]):
            table.record.notice(
                f"'{words.iloc[0]}' in column '{name}' ({counted(len(words), 'time')}) was read as"
                " a"
                f" level. If it means missing, use: {flags(na=list(words.unique()))}"
            )
