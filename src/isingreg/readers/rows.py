"""Covariates, moderators and groups from a user's tables, in the order of the responses' rows."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, about, counted, flags, listed, named_flag
from isingreg.model.arrays import Bools
from isingreg.model.choices import NUMBER_KINDS
from isingreg.model.inputs.kinds import refuse_stray_text
from isingreg.model.inputs.labels import loosely
from isingreg.model.inputs.likely_mistakes import (
    ID_WORDS,
    QUANTITY_WORDS,
    has_word,
    likely_mistake_in,
    twin_levels,
)
from isingreg.model.inputs.options import one_of
from isingreg.model.inputs.quantities import as_numbers, holds_dates
from isingreg.readers.answers import Answers
from isingreg.readers.attributes import mention_na_levels
from isingreg.readers.label_columns import Mentions
from isingreg.readers.numbers import blanked, with_numbers
from isingreg.readers.pairing import paired_rows
from isingreg.readers.record import ASKED
from isingreg.readers.subheaders import without_subheaders
from isingreg.readers.table import Table


class RowValues(NamedTuple):
    values: pd.DataFrame  # indexed by line
    covers: Bools  # the responses' rows that these belong to

    def of(self, kept: Bools) -> pd.DataFrame:
        return self.values[kept[self.covers]]


def row_values(table: Table, answers: Answers, kinds: Mapping[str, str] | None) -> RowValues:
    """`kinds` is None for groups, which stay text."""
    if len(table) > len(answers.cells):
        table = without_subheaders(table, Mentions())
    numbers = [name for name, kind in (kinds or {}).items() if kind in NUMBER_KINDS]
    rest, places = paired_rows(table.without_ignored(), answers, numbers, alone=kinds is None)
    if kinds is None and len(rest.names) > 1:
        raise InputError(
            f"There must be one column of groups, but there are {listed(rest.names)}. Leave out"
            f" the others, as in: {flags(ignore=rest.names[:-1])}"
        )
    if not rest.names:
        raise InputError("No column is left beside the labels. Add one, or leave out this file.")
    covers = places >= 0
    cells = rest.rows(places[covers]).frame()
    if kinds is None:
        values = blanked(table, cells.iloc[:, 0]).to_frame()
    else:
        values = with_numbers(table, cells, kinds)
    blank = values.isna() | (values == "")
    if table.record.options.unmatched != "drop" and blank.any(axis=None):
        where = (f"'{name}' is blank in row {x.idxmax()}" for name, x in blank.items() if x.any())
        raise InputError(
            f"Column {', and '.join(where)}. Fill it in, or leave out such rows with:"
            f" {flags(unmatched='drop')}"
        )
    complete = ~blank.any(axis=1).to_numpy()
    covers[covers] = complete
    return RowValues(values[complete], covers)


def covariates_of(table: Table, values: pd.DataFrame, kinds: Mapping[str, str]) -> pd.DataFrame:
    checked, problems = {}, Problems()
    for name, column in values.items():
        with problems.caught(), about(f"Column '{name}'"):
            checked[name] = _covariate(table, column, kinds.get(name)).to_numpy()
    problems.refuse()
    mention_na_levels(table, values)
    return pd.DataFrame(checked)


def groups_of(table: Table, values: pd.DataFrame) -> pd.DataFrame:
    groups = _one_spelling(values.iloc[:, 0])
    count = groups.nunique()
    table.record.decide("groups", f"{count:,} in '{groups.name}'", "it is the only column left")
    if count == len(groups):
        table.record.notice(
            f"every group in '{groups.name}' is a single row, so the groups change nothing. Give"
            " the rows that belong together the same group."
        )
    if doubt := twin_levels(groups):
        table.record.notice(f"the column '{groups.name}' {doubt}")
    mention_na_levels(table, values)
    return groups.to_frame()


def _covariate(table: Table, column: pd.Series, chosen: str | None) -> pd.Series:
    name, is_numeric = column.name, column.dtype == np.float64
    kind = chosen or ("number" if is_numeric else "category")
    one_of(kind, "Its kind", (*NUMBER_KINDS, "category"))
    reason = ASKED if chosen else "it holds only numbers" if is_numeric else "it holds text"
    table.record.decide(f"kind of '{name}'", kind, reason, named_flag("kind", name, "KIND"))
    if not chosen and not is_numeric:
        refuse_stray_text(column)
    doubt = likely_mistake_in(column, kind, is_chosen=bool(chosen), is_attribute=False)
    if not chosen and is_numeric and _numbers_the_rows(column):
        doubt = (
            "numbers the rows, but was fitted as a number. If it holds labels, use:"
            f" {flags(row=[name])}"
        )
    if doubt:
        table.record.notice(f"the column '{name}' {doubt}")
    if kind in NUMBER_KINDS:
        return pd.Series(as_numbers(column, kind))

    levels = _one_spelling(column)
    if (count := levels.nunique()) > max(1, len(levels) / 2):
        fix = named_flag("kind", name, "number") if holds_dates(levels) else flags(ignore=[name])
        raise InputError(
            f"It has {count:,} levels in {counted(len(levels), 'row')}, too many for a slope each."
            f" Merge levels, or use: {fix}"
        )
    return levels


def _numbers_the_rows(column: pd.Series) -> bool:
    if has_word(column.name, QUANTITY_WORDS) and not has_word(column.name, ID_WORDS):
        return False
    ordered = np.sort(column.to_numpy())
    is_whole = column.is_unique and not (ordered % 1).any()
    return bool(
        is_whole and (column.is_monotonic_increasing or np.ptp(ordered) < 1.2 * len(ordered))
    )


def _one_spelling(column: pd.Series) -> pd.Series:
    """Levels that differ only in case or spaces take the first one's spelling."""
    first: dict[str, str] = {}
    return column.map({x: first.setdefault(loosely(x), x) for x in column.unique()})
