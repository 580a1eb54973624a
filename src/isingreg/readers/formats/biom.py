"""BIOM tables: version 1 is JSON, and version 2 is HDF5, read through h5py."""

import io
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from isingreg.messages import InputError
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.formats.columns import (
    Column,
    column_of,
    grid_of_columns,
    require_room,
    text_column,
)
from isingreg.readers.formats.grid import BYTES_PER_TEXT, Cells, cell_text
from isingreg.readers.formats.libraries import optional, parsing
from isingreg.readers.formats.signatures import not_read
from isingreg.readers.formats.source import Source

FIX = "Write it again, or as text, with: biom convert --to-tsv"
MEMORY_PER_JSON_BYTE = 20
PARTS = ("observations", "samples")


class _Axis(NamedTuple):
    ids: list[str]
    metadata: dict[str, list[str]]

    def described(self) -> Iterator[Column]:
        return (text_column(name, texts) for name, texts in self.metadata.items())


class _Biom(NamedTuple):
    counts: Any  # sparse, with a row for each observation
    observations: _Axis
    samples: _Axis


def biom_cells(source: Source) -> Cells:
    """Laid out as `biom convert --to-tsv` does. The part `samples` is their metadata instead."""
    part = source.named_part(PARTS, "part") if source.part else PARTS[0]
    source.picked.add(part)
    with parsing("BIOM file", FIX):
        counts, taxa, samples = (
            _from_json(source) if source.format == "JSON" else _from_hdf5(source)
        )

        def columns() -> Iterator[Column]:
            yield text_column("#OTU ID", taxa.ids)
            for place, name in enumerate(samples.ids):
                yield column_of(name, counts[:, [place]].toarray().ravel())
            yield from taxa.described()

        if part == "samples":
            grid = grid_of_columns([text_column("sample", samples.ids), *samples.described()])
            return Cells(grid, has_header=True)
        grid = grid_of_columns(columns())
    if samples.metadata:
        reason = "the samples' metadata are a part of their own"
        source.record.decide("part", f"'{part}'", reason, source.spelled("samples"))
    return Cells(grid, has_header=True, features_in_rows=True, metadata=tuple(taxa.metadata))


def _from_json(source: Source) -> _Biom:
    from scipy import sparse  # slow to load, and most files are CSV

    content = source.content()
    if b'"matrix_type"' not in content and b"Biological Observation Matrix" not in content:
        raise not_read("a JSON file, and no BIOM table")
    require_memory(MEMORY_PER_JSON_BYTE * len(content), f"{len(content) // 10**6:,} MB of JSON")
    table = json.loads(content)
    taxa, samples = _json_axis(table["rows"]), _json_axis(table["columns"])
    shape = len(taxa.ids), len(samples.ids)
    require_room(*shape)
    data = np.array(table.pop("data"), dtype=float)
    if table["matrix_type"].lower() == "dense":
        return _Biom(sparse.csc_array(data.reshape(shape)), taxa, samples)
    rows, columns, values = data.reshape(len(data), 3).T
    counts = sparse.csc_array((values, (rows.astype(int), columns.astype(int))), shape)
    return _Biom(counts, taxa, samples)


def _json_axis(entries: list[dict[str, Any]]) -> _Axis:
    notes = [entry.get("metadata") or {} for entry in entries]
    names = dict.fromkeys(name for note in notes for name in note)
    require_room(len(entries), len(names), 8)
    metadata = {name: [cell_text(note.get(name)) for note in notes] for name in names}
    return _Axis([cell_text(entry["id"]) for entry in entries], metadata)


def _from_hdf5(source: Source) -> _Biom:
    from scipy import sparse

    h5py = optional("h5py", "BIOM 2 and other HDF5 files")
    with h5py.File(io.BytesIO(source.content())) as file:
        stored = _datasets(file, h5py)
        if "observation/ids" not in stored or "sample/ids" not in stored:
            raise not_read("an HDF5 file, and no BIOM table")
        needed = sum(x.size * (BYTES_PER_TEXT if x.dtype == object else 8) for x in stored.values())
        require_memory(needed + sum(x.nbytes for x in stored.values()), "This BIOM table")
        taxa, samples = _hdf5_axis(stored, "observation"), _hdf5_axis(stored, "sample")
        shape = len(taxa.ids), len(samples.ids)
        require_room(*shape)
        arrays = (stored[f"observation/matrix/{x}"][()] for x in ("data", "indices", "indptr"))
        counts = sparse.csr_array(tuple(arrays), shape)
    counts.check_format(full_check=True)  # else compiled code would follow an index out of range
    return _Biom(counts.tocsc(), taxa, samples)


def _datasets(file: Any, h5py: Any) -> dict[str, Any]:
    """By path. Links are not followed, and nothing is read from another file."""
    found: dict[str, Any] = {}
    file.visititems(found.__setitem__)
    stored = {path: x for path, x in found.items() if isinstance(x, h5py.Dataset)}
    if any(x.is_virtual or x.external for x in stored.values()):
        raise InputError(f"The file takes its values from other files. {FIX}")
    return stored


def _hdf5_axis(stored: dict[str, Any], axis: str) -> _Axis:
    def texts(path: str) -> list[str]:
        return list(map(cell_text, stored[path][()].tolist()))

    folder = f"{axis}/metadata/"
    metadata = {x.removeprefix(folder): texts(x) for x in stored if x.startswith(folder)}
    return _Axis(texts(f"{axis}/ids"), metadata)
