"""Matching by label, forgiving stray spaces and letter case."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from isingreg.messages import InputError, counted, listed, listed_with_matches, notice
from isingreg.model.arrays import Ints


def loosely(label: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())


def axis_labels(table: Any, axis: int) -> pd.Index | None:
    """The labels of a Series or DataFrame along an axis; None for anything else."""
    return table.axes[axis] if isinstance(table, pd.Series | pd.DataFrame) else None


def only_numbers_its_rows(labels: pd.Index) -> bool:
    """Whether these are the labels that pandas gives when there are none."""
    return isinstance(labels, pd.RangeIndex) and labels.equals(pd.RangeIndex(len(labels)))


def refuse_repeats(labels: Iterable[object], what: str) -> None:
    if repeated := [label for label, count in Counter(map(str, labels)).items() if count > 1]:
        raise InputError(
            f"{what} {listed(repeated)} is used more than once. Keep each name unique."
        )


def find(wanted: pd.Index, available: pd.Index) -> Ints:
    """The place of each wanted label among the available ones, or -1."""
    exact = {str(label): place for place, label in enumerate(available)}
    places = np.array([exact.get(str(label), -1) for label in wanted], dtype=np.int64)
    if (places < 0).any():
        spare = np.setdiff1d(np.arange(len(available)), places)
        keys = [loosely(label) for label in available[spare]]
        times = Counter(keys)
        loose = {key: place for key, place in zip(keys, spare, strict=True) if times[key] == 1}
        for index in np.flatnonzero(places < 0):
            places[index] = loose.pop(loosely(wanted[index]), -1)
    return places


def match(wanted: pd.Index, available: pd.Index, noun: str) -> Ints:
    """Like `find`, but every label must be there, once. `noun` says what a label names."""
    if wanted.equals(available):
        return np.arange(len(wanted))
    refuse_repeats(wanted, f"The {noun} name")
    needed = {loosely(label) for label in wanted}
    refuse_repeats((label for label in available if loosely(label) in needed), f"The {noun} name")
    places = find(wanted, available)
    if (places >= 0).all():
        return places
    if len(wanted) == len(available) and any(map(only_numbers_its_rows, (wanted, available))):
        notice(f"Only one side has {noun} labels that fit, so the {noun}s were matched by order.")
        return np.arange(len(wanted))
    spare = available.delete(places[places >= 0])
    absent = wanted[places < 0]
    hints = listed_with_matches(absent, spare[:5000])
    raise InputError(
        f"There is no entry for {counted(len(absent), noun)}: {hints}. Add each, or correct its"
        " name."
    )
