"""A fit's result files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from isingreg.messages import InputError
from isingreg.store.layout import DETAILS
from isingreg.store.plain import read_csv, read_json, read_labeled_csv, write_csv, write_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class FitResult:
    coefficients: pd.DataFrame  # by term
    main_effects: pd.DataFrame  # by response
    info: dict[str, Any]  # fit.json
    details: dict[str, pd.DataFrame]  # see DETAILS; a table that does not apply has no rows


def write_result(folder: Path, result: FitResult) -> None:
    write_csv(folder / "coefficients.csv", result.coefficients)
    write_csv(folder / "main_effects.csv", result.main_effects)
    write_json(folder / "fit.json", {"format_version": FORMAT_VERSION} | result.info)
    for name in DETAILS:
        write_csv(folder / "details" / f"{name}.csv", result.details[name])


def read_result(folder: Path) -> FitResult:
    info = read_json(folder / "fit.json")
    if info["format_version"] > FORMAT_VERSION:
        raise InputError(f"{folder / 'fit.json'} is from a newer isingreg. Upgrade to read it.")
    details = {
        name: read_csv(folder / "details" / f"{name}.csv", labels=labels)
        for name, labels in DETAILS.items()
    }
    return FitResult(
        read_labeled_csv(folder / "coefficients.csv"),
        read_labeled_csv(folder / "main_effects.csv"),
        info,
        details,
    )
