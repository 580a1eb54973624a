"""Rows of text from a delimited file, in any common dialect."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from isingreg.messages import InputError
from isingreg.model.inputs.likely_mistakes import ID_WORDS, has_word
from isingreg.model.inputs.quantities import DATE
from isingreg.readers.formats.grid import R_MISSING, Row
from isingreg.readers.formats.source import Source

ONE_COLUMN = "\x1f"
# In order of preference.
DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
EXCELS_HINT = re.compile(r'"?sep=(.)"?[^\w\n]*(?=\n)')
SAMPLE_ROWS = 60
SAMPLE_CHARACTERS = 2_000_000


class Found(NamedTuple):
    delimiter: str
    quoted: bool  # the first two lines start with a quote, as R writes them


def delimited_rows(source: Source, may_be_one_column: bool) -> tuple[Iterator[Row], Found]:
    blocks, start = source.text(), ""
    while len(start) < SAMPLE_CHARACTERS or start.count("\n") < 3:
        if (block := next(blocks, None)) is None:
            break
        start += block
    if hint := EXCELS_HINT.match(start):
        delimiter, reason, start = hint[1], "the first line says so", start[hint.end() :]
    else:
        delimiter, reason = _delimiter_of(start, may_be_one_column)
    name = "none" if delimiter == ONE_COLUMN else DELIMITERS.get(delimiter, delimiter)
    source.record.decide("separator", name, reason)

    blocks = chain([start], blocks)
    if start.startswith('"'):
        blocks = _with_rs_missing(blocks, delimiter)
    if delimiter == " ":
        blocks = (re.sub(r"(?<! ) +$", "", block, flags=re.MULTILINE) for block in blocks)
    return _rows(blocks, delimiter), Found(delimiter, bool(re.match(r'"[^\n]*\n"', start)))


def _reader(blocks: Iterable[str], delimiter: str) -> Any:
    lines = chain.from_iterable(map(io.StringIO, blocks))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(blocks: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader, line = _reader(blocks, delimiter), 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, delimiter):
                raise csv.Error(f"a cell runs on to line {reader.line_num}")
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} cannot be read ({error}). Look for an unclosed quote."
        ) from None


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds the end of this row, and the start of another."""
    for before, cell in enumerate(row):
        if "\n" in cell and delimiter != " " and len(row) > 2:
            first, *_, last = (part.count(delimiter) for part in cell.split("\n"))
            if (first, last) == (len(row) - 1 - before, before) and delimiter + " " not in cell:
                return True
    return False


def _with_rs_missing(blocks: Iterable[str], delimiter: str) -> Iterator[str]:
    """R quotes all text, so its bare NA is missing and its quoted "NA" is a name."""
    edge = rf"[\n{re.escape(delimiter)}]"
    bare = re.compile(rf'("[^"]*"?)|(?<={edge})NA(?={edge}|$)')
    in_quotes = False
    for block in blocks:
        marked = ('"' if in_quotes else "\n") + block
        in_quotes = marked.count('"') % 2 == 1
        yield bare.sub(lambda found: found[1] or R_MISSING, marked)[1:] if "NA" in block else block


def _delimiter_of(text: str, may_be_one_column: bool) -> tuple[str, str]:
    samples = {delimiter: _sample(text, delimiter) for delimiter in DELIMITERS}
    agreement = {mark: _agreement(text, rows, mark) for mark, rows in samples.items()}
    best = max(DELIMITERS, key=agreement.__getitem__)
    if not agreement[best]:
        return ONE_COLUMN, "no separator splits the lines"
    if may_be_one_column and not text.startswith('"') and _splits_values(samples[best], best):
        return ONE_COLUMN, f"a {DELIMITERS[best]} stands within the values"
    return best, "it splits the lines most evenly"


def _sample(text: str, delimiter: str) -> list[list[str]]:
    try:
        return [row for row in islice(_reader([text], delimiter), SAMPLE_ROWS) if any(row)]
    except csv.Error:
        return []


def _agreement(text: str, rows: list[list[str]], delimiter: str) -> float:
    """How many of the first rows agree on a width above one."""
    widths = [len(row) for row in rows]
    if len(widths) > 3 and all(b == a + 1 for a, b in pairwise(widths[1:])):
        return len(widths) - (delimiter == " ") / 4  # a triangle
    width, count = max(Counter(widths).items(), key=lambda pair: pair[::-1], default=(1, 0))
    if width == 1:
        return 0
    if delimiter == " " and width == 2 and not text.startswith('"'):
        return 0.5 * (
            widths[0] == 2 and _are_labels_and_values(rows[1:])
        )  # else these are names of two words
    if delimiter == "," and widths[0] == 1 and _are_decimals(rows[1:]):
        return 0
    short_header = widths[0] == width - 1  # as R's write.table leaves it
    return count + short_header / 2 - (delimiter == " ") / 4


def _are_labels_and_values(rows: list[list[str]]) -> bool:
    if any(len(row) != 2 or re.fullmatch(r"-?\d*[.,]\d+", row[0]) for row in rows):
        return False
    return len({row[0] for row in rows}) == len(rows) and len({row[1] for row in rows}) > 1


def _are_decimals(rows: list[list[str]]) -> bool:
    return all(re.fullmatch(r"-?\d+(,\d+)?\s*", ",".join(row)) for row in rows)


def _splits_values(rows: list[list[str]], delimiter: str) -> bool:
    """Whether these are the parts of one value, such as a date or a name, and not columns."""
    if delimiter not in " ," or (delimiter == "," and len(rows[0]) > 1):
        return False
    rows = [row[:-1] if row[-1] == "" and delimiter == " " else row for row in rows]
    if all(DATE.fullmatch((delimiter.strip() + " ").join(row)) for row in rows[1:]):
        return True
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if delimiter == " " and width == 2 and not has_word(rows[0][0], ID_WORDS):
        return True
    start = next(place for place, row in enumerate(rows) if len(row) == width)
    body = rows[start:]
    firsts = [row[0] for row in body]
    if start and len(rows[start - 1]) == width - 1 and len(set(firsts)) == len(firsts):
        return False  # R's row names
    header, *below = body
    has_header = not any(
        re.fullmatch(r"[-\d.,]+", name) or any(row[place : place + 1] == [name] for row in below)
        for place, name in enumerate(header)
    )
    is_ragged = any(len(row) != width for row in below)
    return not has_header or (delimiter == " " and is_ragged)
