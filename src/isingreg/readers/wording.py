"""The hints that stand in a finished message: which options they spell, and the rest without them.

The library's checks word their own hints, and know nothing of files or of trials.
"""

import ast
import json
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from isingreg.messages import CONFIG_KEYS, flags, named_flag
from isingreg.options.flag import flags_of
from isingreg.options.read import ReadOptions

# "Correct: ..." and "Remove: ..." only quote the user's own flag.
START = re.compile(r"(?<![Cc]orrect)(?<![Rr]emove)(: | \()(?=--|\w+=|\w+: \{)")
END = re.compile(r"\)?\. |$", re.MULTILINE)
CLAUSE = re.compile(r"\.\s|, or ")
PLACEHOLDERS = {"COLUMN", "COLUMNS", "VALUE"}


class Hint(NamedTuple):
    start: int  # of its clause, in the message
    end: int
    text: str
    changes: dict[str, Any]


def hints_in(message: str) -> Iterator[Hint]:
    """Those that need nothing filled in."""
    done = 0
    for start in START.finditer(message):
        clauses = list(CLAUSE.finditer(message, 0, start.start()))
        if start.start() < done or not clauses:
            continue
        for end in reversed(list(END.finditer(message, start.end()))):
            if changes := _changes(text := message[start.end() : end.start()]):
                done = end.start() + end[0].startswith(")")
                yield Hint(clauses[-1].start(), done, text, changes)
                break


def without_hint(message: str, hint: Hint) -> str:
    return message[: hint.start] + (message[hint.end :] or ".")


def _changes(text: str) -> dict[str, Any] | None:
    """Only if they are spelled back as this very text."""
    with suppress(ValueError, SyntaxError, KeyError, AttributeError):
        key, value = _option_in(text)
        if option := {plural: name for name, plural in CONFIG_KEYS.items()}.get(key):
            [(name, given)] = value.items()
            return {key: value} if named_flag(option, name, given) == text else None
        values = value if isinstance(value, list) else [value]
        is_concrete = not PLACEHOLDERS & set(map(str, values))
        if flags_of(ReadOptions)[key].repeats and is_concrete and flags(**{key: value}) == text:
            return {key: values}
    return None


def _option_in(text: str) -> tuple[str, Any]:
    """One option, in the words of the config, of `read_study` or of the command."""
    if found := re.fullmatch(r"read: \{(\w+): (.*)\}", text) or re.fullmatch(r"(\w+): (.*)", text):
        return found[1], json.loads(found[2])
    if not text.startswith("--"):
        key, _, value = text.partition("=")
        return key, ast.literal_eval(value)
    words, values = iter(shlex.split(text)), []
    for word in words:
        key, equals, value = word.removeprefix("--").partition("=")
        values.append(value if equals else next(words, ""))
    if key not in CONFIG_KEYS:
        return key, values
    name, _, value = values[0].rpartition("=") if key == "kind" else values[0].partition("=")
    return CONFIG_KEYS[key], {name: value}
