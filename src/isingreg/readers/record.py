"""The record of how a table was read: each decision, its reason, and the flag that overrules it."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from isingreg.messages import InputError, flags, notice
from isingreg.model.inputs.labels import loosely
from isingreg.options.read import ReadOptions
from isingreg.readers.formats.grid import Labeled
from isingreg.readers.hints import Offer, Trial, with_offers

ASKED = "as asked"
READ = "read"


@dataclass(frozen=True)
class Record:
    """Of one table in one role."""

    file: str
    options: ReadOptions = field(default_factory=ReadOptions)  # those that hold for the role
    role: str = "responses"
    trial: Trial | None = None
    term: str | None = None  # of a relation
    columns_named: str | None = None  # as they were listed after the file
    decisions: list[dict[str, Any]] = field(default_factory=list)
    lines: Counter[str] = field(default_factory=Counter)  # how many, by what became of them
    columns: dict[int, tuple[str, str]] = field(default_factory=dict)  # by place: name and use
    blanked: set[str | float] = field(default_factory=set)  # the codes for missing that it has

    @property
    def table(self) -> str:
        """As the user named it."""
        return self.file + f"::{self.columns_named}" * bool(self.columns_named)

    def scoped(self, value: object) -> str:
        """An option's value, for this role alone: another's file may be written otherwise."""
        return f"{self.term or self.role}={value}"

    def flag(self, option: str, value: object) -> str:
        return flags(**{option: [self.scoped(value)]})

    def asked(self, option: str) -> str | None:
        """The last value that holds for this role."""
        return next(reversed(getattr(self.options, option)), None)

    def decide(
        self,
        decision: str,
        value: object,
        reason: str,
        flag: str = "",
        counts: Mapping[str, int] | None = None,
    ) -> None:
        entry: dict[str, Any] = {
            "file": self.file,
            "role": self.role,
            "decision": decision,
            "value": str(value),
            "reason": reason,
            "flag": flag,
        }
        if counts is not None:
            entry["counts"] = {name: int(count) for name, count in counts.items()}
        if entry not in self.decisions:
            self.decisions.append(entry)

    def revise(self, decision: str, value: object, reason: str, flag: str = "") -> None:
        self.decisions[:] = [x for x in self.decisions if x["decision"] != decision]
        self.decide(decision, value, reason, flag)

    def set_aside(self, count: int, use: str) -> None:
        """So many lines are not read after all."""
        self.lines.update({READ: -count, use: count})

    def notice(self, message: str, *offers: Offer) -> None:
        notice(f"{self.file}: {with_offers(message, offers, self.trial)}")

    def refusal(self, cause: str, *offers: Offer) -> InputError:
        return InputError(with_offers(cause, offers, self.trial))

    def means_missing(self, cell: str) -> bool:
        return bool(self.options.na) and not self._missing.isdisjoint(spellings(cell))

    def missing_among(self, cells: Iterable[str]) -> list[str]:
        found = list(filter(self.means_missing, cells)) if self.options.na else []
        self.blanked.update(x for cell in found for x in spellings(cell) & self._missing)
        return found

    @cached_property
    def _missing(self) -> set[str | float]:
        return set(map(spelling, self.options.na))


def spellings(cell: str) -> set[str | float]:
    """All that an option may call it. A labeled value goes by its label and by its code."""
    names = filter(None, (cell, cell.label, cell.code)) if isinstance(cell, Labeled) else [cell]
    return set(map(spelling, names))


def spelling(cell: str) -> str | float:
    """The same for -999, -999.0 and -999,00, and for text in any case."""
    try:
        number = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return loosely(cell)
    return loosely(cell) if math.isnan(number) or "_" in cell else number
