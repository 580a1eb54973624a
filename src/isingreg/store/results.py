"""A fit's result files."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from isingreg.messages import InputError
from isingreg.store.layout import DETAILS
from isingreg.store.plain import read_csv, read_json, read_labeled_csv, write_csv, write_json

FORMAT_VERSION = 1
# What the first results of this format lack.
LATER_FILES = ("evidence.csv", "details/moderation.csv")
LATER_KEYS: dict[str, Any] = {"baseline": None, "twins": {}, "reading": [], "labels": {}}


@dataclass(frozen=True)
class FitResult:
    coefficients: pd.DataFrame  # by term
    main_effects: pd.DataFrame  # by response
    info: dict[str, Any]  # fit.json
    details: dict[str, pd.DataFrame]  # see DETAILS; a table that does not apply has no rows
    evidence: pd.DataFrame  # by term; it may have no rows


def write_result(folder: Path, result: FitResult) -> None:
    write_csv(folder / "evidence.csv", result.evidence)
    write_csv(folder / "coefficients.csv", result.coefficients)
    write_csv(folder / "main_effects.csv", result.main_effects)
    write_json(folder / "fit.json", {"format_version": FORMAT_VERSION} | result.info)
    for name in DETAILS:
        write_csv(folder / "details" / f"{name}.csv", result.details[name])


def read_result(folder: Path) -> FitResult:
    info = read_json(folder / "fit.json")
    if info["format_version"] > FORMAT_VERSION:
        raise InputError(f"{folder / 'fit.json'} is from a newer isingreg. Upgrade to read it.")

    def optional(name: str, read: Callable[..., pd.DataFrame], labels: int) -> pd.DataFrame:
        is_absent = name in LATER_FILES and not (folder / name).exists()
        return pd.DataFrame() if is_absent else read(folder / name, labels=labels)

    return FitResult(
        read_labeled_csv(folder / "coefficients.csv"),
        read_labeled_csv(folder / "main_effects.csv"),
        LATER_KEYS | info,
        {name: optional(f"details/{name}.csv", read_csv, n) for name, n in DETAILS.items()},
        optional("evidence.csv", read_labeled_csv, 1),
    )
