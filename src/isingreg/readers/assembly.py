"""A study from all of a user's files: each is read in its role, and checked against the others."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import Problems, about, counted, flags, listed
from isingreg.model.inputs.trees import Tree, parse_tree
from isingreg.readers import pairwise, responses
from isingreg.readers.answers import Answers
from isingreg.readers.attributes import attribute_cells, attributes_of, mentioned_in_attributes
from isingreg.readers.formats.source import Source, open_source
from isingreg.readers.header import read_table
from isingreg.readers.label_columns import Mentions, joined
from isingreg.readers.named_columns import check_named_columns, kinds_by_role
from isingreg.readers.options import Options
from isingreg.readers.record import Record
from isingreg.readers.relations import mentioned_in_relation
from isingreg.readers.rows import covariates_of, groups_of, row_values
from isingreg.readers.table import Table
from isingreg.store.study import Study

ROW_ROLES = ("covariates", "moderators", "groups")


class Term(NamedTuple):
    name: str
    form: str  # "matrix", "distance" or "tree"
    path: str


class StudyReader:
    """A step that fails adds to `problems`, and the steps that do not need its result go on."""

    def __init__(self, options: Options, paths: Mapping[str, str], terms: list[Term]) -> None:
        """`paths` is by role: "responses", "attributes" and the ROW_ROLES."""
        self.options, self.paths, self.problems = options, paths, Problems()
        self.decisions: list[dict[str, str]] = []
        self.sources: dict[str, Source] = {}
        self.tables: dict[str, Table] = {}
        self.pairs: dict[Term, Table | Tree] = {}
        shapes = {"responses": "long" if options.response else "wide"} | dict.fromkeys(
            ROW_ROLES, "rows"
        )
        for role, path in paths.items():
            with self._reading(path):
                self.tables[role] = read_table(self._source(path), shapes.get(role, role))
        for term in terms:
            with self._reading(term.path):
                source = self._source(term.path)
                is_tree = term.form == "tree"
                self.pairs[term] = (
                    parse_tree("".join(source.text()))
                    if is_tree
                    else read_table(source, "relation")
                )
        self.problems.refuse()
        self.record = self.tables["responses"].record

    def study(self, kinds: Mapping[str, str]) -> Study:
        answers = self._answers()
        everyone = answers.names
        headers = {
            role: x.without_ignored().names for role, x in self.tables.items() if role != "groups"
        }
        chosen = kinds_by_role(kinds, headers, self.problems)
        answers, by_row = self._with_rows(answers, chosen)
        if not self.problems.found:
            with self._reading(self.record.file):
                answers = responses.without_rare(answers, self.record)
        answers, attributes, relations = self._with_terms(
            answers, everyone, chosen.get("attributes", {})
        )
        self.problems.refuse()

        with about(self.record.file):
            frame = responses.as_frame(answers)
        size = f"{counted(len(frame), 'row')} and {counted(frame.shape[1], 'response')}"
        self.record.decide("size", size, "these are left to fit")
        by_row = {role: values.set_axis(frame.index) for role, values in by_row.items()}
        return Study(
            responses=frame,
            attributes=attributes,
            kinds={
                name: kind
                for name, kind in chosen.get("attributes", {}).items()
                if name in attributes
            },
            relations=relations,
            forms={term.name: term.form for term in self.pairs},
            covariates=by_row.get("covariates"),
            groups=by_row.get("groups"),
            moderators=by_row.get("moderators"),
            checksums={path: source.checksum for path, source in self.sources.items()},
            reading=[x for path in self.sources for x in self.decisions if x["file"] == path],
        )

    @contextmanager
    def _reading(self, path: str) -> Iterator[None]:
        with self.problems.caught(), about(path):
            yield

    def _source(self, path: str) -> Source:
        if path not in self.sources:
            self.sources[path] = open_source(Record(path, self.options, self.decisions))
        return self.sources[path]

    def _answers(self) -> Answers:
        mentions = Mentions()
        if "attributes" in self.tables:
            mentions.lists += mentioned_in_attributes(self.tables["attributes"])
        for given in self.pairs.values():
            mentions.lists += (
                [given.tips] if isinstance(given, Tree) else mentioned_in_relation(given)
            )
        tables = [*self.tables.values(), *(x for x in self.pairs.values() if isinstance(x, Table))]
        headers = {table.record.file: table.names for table in tables}
        del tables  # the responses' table is large, and is not needed after this step

        answers, in_values = None, Problems()
        with self._reading(self.record.file):
            with in_values.caught():
                answers = responses.answers_of(self.tables.pop("responses"), mentions, in_values)
                headers[self.record.file] = [*headers[self.record.file], *answers.names]
                answers = responses.without_ignored(answers, self.record)
                answers = responses.with_reversed(answers, self.record)
            in_values.refuse()
        if answers is None:
            self.problems.refuse()
        assert answers is not None
        if "attributes" not in self.tables:  # which would have to name every response
            responses.mention_strangers(answers, mentions, self.record)
        check_named_columns(self.options, headers, self.problems)
        return answers

    def _with_rows(
        self, answers: Answers, kinds: Mapping[str, Mapping[str, str]]
    ) -> tuple[Answers, dict[str, pd.DataFrame]]:
        found, kept = {}, np.ones(len(answers.cells), dtype=bool)
        for role in filter(self.tables.__contains__, ROW_ROLES):
            with self._reading(self.paths[role]):
                found[role] = row_values(self.tables[role], answers, kinds.get(role))
                self._mention_dropped_rows(answers, ~found[role].covers, role)
                kept &= found[role].covers
        if not kept.any():
            self.problems.add(
                f"No row has all of {listed(found)}. Fill in or leave out the columns with blanks."
            )
            return answers, {}
        by_row = {}
        for role, values in found.items():
            table = self.tables[role]
            with self._reading(self.paths[role]):
                by_row[role] = (
                    groups_of(table, values.of(kept))
                    if role == "groups"
                    else covariates_of(table, values.of(kept), kinds[role])
                )
        return responses.subset(answers, rows=kept), by_row

    def _mention_dropped_rows(self, answers: Answers, dropped: np.ndarray, role: str) -> None:
        if dropped.any():
            labels = (
                np.flatnonzero(dropped) + 1
                if answers.keys is None
                else joined(answers.keys[dropped])
            )
            which = f"{counted(len(labels), 'row')}: {listed(labels)}"
            self.record.decide("left out", which, f"lack of {role}", flags(unmatched="drop"))
            self.record.notice(f"for lack of {role}, left out {which}.")

    def _with_terms(
        self, answers: Answers, everyone: pd.Index, kinds: Mapping[str, str]
    ) -> tuple[Answers, pd.DataFrame, dict[str, pd.DataFrame]]:
        """Values are read last, since a response that is left out must not change them."""
        cells, terms, covered = None, {}, {}
        if (table := self.tables.get("attributes")) is not None:
            with self._reading(table.record.file):
                cells = attribute_cells(table, answers.names)
                covered[table.record.file] = cells.index.droplevel(1)
        for term, given in self.pairs.items():
            with self._reading(term.path):
                terms[term] = self._pairwise(term, given, answers.names, everyone)
                covered[term.path] = terms[term].covers
        for path, names in covered.items():
            absent, reason = ~answers.names.isin(names), f"lack of an entry in {path}"
            answers = responses.without_responses(
                answers, absent, self.record, reason, flags(unmatched="drop")
            )

        attributes, relations = pd.DataFrame(index=answers.names), {}
        if len(answers.names) < 2:
            return answers, attributes, {}
        if table is not None and cells is not None:
            with self._reading(table.record.file):
                attributes = attributes_of(
                    table, cells[cells.index.isin(answers.names, level=0)], kinds
                )
        for term, found in terms.items():
            with self._reading(term.path):
                relations[term.name] = found.among(answers.names)
        return answers, attributes, relations

    def _pairwise(
        self, term: Term, given: Table | Tree, wanted: pd.Index, everyone: pd.Index
    ) -> pairwise.Pairwise:
        if isinstance(given, Tree):
            return pairwise.from_tree(given, self.sources[term.path].record, term.name, wanted)
        read = pairwise.from_distances if term.form == "distance" else pairwise.from_similarities
        return read(given, term.name, wanted, everyone)
