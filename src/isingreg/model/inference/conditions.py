"""Sample versions of the paper's Conditions 1 to 3."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit

from isingreg.model.arrays import Bools, Floats, Matrix
from isingreg.model.fitting.solution import Solution


def conditions(solution: Solution, matrices: Sequence[Matrix]) -> pd.DataFrame:
    """The paper's theory has no main effects, so each figure is also given with them eliminated."""
    design = solution.design
    shares = design.counts / (design.n_rows * design.n_responses)
    probabilities = expit(design.predictor(solution.point))
    variances = probabilities * (1 - probabilities) * ~design.constant[:, None]
    hessian, centered_gram = np.zeros((2, design.n_terms, design.n_terms))
    for j in range(design.n_responses):
        centered = design.x[:, j] * design.x_scale[:, None]
        sums = centered + design.x_center[:, j, None]
        hessian += (sums * (shares * variances[j])) @ sums.T
        centered_gram += (centered * shares) @ centered.T
    gram = centered_gram + design.x_center @ design.x_center.T / design.n_responses
    reduced = solution.curvature.reduced * np.outer(design.x_scale, design.x_scale)
    norm = max(float(abs(matrix).sum(axis=0).max()) for matrix in matrices)

    def figures(m: Floats, u: Floats) -> list[float]:
        smallest, largest = np.linalg.eigvalsh(m)[0], np.linalg.eigvalsh(u)[-1]
        return [smallest, largest, norm, _irrepresentability(m, solution.kept)]

    names = [
        "smallest_eigenvalue_m",
        "largest_eigenvalue_u",
        "largest_matrix_norm",
        "irrepresentability",
    ]
    return pd.DataFrame(
        {
            "condition": [1, 1, 2, 3],
            "as_written": figures(hessian, gram),
            "main_effects_eliminated": figures(reduced, centered_gram),
        },
        index=pd.Index(names, name="quantity"),
    )


def _irrepresentability(hessian: Floats, kept: Bools) -> float:
    """Condition 3 wants this below 1.

    It has no value unless some terms are kept and some dropped.
    """
    if kept.all() or not kept.any():
        return np.nan
    regression = np.linalg.solve(hessian[np.ix_(kept, kept)], hessian[np.ix_(kept, ~kept)])
    return float(np.abs(regression).sum(axis=0).max())
