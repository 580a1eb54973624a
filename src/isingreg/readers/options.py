"""What the user says about their files: the command's layout flags, or the config's `read`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from isingreg.messages import Problems, flags, near_matches
from isingreg.model.inputs.labels import loosely

REPEATABLE = ("row", "yes", "na", "ignore", "reverse")
CHOICES = {"blank": ("no", "missing"), "unmatched": ("error", "drop"), "transpose": (True, False)}


@dataclass(frozen=True)
class ReadOptions:
    row: tuple[str, ...] = ()
    response: str | None = None
    value: str | None = None
    transpose: bool = False
    present_above: float | None = None
    yes: tuple[str, ...] = ()
    blank: str | None = None
    na: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    min_count: int = 0
    reverse: tuple[str, ...] = ()
    unmatched: str = "error"

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReadOptions":
        known, problems = [field.name for field in fields(cls)], Problems()
        options: dict[str, Any] = {}
        for key, value in given.items():
            if key not in known:
                problems.add(f"'{key}' is no option for reading{near_matches(key, known)}.")
            elif value is None:
                continue
            elif fault := _fault_of(key, value):
                problems.add(f"{flags(**{key: value})} is not possible. Give {fault}.")
            elif key in REPEATABLE:
                values = value if isinstance(value, list | tuple) else [value]
                options[key] = tuple(dict.fromkeys(map(str, values)))
            else:
                options[key] = str(value) if key in ("response", "value") else value
        problems.refuse()
        made = cls(**options)
        if made.value is not None and made.response is None:
            problems.add(f"A column of values needs a long table. Add: {flags(response='COLUMN')}")
        if made.transpose and made.response is not None:
            problems.add(f"A long table has no orientation. Remove: {flags(transpose=True)}")
        if both := [value for value in made.yes if made.means_missing(value)]:
            problems.add(f"A value cannot be both yes and missing. Remove: {flags(na=both)}")
        problems.refuse()
        return made

    def means_missing(self, cell: str) -> bool:
        return bool(self.na) and _spelling(cell) in self._missing

    @cached_property
    def _missing(self) -> set[str | float]:
        return set(map(_spelling, self.na))


def _spelling(cell: str) -> str | float:
    """The same for -999, -999.0 and -999,00."""
    try:
        number = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return loosely(cell)
    return loosely(cell) if math.isnan(number) else number


def _fault_of(key: str, value: Any) -> str | None:
    if key in CHOICES and value not in CHOICES[key]:
        return " or ".join(str(choice).lower() for choice in CHOICES[key])
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if key == "present_above" and not (is_number and math.isfinite(value)):
        return "a finite number"
    if key == "min_count" and not (is_number and value >= 0 and value % 1 == 0):
        return "a whole number of 0 or more"
    return None
