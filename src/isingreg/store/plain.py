"""The project's own CSV and JSON files.

Spreadsheets run a cell that starts with = + - or @ as a formula. Such text is written after an
apostrophe, which the readers here remove again.
"""

import hashlib
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from isingreg.store.atomic import write_text

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def shield(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unshield(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _on_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    def cell(value: object) -> object:
        return change(value) if isinstance(value, str) else value

    table = table.copy(deep=False)
    for place, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            table.isetitem(place, table.iloc[:, place].astype(object).map(cell))
    return table.rename(columns=cell)


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """A named index becomes the first column; an unnamed one is left out."""
    if table.index.name is not None:
        table = table.reset_index(allow_duplicates=True)
    write_text(path, _on_text(table, shield).to_csv(index=False, lineterminator="\n"))


def read_csv(path: Path, *, labels: int | None = 0) -> pd.DataFrame:
    """The first `labels` columns are names, so "NA" and "001" stay as they are. None is all."""
    header = pd.read_csv(path, header=None, nrows=1, dtype=str, keep_default_na=False).iloc[0]
    table = pd.read_csv(
        path,
        converters=dict.fromkeys(range(len(header) if labels is None else labels), str),
        keep_default_na=False,
        na_values=[""],
    )
    return _on_text(table.set_axis(list(header), axis=1), unshield)


def read_labeled_csv(path: Path, *, labels: int | None = 1) -> pd.DataFrame:
    """With the first column as the index."""
    table = read_csv(path, labels=labels)
    return table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0]))


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))
