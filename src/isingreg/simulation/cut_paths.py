"""The published fits again, with the path ending as glmnet's does when a response is constant.

Such a response's main effect runs toward infinity, and now and then glmnet resets it to 0. That
costs 1 / p of the explained deviance. If the step gains less, the early stop ends the path there.
"""

import numpy as np

from isingreg.model.arrays import Floats
from isingreg.model.fitting.fit import Fit
from isingreg.model.fitting.path import EARLIEST_STOP, SMALLEST_GAIN, Path

# Seen with glmnet 4.1-6 on 20 of our own replicates, and not fitted to the published figures.
RESET_CHANCE = 0.06  # at each of the steps 5 to 45
GIVEN_UP_AT = 13.0  # the size of a constant response's main effect without a penalty


def cut_short(fitted: Fit, rng: np.random.Generator) -> Fit:
    """A fold whose path ends early keeps its last score."""
    path, validation, design = fitted.path, fitted.validation, fitted.design
    if path is None or validation is None:
        return fitted
    trainings = [design.whole, *validation.trainings]
    last, *in_folds = (_last_step(path, float(np.mean(x.responses == 0)), rng) for x in trainings)
    if min(last, *in_folds) == len(path.lambdas) - 1:
        return fitted
    steps = np.minimum.outer(in_folds, np.arange(last + 1))
    totals = np.take_along_axis(validation.held_out, steps, axis=1).sum(axis=0)
    return fitted.tuned(float(path.lambdas[np.argmax(totals)]))


def _last_step(path: Path, constant_share: float, rng: np.random.Generator) -> int:
    gains = -np.diff(path.rough_losses, prepend=np.inf) / np.log(2)
    resets = (rng.random(len(gains)) < RESET_CHANCE) & (constant_share > 0)
    stops = np.flatnonzero(resets & (gains - constant_share < SMALLEST_GAIN))
    return int(min(stops[stops >= EARLIEST_STOP - 1], default=len(gains) - 1))


def main_effects_as_left(fitted: Fit) -> Floats:
    design = fitted.design
    stopped_at = np.where(design.patterns.values[0], GIVEN_UP_AT, -GIVEN_UP_AT)
    return np.where(design.constant, stopped_at, fitted.selected.coefficients.main_effects)
