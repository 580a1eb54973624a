"""Rules that choose one lambda from a path."""

import math

import numpy as np

from isingreg.model.choices import CRITERIA
from isingreg.model.fitting.path import Path
from isingreg.model.fitting.validation import Validation

EBIC_GAMMA = 0.5


def choose_step(rule: str, path: Path, validation: Validation | None) -> int:
    """The index of the rule's lambda."""
    if validation is None or rule in CRITERIA:
        return _by_criterion(rule, path)
    return validation.best_step() if rule == "cv" else validation.first_step_within_one_error()


def _by_criterion(name: str, path: Path) -> int:
    design, penalized = path.design, path.weights > 0
    nonzero = path.points[:, : design.n_terms] != 0
    costs = (2.0 if name == "aic" else np.log(design.n_rows)) * nonzero.sum(axis=1)
    if name == "ebic":
        models = [
            math.comb(penalized.sum(), chosen) for chosen in nonzero[:, penalized].sum(axis=1)
        ]
        costs += 2 * EBIC_GAMMA * np.array(list(map(math.log, models)))
    # The fit improves along the path, so in a run of steps that cost the same, the last wins.
    steps = np.flatnonzero(np.diff(costs, append=np.inf))
    return int(steps[np.argmin(costs[steps] - 2 * path.log_pl(steps.tolist()))])
