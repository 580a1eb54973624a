"""Rows of text from an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from isingreg.messages import InputError, notice
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.formats.grid import BYTES_PER_CELL, Grid, Row, grid_of
from isingreg.readers.formats.source import Source

MEMORY_PER_UNPACKED_BYTE = 20  # the XML parser keeps styles and shared text in memory


def workbook_grid(source: Source, may_be_one_column: bool) -> Grid:
    """Of the first visible sheet that has a table. One column of text may be a cover page."""
    import openpyxl  # slow to load, and most files are CSV

    file = io.BytesIO(b"".join(source.blocks()))
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
        require_memory(
            MEMORY_PER_UNPACKED_BYTE * unpacked,
            f"A workbook that unpacks to {unpacked // 10**6:,} MB",
        )
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            title, grid = "", grid_of([])
            for sheet in sheets:
                if len((found := grid_of(_rows_of(sheet))).lines):
                    title, grid = sheet.title, found
                    if may_be_one_column or np.count_nonzero(grid.codes) > len(grid.lines):
                        break
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds of error through
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again as xlsx or CSV."
        ) from None
    source.record.decide("sheet", f"'{title}'", "it is the first visible one with a table")
    if title and len(sheets) > 1:
        notice(f"{source.record.file} has several sheets. Only '{title}' was read.")
    return grid


def _rows_of(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    width = last = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if values.count(None) < len(values):
            if len(values) > width:  # a stray cell far out makes every row that wide
                width = len(values)
                work = f"A sheet of {number:,} by {width:,} cells"
                require_memory(BYTES_PER_CELL * width * number, work)
            yield from ((empty, ["", ""]) for empty in range(last + 1, number))
            yield number, [_text(value) for value in values]
            last = number


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
