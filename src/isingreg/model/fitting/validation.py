"""Cross-validation: each fold's held-out log pseudo-likelihood at each lambda of a path."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.fitting.folds import Fold
from isingreg.model.fitting.path import THOROUGH, Path, is_quadratic
from isingreg.model.fitting.quadratic import QuadraticFolds
from isingreg.model.solver.problem import Penalties

# Folds only have to rank the lambdas. They are solved coarsely at a few knots, and then finely at
# every lambda between the knots where the choice could fall.
KNOT_SPACING = 5
COARSE_TOLERANCE, FINE_TOLERANCE = 3e-3, 1e-5
# How far the curve may rise above its interpolation: a share of the bend at the nearest knots,
# and what the coarse solutions add to a sum of n p terms.
HIDDEN_SHARE = 0.25
DOUBT, DOUBT_PER_ROOT_CELL = 0.05, 3e-4
# The same for the fine solutions, and for scores that are added up in single precision.
TIE_PER_ROOT_CELL, TIE_SHARE = FINE_TOLERANCE, 5e-8
TIE_TOLERANCE = 1e-9
# Groups, or rows. Beyond, the quadratic's scores are taken as they are. They may then choose among
# lambdas that tie to about 0.01 of log PL, and whose estimates are all but equal.
SETTLE_UP_TO = 250_000


class Validation:
    def __init__(self, path: Path, folds: Sequence[Fold]) -> None:
        design = path.design
        weights = design.data.row_weights
        self.sizes = np.array([weights[fold.test].sum() for fold in folds])
        self.converged = True
        self.trainings = [design.mean_over(design.counts_in(fold.train)) for fold in folds]
        self._tests = [design.counts_in(fold.test) for fold in folds]
        self._quadratic = None
        if is_quadratic(design) and all(len(x.train) + len(x.test) == design.n_rows for x in folds):
            self._quadratic = QuadraticFolds(path.full, self._tests)
        self._knots: dict[int, Floats] = {}  # the folds' solutions, by step
        self._scores: Floats = np.empty((len(folds), 0))  # NaN where the folds were not solved
        self._settled: Bools = np.empty(0, dtype=bool)
        self.follow(path)

    def follow(self, path: Path) -> None:
        """Take in a path that has grown."""
        known, length, self.path = len(self._settled), len(path.lambdas), path
        self._best: int | None = None
        thorough = path.effort == THOROUGH
        settles = thorough and not (self._quadratic and path.design.data.n_groups > SETTLE_UP_TO)
        self._settled = np.append(self._settled, np.full(length - known, not settles))
        self._scores = np.hstack([self._scores, np.full((len(self.sizes), length - known), np.nan)])
        self.__dict__.pop("held_out", None)
        if self._quadratic:
            knots, (points, scores) = list(range(length)), self._quadratic.along(path)
            self._scores[:, known:] = scores[:, known:]
        else:
            knots = [
                *range(max(known - 1, 0), length - 1, KNOT_SPACING if thorough else 1),
                length - 1,
            ]
            tolerance = COARSE_TOLERANCE if thorough else path.effort.tolerance
            points = self._solve(
                knots, self._knots.get(knots[0], path.points[0]), path.points[knots], tolerance
            )
        self._knots |= dict(zip(knots, points.swapaxes(0, 1), strict=True))

    @cached_property
    def held_out(self) -> Floats:
        """(folds, L). Between knots, what a fold loses by being held out is interpolated."""
        steps, solved = np.arange(len(self._settled)), ~np.isnan(self._scores[0])
        in_sample = self._in_sample()
        gaps = [np.interp(steps, steps[solved], gap[solved]) for gap in self._scores - in_sample]
        return np.where(solved, self._scores, in_sample + gaps)

    def curve(self) -> tuple[Floats, Floats]:
        """The held-out log pseudo-likelihood per cell, and its standard error over the folds."""
        per_cell = self.held_out / (self.sizes[:, None] * self.path.design.n_responses)
        mean = np.average(per_cell, axis=0, weights=self.sizes)
        variance = np.average((per_cell - mean) ** 2, axis=0, weights=self.sizes)
        return mean, np.sqrt(variance / max(len(per_cell) - 1, 1))

    def best_step(self) -> int:
        """A tie goes to the larger lambda."""
        if self._best is None:
            while not self._settled.all() and self._settle(self._contenders()):
                pass
            self._best = int(np.argmax(self.held_out.sum(axis=0)))
        return self._best

    def first_step_within_one_error(self) -> int:
        best, knots = self.best_step(), np.array(sorted(self._knots))
        while True:
            mean, std_error = self.curve()
            step = int(np.argmax(mean >= mean[best] - std_error[best]))
            if self._settled[max(step - 1, 0) : step + 1].all():
                return step
            self._settle((knots[:-1] < max(step, 1)) & (step <= knots[1:]))

    def _in_sample(self) -> Floats:
        """Each fold's share of the whole data's log pseudo-likelihood, up to a constant."""
        return -np.outer(self.sizes, self.path.rough_losses) * self.path.design.n_responses

    def _contenders(self) -> Bools:
        """The intervals between knots where the best lambda could be."""
        knots, totals = sorted(self._knots), self.held_out.sum(axis=0)
        slopes = np.diff((totals - self._in_sample().sum(axis=0))[knots]) / np.diff(knots)
        bends = np.abs(np.diff(slopes, prepend=slopes[0], append=slopes[-1])) * KNOT_SPACING
        peaks = np.maximum(np.maximum.reduceat(totals, knots[:-1]), totals[knots[1:]])
        peaks += HIDDEN_SHARE * np.maximum(bends[1:], bends[:-1])
        coarse = 0.0 if self._quadratic else np.sqrt(self.path.design.n_cells)
        return np.asarray(peaks + DOUBT + DOUBT_PER_ROOT_CELL * coarse >= totals.max())

    def _settle(self, wanted: Bools) -> bool:
        """Solve finely at every lambda of these intervals. False if that had been done."""
        knots, whole = sorted(self._knots), self.path.points
        wanted = wanted & [not self._settled[low : high + 1].all() for low, high in pairwise(knots)]
        edges = np.flatnonzero(np.diff(wanted, prepend=False, append=False)).tolist()
        for first, last in zip(edges[::2], edges[1::2], strict=True):
            ends, steps = knots[first : last + 1], list(range(knots[first], knots[last] + 1))
            # A fold's distance from the whole data's solution changes slowly.
            gaps = np.stack([self._knots[knot] - whole[knot] for knot in ends], axis=1)
            shares = np.transpose([np.interp(steps, ends, unit) for unit in np.eye(len(ends))])
            guides = whole[steps] + shares @ gaps
            self._break_tie(
                steps, self._solve(steps, self._knots[steps[0]], guides, FINE_TOLERANCE)
            )
            self._settled[steps] = True
        return bool(edges)

    def _break_tie(self, steps: list[int], points: Floats) -> None:
        """Solve exactly where the fine solutions' errors could decide the choice."""
        totals = self._scores[:, steps].sum(axis=0)
        doubt = TIE_PER_ROOT_CELL * np.sqrt(self.path.design.n_cells) - TIE_SHARE * totals.max()
        if len(tied := np.flatnonzero(totals >= self.held_out.sum(axis=0).max() - doubt)) > 1:
            run = slice(tied[0], tied[-1] + 1)
            self._solve(steps[run], points[:, tied[0]], points[:, run].copy(), TIE_TOLERANCE)

    def _solve(self, steps: list[int], starts: Floats, guides: Floats, tolerance: float) -> Floats:
        design, penalties = self.path.design, Penalties(self.path.weights, self.path.lambdas[steps])
        points, converged = design.solver.solve(
            self.trainings, starts, penalties, tolerance, guides=guides
        )
        self.converged &= bool(converged.all())

        def score(fold: int) -> Floats:
            test, training = self._tests[fold], self.trainings[fold]
            return design.held_out_log_pl(points[fold], test, training, tolerance > TIE_TOLERANCE)

        scores = np.array(design.workers.map(score, range(len(points)), "Held-out scores"))
        keep = self._settled[steps] & ~np.isnan(self._scores[0, steps])
        self._scores[:, steps] = np.where(keep, self._scores[:, steps], scores)
        self.__dict__.pop("held_out", None)
        return points
