"""Sandwich standard errors of the kept coefficients."""

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.special import expit, ndtri

from isingreg.model.arrays import Floats, Ints
from isingreg.model.fitting.design import Design
from isingreg.model.fitting.solution import Solution

Z_95 = float(ndtri(0.975))
COPIES_AT_ONCE = 4096
PERFECT = 0.25  # expected misses in all; any real mismatch gives more
FLAT = 1e-8  # directions this flat belong to infinite estimates, and would only amplify noise


def residuals(design: Design, point: Floats) -> Floats:
    """Observed minus fitted, (p, m), with 0 for a constant response."""
    misses = expit(-design.sign * design.predictor(point))
    return misses * design.sign * ~design.constant[:, None]


def standard_errors(solution: Solution, groups: Ints) -> Floats:
    """One per term, in the user's units, and NaN for a dropped term. Scores are summed by group."""
    design, kept = solution.design, solution.kept
    errors = np.full(design.n_terms, np.nan)
    if not kept.any():
        return errors
    misses = residuals(design, solution.point)
    if design.has_imputed_cells:
        # A response whose observed cells are all predicted perfectly has only the draws' noise
        # left.
        misses[np.abs(misses * design.observed_sign) @ design.counts < PERFECT] = 0.0
    cell_scores = misses / (design.n_rows * design.n_responses)
    term_scores = np.array(
        [np.einsum("jm,jm->m", design.x[k], cell_scores) for k in np.flatnonzero(kept)]
    )

    if design.has_imputed_cells:
        bread = _bread_with_blanks(solution, term_scores, cell_scores)
        inverse = np.linalg.pinv(bread, FLAT)[: kept.sum()]
        on_terms, on_own = inverse[:, : kept.sum()], inverse[:, kept.sum() :]
    else:
        on_terms = np.linalg.inv(solution.curvature.reduced[np.ix_(kept, kept)])
        on_own = -on_terms @ solution.curvature.coupling[kept]
    influence = on_terms @ term_scores
    for c, covariate in enumerate(design.z):
        influence += on_own[:, c :: len(design.z)] @ cell_scores * covariate

    shape = (groups.max() + 1, influence.shape[1])
    membership = sparse.csr_array((design.share, (groups[design.origin], design.pattern)), shape)
    errors[kept] = np.linalg.norm(membership @ influence.T, axis=0) / design.x_scale[kept]
    return errors


def naive_errors(solution: Solution) -> Floats:
    """As if all cells were independent, for a fit of all terms.

    Sandwich errors are mostly larger.
    """
    design = solution.design
    variances = np.diag(np.linalg.inv(solution.curvature.reduced)) / (
        design.n_rows * design.n_responses
    )
    return np.sqrt(np.abs(variances)) / design.x_scale


def _bread_with_blanks(solution: Solution, term_scores: Floats, cell_scores: Floats) -> Floats:
    """E[Hessian] - Cov(score, sufficient statistics), given each row's observed cells.

    The covariance ties the responses together, so the main effects cannot be eliminated here.
    """
    design, kept, curvature = solution.design, solution.kept, solution.curvature
    cross = curvature.cross[kept]
    terms = curvature.reduced[np.ix_(kept, kept)] + curvature.coupling[kept] @ cross.T
    bread = np.block([[terms, cross], [cross.T, block_diag(*curvature.blocks)]])

    values = (design.sign + 1) / 2
    # y' W y / 2, less the part that centering has moved into the main effects.
    pair_sums = np.array(
        [
            np.einsum("jm,jm->m", design.x[k], values)
            - design.x_center[k] @ values / design.x_scale[k]
            for k in np.flatnonzero(kept)
        ]
    )

    def stacked(per_term: Floats, per_cell: Floats, patterns: Ints) -> Floats:
        own = per_cell.T[patterns][..., None] * design.z.T[patterns][..., None, :]
        return np.concatenate([per_term.T[patterns], own.reshape(*patterns.shape, -1)], axis=-1)

    n_copies = int(np.bincount(design.origin).max())
    by_row = design.pattern[design.share < 1].reshape(-1, n_copies)
    for patterns in np.array_split(by_row, -(-by_row.size // COPIES_AT_ONCE)):
        scores = stacked(term_scores, cell_scores, patterns)
        statistics = stacked(pair_sums / 2, values, patterns)
        statistics -= statistics.mean(axis=1, keepdims=True)
        bread -= np.tensordot(scores, statistics, axes=([0, 1], [0, 1])) / (n_copies - 1)
    return bread
