"""How close one fit is to the truth."""

from typing import Any

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.data import interaction_matrix
from isingreg.model.fitting.fit import Fit
from isingreg.model.inference.sandwich import Z_95, standard_errors
from isingreg.simulation.truth import Truth

Record = dict[str, Any]


def frobenius_error(main_effects: Floats, interactions: Floats, truth: Truth) -> float:
    """Over the paper's matrix Theta, which has the main effects on its diagonal."""
    diagonal = np.sum((main_effects - truth.main_effects) ** 2)
    return float(np.sqrt(diagonal + np.sum((interactions - truth.interactions) ** 2)))


def score(fit: Fit, truth: Truth) -> Record:
    """A fit that did not converge, or has an infinite estimate, is counted and not scored."""
    solution, data = fit.selected, fit.design.data
    constant = {"constant_responses": int(solution.design.constant.sum())}
    if not fit.converged or solution.infinite(fit.null).any():
        return constant | {"failed": 1}
    alpha, main_effects, _ = solution.coefficients
    half_width = Z_95 * standard_errors(solution)
    covered = np.abs(alpha - truth.alpha) <= half_width  # a dropped term has no interval: a miss
    real = truth.alpha != 0
    return constant | {
        "failed": 0,
        "mse_alpha_x1000": 1000 * np.mean((alpha - truth.alpha) ** 2),
        "mse_nonzero_x1000": 1000 * _mean((alpha - truth.alpha) ** 2, real),
        "mse_theta": np.mean((main_effects - truth.main_effects) ** 2),
        "tpr": _mean(solution.kept, real),
        "fpr": _mean(solution.kept, ~real),
        "frobenius": frobenius_error(main_effects, interaction_matrix(alpha, data.matrices), truth),
        "coverage": _mean(covered, real),
        "width": _mean(2 * half_width, real & solution.kept),
        "false_rejections": _mean(solution.kept & ~covered, ~real),
    }


def _mean(values: Floats | Bools, among: Bools) -> float:
    return float(values[among].mean()) if among.any() else np.nan
