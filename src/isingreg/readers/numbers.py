"""Columns of numbers, with a decimal point or a decimal comma."""

import re

import numpy as np
import pandas as pd

from isingreg.messages import InputError, notice
from isingreg.model.inputs.labels import loosely
from isingreg.model.inputs.yes_no import BLANK
from isingreg.readers.table import Table

DECORATION = re.compile(r"^[$€£]\s*|\s*[%$€£]$|(?<=\d)[\s'\u2019](?=\d{3}\b)")
CODE = re.compile(r"0\d+")  # a leading zero marks a name, such as 001


def _written_with(mark: str) -> re.Pattern[str]:
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = rf"\d+|[1-9]\d{{0,2}}({group}\d{{3}})+"
    return re.compile(rf"[+-]?(({whole})({point}\d*)?|{point}\d+)([eE][+-]?\d+)?")


PATTERNS = {mark: _written_with(mark) for mark in ".,"}


def _bare(cell: str) -> str:
    return DECORATION.sub("", loosely(cell).replace("\N{MINUS SIGN}", "-"))


def _marks_of(cell: str) -> set[str]:
    """The decimal marks with which this is a number."""
    return {mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(_bare(cell))}


def _value(cell: str, mark: str) -> float:
    if loosely(cell) in BLANK:
        return np.nan
    return float(_bare(cell).replace("," if mark == "." else ".", "").replace(",", "."))


def with_numbers(
    table: Table, cells: pd.DataFrame, *, keep_text: frozenset[str] = frozenset()
) -> pd.DataFrame:
    """Turn the columns that hold only numbers and blanks into floats. Others stay text."""
    values = [
        [cell for cell in column.unique() if loosely(cell) not in BLANK]
        for _, column in cells.items()
    ]
    marks_of = {cell: _marks_of(cell) for cell in set().union(*values)}
    fitting = [
        set(PATTERNS).intersection(*(marks_of[cell] for cell in column)) for column in values
    ]
    proven = set().union(*(marks for marks in fitting if len(marks) == 1))

    columns = []
    for (name, column), distinct, marks in zip(cells.items(), values, fitting, strict=True):
        if (
            not marks
            or loosely(name) in keep_text
            or any(CODE.fullmatch(cell) for cell in distinct)
        ):
            columns.append(column)
            continue
        mark = min(marks) if len(marks) == 1 else _decide(table, column, distinct, proven)
        columns.append(
            column.map({cell: _value(cell, mark) for cell in column.unique()}).astype(float)
        )
    return pd.concat(columns, axis=1) if columns else cells


def _decide(table: Table, column: pd.Series, distinct: list[str], proven: set[str]) -> str:
    """For a column such as 950 and 1,234, which reads both ways."""
    doubtful = next((cell for cell in distinct if "," in cell or "." in cell), None)
    if doubtful is None or (table.delimiter != ";" and "," not in doubtful and proven != {","}):
        return "."
    if len(proven) == 1:
        return min(proven)
    if table.delimiter == ";":
        mark = "," if "," in doubtful else "."
        notice(
            f"{table.path}: '{doubtful}' in column '{column.name}' was read as"
            f" {_value(doubtful, mark)}."
        )
        return mark
    raise InputError(
        f"Column '{column.name}' has '{doubtful}' in row"
        f" {column.index[np.argmax(column == doubtful)]}, where the comma could mark decimals or"
        " thousands. Use a decimal point and no thousands separator."
    )
