"""Passes over the cells, a block of patterns at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from isingreg.model.arrays import Floats, Ints
from isingreg.model.solver.problem import Weighting
from isingreg.model.solver.sums import Patterns, Sums, Which, in_blocks
from isingreg.model.threads import Item, Workers

LARGEST_MARGIN = 50.0
TASKS = 16  # however many threads there are, so that the order of the sums is fixed
SMALL_BLOCKS = 8  # without x, a block's arrays are small enough for the second-level cache

Totals = TypeVar("Totals", bound=tuple[Floats, ...])


class Derivatives(NamedTuple):
    """Without the Hessian of the coefficients, the last two have no entries."""

    gradient: Floats  # (B, K + p q)
    blocks: Floats  # (B, p, q, q)
    cross: Floats  # (B, K, p q)
    terms: Floats  # (B, K, K)


def add(first: Totals, second: Totals) -> Totals:
    totals = tuple(map(np.add, first, second))
    return getattr(first, "_make", tuple)(totals)  # type: ignore[return-value]


def summed(
    function: Callable[[Item], Totals], items: Sequence[Item], workers: Workers, label: str
) -> Totals:
    tasks = [map(function, items[first::TASKS]) for first in range(min(TASKS, len(items)))]
    return reduce(add, workers.each(partial(reduce, add), tasks, label))


def miss_probability(margins: Floats) -> Floats:
    """The probability of the value that was not observed. It overwrites the margins."""
    odds = np.exp(np.minimum(margins, LARGEST_MARGIN, out=margins), out=margins)
    odds += 1.0
    return np.reciprocal(odds, out=odds)


def _own_part(points: Floats, z: Floats, p: int) -> Floats:
    own = points[:, -p * z.shape[-2] :].reshape(len(points), p, -1)
    return own if own.shape[-1] == 1 else own @ z


def _slopes_and_variances(predictor: Floats, sign: Floats, weight: Floats) -> tuple[Floats, Floats]:
    miss = miss_probability(predictor * sign)
    slopes = weight * miss
    slopes *= -sign
    variances = np.abs(slopes)
    variances *= np.subtract(1.0, miss, out=miss)
    return slopes, variances


def _own_derivatives(slopes: Floats, variances: Floats, z: Floats) -> tuple[Floats, Floats]:
    q, across = z.shape[-2], z.swapaxes(-1, -2)
    products = (across[..., None] * across[..., None, :]).reshape(*across.shape[:-1], q * q)
    blocks = (variances @ products).reshape(*variances.shape[:2], q, q)
    return (slopes @ across).reshape(len(slopes), -1), blocks


def derivatives_of(
    x: Floats, z: Floats, sign: Floats, weight: Floats, points: Floats
) -> Derivatives:
    """Of b patterns: x is (B, K, p, b), z (B, q, b), and sign and weight (B, p, b).

    Each B may be 1 instead, for the same patterns at several points, or the other way around.
    """
    _, n_terms, p, width = x.shape
    flat = x.reshape(len(x), n_terms, -1)
    predictor = (points[:, None, :n_terms] @ flat).reshape(-1, p, width) + _own_part(points, z, p)
    slopes, variances = _slopes_and_variances(predictor, sign, weight)
    own_gradient, blocks = _own_derivatives(slopes, variances, z)
    count, weighted = len(slopes), x * variances[:, None]
    return Derivatives(
        np.hstack([(flat @ slopes.reshape(count, -1, 1))[..., 0], own_gradient]),
        blocks,
        (weighted.reshape(count, -1, width) @ z.swapaxes(1, 2)).reshape(count, n_terms, -1),
        weighted.reshape(count, n_terms, -1) @ flat.swapaxes(1, 2),
    )


@dataclass(frozen=True)
class Passes:
    patterns: Patterns
    sums: Sums
    workers: Workers

    def predictor(self, points: Floats, which: Which) -> Floats:
        """(B, p, some): each cell's log odds."""
        predictor = self.sums.combine(points[:, : len(self.sums.scale)], which)
        predictor += _own_part(points, self.patterns.z[:, which], predictor.shape[1])
        return predictor

    def derivatives(
        self, weightings: Sequence[Weighting], points: Floats, hessian: bool
    ) -> Derivatives:
        patterns, sums = self.patterns, self.sums

        def with_x(which: Which) -> Derivatives:
            cells = sums.take(which), patterns.z[:, which], patterns.sign(which)
            x, z, sign = (array[None] for array in cells)
            return derivatives_of(x, z, sign, _cell_weights(weightings, which), points)

        def without_x(which: Which) -> Derivatives:
            slopes, variances = _slopes_and_variances(
                self.predictor(points, which),
                patterns.sign(which),
                _cell_weights(weightings, which),
            )
            own_gradient, blocks = _own_derivatives(slopes, variances, patterns.z[:, which])
            gradient = np.hstack([sums.correlate(slopes, which), own_gradient])
            return Derivatives(gradient, blocks, np.empty(0), np.empty(0))

        depth = len(points) * (len(sums.scale) if hessian else SMALL_BLOCKS)
        return self.total(with_x if hessian else without_x, depth, weightings)

    def losses(self, weightings: Sequence[Weighting], points: Floats, cap: float) -> Floats:
        """One weighting for all points, or one for each."""

        def of_block(which: Which) -> tuple[Floats]:
            sign = self.patterns.sign(which)
            margins = self.predictor(points, which) * sign
            losses = np.log1p(np.exp(-np.abs(margins))) - np.minimum(margins, 0.0)
            weights = _cell_weights(weightings, which) * np.abs(sign)
            return (np.sum(np.minimum(losses, cap) * weights, axis=(1, 2)),)

        return self.total(of_block, len(points) * SMALL_BLOCKS, weightings)[0]

    def total(
        self, of_block: Callable[[Which], Totals], depth: int, weightings: Sequence[Weighting] = ()
    ) -> Totals:
        """The sum over blocks of `depth` numbers a cell. Patterns without weight may be skipped."""
        m, p = self.patterns.values.shape
        blocks: Sequence[Which] = self.patterns.blocks(depth)
        if len(blocks) > 1 and weightings and len(present := _present(weightings)) < m / 2:
            blocks = [present[block] for block in in_blocks(len(present), p * depth)]
        return summed(of_block, blocks, self.workers, "Pass over the rows")


def _present(weightings: Sequence[Weighting]) -> Ints:
    return np.flatnonzero(sum(weighting.patterns for weighting in weightings))


def _cell_weights(weightings: Sequence[Weighting], which: Which) -> Floats:
    by_pattern = np.array([weighting.patterns[which] for weighting in weightings])
    return (
        np.array([weighting.responses for weighting in weightings])[..., None] * by_pattern[:, None]
    )
