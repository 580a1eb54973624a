"""Names for the array types that the model passes around."""

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # p x p: a NumPy array or a SciPy sparse array


def is_sparse(value: Any) -> bool:
    """Without loading SciPy: whoever holds a sparse array has done that."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def dense(matrix: Matrix) -> Floats:
    return np.asarray(matrix.toarray() if is_sparse(matrix) else matrix)


def expit(log_odds: Floats) -> Floats:
    return 1 / (1 + np.exp(np.minimum(-log_odds, 700.0)))  # beyond that, exp overflows


def logit(probabilities: Floats) -> Floats:
    return np.log(probabilities) - np.log1p(-probabilities)
