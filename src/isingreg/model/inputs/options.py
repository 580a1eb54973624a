"""Checks of the options that are not data."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from isingreg.messages import InputError

PENALTIES = ("adaptive", "lasso", None)
MISSING_RULES = ("impute", "drop", "error")


def one_of(value: Any, name: str, choices: Sequence[str | None]) -> Any:
    if not (value is None or isinstance(value, str)) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def is_paper(preset: Any) -> bool:
    return bool(one_of(preset, "preset", ("paper", None)))


def whole_number(value: Any, name: str, smallest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < smallest:
        raise InputError(f"{name} must be a whole number of at least {smallest}, not {value!r}.")
    return int(value)


def rule_or_lambda(tuning: Any, rules: Sequence[str]) -> str | float:
    if isinstance(tuning, str) and tuning in rules:
        return tuning
    if isinstance(tuning, Real) and not isinstance(tuning, bool) and 0 <= float(tuning) < math.inf:
        return float(tuning)
    raise InputError(f"tuning must be {', '.join(rules)} or a lambda of 0 or more, not {tuning!r}.")


def seed_of(random_state: Any) -> int:
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**31))
    return whole_number(random_state, "random_state", smallest=0)
