"""Ising similarity regression: which similarities explain why yes/no variables move together."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isingreg.messages import InputError, IsingWarning

if TYPE_CHECKING:
    from isingreg.model.estimator import IsingSimilarityRegression
    from isingreg.model.inputs.distances import similarity_from_distances
    from isingreg.model.inputs.similarity import similarity_matrices
    from isingreg.model.inputs.trees import similarity_from_tree
    from isingreg.model.sampling.draws import sample

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "IsingSimilarityRegression",
    "IsingWarning",
    "sample",
    "similarity_from_distances",
    "similarity_from_tree",
    "similarity_matrices",
]

# Loaded on first use, so that `isingreg --help` and the Snakefile do not wait for Numba.
_HOMES = {
    "IsingSimilarityRegression": "estimator",
    "sample": "sampling.draws",
    "similarity_from_distances": "inputs.distances",
    "similarity_from_tree": "inputs.trees",
    "similarity_matrices": "inputs.similarity",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'isingreg' has no attribute {name!r}")
    return getattr(import_module(f"isingreg.model.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
