"""The two-step fit: unpenalized first, then the penalty with its tuning."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.fitting.degeneracy import separating_terms
from isingreg.model.fitting.design import Coefficients, Design
from isingreg.model.fitting.folds import Fold, consecutive_folds, shuffled_folds
from isingreg.model.fitting.path import (
    EXCLUDED,
    THOROUGH,
    Effort,
    Path,
    compute_path,
    penalty_weights,
)
from isingreg.model.fitting.tuning import CROSS_VALIDATED_RULES, choose_step
from isingreg.model.solver.problem import Curvature
from isingreg.model.threads import SERIAL, Workers

LARGEST_RESIDUAL = 1e-8  # of a solve that counts as converged


@dataclass(frozen=True)
class Settings:
    penalty: str | None = "adaptive"
    tuning: str | float = "cv"
    paper: bool = False
    n_folds: int = 10
    always_kept: tuple[int, ...] = ()

    @property
    def cross_validates(self) -> bool:
        return self.penalty is not None and self.tuning in CROSS_VALIDATED_RULES

    def folds(self, groups: Ints, rng: np.random.Generator) -> list[Fold]:
        if self.paper:
            return consecutive_folds(groups, self.n_folds)
        return shuffled_folds(groups, self.n_folds, rng)


@dataclass(frozen=True)
class Solution:
    """The optimum on the whole data for one penalty per term, in the design's units."""

    design: Design
    penalty: Floats
    point: Floats

    @classmethod
    def solve(cls, design: Design, penalty: Floats, start: Floats | None = None) -> "Solution":
        start = design.independence_point() if start is None else start
        return cls(design, penalty, design.whole.solve(start, penalty))

    @classmethod
    def on_terms(cls, design: Design, terms: Bools | bool) -> "Solution":
        """The unpenalized fit of some terms; True for all and False for none."""
        return cls.solve(design, np.where(terms, np.zeros(design.n_terms), EXCLUDED))

    @cached_property
    def curvature(self) -> Curvature:
        return self.design.whole.curvature(self.point)

    @property
    def residual(self) -> float:
        return self.curvature.optimality_residual(self.point, self.penalty)

    @property
    def kept(self) -> Bools:
        return (self.point[: self.design.n_terms] != 0) | (self.penalty == 0)

    @property
    def log_pl(self) -> float:
        return float(self.design.log_pl(self.point[None])[0])

    def infinite(self, null: "Solution") -> Bools:
        """The terms whose estimate has no finite value, given the fit without terms."""
        return separating_terms(self.curvature, null.curvature, self.penalty == 0)

    def estimates(self, null: "Solution") -> Floats:
        """The coefficients as they are reported: infinite where the solver only stopped far out."""
        alpha = self.point[: self.design.n_terms] / self.design.x_scale
        return np.where(self.infinite(null), np.copysign(np.inf, alpha), alpha)

    @cached_property
    def coefficients(self) -> Coefficients:
        """A constant response gets the main effect that expects half an observation of the other
        value.
        """
        design = self.design
        coefficients = design.coefficients(self.point)
        for j in np.flatnonzero(design.constant):
            neighbors = design.x[:, j].T * design.x_scale + design.x_center[:, j]
            toward_other = -design.sign[j, 0]
            offsets = toward_other * (neighbors @ coefficients.alpha)
            coefficients.main_effects[j] = toward_other * _half_count_shift(offsets, design.counts)
            coefficients.slopes[j] = 0.0
        return coefficients


def first_fits(design: Design, workers: Workers) -> tuple[Solution, Floats]:
    """The fit without terms, and meanwhile a rough one with all, to polish if the first finds no
    fault.
    """

    def without_terms() -> Solution:
        null = Solution.on_terms(design, False)
        _ = null.curvature
        return null

    def with_all() -> Floats:
        # A problem of its own, since two threads cannot share scratch space.
        return design.problem(design.counts).approach(
            design.independence_point(), np.zeros(design.n_terms)
        )

    null, near_full = workers.run([without_terms, with_all], "Unpenalized fit")
    return null, near_full


def _half_count_shift(offsets: Floats, counts: Floats) -> float:
    reach = np.abs(offsets).max() + np.log(2 * counts.sum()) + 1
    return float(brentq(lambda shift: counts @ expit(shift + offsets) - 0.5, -reach, reach))


class Selection(NamedTuple):
    solution: Solution
    lam: float
    path: Path | None

    @property
    def path_converged(self) -> bool:
        return self.path is None or self.path.converged


def select(
    full: Solution,
    separating: Bools,
    settings: Settings,
    folds: Sequence[Fold],
    *,
    effort: Effort = THOROUGH,
    workers: Workers = SERIAL,
) -> Selection:
    """Penalize and tune, given the unpenalized fit and its infinite terms."""
    design = full.design
    unpenalized = np.isin(np.arange(design.n_terms), settings.always_kept)
    adaptive = settings.penalty == "adaptive"
    if adaptive:
        unpenalized |= separating  # one over infinity
    if settings.penalty is None or unpenalized.all():
        return Selection(full, 0.0, None)

    alpha = full.point[: design.n_terms] if adaptive else None
    weights = penalty_weights(design, alpha, unpenalized, settings.paper)
    folds = folds if settings.cross_validates else ()
    path = compute_path(
        design, weights, folds, paper=settings.paper, effort=effort, workers=workers
    )
    return tune(path, settings.tuning)


def tune(path: Path, tuning: str | float) -> Selection:
    """Choose a lambda by a rule, or take the given one, and solve it to full precision."""
    lam = float(path.lambdas[choose_step(tuning, path)] if isinstance(tuning, str) else tuning)
    penalty, nearest = lam * path.weights, path.points[np.argmin(np.abs(path.lambdas - lam))]
    if lam >= path.lambdas[0]:  # already exact, and a new solve could let a term in by rounding
        return Selection(Solution(path.design, penalty, nearest), lam, path)
    return Selection(Solution.solve(path.design, penalty, nearest), lam, path)
