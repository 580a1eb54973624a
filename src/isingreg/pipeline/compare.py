"""The differences between a run and the committed reports."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from isingreg.store.plain import read_json, read_labeled_csv

ABSOLUTE = 1e-6
RELATIVE = 1e-6
FIT_NUMBERS = ("n", "p", "log_pl", "null_log_pl", "pseudo_r2")
REPLICATE_KEYS = (
    "experiment",
    "p",
    "n",
    "K",
    "replicate",
    "variant",
    "preset",
    "tuning",
    "estimator",
    "term",
)


def by_replicate(records: pd.DataFrame) -> pd.DataFrame:
    keys = records.reindex(columns=REPLICATE_KEYS).astype(object)
    names = [
        " ".join(f"{key}={value}" for key, value in row.dropna().items())
        for _, row in keys.iterrows()
    ]
    return records.drop(columns=list(REPLICATE_KEYS), errors="ignore").set_axis(
        pd.Index(names, name="fit")
    )


def _as_table(path: Path) -> pd.DataFrame:
    if path.suffix == ".csv":
        return read_labeled_csv(path)
    info = read_json(path)
    values = {name: info[name] for name in FIT_NUMBERS} | {
        "log_lambda": np.log(info["lambda"] or 1)
    }
    values |= {f"checksum of {name}": value for name, value in info["input_checksums"].items()}
    return pd.DataFrame([values], index=["fit"])


def file_differences(new: Path, committed: Path) -> Iterator[str]:
    if not committed.exists():
        yield f"{committed} does not exist."
    else:
        yield from table_differences(_as_table(new), _as_table(committed), str(committed))


def table_differences(new: pd.DataFrame, committed: pd.DataFrame, name: str) -> Iterator[str]:
    for ours, theirs in zip(new.axes, committed.axes, strict=True):
        yield from (f"{name}: '{label}' is new." for label in ours.difference(theirs))
        yield from (f"{name}: '{label}' is gone." for label in theirs.difference(ours))
    new, committed = new.align(committed, join="inner")
    for column in new:
        ours, theirs = new[column], committed[column]
        if ours.dtype.kind in "if" and theirs.dtype.kind in "if":
            same = np.isclose(ours, theirs, rtol=RELATIVE, atol=ABSOLUTE, equal_nan=True)
        else:
            same = ours.astype(object).fillna("") == theirs.astype(object).fillna("")
        yield from (
            f"{name}: {row}, {column}: was {theirs[row]}, is {ours[row]}."
            for row in new.index[~same]
        )
