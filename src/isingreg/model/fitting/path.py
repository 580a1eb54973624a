"""The lambda path of the whole data, with its cross-validation curve."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.fitting.design import Design
from isingreg.model.fitting.folds import Fold
from isingreg.model.threads import SERIAL, Workers

GRID_SIZE = 100
GRID_RATIO = 1e-4 ** (1 / (GRID_SIZE - 1))
EXTENSION_SIZE = 25  # about one more decade
MAX_EXTENSIONS = 4
EXCLUDED = 1e100  # a penalty that no slope exceeds, yet finite, so that times zero it is zero

# Folds only have to rank the lambdas. They are solved coarsely, then finely where the ranking is
# close.
FINE_TOLERANCE = 1e-6
COARSE_TOLERANCE = 1e-4

# glmnet's early stop, which the paper preset follows.
EARLIEST_STOP = 5
SMALLEST_GAIN = 1e-5


class Effort(NamedTuple):
    stride: int  # follow every stride-th value of the grid
    fold_tolerance: float
    refine: bool  # solve the whole data's path, and the close lambdas, finely


THOROUGH = Effort(1, COARSE_TOLERANCE, refine=True)


@dataclass(frozen=True)
class Path:
    """Solutions in the design's units, from the largest lambda down."""

    design: Design
    weights: Floats  # (K,)
    lambdas: Floats  # (L,)
    points: Floats  # (L, K + p q)
    held_out: Floats  # (folds, L) held-out log pseudo-likelihood
    fold_sizes: Floats  # (folds,) held-out rows
    converged: bool

    @cached_property
    def log_pl(self) -> Floats:
        return self.design.log_pl(self.points)


def penalty_weights(
    design: Design, unpenalized_alpha: Floats | None, always_kept: Bools, paper: bool
) -> Floats:
    """Each term's weight, in the design's units. Without `unpenalized_alpha`, the plain lasso's."""
    weights = 1 / design.x_scale
    if unpenalized_alpha is not None:
        weights = 1 / np.maximum(np.abs(unpenalized_alpha), 1 / EXCLUDED)
    if paper:
        within = [np.mean(np.square(column) @ design.counts) / design.n_rows for column in design.x]
        weights = weights * np.sqrt(within * design.x_scale**2 + design.x_center.var(axis=1))
    return np.where(always_kept, 0.0, weights)


class _Walker:
    """The path of one training set, which can be extended, and refined in a range of steps."""

    def __init__(self, design: Design, weights: Floats, start: Floats, fold: Fold | None) -> None:
        self.design, self.weights, self.start = design, weights, start
        self.problem = (
            design.whole if fold is None else design.problem(design.counts_in(fold.train))
        )
        self.test_counts = None if fold is None else design.counts_in(fold.test)
        self.points, self.held_out = np.empty((0, len(start))), np.empty(0)
        self.converged = True
        self._extended = threading.Semaphore(0)

    def extend(self, lambdas: Floats, effort: Effort) -> None:
        start = self.points[-1] if len(self.points) else self.start
        fine = effort.refine and self.test_counts is None
        try:
            points = self._solve(start, lambdas, FINE_TOLERANCE if fine else effort.fold_tolerance)
            self.points = np.concatenate([self.points, points])
        finally:
            self._extended.release()

    def score_extension(self) -> None:
        """A short task of its own, which fills the time that a thread would idle at the end."""
        self._extended.acquire()
        scores = self._score(self.points[len(self.held_out) :], rough=True)
        self.held_out = np.concatenate([self.held_out, scores])

    def refine(self, lambdas: Floats, steps: slice) -> None:
        self.points[steps] = self._solve(self.points[steps.start], lambdas[steps], FINE_TOLERANCE)
        self.held_out[steps] = self._score(self.points[steps], rough=False)

    def _solve(self, start: Floats, lambdas: Floats, tolerance: float) -> Floats:
        points, converged = self.problem.solve_path(start, self.weights, lambdas, tolerance)
        self.converged &= converged
        return points

    def _score(self, points: Floats, rough: bool) -> Floats:
        if self.test_counts is None:
            return np.empty(0)
        return self.design.held_out_log_pl(points, self.test_counts, self.problem, rough)


def compute_path(
    design: Design,
    weights: Floats,
    folds: Sequence[Fold],
    *,
    paper: bool,
    effort: Effort = THOROUGH,
    workers: Workers = SERIAL,
) -> Path:
    """At least one weight must be positive. Without folds there are no held-out scores."""
    stride, penalized = effort.stride, weights > 0
    start = design.whole.solve(design.independence_point(), EXCLUDED * penalized)
    slopes = design.whole.slopes(start)
    largest = max(np.max(np.abs(slopes[penalized]) / weights[penalized]), 1 / EXCLUDED)
    lambdas = largest * GRID_RATIO ** np.arange(0, GRID_SIZE, stride)
    whole, *in_folds = (_Walker(design, weights, start, fold) for fold in (None, *folds))

    def extend(walkers: list[_Walker], values: Floats) -> None:
        solves = [partial(walker.extend, values, effort) for walker in walkers]
        workers.run([*solves, *(walker.score_extension for walker in walkers)], "Lambda paths")

    if paper:
        extend([whole], lambdas)
        lambdas = lambdas[: _early_stop(design, whole.points, stride)]
    extend(in_folds if paper else [whole, *in_folds], lambdas)

    extensions = 0 if paper else MAX_EXTENSIONS
    while (
        folds and _best_step(in_folds, lambdas, effort, workers) == len(lambdas) - 1 and extensions
    ):
        further = lambdas[-1] * GRID_RATIO ** np.arange(stride, EXTENSION_SIZE + 1, stride)
        extend([whole, *in_folds], further)
        lambdas, extensions = np.concatenate([lambdas, further]), extensions - 1

    whole.points[0] = start  # exactly: single precision may let a term in by a rounding error
    return Path(
        design=design,
        weights=weights,
        lambdas=lambdas,
        points=whole.points[: len(lambdas)],
        held_out=np.array([walker.held_out for walker in in_folds]).reshape(-1, len(lambdas)),
        fold_sizes=np.array([len(fold.test) for fold in folds], dtype=float),
        converged=all(walker.converged for walker in (whole, *in_folds)),
    )


def _best_step(walkers: list[_Walker], lambdas: Floats, effort: Effort, workers: Workers) -> int:
    """The step with the best held-out score, after refining all that could be it."""
    design = walkers[0].design
    # An error in the coefficients moves a sum of n p held-out terms by about sqrt(n p) times as
    # much.
    doubt = 2 * effort.fold_tolerance * np.sqrt(design.n_rows * design.n_responses)
    totals = np.sum([walker.held_out for walker in walkers], axis=0)
    contenders = np.flatnonzero(totals >= totals.max() - doubt)
    if effort.refine and len(contenders) > 1:
        steps = slice(contenders[0], contenders[-1] + 1)
        workers.map(lambda walker: walker.refine(lambdas, steps), walkers, "Close lambdas")
    return int(np.argmax(np.sum([walker.held_out for walker in walkers], axis=0)))


def _early_stop(design: Design, points: Floats, stride: int) -> int:
    """How many of the points glmnet would keep."""
    explained = design.log_pl(points) / (design.n_rows * design.n_responses * np.log(2))
    stalled = np.flatnonzero(np.diff(explained)[EARLIEST_STOP - 2 :] < SMALLEST_GAIN * stride)
    return int(stalled[0]) + EARLIEST_STOP if len(stalled) else len(points)
