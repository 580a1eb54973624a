"""Rules that choose one lambda from a path."""

import numpy as np
from scipy.special import gammaln

from isingreg.model.arrays import Floats
from isingreg.model.fitting.path import Path

CROSS_VALIDATED_RULES = ("cv", "cv1se")
CRITERIA = ("aic", "bic", "ebic")
RULES = (*CROSS_VALIDATED_RULES, *CRITERIA)
EBIC_GAMMA = 0.5


def cross_validation_curve(path: Path) -> tuple[Floats, Floats]:
    """The held-out log pseudo-likelihood per cell, and its standard error over the folds."""
    per_cell = path.held_out / (path.fold_sizes[:, None] * path.design.n_responses)
    mean = np.average(per_cell, axis=0, weights=path.fold_sizes)
    variance = np.average((per_cell - mean) ** 2, axis=0, weights=path.fold_sizes)
    return mean, np.sqrt(variance / max(len(per_cell) - 1, 1))


def information_criterion(name: str, path: Path) -> Floats:
    design, penalized = path.design, path.weights > 0
    nonzero = path.points[:, : design.n_terms] != 0
    cost_per_term = 2.0 if name == "aic" else np.log(design.n_rows)
    criterion = -2 * path.log_pl + cost_per_term * nonzero.sum(axis=1)
    if name == "ebic":
        candidates, chosen = penalized.sum(), nonzero[:, penalized].sum(axis=1)
        log_models = (
            gammaln(candidates + 1) - gammaln(chosen + 1) - gammaln(candidates - chosen + 1)
        )
        criterion += 2 * EBIC_GAMMA * log_models
    return criterion


def choose_step(rule: str, path: Path) -> int:
    """The index of the rule's lambda. A tie goes to the larger lambda."""
    if rule in CRITERIA:
        return int(np.argmin(information_criterion(rule, path)))
    mean, std_error = cross_validation_curve(path)
    best = int(np.argmax(mean))
    return best if rule == "cv" else int(np.argmax(mean >= mean[best] - std_error[best]))
