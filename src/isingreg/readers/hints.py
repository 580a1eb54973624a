"""Hints that are tried before they are printed."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from isingreg.messages import counted, flags
from isingreg.options.flag import checked_values
from isingreg.options.read import ReadOptions, split_role
from isingreg.options.tables import FORMS, ROLES, Tables, table_name

NEXT_OFFER = "\n    "


class Offer(NamedTuple):
    condition: str  # such as "If these are counts"
    changes: dict[str, Any]  # by the options' keys. None and [] change nothing.
    replaces: bool = False  # a list takes the place of the values that were given


class Outcome(NamedTuple):
    changes: dict[str, Any]  # as they were tried
    size: tuple[int, int] | None  # rows and responses, if the reading came that far
    problems: str


Trial = Callable[[Offer], Outcome]


def offer(condition: str, **changes: Any) -> Offer:
    return Offer(condition, {key: x for key, x in changes.items() if x not in (None, [])})


def applied(tables: Tables, options: ReadOptions, hint: Offer) -> tuple[Tables, ReadOptions]:
    """A value is added where the flag repeats. A table takes the place of its own file."""
    given = options.given()
    for key, value in hint.changes.items():
        if key in ROLES and isinstance(earlier := getattr(tables, key), tuple):
            others = [x for x in earlier if table_name(x).whole != table_name(value).whole]
            tables = replace(tables, **checked_values(Tables, {key: [*others, value]}))
        elif key == "kinds":
            tables = replace(tables, kinds={**tables.kinds, **value})
        elif key in FORMS:  # the term moves here from the flag that had it
            rest = {
                x: {t: f for t, f in getattr(tables, x).items() if t not in value} for x in FORMS
            }
            moved: dict[str, Any] = rest | {key: rest[key] | value}
            tables = replace(tables, **moved)
        elif hasattr(tables, key):
            tables = replace(tables, **checked_values(Tables, {key: value}))
        else:
            adds = isinstance(value, list) and not hint.replaces
            if adds:  # a value for one role takes the place of the same for all
                narrowed = {split_role(str(x))[1] for x in value}
                value = [*(x for x in given.get(key, []) if x not in narrowed), *value]
            given[key] = value
    return tables, ReadOptions.of(given)


def with_offers(cause: str, offers: Iterable[Offer], trial: Trial | None) -> str:
    """The cause, and each offer that removes it and leaves something to fit. A trial has none."""
    tried = [(x, trial(x)) for x in offers if trial and x.changes]
    tried = [(x, y) for x, y in tried if cause not in y.problems and min(y.size or [2]) >= 2]
    reach_answers = [(x, outcome) for x, outcome in tried if outcome.size]
    sentences = []
    for each, outcome in reach_answers or tried:
        gain = f", to get {size_of(*outcome.size)}" if outcome.size else ""
        sentences.append(f"{each.condition}{gain}, use: {flags(**outcome.changes)}")
    return (NEXT_OFFER if len(sentences) > 1 else " ").join([cause, *sentences])


def size_of(n: int, p: int) -> str:
    return f"{counted(n, 'row')} and {counted(p, 'response')}"
