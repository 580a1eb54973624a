"""Which columns of a long table hold the rows and the values, where the user has not said."""

import re

import numpy as np

from isingreg.messages import InputError, flags, listed
from isingreg.model.inputs.labels import loosely
from isingreg.model.inputs.yes_no import TEXT, not_yes_no, yes_no_code
from isingreg.readers import label_columns as columns
from isingreg.readers.label_columns import Choice
from isingreg.readers.record import ASKED
from isingreg.readers.table import Table

VALUE_HEADER = re.compile(
    r"(\b|_)n(\b|_)|count(?!r|y)|abund|cover|value|presen|status|answer|score|quantity|freq|number$",
    re.IGNORECASE,
)


def flags_for_long(table: Table, response: int) -> str:
    """A guess at how to read the table, given the column that names the responses."""
    value, above, yes = likely_value(table, [response]), None, []
    others = [x for x, name in enumerate(table.names) if name and x not in (response, value)]
    row = list(table.record.options.row) or [
        table.names[x] for x in columns.identifying(table, others, [response])
    ]
    if value is not None:
        texts = table.distinct(value)
        codes = np.array([yes_no_code(text) for text in texts])
        above = 0 if (not_yes_no(codes) & (codes != TEXT)).any() else None
        yes = [text for text in texts if loosely(text) == "present"]
    name = None if value is None else table.names[value]
    return flags(row=row, response=table.names[response], value=name, present_above=above, yes=yes)


def likely_value(table: Table, taken: list[int]) -> int | None:
    free = [place for place, name in enumerate(table.names) if name and place not in taken]
    for place in free:
        if VALUE_HEADER.search(table.names[place]) and not columns.could_be_labels(table, place):
            return place
    last = len(table.names) - 1
    is_last_plain = (
        len(free) > 1
        and last in free
        and all(
            code != TEXT and not 1900 <= code <= 2100
            for code in map(yes_no_code, table.distinct(last))
        )
    )
    return last if is_last_plain else None


def row_columns(table: Table, response: int, value: int | None) -> Choice:
    asked = table.places_of(table.record.options.row)
    if (asked >= 0).any():
        return Choice(asked[asked >= 0].tolist(), ASKED)
    others = [x for x, name in enumerate(table.names) if name and x not in (response, value)]
    if len(others) == 1:
        return Choice(others, "it is the only other column")
    guess = [
        table.names[place]
        for place in columns.identifying(
            table, [x for x in others if x != likely_value(table, [response])], [response]
        )
    ]
    raise InputError(
        f"A long table needs the columns that label a row. Among {listed(table.names)}, name each,"
        f" as in: {flags(row=guess or ['COLUMN'])}"
    )
