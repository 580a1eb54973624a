"""A study's terms: a matrix for each attribute, then its relations."""

from isingreg.messages import InputError, about, collect_notices, listed
from isingreg.model.inputs.similarity import matrices_of
from isingreg.store.similarities import Similarities
from isingreg.store.study import Study


def build_similarities(study: Study, attributes_file: str) -> Similarities:
    with collect_notices(quiet=False) as notices, about(attributes_file):
        matrices = matrices_of(study.attributes, study.kinds)
        if both := [term for term in study.relations if term in study.attributes]:
            raise InputError(f"{listed(both)} names both an attribute and a matrix. Rename one.")
        if not matrices and not study.relations:
            raise InputError(f"No attribute is left to fit. {' '.join(notices)}")
    kinds = {term: matrix.attrs["kind"] for term, matrix in matrices.items()}
    return Similarities(
        matrices | study.relations, kinds | dict.fromkeys(study.relations, "relation"), notices
    )
