"""A study's terms: a matrix for each attribute, then its relations."""

from isingreg.messages import InputError, about, collect_notices, listed
from isingreg.model.inputs.limits import require_memory_to_fit
from isingreg.model.inputs.similarity import similarity_matrices
from isingreg.store.similarities import Similarities
from isingreg.store.study import Study


def build_similarities(study: Study, attributes_file: str) -> Similarities:
    n, p = study.responses.shape
    require_memory_to_fit(n, p, study.attributes.shape[1] + len(study.relations))
    with collect_notices(quiet=False) as notices, about(attributes_file):
        matrices = similarity_matrices(study.attributes, kinds=study.kinds)
        if both := [term for term in study.relations if term in study.attributes]:
            raise InputError(f"{listed(both)} names both an attribute and a matrix. Rename one.")
        if not matrices and not study.relations:
            raise InputError(f"No attribute is left to fit. {' '.join(notices)}")
    kinds = {term: matrix.attrs["kind"] for term, matrix in matrices.items()}
    return Similarities(
        matrices | study.relations, kinds | dict.fromkeys(study.relations, "relation"), notices
    )
