"""What is solved, and what a solver offers.

A point is one vector: the K coefficients, then each response's q own parameters (its main effect
and its covariate slopes). A solver minimizes a weighting's loss plus lambda * sum(weights |alpha|).
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from isingreg.model.arrays import Bools, Floats

EXACT = 1e-12  # the tolerance of every reported estimate
ROUGH_TOLERANCE = 1e-7  # single precision serves from here up
EXCLUDED = 1e100  # a penalty that no slope exceeds, yet finite, so that times zero it is zero
# Far too weak to move a finite estimate. It stops an infinite one where the probabilities have
# reached 0 and 1, so that all other estimates take their limiting values.
RIDGE = 1e-12

LANES = 16  # the kernels take this many patterns at once

MAX_ITERATIONS = 300
PATIENCE = 5  # iterations before every step gets double precision, a new Hessian and a line search
LONG_STEP = 1.0  # longer steps always get a line search
MAX_DRIFT = 0.25  # the furthest that a point may move from its Hessian
MAX_HALVINGS = 40
ROUNDING = 1e-14
ENTRY_MARGIN = 1e-9  # rounding alone must not bring a term in, as at the largest lambda
MOVES_PER_TERM = 10  # in one lasso


class Weighting(NamedTuple):
    """A cell counts with its pattern's weight times its response's."""

    patterns: Floats  # (m,)
    responses: Floats  # (p,) 0 for a response whose conditional is left out


class Curvature(NamedTuple):
    """Derivatives of the mean loss at `point`, for all terms."""

    weighting: Weighting
    point: Floats  # (K + p q,)
    gradient: Floats  # (K + p q,)
    blocks: Floats  # (p, q, q) Hessian of each response's own parameters
    cross: Floats  # (K, p q) Hessian between coefficients and own parameters
    coupling: Floats  # (K, p q) cross times the inverse of the blocks
    reduced: Floats  # (K, K) Hessian of the coefficients, own parameters eliminated

    @property
    def terms(self) -> Floats:
        """The Hessian of the coefficients, at fixed own parameters."""
        return self.reduced + self.coupling @ self.cross.T

    def optimality_residual(self, penalty: Floats) -> float:
        """The largest violation of the optimality conditions."""
        alpha, slope = self.point[: len(penalty)], self.gradient[: len(penalty)]
        at_zero = np.maximum(np.abs(slope) - penalty, 0.0)
        violation = np.where(alpha == 0.0, at_zero, np.abs(slope + penalty * np.sign(alpha)))
        return float(max(violation.max(), np.abs(self.gradient[len(penalty) :]).max()))


class Penalties(NamedTuple):
    weights: Floats  # (K,)
    lambdas: Floats  # (L,)

    @classmethod
    def one(cls, penalty: Floats) -> "Penalties":
        return cls(penalty, np.ones(1))


class Solved(NamedTuple):
    points: Floats  # (weightings, L, K + p q)
    converged: Bools  # (weightings,)


class Solver(Protocol):
    def solve(
        self,
        weightings: Sequence[Weighting],
        starts: Floats,
        penalties: Penalties,
        tolerance: float,
        *,
        guides: Floats | None = None,
        near: Curvature | None = None,
    ) -> Solved:
        """Each weighting's path, from its own start or a shared one.

        Both hints only save time: `guides` are like weightings' solutions at each lambda, shared
        or one for each, and `near` is a like weighting's Hessian close to the start.
        """

    def curvature(self, weighting: Weighting, point: Floats) -> Curvature: ...

    def losses(
        self, weighting: Weighting, points: Floats, cap: float = np.inf, rough: bool = False
    ) -> Floats:
        """The weighted -log pseudo-likelihood at each point, with no cell's loss above `cap`."""
