"""A table of 1, 0 and NaN in a CSV file, written and read in pieces since it may be large."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from isingreg.store.atomic import staged
from isingreg.store.plain import shield, unshield

CELLS_AT_ONCE = 10**6
TEXTS = np.array(["0", "1", ""], dtype=object)


def write_answers(path: Path, table: pd.DataFrame) -> None:
    def label(value: object) -> object:
        return shield(value) if isinstance(value, str) else value

    step = 1 + CELLS_AT_ONCE // table.shape[1]
    with (
        staged(path.parent) as stage,
        (stage / path.name).open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(label, [table.index.name or "row", *table.columns]))
        for start in range(0, len(table), step):
            part = table.iloc[start : start + step]
            codes = np.nan_to_num(part.to_numpy(np.float32, na_value=np.nan), nan=2).astype(np.int8)
            rows = zip(part.index.tolist(), TEXTS[codes].tolist(), strict=True)
            writer.writerows([label(name), *cells] for name, cells in rows)


def read_answers(path: Path) -> pd.DataFrame:
    """A byte for each cell, or four if any is NaN."""
    with path.open(encoding="utf-8", newline="") as file:
        corner, *names = map(unshield, next(csv.reader(file)))
    labels, parts = [], []
    with pd.read_csv(
        path,
        header=0,
        names=range(1 + len(names)),
        converters={0: unshield},
        keep_default_na=False,
        na_values=[""],
        chunksize=1 + CELLS_AT_ONCE // len(names),
    ) as chunks:
        for chunk in chunks:
            labels += chunk.pop(0).tolist()
            parts.append(np.nan_to_num(chunk.to_numpy(np.float32), nan=-1).astype(np.int8))
    return answers_frame(np.concatenate(parts), pd.Index(labels, name=corner), pd.Index(names))


def answers_frame(cells: np.ndarray, rows: pd.Index, names: pd.Index) -> pd.DataFrame:
    """`cells` has -1 for a missing answer."""
    if (missing := cells < 0).any():
        cells = cells.astype(np.float32)
        cells[missing] = np.nan
    return pd.DataFrame(cells, rows, names, copy=False)
