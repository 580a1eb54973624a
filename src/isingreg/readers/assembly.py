"""A study from all of a user's files: each is read in its role, and checked against the others."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, about, counted, flags, listed, withheld_notices
from isingreg.model.choices import NUMBER_KINDS
from isingreg.model.inputs.trees import Tree
from isingreg.options.read import ReadOptions
from isingreg.options.tables import ROLES, ROW_ROLES, Tables
from isingreg.readers.hints import Offer, Outcome, applied, offer
from isingreg.readers.layout.attributes import layout_of_attributes, names_in_attributes
from isingreg.readers.layout.columns import listed_places
from isingreg.readers.layout.header import table_of
from isingreg.readers.layout.labels import SAMPLE, KnownResponses
from isingreg.readers.layout.layout import Form, Layout, record_account
from isingreg.readers.layout.relations import layout_of_relation, names_in_relation
from isingreg.readers.layout.responses import Claims, layout_of_responses
from isingreg.readers.layout.rows import layout_of_all_rows, layout_of_rows, require_values
from isingreg.readers.layout.shared import layout_beside
from isingreg.readers.record import Record
from isingreg.readers.roles import lineages, pairwise, selection
from isingreg.readers.roles.answers import Answers
from isingreg.readers.roles.attributes import (
    AttributeLines,
    attribute_lines,
    attributes_of,
    lines_beside,
)
from isingreg.readers.roles.columns import side_by_side
from isingreg.readers.roles.conditions import responses_that_stay
from isingreg.readers.roles.pairing import paired_lines, with_all_rows
from isingreg.readers.roles.rows import RowValues, values_at, values_beside
from isingreg.readers.shelf import Shelf
from isingreg.readers.table import FileTable
from isingreg.readers.uses import Use, check_named_columns, kinds_by_role, mention_shared_codes
from isingreg.store.study import Study


def assemble_study(tables: Tables, options: ReadOptions) -> Study:
    shelf = Shelf()
    try:
        return _Assembly(tables, options, shelf, tries_hints=True).study()
    finally:
        shelf.clear()


def _try(tables: Tables, options: ReadOptions, shelf: Shelf, role: str, hint: Offer) -> Outcome:
    """Read everything again, as the user would after following the hint."""
    changes, trial, refusal = shelf.scoped(hint.changes, role), None, ""
    with withheld_notices() as notices:
        try:
            trial = _Assembly(*applied(tables, options, hint._replace(changes=changes)), shelf)
            trial.study()
        except InputError as error:
            refusal = str(error)
    return Outcome(changes, trial.size if trial else None, "\n".join([*notices, refusal]))


class _Assembly:
    """A step that fails adds to `problems`, and the steps that do not need its result go on."""

    layout: Layout  # of the responses
    answers: Answers  # as far as they are kept
    kinds: Mapping[str, Mapping[str, str]]  # by role

    def __init__(
        self, tables: Tables, options: ReadOptions, shelf: Shelf, tries_hints: bool = False
    ) -> None:
        self.asked_kinds, self.options, self.shelf = tables.kinds, options, shelf
        self.problems = Problems()
        self.size: tuple[int, int] | None = None  # once the answers could be read
        self.uses: list[Use] = []
        self.tables: dict[Use, FileTable] = {}
        self.trees: dict[Use, Tree] = {}
        self.attributes: dict[Use, Layout] = {}
        for role, term, name in tables.uses():
            trial = partial(_try, tables, options, shelf, role) if tries_hints else None
            record = Record(name.whole, options.for_role(role), role, trial)
            is_shared = role in ROLES[1:] and name.whole == self.uses[0].name.whole
            self.uses.append(use := Use(name, record, term, is_shared, []))
            with self._reading(use):
                if role == "tree":
                    self.trees[use] = shelf.tree(name, record)
                elif not is_shared:
                    self.tables[use] = table_of(shelf.cells(name, record), record)
                    use.headers += self.tables[use].names
        self.problems.refuse()
        self.responses, self.record = self.uses[0], self.uses[0].record

    def study(self) -> Study:
        self._read_answers()
        self._place_attributes()
        described = self._merge_at_rank() if self.options.rank else {}
        everyone = self.answers.names
        by_row = self._read_rows()
        if not self.problems.found:
            with self._reading(self.responses):
                self.answers = selection.without_rare(self.answers, self.record)
        described, terms = self._match_terms(described, everyone)
        attributes, relations = self._read_terms(described, terms)
        self.problems.refuse()

        with about(self.record.file):
            frame = selection.as_frame(self.answers, self.record)
            response_labels = self._response_labels(list(described.values()))
        self.size = frame.shape
        if selection.is_presence(self.layout):
            frame.attrs["is_presence"] = True
        mention_shared_codes(self.options, self.uses)
        for use in self.uses:
            record_account(use.record)
        rows = {role: side_by_side(parts, frame.index) for role, parts in by_row.items()}
        columns = {name for table in (attributes, *rows.values()) for name in table}
        labels = (x for table in self.tables.values() for x in table.cells.labels.items())
        return Study(
            responses=frame,
            attributes=attributes,
            kinds={x: kind for x, kind in self.kinds["attributes"].items() if x in attributes},
            relations=relations,
            forms={use.term: use.role for use in self.uses if use.term},
            checksums=dict(self.shelf.checksums),
            reading=[decision for use in self.uses for decision in use.record.decisions],
            labels={name: label for name, label in labels if name in columns},
            response_labels=response_labels,
            read=self.options.given(),
            **rows,
        )

    @contextmanager
    def _reading(self, use: Use) -> Iterator[None]:
        with self.problems.caught(), about(use.record.file):
            yield

    def _in(self, *roles: str) -> list[Use]:
        return [use for use in self.uses if use.role in roles]

    def _mentions(self) -> dict[Use, list[pd.Index]]:
        found = {
            x: names_in_attributes(self.tables[x])
            for x in self._in("attributes")
            if not x.is_shared
        }
        for use in filter(lambda use: use.term, self.uses):
            is_tree = use in self.trees
            found[use] = [self.trees[use].tips] if is_tree else names_in_relation(self.tables[use])
        return found

    def _read_answers(self) -> None:
        by_use, in_values = self._mentions(), Problems()
        known_names = KnownResponses([names for lists in by_use.values() for names in lists])
        shared = [(use.role, use.name.columns) for use in self.uses if use.is_shared]
        claims, answers = Claims(self.responses.name.columns, shared), None
        with self._reading(self.responses):
            with in_values.caught():
                table = self.tables[self.responses]
                self.layout = layout_of_responses(table, claims, known_names, in_values)
                answers = selection.answers_of(self.layout, known_names, in_values)
                self.responses.headers += [*self.layout.whole.names, *answers.names]
                answers = selection.without_ignored(answers, self.layout)
                answers = selection.without_totals(answers, self.record)
                answers = selection.with_reversed(answers, self.record)
            in_values.refuse()
        if answers is None:
            self.problems.refuse()
        assert answers is not None
        self.answers, self.size = answers, (int(answers.wanted.sum()), len(answers.names))
        for use in filter(lambda use: use.is_shared, self.uses):
            use.headers += self.layout.whole.names
        if not self._in("attributes"):  # which would have to name every response
            selection.mention_strangers(answers, known_names, self.record)
        self._refuse_terms_of_rows(by_use)

    def _refuse_terms_of_rows(self, by_use: Mapping[Use, list[pd.Index]]) -> None:
        if self.answers.keys is None:
            return
        names, rows = self.answers.names.tolist(), self.answers.labels()[:SAMPLE].tolist()
        for use, lists in by_use.items():
            known_names = KnownResponses(lists)
            if use.term and use not in self.trees and known_names.include(["1", "2"]).all():
                continue  # a matrix without names
            if known_names.include(rows).mean() > 0.5 and not known_names.include(names).any():
                can_turn = self.layout.form == Form.WIDE
                refusal = use.record.refusal(
                    f"{use.record.file}: It names the rows of {self.record.file}, such as"
                    f" {listed(rows[:2])}, and none of its responses, such as {listed(names[:2])}."
                    " A term compares responses. What is known of the rows can be covariates.",
                    *[offer("If the rows are the responses", transpose=True)] * can_turn,
                )
                self.problems.add(str(refusal))
                self.problems.refuse()

    def _place_attributes(self) -> None:
        """And then settle all that options say about columns."""
        for use in self._in("attributes"):
            with self._reading(use):
                self.attributes[use] = self._attributes_layout(use)
                use.headers += self.attributes[use].whole.names
        for use, layout in self.attributes.items():
            with self._reading(use):
                stays = use.is_shared or responses_that_stay(layout, self.answers.names)
                self.answers = self.answers.of_responses(
                    np.broadcast_to(stays, len(self.answers.names))
                )
        check_named_columns(self.options, self.uses, self.problems)
        headers: dict[str, list[str]] = {role: [] for role in ("attributes", *ROW_ROLES)}
        for use in self._in("attributes", "covariates", "moderators"):
            with self._reading(use):
                headers[use.role] = list(dict.fromkeys(headers[use.role] + self._columns_of(use)))
        self.kinds = kinds_by_role(self.asked_kinds, headers, self.problems)

    def _attributes_layout(self, use: Use) -> Layout:
        if use.is_shared:
            return layout_beside(self.layout, use.name.columns, use.record)
        return layout_of_attributes(self.tables[use], use.name.columns, self.answers.names)

    def _columns_of(self, use: Use) -> list[str]:
        if use in self.attributes:
            return self.attributes[use].values.names
        table = self.layout.whole if use.is_shared else self.tables[use]
        if use.name.columns is None or use.role == "attributes":
            return (self.layout.spare if use.is_shared else table.without_ignored()).names
        return table.only(listed_places(table, use.name.columns)).names

    def _lines_of(self, use: Use) -> AttributeLines:
        layout = self.attributes[use]
        if use.is_shared:
            return lines_beside(layout.values, self.answers)
        return attribute_lines(layout, self.answers.names)

    def _merge_at_rank(self) -> dict[Use, AttributeLines]:
        """The attributes that name the responses are merged too. Others must name the clades."""
        described, kinds, names = {}, self.kinds["attributes"], self.answers.names
        for use, layout in self.attributes.items():
            with self._reading(use):
                if use.is_shared or selection.among(names, layout.labels.distinct(0)).any():
                    described[use] = self._lines_of(use)
        self.problems.refuse()
        with about(self.record.file):
            found = lineages.lineages_of(names, self._with_spare(list(described.values())), kinds)
            clades = lineages.clades_of(found, self.record)
        self.answers = lineages.merged_answers(self.answers, clades, self.record)
        return {use: lineages.merged_lines(x, clades, kinds) for use, x in described.items()}

    def _with_spare(self, described: list[AttributeLines]) -> list[AttributeLines]:
        """A lineage that stands beside the answers counts, even where it is no term."""
        if self.layout.form not in (Form.TURNED, Form.LONG):
            return described
        return [*described, lines_beside(self.layout.spare, self.answers)]

    def _read_rows(self) -> dict[str, list[tuple[Record, pd.DataFrame]]]:
        for use in self._in("all_rows"):
            with self._reading(use):
                layout = layout_of_all_rows(self.tables[use], use.name.columns, self.answers.keys)
                self.answers = with_all_rows(self.answers, layout, self.layout)
        found: dict[Use, RowValues] = {}
        paired = {}
        for use in self._in(*ROW_ROLES):  # first, since any one's conditions drop rows from all
            with self._reading(use):
                paired[use] = self._paired(use)
        for use, (table, places) in paired.items():
            with self._reading(use):
                kinds, wanted = self.kinds[use.role], self.answers.wanted
                found[use] = (
                    values_beside(table, self.answers, kinds)
                    if places is None
                    else values_at(table, np.where(wanted, places, -1), kinds)
                )
                self._mention_dropped_rows(wanted & ~found[use].covers, use.role)

        kept = np.logical_and.reduce([self.answers.wanted, *(x.covers for x in found.values())])
        if not kept.any():
            self.problems.add(
                f"No row meets the conditions and has all of {listed({x.role: 0 for x in found})}."
                " Fill in or leave out the columns with blanks."
            )
            return {}
        by_row: dict[str, list[tuple[Record, pd.DataFrame]]] = {use.role: [] for use in found}
        for use, values in found.items():
            with self._reading(use):
                by_row[use.role].append((use.record, values.checked(kept, self.kinds[use.role])))
        self.answers = self.answers.of_rows(kept)
        return by_row

    def _paired(self, use: Use) -> tuple[FileTable, np.ndarray | None]:
        """Its columns, and each row's line there unless they stand beside the responses."""
        if use.is_shared:
            require_values(layout := layout_beside(self.layout, use.name.columns, use.record))
            return layout.values, None
        numbers = [name for name, kind in self.kinds[use.role].items() if kind in NUMBER_KINDS]
        keys, n = self.answers.keys, len(self.answers.cells)
        layout = layout_of_rows(self.tables[use], use.name.columns, keys, n, numbers)
        require_values(layout)
        places, wanted = paired_lines(layout, self.answers, self.layout)
        self.answers = replace(self.answers, wanted=wanted)
        return layout.values, places

    def _mention_dropped_rows(self, dropped: np.ndarray, role: str) -> None:
        if dropped.any():
            labels = self.answers.labels()[dropped]
            which = f"{counted(len(labels), 'row')}: {listed(labels)}"
            self.record.decide("left out", which, f"lack of {role}", flags(unmatched="drop"))
            self.record.notice(f"for lack of {role}, left out {which}.")

    def _match_terms(
        self, merged: Mapping[Use, AttributeLines], everyone: pd.Index
    ) -> tuple[dict[Use, AttributeLines], dict[Use, pairwise.Pairwise]]:
        """Leave out the responses that a file lacks. `everyone` has those left out before, too."""
        described, terms = {}, {}
        for use in self.attributes:
            with self._reading(use):
                described[use] = merged[use] if use in merged else self._lines_of(use)
        for use in filter(lambda use: use.term, self.uses):
            with self._reading(use):
                terms[use] = self._pairwise(use, everyone)
        covered = {use: x.owners for use, x in described.items()}
        for use, names in (covered | {use: x.covers for use, x in terms.items()}).items():
            absent, reason = (
                ~self.answers.names.isin(names),
                f"lack of an entry in {use.record.file}",
            )
            self.answers = selection.without_responses(
                self.answers, absent, self.record, reason, flags(unmatched="drop")
            )
        return described, terms

    def _pairwise(self, use: Use, everyone: pd.Index) -> pairwise.Pairwise:
        term, wanted = str(use.term), self.answers.names
        if use in self.trees:
            return pairwise.from_tree(self.trees[use], use.record, term, wanted)
        layout = layout_of_relation(self.tables[use], use.name.columns, everyone)
        read = pairwise.from_distances if use.role == "distance" else pairwise.from_similarities
        return read(layout, term, wanted, everyone)

    def _read_terms(
        self, described: Mapping[Use, AttributeLines], terms: Mapping[Use, pairwise.Pairwise]
    ) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
        """Values are read last, since a response that is left out must not change them."""
        names, parts, relations = self.answers.names, [], {}
        if len(names) >= 2:
            for use, lines in described.items():
                with self._reading(use):
                    parts.append((use.record, attributes_of(lines, names, self.kinds[use.role])))
            for use, found in terms.items():
                with self._reading(use):
                    relations[str(use.term)] = found.among(names)
        return side_by_side(parts, names), relations

    def _response_labels(self, described: list[AttributeLines]) -> dict[str, str]:
        """Each is used once, so that it tells the responses apart."""
        names, given = self.answers.names, self.layout.whole.cells.labels
        labels = {name: given[name] for name in names if name in given}
        sources = [] if self.options.rank else self._with_spare(described)
        labels |= lineages.readable_names(names, sources, self.kinds["attributes"])
        times = Counter(labels.values())
        return {x: label if times[label] == 1 else f"{label} ({x})" for x, label in labels.items()}
