"""Proximal Newton along a path of lambdas, with the stopping rule of `kernels/newton.py`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isingreg.model.arrays import Floats
from isingreg.model.solver.plain.passes import SMALL_BLOCKS, Passes
from isingreg.model.solver.plain.quadratic import (
    Expansions,
    Hessians,
    inverse_factors,
    ridge_weights,
)
from isingreg.model.solver.problem import (
    LONG_STEP,
    MAX_DRIFT,
    MAX_HALVINGS,
    MAX_ITERATIONS,
    PATIENCE,
    RIDGE,
    ROUNDING,
    Curvature,
    Penalties,
    Solved,
    Weighting,
)
from isingreg.model.solver.sums import StreamedSums, in_blocks

BORROWED = 0.05  # another weighting's Hessian counts as one from this far away
SLOW = 0.25  # a step that shrank by less than this asks for a new Hessian


@dataclass(frozen=True)
class PlainSolver:
    passes: Passes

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
        starts = np.broadcast_to(starts, (len(weightings), starts.shape[-1]))
        if len(weightings) > 1 and isinstance(self.passes.sums, StreamedSums):
            # A pass is dear, so none is spent on a weighting that is done.
            hints = guides if guides is not None and guides.ndim == 3 else [guides] * len(starts)
            each = [
                self.solve([weighting], start, penalties, tolerance, guides=guide, near=near)
                for weighting, start, guide in zip(weightings, starts, hints, strict=True)
            ]
            return Solved(*map(np.concatenate, zip(*each, strict=True)))

        walk, trials = _Walk(self.passes, weightings, starts, near), starts
        points = np.empty((len(weightings), len(penalties.lambdas), starts.shape[1]))
        converged = np.ones(len(weightings), dtype=bool)
        for step, lam in enumerate(penalties.lambdas):
            guess = None
            if guides is not None and step > 0:
                guess = trials + guides[..., step, :] - guides[..., step - 1, :]
            elif step >= 3:
                guess = 3 * (trials - points[:, step - 2]) + points[:, step - 3]
            trials, errors = walk.to_optimum(lam * penalties.weights, trials, guess, tolerance)
            points[:, step] = trials
            converged &= errors < tolerance
        return Solved(points, converged)

    def curvature(self, weighting: Weighting, point: Floats) -> Curvature:
        found = self.passes.derivatives([weighting], point[None], hessian=True)
        hessians, (p, q, _) = Hessians.eliminate(*found[1:]), found.blocks.shape[1:]
        return Curvature(
            point,
            Expansions(point[None], found, hessians).gradients[0],
            found.blocks[0] + RIDGE / p * np.eye(q),
            found.cross[0],
            hessians.coupling[0],
            hessians.reduced[0],
        )

    def losses(
        self, weighting: Weighting, points: Floats, cap: float = np.inf, rough: bool = False
    ) -> Floats:
        entries_each = SMALL_BLOCKS * len(weighting.responses) ** 2
        batches = in_blocks(len(points), entries_each, fewest=1)
        return np.concatenate([self.passes.losses([weighting], points[b], cap) for b in batches])


class _Walk:
    """The own parameters' blocks are renewed on each pass, and the rest when needed."""

    def __init__(
        self,
        passes: Passes,
        weightings: Sequence[Weighting],
        starts: Floats,
        near: Curvature | None,
    ) -> None:
        self._passes, self._weightings, self._n_terms = passes, weightings, len(passes.sums.scale)
        if near is not None:
            each = [np.repeat(part[None], len(starts), axis=0) for part in near]
            self._hessian_points, _, blocks, _, coupling, reduced = each
            self._hessians = Hessians(inverse_factors(blocks), coupling, reduced)
            self._doubt = BORROWED
        self._expand(starts, hessian=near is None)

    def to_optimum(
        self, penalty: Floats, trials: Floats, guess: Floats | None, tolerance: float
    ) -> tuple[Floats, Floats]:
        """The solutions, and about how far each may be off."""
        before: Floats = np.full(len(trials), np.inf)
        setbacks = 0
        for iteration in range(MAX_ITERATIONS):
            points = self._expansions.points
            trials = self._expansions.minimize(penalty, trials)
            lengths = self._distances(trials, points)
            drifts = self._distances(trials, self._hessian_points)
            errors = lengths * np.maximum(lengths, drifts + self._doubt)
            if (errors < tolerance).all():
                break

            slow = bool(((lengths > SLOW * before) & (errors >= tolerance)).any())
            setbacks, before = setbacks + slow, lengths
            if iteration == 0 and guess is not None:
                close = self._distances(guess, trials) < np.minimum(lengths, LONG_STEP)
                trials = np.where(close[:, None], guess, trials)
            if lengths.max() > LONG_STEP or setbacks >= PATIENCE:
                trials = self._backtrack(points, trials, penalty)
            self._expand(trials, hessian=slow or self._drift_of_terms(trials) > MAX_DRIFT)
        return trials, errors

    def _expand(self, points: Floats, hessian: bool) -> None:
        found = self._passes.derivatives(self._weightings, points, hessian)
        if hessian:
            self._hessians = Hessians.eliminate(*found[1:])
            self._hessian_points, self._doubt = points, 0.0
        else:
            self._hessians = self._hessians.with_blocks(found.blocks)
        self._expansions = Expansions(points, found, self._hessians)

    def _distances(self, first: Floats, second: Floats) -> Floats:
        """About how far any response's predictor is apart at the two points."""
        squares = np.square(first - second)
        terms, own = squares[:, : self._n_terms], squares[:, self._n_terms :]
        return np.sqrt(terms.sum(axis=1) + own.max(axis=1))

    def _drift_of_terms(self, points: Floats) -> float:
        moves = (points - self._hessian_points)[:, : self._n_terms]
        return float(np.linalg.norm(moves, axis=1).max())

    def _backtrack(self, points: Floats, trials: Floats, penalty: Floats) -> Floats:
        """Halve each step until its objective does not rise."""
        ridge = ridge_weights(self._n_terms, len(self._weightings[0].responses), points.shape[1])

        def objectives(at: Floats) -> Floats:
            losses = self._passes.losses(self._weightings, at, np.inf)
            return losses + np.abs(at[:, : self._n_terms]) @ penalty + at**2 @ ridge / 2

        current = objectives(points)
        for _ in range(MAX_HALVINGS):
            worse = ~(objectives(trials) <= current + ROUNDING)
            if not worse.any():
                break
            trials = np.where(worse[:, None], (trials + points) / 2, trials)
        return trials
