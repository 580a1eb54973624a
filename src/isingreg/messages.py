"""Errors and notices, and the wording that they share."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

MOST_NAMES = 8


class InputError(ValueError):
    """The input cannot be used. The message says where, and how to fix it."""


class IsingWarning(UserWarning):
    """The input was adjusted, or the result needs care."""


_collectors: ContextVar[tuple[tuple[list[str], bool], ...]] = ContextVar("collectors", default=())


def notice(message: str, category: type[Warning] = IsingWarning) -> None:
    collectors = _collectors.get()
    if collectors and message in collectors[-1][0]:
        return
    for messages, _ in collectors:
        messages.append(message)
    if not any(quiet for _, quiet in collectors):
        warnings.warn(message, category, stacklevel=3)


@contextmanager
def collect_notices(*, quiet: bool) -> Iterator[list[str]]:
    """Gather the notices given in this block. Unless `quiet`, they are warnings too."""
    messages: list[str] = []
    token = _collectors.set((*_collectors.get(), (messages, quiet)))
    try:
        yield messages
    finally:
        _collectors.reset(token)


@contextmanager
def about(place: Path | str) -> Iterator[None]:
    """Name the file, or other place, in any input error of this block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def listed(names: Iterable[object]) -> str:
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - MOST_NAMES} more" if len(quoted) > MOST_NAMES else ""
    return ", ".join(quoted[:MOST_NAMES]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def near_matches(name: object, candidates: Iterable[object]) -> str:
    """A hint to append to a message, or nothing."""
    close = get_close_matches(str(name), [str(candidate) for candidate in candidates], n=3)
    return f" (did you mean {listed(close)}?)" if close else ""


def listed_with_matches(names: Iterable[object], candidates: Collection[object]) -> str:
    """The first few names, each with its near matches."""
    first = islice(names, MOST_NAMES)
    return ", ".join(f"'{name}'{near_matches(name, candidates)}" for name in first)
