"""Cross-validation: each fold's held-out log pseudo-likelihood at each lambda of a path."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.fitting.folds import Fold
from isingreg.model.fitting.path import THOROUGH, Path, is_quadratic
from isingreg.model.fitting.quadratic import quadratic_scores
from isingreg.model.solver.problem import Penalties

# Folds only have to rank the lambdas. They are solved coarsely at a few knots, and then finely at
# every lambda between the knots where the choice could fall.
KNOT_SPACING = 5
COARSE_TOLERANCE = 1e-4


class Validation:
    def __init__(self, path: Path, folds: Sequence[Fold]) -> None:
        design = path.design
        self.sizes = np.array([len(fold.test) for fold in folds], dtype=float)
        self.converged = True
        self._quadratic = is_quadratic(design) and all(
            len(fold.train) + len(fold.test) == design.n_rows for fold in folds
        )
        self._trainings = [design.mean_over(design.counts_in(fold.train)) for fold in folds]
        self._tests = [design.counts_in(fold.test) for fold in folds]
        self._knots: dict[int, Floats] = {}  # the folds' solutions, by step
        self._scores: Floats = np.empty((len(folds), 0))  # NaN where the folds were not solved
        self._settled: Bools = np.empty(0, dtype=bool)
        self.follow(path)

    def follow(self, path: Path) -> None:
        """Take in a path that has grown."""
        known, length, self.path = len(self._settled), len(path.lambdas), path
        thorough = path.effort == THOROUGH and not self._quadratic
        self._settled = np.append(self._settled, np.full(length - known, not thorough))
        if self._quadratic:
            self._scores = quadratic_scores(path, self._tests)
            return
        self._scores = np.hstack([self._scores, np.full((len(self.sizes), length - known), np.nan)])
        first = max(known - 1, 0)
        knots = [*range(first, length - 1, KNOT_SPACING if thorough else 1), length - 1]
        tolerance = max(COARSE_TOLERANCE, path.effort.tolerance)
        points = self._solve(knots, self._knots.get(first, path.points[0]), tolerance, rough=True)
        self._knots |= dict(zip(knots, points.swapaxes(0, 1), strict=True))

    @property
    def held_out(self) -> Floats:
        """(folds, L). Between knots, what a fold loses by being held out is interpolated."""
        steps, solved = np.arange(len(self._settled)), ~np.isnan(self._scores[0])
        in_sample = -np.outer(self.sizes, self.path.rough_losses) * self.path.design.n_responses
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
        knots = sorted(self._knots)
        if len(knots) > 2 and not self._settled.all():
            totals = self.held_out.sum(axis=0)
            # A peak can hide between two knots by about as much as the curve bends there.
            slopes = np.diff(totals[knots]) / np.diff(knots)
            bends = np.pad(np.abs(np.diff(slopes)), 1, mode="edge") * KNOT_SPACING
            # An error in the solutions moves a sum of n p terms by about sqrt(n p) times as much.
            doubt = 2 * COARSE_TOLERANCE * np.sqrt(self.path.design.n_cells)
            peaks = np.maximum(totals[knots[1:]], totals[knots[:-1]])
            self._settle(peaks + np.maximum(bends[1:], bends[:-1]) / 2 + doubt >= totals.max())
        else:
            self._settle(np.ones(max(len(knots) - 1, 0), dtype=bool))
        return int(np.argmax(self.held_out.sum(axis=0)))

    def first_step_within_one_error(self) -> int:
        best, step = self.best_step(), -1
        while step < 0 or not self._settled[max(step - 1, 0) : step + 1].all():
            self._settle(
                np.array(
                    [
                        low < step <= high or low == step == 0
                        for low, high in pairwise(sorted(self._knots))
                    ]
                )
            )
            mean, std_error = self.curve()
            step = int(np.argmax(mean >= mean[best] - std_error[best]))
        return step

    def _settle(self, wanted: Bools) -> None:
        """Solve finely at every lambda of these intervals between knots."""
        knots = sorted(self._knots)
        wanted = wanted & [not self._settled[low : high + 1].all() for low, high in pairwise(knots)]
        edges = np.flatnonzero(np.diff(wanted, prepend=False, append=False)).tolist()
        for first, last in zip(edges[::2], edges[1::2], strict=True):
            steps = list(range(knots[first], knots[last] + 1))
            self._solve(steps, self._knots[steps[0]], self.path.effort.tolerance, rough=False)
            self._settled[steps] = True

    def _solve(self, steps: list[int], starts: Floats, tolerance: float, rough: bool) -> Floats:
        path, design = self.path, self.path.design
        points, converged = design.solver.solve(
            self._trainings,
            starts,
            Penalties(path.weights, path.lambdas[steps]),
            tolerance,
            guide=path.points[steps] if rough else None,
        )
        self.converged &= bool(converged.all())

        def score(fold: int) -> Floats:
            test, training = self._tests[fold], self._trainings[fold]
            return design.held_out_log_pl(points[fold], test, training, rough)

        scores = np.array(design.workers.map(score, range(len(points)), "Held-out scores"))
        keep = self._settled[steps] & ~np.isnan(self._scores[0, steps])
        self._scores[:, steps] = np.where(keep, self._scores[:, steps], scores)
        return points
