"""A user's own study, from their own files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from isingreg.messages import InputError
from isingreg.model.inputs.labels import loosely
from isingreg.model.inputs.limits import require_memory_to_fit
from isingreg.readers.table import read_table
from isingreg.readers.user_relations import relation_of
from isingreg.readers.user_rows import covariates_of, groups_of
from isingreg.readers.user_tables import attributes_of, responses_of
from isingreg.store.plain import checksum
from isingreg.store.study import Study


def study_from_files(
    responses: str,
    attributes: str | None = None,
    matrices: Mapping[str, str] | None = None,
    kinds: Mapping[str, str] | None = None,
    covariates: str | None = None,
    groups: str | None = None,
    moderators: str | None = None,
    distances: Mapping[str, str] | None = None,
    trees: Mapping[str, str] | None = None,
    read: Mapping[str, Any] | None = None,
) -> Study:
    if distances or trees or read:
        raise InputError("Distances, trees and the options under `read` cannot be read yet.")
    matrices, kinds = matrices or {}, dict(kinds or {})
    if attributes is None and not matrices:
        raise InputError(
            "Nothing says how the responses are alike. Give attributes, a matrix, or both."
        )
    paths = [
        path
        for path in (responses, attributes, *matrices.values(), covariates, groups, moderators)
        if path
    ]
    tables = {path: read_table(Path(path)) for path in paths}

    mentioned: set[str] = set()
    for path in filter(None, (attributes, *matrices.values())):
        cells = tables[path].cells
        mentioned.update(map(loosely, cells.iloc[:, :2].to_numpy().ravel()))
        if path != attributes and cells.shape[1] > 3:
            mentioned.update(map(loosely, cells.columns[-len(cells) :]))
    answers = responses_of(tables[responses], mentioned)
    names, rows = answers.columns, answers.index
    require_memory_to_fit(len(rows), len(names), max(len(matrices), 1))

    return Study(
        responses=answers,
        attributes=attributes_of(tables[attributes], names, kinds)
        if attributes
        else pd.DataFrame(index=names),
        kinds=kinds,
        relations={term: relation_of(tables[path], names, term) for term, path in matrices.items()},
        covariates=covariates_of(tables[covariates], rows) if covariates else None,
        groups=groups_of(tables[groups], rows) if groups else None,
        moderators=covariates_of(tables[moderators], rows) if moderators else None,
        checksums={path: checksum(Path(path)) for path in paths},
    )
