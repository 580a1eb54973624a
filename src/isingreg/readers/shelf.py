"""The files of one study. Each is parsed once, however many roles and trials read it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from isingreg.messages import flags
from isingreg.model.inputs.trees import Tree, parse_tree
from isingreg.options.tables import ROLES, ROW_ROLES, TableName
from isingreg.readers.formats.cells import read_cells, read_text
from isingreg.readers.formats.grid import Cells
from isingreg.readers.formats.separator import NAMES
from isingreg.readers.formats.source import Dialect, Source, open_source
from isingreg.readers.layout.baskets import separator_of_baskets
from isingreg.readers.record import Record


class Shelf:
    def __init__(self) -> None:
        self.checksums: dict[str, str] = {}  # by file
        self._sources: dict[str, Source] = {}  # a pipe can be opened only once
        self._cells: dict[tuple[str, Dialect, bool, tuple[str, ...]], Cells] = {}
        self._texts: dict[tuple[str, str], NDArray[Any]] = {}  # by role and table
        self._trees: dict[str, Tree] = {}

    def cells(self, name: TableName, record: Record) -> Cells:
        source, one_column = self._source(name, record), record.role in (*ROW_ROLES, "all_rows")
        is_baskets = record.options.baskets and record.role == "responses"
        if is_guess := is_baskets and source.format == "text" and not source.dialect.separator:
            mark = NAMES[separator_of_baskets(next(source.text(), ""))]
            source = replace(source, dialect=source.dialect._replace(separator=mark))
        key = name.whole, source.dialect, one_column, record.options.without
        if key not in self._cells:
            self._cells[key] = read_cells(source, one_column)
        if is_guess:
            record.revise("separator", mark, "most baskets have it", flags(separator=mark))
        self._texts[record.role, name.whole] = self._cells[key].grid.texts
        return self._cells[key]

    def is_same_table(self, first: TableName, other: TableName, record: Record) -> bool:
        """However the two are spelled. `first` has been read, and `record` is the other's."""
        if not _is_same_file(first.file, other.file):
            return False
        if first.part == other.part:
            return True
        if first.whole not in self._sources:  # it could not be opened
            return False
        ours, theirs = self._sources[first.whole], self._source(other, record)
        if ours.members != theirs.members:
            return False
        if ours.part != theirs.part:  # only reading it tells which sheet or object is meant
            self.cells(other, record)
        return ours.part == theirs.part or bool(ours.picked and ours.picked == theirs.picked)

    def tree(self, name: TableName, record: Record) -> Tree:
        if name.whole not in self._trees:
            self._trees[name.whole] = parse_tree(read_text(self._source(name, record)))
        return self._trees[name.whole]

    def scoped(self, changes: dict[str, Any], role: str) -> dict[str, Any]:
        """A hint's codes and columns are for its own role alone, where another's file has them."""
        others = [texts for (other, _), texts in self._texts.items() if other != role]

        def for_role(value: object) -> object:
            is_elsewhere = role in ROLES and any(str(value) in texts for texts in others)
            return f"{role}={value}" if is_elsewhere else value

        return changes | {
            x: list(map(for_role, changes[x])) for x in ("na", "ignore") if x in changes
        }

    def clear(self) -> None:
        """Records and trials refer to each other, so the cells would stay until a collection."""
        for held in (self._sources, self._cells, self._texts, self._trees):
            held.clear()

    def _source(self, name: TableName, record: Record) -> Source:
        if name.whole not in self._sources:
            self._sources[name.whole] = open_source(record, name.part, _dialect(record), name.file)
            self.checksums[name.file] = self._sources[name.whole].checksum
        return replace(self._sources[name.whole], record=record, dialect=_dialect(record))


def _is_same_file(one: str, other: str) -> bool:
    try:
        return one == other or Path(one).samefile(other)
    except OSError:  # which opening it will tell
        return False


def _dialect(record: Record) -> Dialect:
    given = (getattr(record.options, option) for option in Dialect._fields)
    return Dialect(*(values[-1] if values else None for values in given))
