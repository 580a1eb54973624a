"""A table: named columns of coded cells, and the record of how it was read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isingreg.messages import InputError, flags, listed, near_matches
from isingreg.model.arrays import Bools, Ints
from isingreg.model.inputs.labels import find, refuse_repeats
from isingreg.readers.formats.grid import EMPTY, Codes
from isingreg.readers.record import ASKED, Record

CELLS_AT_ONCE = 2**21


@dataclass(frozen=True)
class Table:
    record: Record
    names: list[str]  # "" for a column without one
    places: Ints  # of these columns in `codes`, which is too large to copy when one is left out
    codes: Codes
    texts: NDArray[Any]  # by code
    lines: Ints
    gaps: Ints  # the lines below the header whose cells are all empty
    delimiter: str | None  # None for a workbook

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, place: int) -> Codes:
        return self.codes[:, self.places[place]]

    def text(self, place: int) -> NDArray[Any]:
        return self.texts[self.column(place)]

    def distinct(self, place: int) -> list[str]:
        return list(self.texts[pd.unique(self.column(place))])

    def frame(self) -> pd.DataFrame:
        lines = pd.Index(self.lines, name="line")
        return pd.DataFrame(self.texts[self.codes[:, self.places]], lines, self.names, dtype=object)

    def only(self, places: Sequence[int] | Ints) -> "Table":
        names = [self.names[place] for place in places]
        return replace(self, names=names, places=self.places[np.asarray(places, dtype=int)])

    def without(self, places: Iterable[int]) -> "Table":
        return self.only(np.delete(np.arange(len(self.names)), list(places)))

    def rows(self, chosen: slice | Ints) -> "Table":
        return replace(self, codes=self.codes[chosen], lines=self.lines[chosen])

    def mapped(self, by_code: NDArray[Any]) -> NDArray[Any]:
        cells = np.empty((len(self), len(self.names)), by_code.dtype)
        for rows in self._chunks():
            cells[rows] = by_code.take(self.codes[rows].take(self.places, axis=1))
        return cells

    def tally(self) -> Ints:
        """How many cells have each code."""
        counts = np.zeros(len(self.texts), np.int64)
        for rows in self._chunks():
            found = np.bincount(self.codes[rows].take(self.places, axis=1).ravel())
            counts[: len(found)] += found
        return counts

    def _chunks(self) -> Iterator[slice]:
        step = 1 + CELLS_AT_ONCE // self.codes.shape[1]
        return (slice(start, start + step) for start in range(0, len(self), step))

    def first_cell(self, by_code: Bools, labels: pd.Index | None = None) -> str:
        """Where the first of these codes stands, going down the columns."""
        cells = self.mapped(by_code)
        place = int(np.argmax(cells.any(axis=0)))
        row = int(np.argmax(cells[:, place]))
        label = "" if labels is None else f" ('{labels[row]}')"
        text = self.texts[self.column(place)[row]]
        return f"column '{self.names[place]}' has '{text}' in row {self.lines[row]}{label}"

    def places_of(self, names: Iterable[str]) -> Ints:
        """-1 for a name that no column has."""
        wanted = pd.Index(list(names))
        return find(wanted, pd.Index(self.names), shared=True) if len(wanted) else np.empty(0, int)

    def place_of(self, name: str, option: str) -> int:
        if (place := int(self.places_of([name])[0])) < 0:
            raise InputError(
                f"There is no column '{name}'{near_matches(name, self.names[:5000])}, only"
                f" {listed(self.names)}. Correct: {flags(**{option: name})}"
            )
        refuse_repeats((x for x in self.names if x == self.names[place]), "The column name")
        return place

    def without_ignored(self) -> "Table":
        found = self.places_of(self.record.options.ignore)
        if not (ignored := dict.fromkeys(self.names[place] for place in found[found >= 0])):
            return self
        self.record.decide("left out", listed(ignored), ASKED, flags(ignore=list(ignored)))
        return self.without(place for place, name in enumerate(self.names) if name in ignored)

    def without_notes(self, is_note: Bools | None = None) -> "Table":
        """Leave out the columns that have no name and few cells, or only codes that are notes."""
        unnamed = [place for place, name in enumerate(self.names) if not name]
        for place in unnamed:
            codes = self.column(place)
            filled, number = codes[codes != EMPTY], self.places[place] + 1
            if not (2 * len(filled) <= len(codes) if is_note is None else is_note[filled].all()):
                raise InputError(
                    f"Column {number} has values but no name. Name it in the header, or remove it."
                    " If the header is one cell to the left of its columns, start it with an empty"
                    " cell."
                )
            self.record.decide("left out", f"column {number}", "it has no name, and holds notes")
            self.record.notice(
                f"column {number} has no name, and was left out as notes, such as"
                f" {listed(self.texts[filled[:1]])}."
            )
        named = self.without(unnamed) if unnamed else self
        refuse_repeats(named.names, "The column name")
        return named
