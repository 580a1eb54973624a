"""A study's terms: a matrix for each attribute, then its relations."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from isingreg.messages import InputError, about, listed, notice, withheld_notices
from isingreg.model.inputs.similarity import likely_mistakes, matrices_of
from isingreg.store.similarities import Similarities
from isingreg.store.study import Study


def fewest_terms(study: Study) -> int:
    """Without the attributes that may be left out, and without building a matrix."""

    def tells_pairs_apart(column: pd.Series) -> bool:
        counts = column[column != ""].value_counts()
        if len(counts) <= 2:
            return len(counts) == 2 and counts.min() > 1
        return pd.api.types.is_numeric_dtype(column) or counts.max() > 1

    return len(study.relations) + sum(tells_pairs_apart(x) for _, x in study.attributes.items())


def build_similarities(study: Study, attributes_file: str) -> Similarities:
    with _untold_notices(study) as notices, about(attributes_file):
        matrices = matrices_of(study.attributes, study.kinds)
        if both := [term for term in study.relations if term in study.attributes]:
            raise InputError(f"{listed(both)} names both an attribute and a matrix. Rename one.")
        if len(study.attributes.columns) and not matrices and not study.relations:
            raise InputError(f"No attribute is left to fit. {' '.join(notices)}")
    for term, form in study.forms.items():
        study.relations[term].attrs["kind"] = form
    kinds = {term: matrix.attrs["kind"] for term, matrix in matrices.items()}
    return Similarities(
        matrices | study.relations, kinds | dict.fromkeys(study.relations, "relation"), notices
    )


@contextmanager
def _untold_notices(study: Study) -> Iterator[list[str]]:
    """Of a user's files, the readers have told the likely mistakes, with their hints tried."""
    told = set(likely_mistakes(study.attributes, study.kinds) if study.reading else ())
    try:
        with withheld_notices() as notices:
            yield notices
    finally:
        notices[:] = [message for message in notices if message not in told]
        for message in notices:
            notice(message)
