"""A table as people save it: find the header, and drop titles and empty rows and columns."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, counted, listed, notice
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.delimited import split_rows
from isingreg.readers.text import decode
from isingreg.readers.workbook import sheet_rows
from isingreg.store.plain import unshield

ZIP_MARK = b"PK\x03\x04"
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+")  # what pandas and R call a column without a name


@dataclass(frozen=True)
class Table:
    path: Path
    cells: pd.DataFrame  # text, indexed by line number; a column without a name has the name ""
    delimiter: str | None  # None for a workbook


def read_table(path: Path) -> Table:
    with about(path):
        rows, delimiter, quoted = _raw_rows(path)
        rows = [(line, cells) for line, cells in rows if "".join(cells).strip()]
        if not rows:
            raise InputError("The file is empty. It needs a header and rows of data.")
        rows = _from_header(rows, quoted, path)
        lines, grid = [line for line, _ in rows], _rectangular(rows, quoted)
        columns = [_tidy(column) for column in grid.T]
        named = [("" if UNNAMED.fullmatch(c[0]) else c[0], c[1:]) for c in columns]
        used = [(name, body) for name, body in named if name or (body != "").any()]
        cells = pd.DataFrame(
            {place: body for place, (_, body) in enumerate(used)}, lines[1:], dtype=object
        )
        return Table(path, cells.set_axis([name for name, _ in used], axis=1), delimiter)


def _raw_rows(path: Path) -> tuple[list[tuple[int, list[str]]], str | None, bool]:
    """The rows, the delimiter, and whether the first two lines start with a quote."""
    try:
        size = path.stat().st_size
        require_memory(10 * size, f"Reading {size // 10**6:,} MB")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}. Check the path.") from None
    if content.startswith(ZIP_MARK):
        return sheet_rows(path), None, False
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("This is an old or password-protected Excel file. Save it as xlsx or CSV.")
    text = decode(content, str(path))
    return *split_rows(text), bool(re.match(r'"[^\n]*\n"', text))


def _from_header(
    rows: list[tuple[int, list[str]]], quoted: bool, path: Path
) -> list[tuple[int, list[str]]]:
    """A title fills few cells compared with the rows below it."""
    filled = [[place for place, cell in enumerate(cells) if cell.strip()] for _, cells in rows[:50]]
    widest = max(filled, key=len)
    for start, places in enumerate(filled):
        lone_name = len(widest) == 2 and (
            places == widest[1:] or (quoted and len(rows[start][1]) == 1)
        )
        if 2 * len(places) > len(widest) or lone_name:
            break
    if start:
        notice(f"{path}: skipped {counted(start, 'line')} above the header, as a title.")
    return rows[start:]


def _rectangular(rows: list[tuple[int, list[str]]], quoted: bool) -> np.ndarray:
    (_, header), *body = rows
    if (
        body
        and all(len(cells) == len(header) + 1 for _, cells in body)
        and any(c[-1].strip() for _, c in body)
    ):
        header = ["", *header]  # R's write.table has no name for its row names
        if not quoted:
            notice(
                f"The header {listed(header[1:])} is one cell short, so the first column holds row"
                " names. If it is a title, remove it."
            )
    needed = max(place + 1 for place, name in enumerate(header) if name.strip())
    grid = np.full((len(rows), len(header)), "", dtype=object)
    for place, (line, cells) in enumerate([(0, header), *body]):
        if len(cells) < needed or "".join(cells[len(header) :]).strip():
            raise InputError(
                f"Line {line} has {counted(len(cells), 'cell')}, but the header has {len(header)}."
                " Complete or remove the line, and put quotes around text that contains the"
                " separator."
            )
        grid[place, : len(cells)] = cells[: len(header)]
    return grid


def _tidy(column: np.ndarray) -> np.ndarray:
    places, distinct = pd.factorize(column)
    return np.array([_tidy_cell(cell) for cell in distinct], dtype=object)[places]


def _tidy_cell(cell: str) -> str:
    cell = cell.replace("\u200b", "").strip()
    as_excel_text = re.fullmatch(r'="([^"]*)"', cell)
    return as_excel_text[1] if as_excel_text else unshield(cell)
