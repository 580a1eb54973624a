"""Rows of text from a delimited file, in any common encoding and dialect."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

from isingreg.messages import InputError
from isingreg.model.inputs.limits import require_memory

DELIMITERS = ("\t", ";", ",", "|", " ")  # in order of preference
ONE_COLUMN = "\x1f"
SAMPLE_ROWS = 60
BYTES_PER_CELL = 80


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _agreement(text: str, delimiter: str) -> float:
    """How many of the first rows agree on a width above one."""
    try:
        rows = [row for row in islice(_reader(text, delimiter), SAMPLE_ROWS) if any(row)]
    except csv.Error:
        return 0
    widths = [len(row) for row in rows]
    width, count = max(Counter(widths).items(), key=lambda pair: pair[::-1], default=(1, 0))
    if width == 1 or (delimiter == " " and width == 2 and not text.startswith('"')):
        return 0
    if delimiter == "," and widths[0] == 1 and re.fullmatch(r"[^\n]*(\n-?\d+(,\d+)?)+\s*", text):
        return 0  # one column with decimal commas
    short_header = widths[0] == width - 1  # as R's write.table leaves it
    return count + short_header / 2 - (delimiter == " ") / 4


def split_rows(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    """Each row with its line number, and the delimiter."""
    if hint := re.match(r'"?sep=(.)"?[^\w\n]*\n', text):  # for Excel
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        sample = text[:2_000_000]
        agreement = {delimiter: _agreement(sample, delimiter) for delimiter in DELIMITERS}
        delimiter = (
            max(DELIMITERS, key=agreement.__getitem__) if any(agreement.values()) else ONE_COLUMN
        )
    cells = text.count(delimiter) + text.count("\n")
    require_memory(BYTES_PER_CELL * cells, f"Reading {cells:,} cells")
    if text.startswith('"') and "NA" in text:
        # R quotes all text, so its bare NA is a blank and its quoted "NA" is a name.
        bare = rf'("[^"]*")|(?<=[\n{re.escape(delimiter)}])NA(?=[\n{re.escape(delimiter)}]|$)'
        text = re.sub(bare, lambda found: found[1] or '""', text)
    if delimiter == " ":
        text = re.sub(r" +$", "", text, flags=re.MULTILINE)

    rows, line = [], 1
    reader = _reader(text, delimiter)
    try:
        for row in reader:
            rows.append((line, row))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} cannot be read ({error}). Look for an unclosed quote."
        ) from None
    return rows, delimiter
