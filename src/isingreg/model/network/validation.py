"""Five folds choose the penalty, and tell what each part of the model adds to prediction."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Floats, Ints
from isingreg.model.fitting.design import SMALLEST_HELD_OUT_PROBABILITY
from isingreg.model.network.curvature import RoughHessian
from isingreg.model.network.descent import ROUGH, minimize
from isingreg.model.network.objective import Freedom, Loss, Penalty, margins
from isingreg.model.network.parameters import Parameters, Rows

N_FOLDS = 5
PARTS = ("covariates", "baseline", "terms", "pairs")
MOST_AT_ONCE = 2 * 10**6  # parameters; past this, the folds take turns
STRIDES = {"ridge": 3.0, "lasso": 1.7}  # from one lambda to the next
MOST_STRIDES = 8
CATCHING_UP = 2  # the most that a walk is expected to gain yet, in units of its last rise
NEGLIGIBLE = 1e-5  # held-out log PL per cell


class Candidate(NamedTuple):
    penalty: Penalty
    points: Floats  # (folds, size)
    by_row: Floats  # (n,) weighted held-out log PL

    @property
    def score(self) -> float:
        return float(self.by_row.sum())


class Shares(NamedTuple):
    gains: Floats  # by PARTS, per cell
    share: float
    pairs_differ: bool  # whether the terms and ties together clearly improve prediction


@dataclass(frozen=True)
class Folds:
    parameters: Parameters
    rows: Rows
    of_row: Ints

    @classmethod
    def deal(cls, parameters: Parameters, rows: Rows, rng: np.random.Generator) -> "Folds":
        groups = rows.data.groups
        return cls(parameters.single, rows, rng.permutation(groups.max() + 1)[groups] % N_FOLDS)

    @property
    def count(self) -> int:
        return int(self.of_row.max()) + 1

    @cached_property
    def training(self) -> Floats:
        """(folds, n): each row's weight."""
        return (self.of_row != np.arange(self.count)[:, None]) * self.rows.data.row_weights

    @cached_property
    def n_cells(self) -> float:
        return float(self.rows.data.response_totals[1].sum())

    def solve(self, starts: Floats, freedom: Freedom) -> Candidate:
        points = np.vstack(
            [minimize(hessian, starts[some], freedom, ROUGH) for some, hessian in self._turns]
        )
        return Candidate(freedom.penalty, points, self._held_out(points))

    def stages(self) -> list[Candidate]:
        """Main effects alone, and then with the covariates, the baseline and the terms in turn."""
        parameters = self.parameters
        stages = [self.solve(parameters.independence(self.count), Freedom(n_terms=0, slopes=False))]
        for is_new, freedom in (
            (len(parameters.center) > 0, Freedom(n_terms=0)),
            (True, Freedom(n_terms=1)),
            (len(parameters.basis) > 1, Freedom()),
        ):
            last = stages[-1]
            stages.append(self.solve(last.points, freedom) if is_new else last)
            stages[-2] = last._replace(points=last.points[:0].copy())  # only its scores are needed
        return stages

    def best(self, without_ties: Candidate) -> Candidate:
        """Of both kinds of penalty, and of no ties at all."""
        typical = self._turns[0][1].diagonal(without_ties.points[:1])[0].mean()
        best = without_ties
        for kind in STRIDES:
            first = Penalty(kind, np.sqrt(2.0 * typical))  # about the noise in a pair's score
            for candidate in self._search(without_ties, first, best.score):
                best = max(best, candidate, key=lambda one: one.score)
        return best

    def shares(self, stages: list[Candidate], best: Candidate) -> Shares:
        gains = np.diff([stage.score for stage in (*stages, best)])
        groups, weights = self.rows.data.groups, self.rows.data.row_weights
        beyond_baseline = best.by_row - stages[2].by_row
        total = float(beyond_baseline.sum())
        by_group = np.bincount(groups, beyond_baseline - total * weights / weights.sum())
        error = np.sqrt(len(by_group) * by_group.var(ddof=1))
        pairs_differ = bool(total > max(2 * error, NEGLIGIBLE * self.n_cells))
        has_share = pairs_differ and len(self.parameters.basis) > 1
        share = float(np.clip(gains[2] / total, 0, 1)) if has_share else np.nan
        return Shares(gains / self.n_cells, share, pairs_differ)

    def _search(self, start: Candidate, first: Penalty, to_beat: float) -> Iterator[Candidate]:
        """Walk lambda while the score rises, then try the top of the parabola through the peak.

        Rises only shrink, so a walk that is too far behind is given up.
        """
        stride, scores, negligible = STRIDES[first.kind], {}, NEGLIGIBLE * self.n_cells

        def at(place: float, near: Candidate) -> Candidate:
            penalty = Penalty(first.kind, float(first.lam * stride**place))
            found = self.solve(near.points, Freedom(penalty))
            scores[place] = found.score
            return found

        def is_worth(rise: float) -> bool:
            return rise > negligible and peak.score + CATCHING_UP * rise > to_beat

        peak, place = at(0, start), 0
        for way in (-1, 1):
            while place + way not in scores and abs(place) < MOST_STRIDES:
                trial = at(place + way, peak)
                if (rise := trial.score - peak.score) > 0:
                    peak, place = trial, place + way
                if not is_worth(rise):
                    break
        yield peak
        below, above = (peak.score - scores.get(place + way, np.nan) for way in (-1, 1))
        if below + above > 0 and is_worth((below - above) ** 2 / (8 * (below + above))):
            yield at(place + (below - above) / (2 * (below + above)), peak)

    @cached_property
    def _turns(self) -> list[tuple[slice, RoughHessian]]:
        size = max(MOST_AT_ONCE // self.parameters.size, 1)
        turns = [slice(first, first + size) for first in range(0, self.count, size)]
        losses = (Loss(self.parameters, self.rows, self.training[some]) for some in turns)
        return list(zip(turns, map(RoughHessian, losses), strict=True))

    @cached_property
    def _tests(self) -> list[tuple[Ints, Rows]]:
        places = (np.flatnonzero(self.of_row == fold) for fold in range(self.count))
        return [(rows, self.rows.take(rows)) for rows in places]

    def _held_out(self, points: Floats) -> Floats:
        """A drawn blank has seen the rest of its row, so here it stands at its mean."""
        parameters, by_row = self.parameters, np.empty(len(self.of_row))
        cap = -np.log(SMALLEST_HELD_OUT_PROBABILITY) if len(parameters.center) else np.inf
        for point, (places, rows) in zip(points, self._tests, strict=True):
            coefficients = parameters.coefficients(point[None])
            for block in parameters.blocks(rows, 1, drawn=False):
                losses = np.log(1 + np.exp(-margins(coefficients, block)[0]))
                losses = np.minimum(losses, cap) * np.abs(block.sign)
                by_row[places[block.rows]] = -losses.sum(axis=0, dtype=float)
        return by_row * self.rows.data.row_weights
