"""Time and memory to read and filter a table of taxa by 500 samples, as TSV and as BIOM 1 and 2.

Each reading runs in a process of its own: once for the time, and once traced, for the memory that
Python and NumPy hold at the peak. Usage: `taxa.py [TAXA ...]`.
"""

import json
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy import sparse

from isingreg.messages import collect_notices
from isingreg.studies.files import split_keywords, study_from_files

SAMPLES, MIN_COUNT = 500, 100
SIZES = (2_500, 10_000, 40_000)


def made_up(taxa: int) -> tuple[pd.DataFrame, list[list[str]]]:
    """Most taxa are rare, as in a survey of 16S amplicons."""
    rng = np.random.default_rng(0)
    is_found = rng.random((taxa, SAMPLES)) < rng.beta(0.3, 6, (taxa, 1))
    counts = is_found * np.ceil(rng.lognormal(3, 1.5, is_found.shape)).astype(int)
    names, samples = [rng.bytes(16).hex() for _ in counts], [f"S{k}" for k in range(SAMPLES)]
    lineages = [
        ["k__Bacteria", f"p__P{genus // 100}", f"f__F{genus // 10}", f"g__G{genus}", "s__"]
        for genus in rng.integers(taxa // 10, size=taxa)
    ]
    return pd.DataFrame(counts, pd.Index(names, name="#OTU ID"), samples), lineages


def write_tsv(path: Path, counts: pd.DataFrame, lineages: list[list[str]]) -> None:
    counts.assign(taxonomy=list(map("; ".join, lineages))).to_csv(path, sep="\t")


def write_json(path: Path, counts: pd.DataFrame, lineages: list[list[str]]) -> None:
    entries = sparse.coo_array(counts.to_numpy())
    rows = zip(counts.index, lineages, strict=True)
    table = {
        "matrix_type": "sparse",
        "rows": [{"id": name, "metadata": {"taxonomy": lineage}} for name, lineage in rows],
        "columns": [{"id": name} for name in counts.columns],
        "data": np.column_stack([*entries.coords, entries.data]).tolist(),
    }
    path.write_text(json.dumps(table))


def write_hdf5(path: Path, counts: pd.DataFrame, lineages: list[list[str]]) -> None:
    entries = sparse.csr_array(counts.to_numpy(float))
    with h5py.File(path, "w") as file:
        file["observation/ids"], file["sample/ids"] = list(counts.index), list(counts.columns)
        file["observation/metadata/taxonomy"] = lineages
        for part in ("data", "indices", "indptr"):
            file[f"observation/matrix/{part}"] = getattr(entries, part)


def read(path: Path) -> int:
    """The number of taxa that are kept."""
    given = {"responses": path, "attributes": f"{path}::taxonomy"}
    options = {"present_above": 0, "min_count": MIN_COUNT}
    with collect_notices(quiet=True):
        return int(study_from_files(*split_keywords(given | options)).responses.shape[1])


def measure(path: Path) -> tuple[int, float, float]:
    start = time.process_time()
    kept = read(path)
    seconds = time.process_time() - start
    tracemalloc.start()
    read(path)
    return kept, seconds, tracemalloc.get_traced_memory()[1] / 1e6


def main(sizes: list[int]) -> None:
    print("format  taxa    kept  CPU s  peak MB  s per 10,000  MB per 10,000")
    for taxa in sizes:
        counts, lineages = made_up(taxa)
        found = (counts > 0).sum(axis=1)
        expected = found.between(MIN_COUNT, SAMPLES - MIN_COUNT).sum()
        for name, write in {"TSV": write_tsv, "BIOM 1": write_json, "BIOM 2": write_hdf5}.items():
            with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as process:
                write(path := Path(folder) / "table", counts, lineages)
                kept, seconds, memory = process.submit(measure, path).result()
            if kept != expected:
                raise SystemExit(f"{name} kept {kept} taxa, and pandas {expected}.")
            scale = 10_000 / taxa
            print(
                f"{name:7} {taxa:<7,} {kept:<5,} {seconds:5.2f} {memory:8.0f}"
                f" {seconds * scale:13.2f} {memory * scale:14.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or list(SIZES))
