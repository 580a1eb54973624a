"""What the user says about their files: the command's layout flags, or the config's `read`."""

import math
from functools import cached_property

from isingreg.model.inputs.labels import loosely
from isingreg.options.read import ReadOptions


class Options(ReadOptions):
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
