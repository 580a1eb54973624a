"""From a file to a table: find the header, and drop titles and empty rows and columns."""

import re
from itertools import pairwise

import numpy as np

from isingreg.messages import InputError, counted, listed
from isingreg.model.arrays import Ints
from isingreg.model.inputs.limits import require_memory
from isingreg.model.inputs.yes_no import TEXT, yes_no_code
from isingreg.readers.formats.cells import read_cells
from isingreg.readers.formats.grid import BYTES_PER_CELL, STATED_MISSING, Codes, Grid
from isingreg.readers.formats.source import Source
from isingreg.readers.record import Record
from isingreg.readers.table import Table

UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+")  # what pandas and R call a column without a name
SAMPLE_ROWS = 50


def read_table(source: Source, role: str) -> Table:
    """The role allows its own irregularity.

    A "relation" may be a triangle, a file of "rows" may be one column whose values hold spaces,
    and a line of "wide" responses may run on with a note.
    """
    record = source.record
    grid, delimiter, quoted, *_ = read_cells(source, role == "rows")
    if not len(grid.lines):
        raise InputError("The file is empty. It needs a header and rows of data.")

    first_rows = grid.first_rows(SAMPLE_ROWS)
    corner = _start_of_triangle(grid, first_rows) if role == "relation" else None
    start = _below_title(first_rows, quoted, record) if corner is None else corner
    names = ["" if UNNAMED.fullmatch(name) else name for name in grid.texts[first_rows[start]]]
    widths, lines = grid.widths[start + 1 :], grid.lines[start + 1 :]
    codes = _rectangle(grid.codes[grid.widths[: start + 1].sum() :], widths, len(names))
    if delimiter is not None and corner is None:
        if len(widths) and (widths == len(names) + 1).all() and codes[:, -1].any():
            names = _with_row_names(names, quoted, record)
        is_triangle = role == "relation" and len(widths) > 1 and (np.diff(widths) == 1).all()
        _require_even(names, codes, widths, lines, grid, short=is_triangle, notes=role == "wide")
    names += [""] * (codes.shape[1] - len(names))

    used = [place for place, name in enumerate(names) if name or codes[:, place].any()]
    if start and not all(names[place] for place in used[1:]):
        above = dict(enumerate(grid.texts[first_rows[start - 1]]))  # a survey's first header row
        names = [name or above.get(place, "") for place, name in enumerate(names)]
    gaps = grid.gaps[grid.gaps > grid.lines[start]]
    table = Table(record, names, np.arange(len(names)), codes, grid.texts, lines, gaps, delimiter)
    return table.only(used)


def _start_of_triangle(grid: Grid, rows: list[Codes]) -> int | None:
    """A lower triangle without a header grows by a cell a line. PHYLIP puts a count above it."""
    ends = [int(np.flatnonzero(row)[-1]) for row in rows]
    start = int(ends[0] == 0 and grid.texts[rows[0][0]] == str(len(grid.lines) - 1))
    grows = all(end == before + 1 for before, end in pairwise(ends[start:]))
    return start if grows and len(ends) - start > 2 else None


def _below_title(rows: list[Codes], quoted: bool, record: Record) -> int:
    """A title fills few cells compared with the rows below it."""
    filled = [np.flatnonzero(row > STATED_MISSING) for row in rows]
    widest = max(filled, key=len)
    for start, places in enumerate(filled):
        lone_name = len(widest) == 2 and (
            list(places) == list(widest[1:]) or (quoted and len(rows[start]) == 1)
        )
        if 2 * len(places) > len(widest) or lone_name:
            break
    if start:
        record.decide("title", counted(start, "line"), "few cells are filled there")
        record.notice(f"skipped {counted(start, 'line')} above the header, as a title.")
    return start


def _rectangle(codes: Codes, widths: Ints, least: int) -> Codes:
    width = int(widths.max(initial=least))
    if (widths == width).all():
        return codes.reshape(-1, width)
    require_memory(BYTES_PER_CELL * len(widths) * width, f"{len(widths):,} rows of {width:,} cells")
    padded = np.zeros((len(widths), width), np.int32)
    padded[np.arange(width) < widths[:, None]] = codes
    return padded


def _with_row_names(names: list[str], quoted: bool, record: Record) -> list[str]:
    """R's write.table has no name for its row names."""
    record.decide("row names", "the first column", "the header is one cell short")
    if not quoted:
        record.notice(
            f"the header {listed(names)} is one cell short, so the first column holds row names."
            " If it is a title, remove it."
        )
    return ["", *names]


def _require_even(
    names: list[str], codes: Codes, widths: Ints, lines: Ints, grid: Grid, short: bool, notes: bool
) -> None:
    """A line with too few or too many cells may have them in the wrong columns."""
    needed = 0 if short else max((place + 1 for place, x in enumerate(names) if x), default=0)
    beyond = codes[:, len(names) :]
    spilled = [
        code
        for code in np.unique(beyond[beyond > STATED_MISSING])
        if not notes or yes_no_code(grid.texts[code]) != TEXT
    ]
    if len(wrong := np.flatnonzero((widths < needed) | np.isin(beyond, spilled).any(axis=1))):
        others = f" Also look at line {', '.join(map(str, lines[wrong[1:6]]))}." * (len(wrong) > 1)
        raise InputError(
            f"Line {lines[wrong[0]]} has {counted(widths[wrong[0]], 'cell')}, but the header has"
            f" {len(names)}.{others} Complete or remove the line, and put quotes around text that"
            " contains the separator."
        )
