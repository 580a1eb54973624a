"""A study's similarity matrices, and their file."""

import io
import json
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from isingreg.store.atomic import write_bytes


@dataclass
class Similarities:
    matrices: dict[str, pd.DataFrame]
    kinds: dict[str, str]
    notices: list[str] = field(default_factory=list)

    def overview(self) -> pd.DataFrame:
        uppers = [np.triu(matrix.to_numpy(), 1) for matrix in self.matrices.values()]
        return pd.DataFrame(
            {
                "term": list(self.matrices),
                "kind": [self.kinds[term] for term in self.matrices],
                "related_pairs": [np.count_nonzero(upper) for upper in uppers],
                "upper_triangle_sum": [upper.sum() for upper in uppers],
            }
        )


def write_similarities(path: Path, similarities: Similarities) -> None:
    matrices = similarities.matrices
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        terms=np.array(list(matrices), dtype=str),
        kinds=np.array([similarities.kinds[term] for term in matrices], dtype=str),
        responses=np.array(next((w.index for w in matrices.values()), []), dtype=str),
        matrices=np.array(list(matrices.values())),
        origins=np.array(json.dumps([matrix.attrs for matrix in matrices.values()])),
        notices=np.array(similarities.notices, dtype=str),
    )
    write_bytes(path, buffer.getvalue())


def read_similarities(path: Path) -> Similarities:
    with np.load(path) as stored:
        terms, names = stored["terms"].tolist(), pd.Index(stored["responses"].tolist())
        matrices = [pd.DataFrame(matrix, names, names, copy=False) for matrix in stored["matrices"]]
        origins = json.loads(str(stored.get("origins", "[]")))  # the first files lack them
        for matrix, origin in zip(matrices, origins, strict=False):
            matrix.attrs = origin
        return Similarities(
            dict(zip(terms, matrices, strict=True)),
            dict(zip(terms, stored["kinds"].tolist(), strict=True)),
            stored["notices"].tolist(),
        )
