"""Estimates that do not exist: terms that cannot be told apart, or that separate the data."""

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.solver.problem import RIDGE, Curvature

COLLINEAR = 1e-9  # eigenvalue of a correlation matrix
# Of the curvature without interactions. Separation leaves only the solver's ridge.
FLAT_SHARE = 1e-6
FLAT_BLOCK = 1e-8
INVOLVED = 1e-3  # of the largest loading


def _involved(directions: Floats) -> Bools:
    loadings = np.abs(directions)
    return np.asarray((loadings > INVOLVED * loadings.max(axis=0, initial=0.0)).any(axis=1))


def collinear_columns(gram: Floats) -> Bools:
    """The columns that take part in a linear dependence. The diagonal must be positive."""
    spread = np.sqrt(np.diag(gram))
    eigenvalues, directions = np.linalg.eigh(gram / np.outer(spread, spread))
    return _involved(directions[:, eigenvalues < COLLINEAR])


def uninformative_terms(null: Curvature) -> Bools:
    return np.diag(null.reduced) < 100 * RIDGE


def collinear_terms(null: Curvature) -> Bools:
    return collinear_columns(null.reduced - RIDGE * np.eye(len(null.reduced)))


def _is_positive_definite(matrix: Floats) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def separating_terms(fitted: Curvature, null: Curvature, candidates: Bools) -> Bools:
    """The candidates along which the loss has gone flat, since it keeps falling toward infinity."""
    separating = np.zeros_like(candidates)
    if candidates.any():
        among = np.ix_(candidates, candidates)
        reference = null.reduced[among] + 100 * RIDGE * np.eye(candidates.sum())
        if _is_positive_definite(fitted.reduced[among] - FLAT_SHARE * reference):
            return separating
        whitener = np.linalg.inv(np.linalg.cholesky(reference))
        shares, directions = np.linalg.eigh(whitener @ fitted.reduced[among] @ whitener.T)
        directions = whitener.T @ directions
        spread = np.sqrt(np.diag(reference))[:, None]
        separating[candidates] = _involved(directions[:, shares < FLAT_SHARE] * spread)
    return separating


def flat_responses(null: Curvature) -> Bools:
    """Responses whose own parameters are infinite: constant, or separated by the covariates."""
    return np.linalg.eigvalsh(null.blocks)[:, 0] * len(null.blocks) < FLAT_BLOCK
