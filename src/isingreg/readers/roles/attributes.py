"""The responses' attributes, from a user's table."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, about, counted, listed, named_flag
from isingreg.model.arrays import Ints
from isingreg.model.choices import NUMBER_KINDS
from isingreg.model.inputs.kinds import blanks_of, infer_kind, similarity_of
from isingreg.model.inputs.lineages import holds_lineages
from isingreg.model.inputs.quantities import as_numbers
from isingreg.model.inputs.yes_no import is_yes_no
from isingreg.readers.layout.layout import Layout
from isingreg.readers.record import ASKED
from isingreg.readers.roles.answers import Answers
from isingreg.readers.roles.columns import (
    by_owner,
    conflict_in,
    mention_na_levels,
    one_each,
    stated_values,
)
from isingreg.readers.roles.conditions import matching_lines
from isingreg.readers.roles.numbers import with_numbers
from isingreg.readers.roles.unmatched import matched
from isingreg.readers.table import FileTable


class AttributeLines(NamedTuple):
    """Lines of text, each about one response."""

    table: FileTable
    owners: pd.Index  # each line's response
    must_agree: bool  # else a response's several texts are tags

    def of(self, responses: pd.Index) -> tuple[FileTable, Ints]:
        """Their lines, and for each the place of its response."""
        places = responses.get_indexer(self.owners)
        return self.table.rows(np.flatnonzero(places >= 0)), places[places >= 0]


def attribute_lines(layout: Layout, responses: pd.Index) -> AttributeLines:
    """From a table of their own. Lines about other responses are never read."""
    lines, names = pd.factorize(layout.labels.text(0))
    places = matched(responses, pd.Index(names), "response", layout.record)
    response_of = np.full(len(names), -1)
    response_of[places[places >= 0]] = np.flatnonzero(places >= 0)
    owners = np.where(matching_lines(layout.whole), response_of[lines], -1)
    table = layout.values.leaving_lines(owners < 0, "about no response that is fitted")
    return AttributeLines(table, responses[owners[owners >= 0]], must_agree=False)


def lines_beside(table: FileTable, answers: Answers) -> AttributeLines:
    """From the responses' own table."""
    lines = np.flatnonzero(answers.line_responses >= 0)
    owners = answers.names[answers.line_responses[lines]]
    return AttributeLines(table.rows(lines), owners, must_agree=True)


def attributes_of(
    lines: AttributeLines, responses: pd.Index, kinds: Mapping[str, str]
) -> pd.DataFrame:
    """Each of these responses has a line."""
    table, owners = lines.of(responses)
    values = with_numbers(table, table.frame(), kinds)
    if lines.must_agree or len(owners) == len(responses):
        values = one_each(table, values, owners, responses, "response")
    else:
        values = pd.DataFrame(
            {x: _merged(table, values[x], owners, responses, kinds.get(x)) for x in values}
        )
    attributes = values.set_axis(responses)
    mention_na_levels(table, attributes)
    problems = Problems()
    for name, column in attributes.items():
        with problems.caught(), about(f"Attribute '{name}'"):
            kind = (kinds[name], ASKED) if name in kinds else infer_kind(column[~blanks_of(column)])
            table.record.decide(f"kind of '{name}'", *kind, named_flag("kind", name, "KIND"))
            _require_kind(column[~blanks_of(column)].infer_objects(), kind[0])
    problems.refuse()
    return attributes


def _require_kind(known: pd.Series, kind: str) -> None:
    """Refuse now, while a hint can be tried, what building its matrix would refuse."""
    if len(known) > 1 and kind in NUMBER_KINDS:
        as_numbers(known, kind)
    elif len(known) > 1 and kind == "tag":
        similarity_of(known.drop_duplicates(), kind)


def _merged(
    table: FileTable, column: pd.Series, owners: Ints, responses: pd.Index, kind: str | None
) -> pd.Series:
    """Lines that agree count once, and a response's several texts become its tags."""
    stated = stated_values(column, owners)
    values = stated.set_index("owner")["value"]
    if (conflict := conflict_in(stated, responses, "response")) is None:
        return by_owner(values, owners)
    has_one_value = column.dtype == float or is_yes_no(values) or holds_lineages(values)
    if kind not in ("tags", "levels") and (kind or has_one_value):
        raise InputError(f"The column '{column.name}' {conflict}. Keep one of them.")
    several = responses[values.index[values.index.duplicated()].unique()]
    table.record.notice(
        f"the column '{column.name}' was read as tags, since it has several texts for"
        f" {counted(len(several), 'response')}: {listed(several)}."
    )
    return by_owner(values.groupby(level=0).agg(";".join), owners)
