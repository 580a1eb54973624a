"""A study while it is read: its tables, the answers so far, and the problems so far."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import pandas as pd

from isingreg.messages import Problems, about
from isingreg.model.inputs.trees import Tree
from isingreg.options.read import ReadOptions
from isingreg.options.tables import ROLES, Tables
from isingreg.readers.hints import Offer, Outcome
from isingreg.readers.layout.attributes import names_in_attributes
from isingreg.readers.layout.header import table_of
from isingreg.readers.layout.labels import KnownResponses
from isingreg.readers.layout.layout import Layout
from isingreg.readers.layout.relations import names_in_relation
from isingreg.readers.layout.responses import Claims, layout_of_responses
from isingreg.readers.record import Record
from isingreg.readers.roles import selection
from isingreg.readers.roles.answers import Answers
from isingreg.readers.shelf import Shelf
from isingreg.readers.table import FileTable
from isingreg.readers.uses import Use


class Reading:
    """A step that fails adds to `problems`, and the steps that do not need its result go on."""

    layout: Layout  # of the responses
    answers: Answers  # as far as they are kept
    kinds: Mapping[str, Mapping[str, str]]  # by role

    def __init__(
        self,
        tables: Tables,
        options: ReadOptions,
        shelf: Shelf,
        trial: Callable[[str, Offer], Outcome] | None = None,
    ) -> None:
        self.asked_kinds, self.options, self.shelf = tables.kinds, options, shelf
        self.problems = Problems()
        self.uses: list[Use] = []
        self.tables: dict[Use, FileTable] = {}
        self.trees: dict[Use, Tree] = {}
        self.attributes: dict[Use, Layout] = {}
        terms = [term for _, term, _ in tables.uses() if term]
        options.check_scopes([*tables.matrices, *tables.distances], terms)
        for role, term, name in tables.uses():
            own = options.for_role(term or role, terms)
            record = Record(
                name.whole, own, role, trial and partial(trial, role), term, name.columns
            )
            self.uses.append(use := Use(name, record, term, False, []))
            with self.step(use):
                if role == "tree":
                    self.trees[use] = shelf.tree(name, record)
                elif role in ROLES[1:] and shelf.is_same_table(self.uses[0].name, name, record):
                    use.is_shared = True
                else:
                    self.tables[use] = table_of(shelf.cells(name, record), record)
                    use.headers += self.tables[use].names
        self.problems.refuse()
        self.responses, self.record = self.uses[0], self.uses[0].record

    @contextmanager
    def step(self, use: Use) -> Iterator[None]:
        with self.problems.caught(), about(use.record.file):
            yield

    def in_role(self, *roles: str) -> list[Use]:
        return [use for use in self.uses if use.role in roles]

    def of_terms(self) -> list[Use]:
        return [use for use in self.uses if use.term]

    def texts(self) -> dict[Use, Iterable[str]]:
        """The distinct cells of each use's table."""
        tables = {use: self.responses if use.is_shared else use for use in self.uses}
        return {use: self.tables[x].texts for use, x in tables.items() if x in self.tables}

    def size(self) -> tuple[int, int] | None:
        """The rows and responses that are left so far, once the answers could be read."""
        if not hasattr(self, "answers"):
            return None
        return int(self.answers.wanted.sum()), len(self.answers.names)


def read_answers(reading: Reading) -> None:
    known_names = KnownResponses([x for use in reading.uses for x in names_given_by(reading, use)])
    in_values = Problems()
    shared = [(use.role, use.name.columns) for use in reading.uses if use.is_shared]
    claims, answers = Claims(reading.responses.name.columns, shared), None
    with reading.step(reading.responses):
        with in_values.caught():
            table = reading.tables[reading.responses]
            reading.layout = layout_of_responses(table, claims, known_names, in_values)
            answers = selection.answers_of(reading.layout, known_names, in_values)
            reading.responses.headers += [*reading.layout.whole.names, *answers.names]
            answers = selection.without_ignored(answers, reading.layout)
            answers = selection.without_totals(answers, reading.record)
        in_values.refuse()
    if answers is None:
        _ask_for_parts(reading)
        reading.problems.refuse()
    assert answers is not None
    reading.answers = answers
    for use in filter(lambda use: use.is_shared, reading.uses):
        use.headers += reading.layout.whole.names
    if not reading.in_role("attributes"):  # which would have to name every response
        selection.mention_strangers(answers, known_names, reading.record)


def _ask_for_parts(reading: Reading) -> None:
    """A workbook that is named twice most likely has a sheet for each role."""
    name, cells = reading.responses.name, reading.tables[reading.responses].cells
    roles = [use.role for use in reading.uses if use.is_shared and use.name.columns is None]
    if roles and name.part is None and cells.delimiter is None and not cells.has_header:
        reading.problems.add(
            f"{name.file}: One sheet was read as both the responses and the {roles[0]}. If each has"
            f" its own, name them, as in: {name.file}#SHEET"
        )


def names_given_by(reading: Reading, use: Use) -> list[pd.Index]:
    """The lists that could be the responses' names, in a table of attributes or a relation."""
    if use in reading.trees:
        return [reading.trees[use].tips]
    if use.term:
        return names_in_relation(reading.tables[use])
    is_own_table = use.role == "attributes" and not use.is_shared
    return names_in_attributes(reading.tables[use]) if is_own_table else []
