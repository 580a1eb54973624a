"""The lambda path of the whole data and of each fold."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.design import Design
from isingreg.model.folds import Fold
from isingreg.model.threads import SERIAL, Workers

GRID_SIZE = 100
GRID_RATIO = 1e-4 ** (1 / (GRID_SIZE - 1))
EXTENSION_SIZE = 25  # about one more decade
MAX_EXTENSIONS = 4
PATH_TOLERANCE = 1e-6
EXCLUDED = 1e100  # a penalty that no slope exceeds, yet finite, so that times zero it is zero

# glmnet's early stop, which the paper preset follows.
EARLIEST_STOP = 5
SMALLEST_GAIN = 1e-5


@dataclass(frozen=True)
class Path:
    """Solutions in the design's units, from the largest lambda down."""

    lambdas: Floats  # (L,)
    points: Floats  # (L, K + p q)
    log_pl: Floats  # (L,)
    held_out: Floats  # (folds, L) held-out log pseudo-likelihood
    fold_sizes: Floats  # (folds,) held-out rows
    converged: bool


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


@dataclass
class _Walker:
    """Follows the path for one training set, and can go on from where it stopped."""

    design: Design
    weights: Floats
    tolerance: float
    last_point: Floats
    fold: Fold | None = None
    converged: bool = True
    points: list[Floats] = field(default_factory=list)
    scores: list[Floats] = field(default_factory=list)

    def walk(self, lambdas: Floats) -> None:
        design, fold = self.design, self.fold
        problem = design.whole if fold is None else design.problem(design.counts_in(fold.train))
        points, converged = problem.solve_path(self.last_point, self.weights, lambdas, self.tolerance)
        self.last_point = points[-1].copy()
        self.converged &= converged
        if fold is None:
            self.points.append(points)
            self.scores.append(design.log_pl(points))
        else:
            self.scores.append(design.held_out_log_pl(points, design.counts_in(fold.test), problem))


def compute_path(
    design: Design,
    weights: Floats,
    folds: Sequence[Fold],
    *,
    paper: bool,
    tolerance: float = PATH_TOLERANCE,
    workers: Workers = SERIAL,
) -> Path:
    """At least one weight must be positive. Without folds, only the whole data's path is followed."""
    penalized = weights > 0
    start = design.whole.solve(design.independence_point(), EXCLUDED * penalized)
    slopes = design.whole.curvature(start).gradient[: design.n_terms]
    largest = max(np.max(np.abs(slopes[penalized]) / weights[penalized]), 1 / EXCLUDED)
    lambdas = largest * GRID_RATIO ** np.arange(GRID_SIZE)

    whole = _Walker(design, weights, tolerance, start)
    in_folds = [_Walker(design, weights, tolerance, start, fold) for fold in folds]

    def walk(walkers: list[_Walker], values: Floats) -> None:
        workers.map(lambda walker: walker.walk(values), walkers, "Lambda paths")

    if paper:
        whole.walk(lambdas)
        lambdas = lambdas[: _early_stop(whole.scores[0], design)]
        walk(in_folds, lambdas)
    else:
        walk([whole, *in_folds], lambdas)
        for _ in range(MAX_EXTENSIONS if folds else 0):
            totals = sum(np.concatenate(walker.scores) for walker in in_folds)
            if np.argmax(totals) < len(lambdas) - 1:
                break
            further = lambdas[-1] * GRID_RATIO ** np.arange(1, EXTENSION_SIZE + 1)
            walk([whole, *in_folds], further)
            lambdas = np.concatenate([lambdas, further])

    return Path(
        lambdas=lambdas,
        points=np.concatenate(whole.points)[: len(lambdas)],
        log_pl=np.concatenate(whole.scores)[: len(lambdas)],
        held_out=np.array([np.concatenate(w.scores) for w in in_folds]).reshape(-1, len(lambdas)),
        fold_sizes=np.array([len(fold.test) for fold in folds], dtype=float),
        converged=all(walker.converged for walker in [whole, *in_folds]),
    )


def _early_stop(log_pl: Floats, design: Design) -> int:
    """How many values of the grid glmnet would keep."""
    explained = 1 + log_pl / (design.n_rows * design.n_responses * np.log(2))
    stalled = np.flatnonzero(np.diff(explained)[EARLIEST_STOP - 2 :] < SMALLEST_GAIN)
    return int(stalled[0]) + EARLIEST_STOP if len(stalled) else len(log_pl)
