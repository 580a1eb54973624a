"""What separates the cells of a text file: as the user names it, or as its first lines show."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice, pairwise
from typing import Any

from isingreg.messages import InputError, listed
from isingreg.model.inputs.likely_mistakes import ID_WORDS, has_word
from isingreg.model.inputs.quantities import DATE

ONE_COLUMN = "\x1f"
# In order of preference.
DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
NAMES = DELIMITERS | {ONE_COLUMN: "none"}
SAMPLE_ROWS = 60


def delimiter_named(name: str) -> str:
    marks = {word: mark for mark, word in NAMES.items()} | {r"\t": "\t", "pipe": "|"}
    mark = marks.get(name.lower(), name)
    if len(mark) != 1 or mark in "\r\n" or mark.isalnum():
        raise InputError(f"The separator '{name}' must be one mark, or {listed(NAMES.values())}.")
    return mark


def reader(
    lines: Iterable[str],
    delimiter: str,
    quote: str | None,
    strict: bool = False,
    padded: bool = True,
) -> Any:
    return csv.reader(
        lines,
        delimiter=delimiter,
        quotechar=quote,
        quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
        skipinitialspace=padded,
        strict=strict,
    )


def delimiter_of(text: str, quote: str | None, may_be_one_column: bool) -> tuple[str, str]:
    samples = {delimiter: _sample(text, delimiter, quote) for delimiter in DELIMITERS}
    agreement = {mark: _agreement(text, rows, mark) for mark, rows in samples.items()}
    best = max(DELIMITERS, key=agreement.__getitem__)
    if not agreement[best]:
        return ONE_COLUMN, "no separator splits the lines"
    if may_be_one_column and not text.startswith('"') and _splits_values(samples[best], best):
        return ONE_COLUMN, f"a {DELIMITERS[best]} stands within the values"
    return best, "it splits the lines most evenly"


def has_gaps_for_cells(text: str, quote: str | None) -> bool:
    """Whether each space ends a cell, as pandas writes them, so that a gap is no padding."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        lines = io.StringIO(text[: text.rfind("\n") + 1])
        rows += filter(None, reader(lines, " ", quote, padded=False))
    if len(rows) < 3 or len(set(map(len, rows))) > 1 or not all(rows[0][1:]):
        return False
    return any(name and not cell for row in rows for name, cell in zip(rows[0], row, strict=True))


def _sample(text: str, delimiter: str, quote: str | None) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # the rows above a stray quote still count
        rows += filter(any, islice(reader(io.StringIO(text), delimiter, quote), SAMPLE_ROWS))
    return rows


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
