"""The solver as Python sees it: one weighting of the rows, solved at any lambdas."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from isingreg.model.arrays import Floats
from isingreg.model.solver.cells import TILE, Cells, Derivatives, fill_losses
from isingreg.model.solver.elimination import Expansion, Rows, expand
from isingreg.model.solver.lasso import Quadratic
from isingreg.model.solver.newton import ROUGH_TOLERANCE, follow_path
from isingreg.model.solver.screening import Screen

CACHE_LINE = 64
EXACT = 1e-12  # the tolerance of every reported estimate


def aligned_empty(*shape: int, dtype: DTypeLike = np.float64) -> Floats:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    buffer = np.empty(size + CACHE_LINE, dtype)
    start = -buffer.ctypes.data % CACHE_LINE // buffer.itemsize
    return buffer[start : start + size].reshape(shape)


def make_cells(
    x: Floats, z: Floats, sign: Floats, row_weight: Floats, response_weight: Floats
) -> Cells:
    """Cells in the precision of x. They own scratch space, so use them on one thread at a time."""
    scratch = aligned_empty(3, TILE, dtype=x.dtype)
    z, row_weight = z.astype(x.dtype, copy=False), row_weight.astype(x.dtype, copy=False)
    return Cells(x, z, sign, row_weight, response_weight, scratch)


def losses(cells: Cells, points: Floats, cap: float = np.inf) -> Floats:
    """The weighted -log pseudo-likelihood at each row of `points`."""
    values = np.empty(len(points))
    fill_losses(cells, points, cap, np.empty(len(cells.x), dtype=np.int64), values)
    return values


class Curvature(NamedTuple):
    """Derivatives of the mean loss at one point, for all terms."""

    gradient: Floats  # (K + p q,)
    blocks: Floats  # (p, q, q) Hessian of each response's own parameters
    cross: Floats  # (K, p q) Hessian between coefficients and own parameters
    coupling: Floats  # (K, p q) cross times the inverse of the blocks
    reduced: Floats  # (K, K) Hessian of the coefficients, own parameters eliminated

    def optimality_residual(self, point: Floats, penalty: Floats) -> float:
        """The largest violation of the optimality conditions."""
        alpha, slope = point[: len(penalty)], self.gradient[: len(penalty)]
        at_zero = np.maximum(np.abs(slope) - penalty, 0.0)
        violation = np.where(alpha == 0.0, at_zero, np.abs(slope + penalty * np.sign(alpha)))
        return float(max(violation.max(), np.abs(self.gradient[len(penalty) :]).max()))


@dataclass(frozen=True)
class Problem:
    """Minimize the mean loss of `rows` plus lambda * sum(weights |alpha|)."""

    rows: Rows
    inflation: float  # the most that a row outweighs its share in the data that scaled x

    @property
    def cells(self) -> Cells:
        return self.rows.exact

    def solve_path(
        self, start: Floats, weights: Floats, lambdas: Floats, tolerance: float
    ) -> tuple[Floats, bool]:
        """The solution at each lambda, a row each, and whether all of them converged."""
        working = (start[: len(weights)] != 0.0) | (lambdas[0] * weights == 0.0)
        order = np.argsort(~working, kind="stable")
        screen = Screen(order, np.empty_like(start), np.empty_like(weights), self.inflation / 4)
        points = np.empty((len(lambdas), len(start)))
        count = int(working.sum())
        failures = follow_path(
            self.rows,
            self.expansion_at(start),
            screen,
            count,
            weights,
            lambdas,
            tolerance,
            points,
            np.empty((3, len(start))),
        )
        return points, failures == 0

    def solve(self, start: Floats, penalty: Floats) -> Floats:
        """The solution at one penalty per term. Check it with `optimality_residual`."""
        return self.polish(self.approach(start, penalty), penalty)

    def approach(self, start: Floats, penalty: Floats) -> Floats:
        return self.solve_path(start, penalty, np.ones(1), ROUGH_TOLERANCE)[0][0]

    def polish(self, near: Floats, penalty: Floats) -> Floats:
        return self.solve_path(near, penalty, np.ones(1), EXACT)[0][0]

    def slopes(self, point: Floats) -> Floats:
        """The gradient of the coefficients, at a fraction of the cost of `curvature`."""
        expansion = self.expansion_at(point)
        expand(
            self.rows,
            expansion,
            np.flatnonzero(point[: len(self.cells.x)]),
            np.arange(len(self.cells.x)),
            True,
            False,
        )
        return expansion.derivatives.gradient[: len(self.cells.x)]

    def curvature(self, point: Floats) -> Curvature:
        expansion = self.expansion_at(point)
        terms = np.arange(len(self.cells.x))
        expand(self.rows, expansion, terms, terms, True, False)
        gradient, _, cross, blocks = expansion.derivatives
        return Curvature(gradient, blocks, cross, expansion.coupling, expansion.reduced.hessian)

    def expansion_at(self, point: Floats) -> Expansion:
        n_terms, p, _ = self.cells.x.shape
        q = len(self.cells.z)
        square, wide, blocks = (n_terms, n_terms), (n_terms, p * q), (p, q, q)
        return Expansion(
            point=point.copy(),
            hessian_point=np.empty_like(point),
            derivatives=Derivatives(
                gradient=np.empty_like(point),
                terms=np.empty(square),
                cross=np.empty(wide),
                blocks=np.empty(blocks),
            ),
            block_factors=np.empty(blocks),
            coupling=np.empty(wide),
            own_step=np.empty(p * q),
            reduced=Quadratic(
                hessian=np.empty(square),
                gradient=np.empty(n_terms),
                factor=np.empty(square),
                factored=np.full(n_terms + 1, -1),
                scratch=np.empty((3, n_terms)),
            ),
        )
