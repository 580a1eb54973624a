"""Rows of text from an xlsx workbook."""

import datetime
import warnings
import zipfile
from pathlib import Path
from typing import Any

from isingreg.messages import InputError, notice
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.delimited import BYTES_PER_CELL

MEMORY_PER_UNPACKED_BYTE = 20  # the XML parser keeps styles and shared text in memory


def sheet_rows(path: Path) -> list[tuple[int, list[str]]]:
    """The first visible sheet that has data: each row with its number."""
    import openpyxl  # slow to load, and most files are CSV

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        require_memory(
            MEMORY_PER_UNPACKED_BYTE * unpacked,
            f"A workbook that unpacks to {unpacked // 10**6:,} MB",
        )
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                if rows := _rows_of(sheet):
                    if len(sheets) > 1:
                        notice(f"{path} has several sheets. Only '{sheet.title}' was read.")
                    return rows
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds of error through
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again as xlsx or CSV."
        ) from None
    return []


def _rows_of(sheet: Any) -> list[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    rows, width = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if values.count(None) < len(values):
            width = max(width, len(values))
            require_memory(
                BYTES_PER_CELL * width * number, f"A sheet of {number:,} by {width:,} cells"
            )
            rows.append((number, [_text(value) for value in values]))
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
