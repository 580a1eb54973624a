"""Similarity matrices: in the responses' order, symmetric, with a zero diagonal."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, counted, notice
from isingreg.model.arrays import Floats, Matrix, is_sparse
from isingreg.model.inputs.labels import match, only_numbers_its_rows, refuse_repeats

ROUNDING = 1e-10  # of the largest entry
# A model keeps its own copies, so that later edits cannot reach its evidence. Past this many
# entries in all, memory counts for more.
MOST_COPIED = 50_000_000


class AlignedMatrices(NamedTuple):
    terms: pd.Index
    matrices: list[Matrix]
    responses: pd.Index | None  # their labels, from the matrices if the responses had none


def by_term(similarities: Any) -> Mapping[Any, Any]:
    """A stack of matrices gets the names W1, W2 and so on."""
    if similarities is None:
        return {}
    stacked = isinstance(similarities, np.ndarray) and similarities.ndim == 3
    if stacked or isinstance(similarities, list | tuple):
        similarities = {f"W{k + 1}": matrix for k, matrix in enumerate(similarities)}
    if not isinstance(similarities, Mapping):
        raise InputError(
            "The similarities must be a mapping {name: p x p matrix} or an array of shape (K, p,"
            " p). For a table of attributes, call similarity_matrices first."
        )
    if not similarities:
        notice("There is no similarity, so the baseline is the only term. See network().")
    refuse_repeats(similarities, "The term name")
    return similarities


def align_matrices(
    similarities: Mapping[Any, Any], responses: pd.Index | None, p: int
) -> AlignedMatrices:
    labeled = [matrix for matrix in similarities.values() if isinstance(matrix, pd.DataFrame)]
    if responses is None and labeled and len(labeled[0].columns) == p:
        responses = labeled[0].columns
    matrices = []
    for term, given in similarities.items():
        with about(f"Similarity '{term}'"):
            matrix = clean_matrix(_in_order(given, responses, p), term)
        matrices.append(matrix.copy() if matrix.size * len(similarities) <= MOST_COPIED else matrix)
    if extra := max((len(matrix) - p for matrix in labeled), default=0):
        notice(
            f"The similarities name {counted(extra, 'response')} that the data lack; they are"
            " ignored. To standardize numbers without them, give similarity_matrices the"
            " `responses`."
        )
    return AlignedMatrices(pd.Index(list(similarities), name="term"), matrices, responses)


def _in_order(given: Any, responses: pd.Index | None, p: int) -> Matrix:
    if isinstance(given, pd.DataFrame) and responses is not None:
        if only_numbers_its_rows(given.index) and len(given) == len(given.columns):
            given = given.set_axis(given.columns)
        rows, columns = (match(responses, labels, "response") for labels in given.axes)
        if not (given.index.equals(responses) and given.columns.equals(responses)):
            given = given.iloc[rows, columns]
    try:
        matrix = _as_csr(given) if is_sparse(given) else np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError("The matrix must hold only numbers. Use 0 for no similarity.") from None
    if matrix.shape != (p, p):
        raise InputError(f"The matrix has the shape {matrix.shape}, but there are {p} responses.")
    return matrix


def _as_csr(matrix: Matrix) -> Matrix:
    from scipy import sparse  # slow to load

    return sparse.csr_array(matrix, dtype=float)


def _without_diagonal(matrix: Matrix) -> Matrix:
    if is_sparse(matrix):
        matrix = matrix.copy()
        matrix.setdiag(0.0)
        matrix.eliminate_zeros()
        return matrix
    return np.triu(matrix, 1) + np.tril(matrix, -1)


def with_blanks_mirrored(matrix: Floats) -> Floats:
    """A blank takes the entry of the other direction, and is 0 on the diagonal."""
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), posinf=np.inf))
    return matrix


def is_one_triangle(matrix: Matrix) -> bool:
    """Whether some order of the responses leaves only zeros below the diagonal, which is 0.

    That is so if the entries, as arrows, form no cycle. So the order given does not matter.
    """
    is_entry = matrix != 0
    if (is_entry.multiply(is_entry.T) if is_sparse(matrix) else is_entry & is_entry.T).sum():
        return False
    from scipy.sparse.csgraph import connected_components  # slow to load

    return bool(connected_components(_as_csr(is_entry), connection="strong")[0] == matrix.shape[0])


def clean_matrix(matrix: Matrix, term: object) -> Matrix:
    """Apply the documented rules. A matrix that is already clean is not copied."""
    sparse = is_sparse(matrix)
    if matrix.diagonal().any():
        notice(f"The diagonal of '{term}' was set to 0: a response is not its own neighbor.")
        matrix = _without_diagonal(matrix)
    entries = matrix.data if sparse else matrix
    largest = max(entries.max(initial=0.0), -entries.min(initial=0.0))
    if not np.isfinite(largest):
        raise InputError("The matrix has blank or infinite entries. Use 0 for no similarity.")
    differs = matrix != matrix.T
    if not (differs.nnz if sparse else differs.any()):
        # One memory order, so that the last digits do not depend on how a matrix was made.
        return matrix if sparse or matrix.flags.c_contiguous else np.ascontiguousarray(matrix.T)
    if abs(matrix - matrix.T).max() <= ROUNDING * largest:
        return (matrix + matrix.T) / 2

    if np.isin(entries, (0, 1)).all():
        rule, matrix = (
            "a pair is related where either direction holds",
            1.0 * (matrix + matrix.T > 0),
        )
    elif is_one_triangle(matrix):
        rule, matrix = "its one triangle was mirrored", matrix + matrix.T
    else:
        rule, matrix = "the two directions were averaged", (matrix + matrix.T) / 2
    notice(f"The matrix '{term}' is not symmetric: {rule}.")
    return matrix
