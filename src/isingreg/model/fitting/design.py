"""The data as the solver wants them: distinct rows with weights, and their neighbor sums."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from isingreg.model.arrays import Bools, Floats, Ints, Matrix
from isingreg.model.solver.elimination import Rows
from isingreg.model.solver.problem import Problem, aligned_empty, losses, make_cells
from isingreg.model.solver.scaling import scale_column
from isingreg.model.solver.simd import LANES
from isingreg.model.threads import SERIAL, Workers

# Covariates can separate a rare response within a fold. One held-out cell would then cost an
# arbitrary amount, so with covariates no held-out probability counts as less than this.
SMALLEST_HELD_OUT_PROBABILITY = 1e-5


class Coefficients(NamedTuple):
    """Parameters in the units of the user's matrices and covariates."""

    alpha: Floats  # (K,)
    main_effects: Floats  # (p,)
    slopes: Floats  # (p, number of covariates)


class Copies(NamedTuple):
    """Complete rows. A row with blanks has several copies, each filled in its own way."""

    values: Bools  # (copies, p)
    origin: Ints  # (copies,) the row of the data that each one copies, ascending


@dataclass(frozen=True)
class Design:
    """Equal copies are merged into m patterns, and m is padded to a multiple of LANES.

    A fold, a resample and the whole data are then all weightings of the same patterns.
    """

    x: Floats  # (K, p, m) is (W_k y - x_center) / x_scale
    z: Floats  # (q, m) is 1, then (covariates - z_center) / z_scale
    sign: Floats  # (p, m) +1 or -1
    observed_sign: Floats  # (p, m) the same, with 0 at imputed cells
    rough_x: Floats  # x and sign again, in single precision
    rough_sign: Floats
    x_center: Floats  # (K, p)
    x_scale: Floats  # (K,)
    z_center: Floats  # (q - 1,)
    z_scale: Floats  # (q - 1,)
    origin: Ints  # (copies,) row of each copy
    pattern: Ints  # (copies,) pattern of each copy
    share: Floats  # (copies,) sums to 1 over the copies of a row

    @property
    def n_rows(self) -> int:
        return int(self.origin[-1]) + 1

    @property
    def n_terms(self) -> int:
        return len(self.x)

    @property
    def n_responses(self) -> int:
        return len(self.sign)

    @property
    def has_imputed_cells(self) -> bool:
        return len(self.origin) > self.n_rows

    @cached_property
    def counts(self) -> Floats:
        """How many rows each pattern stands for."""
        return np.bincount(self.pattern, self.share, self.sign.shape[1]).astype(float)

    @cached_property
    def whole(self) -> Problem:
        return self.problem(self.counts)

    @property
    def constant(self) -> Bools:
        return self.whole.cells.response_weight == 0.0

    def counts_in(self, rows: Ints) -> Floats:
        times = np.bincount(rows, minlength=self.n_rows)
        weights = self.share * times[self.origin]
        return np.bincount(self.pattern, weights, self.sign.shape[1]).astype(float)

    def problem(self, counts: Floats) -> Problem:
        """The mean loss of the counted rows, without the responses that are constant in them."""
        present = counts > 0
        varies = np.abs(self.sign @ present) < present.sum()
        weights = counts / counts.sum()
        per_response = varies / self.n_responses
        rows = Rows(
            exact=make_cells(self.x, self.z, self.sign, weights, per_response),
            rough=make_cells(self.rough_x, self.z, self.rough_sign, weights, per_response),
        )
        return Problem(rows, float((weights[present] / self.counts[present]).max() * self.n_rows))

    def log_pl(self, points: Floats) -> Floats:
        """The log pseudo-likelihood of the observed cells at each point."""
        cells = make_cells(self.x, self.z, self.observed_sign, self.counts, 1.0 * ~self.constant)
        return -losses(cells, points)

    def held_out_log_pl(
        self, points: Floats, counts: Floats, trained: Problem, rough: bool
    ) -> Floats:
        """The same for held-out rows, over the responses that varied in training."""
        present = np.flatnonzero(counts)
        chosen = np.resize(present, _padded(len(present)))
        weights = np.where(np.arange(len(chosen)) < len(present), counts[chosen], 0.0)
        source = self.rough_x if rough else self.x
        x = aligned_empty(self.n_terms, self.n_responses, len(chosen), dtype=source.dtype)
        source.take(chosen, axis=2, out=x, mode="clip")
        z, sign = (
            self.z.take(chosen, axis=1),
            self.observed_sign.take(chosen, axis=1).astype(x.dtype),
        )
        cells = make_cells(x, z, sign, weights, np.sign(trained.cells.response_weight))
        cap = -np.log(SMALLEST_HELD_OUT_PROBABILITY) if len(z) > 1 else np.inf
        return -losses(cells, points, cap)

    def predictor(self, point: Floats, patterns: Ints | None = None) -> Floats:
        """The log odds of each cell, (p, m), or of some patterns' cells."""
        alpha, own = self._split(point)
        x, z = (
            (self.x, self.z) if patterns is None else (self.x[..., patterns], self.z[:, patterns])
        )
        return np.einsum("k,kjm->jm", alpha, x) + own @ z

    def independence_point(self) -> Floats:
        """No interactions and no slopes, with each main effect at its optimum."""
        share_of_ones = (self.sign @ self.counts / self.n_rows + 1) / 2
        own = np.zeros((self.n_responses, len(self.z)))
        own[:, 0] = logit(np.where(self.constant, 0.5, share_of_ones))
        return np.concatenate([np.zeros(self.n_terms), own.ravel()])

    def coefficients(self, point: Floats) -> Coefficients:
        scaled_alpha, own = self._split(point)
        alpha, slopes = scaled_alpha / self.x_scale, own[:, 1:] / self.z_scale
        return Coefficients(
            alpha, own[:, 0] - alpha @ self.x_center - slopes @ self.z_center, slopes
        )

    def point(self, coefficients: Coefficients) -> Floats:
        alpha, main_effects, slopes = coefficients
        centered = main_effects + alpha @ self.x_center + slopes @ self.z_center
        own = np.column_stack([centered, slopes * self.z_scale])
        return np.concatenate([alpha * self.x_scale, own.ravel()])

    def _split(self, point: Floats) -> tuple[Floats, Floats]:
        return point[: self.n_terms], point[self.n_terms :].reshape(self.n_responses, -1)


def build_design(
    copies: Copies,
    blank: Bools,
    covariates: Floats,
    matrices: Sequence[Matrix],
    workers: Workers = SERIAL,
) -> Design:
    """`blank` is (n, p) and marks imputed cells; `covariates` is (n, any number)."""
    values, origin = copies
    first, pattern = _distinct_rows(copies, blank, covariates)
    share = 1.0 / np.bincount(origin)[origin]
    distinct, p = len(first), values.shape[1]
    m = _padded(distinct)
    counts = np.bincount(pattern, share, m)

    sign = aligned_empty(p, m)
    sign[:, :distinct], sign[:, distinct:] = np.where(values[first].T, 1.0, -1.0), 1.0
    observed_sign = sign
    if blank.any():
        observed_sign = sign.copy()
        observed_sign[:, :distinct][blank[origin[first]].T] = 0.0

    z_center, z_scale = covariates.mean(axis=0), covariates.std(axis=0)
    z_scale[np.ptp(covariates, axis=0) == 0] = 1.0
    z = np.zeros((1 + covariates.shape[1], m))
    z[0], z[1:, :distinct] = 1.0, ((covariates[origin[first]] - z_center) / z_scale).T

    mean = (sign @ counts / counts.sum() + 1) / 2
    mean = np.where(values.all(axis=0) | ~values.any(axis=0), values[0], mean)  # exactly 0 or 1
    centered = (sign + 1) / 2 - mean[:, None]
    x = aligned_empty(len(matrices), p, m)
    rough_x, rough_sign = (
        aligned_empty(*x.shape, dtype=np.float32),
        aligned_empty(p, m, dtype=np.float32),
    )
    rough_sign[:] = sign

    def fill_term(k: int) -> float:
        if isinstance(matrices[k], np.ndarray):
            np.matmul(matrices[k], centered, out=x[k])
        else:
            x[k] = matrices[k] @ centered
        return scale_column(x[k], counts / counts.sum(), rough_x[k])

    x_scale = np.array(workers.map(fill_term, range(len(matrices)), "Neighbor sums"))
    x_center = np.array([matrix @ mean for matrix in matrices])
    return Design(
        x,
        z,
        sign,
        observed_sign,
        rough_x,
        rough_sign,
        x_center,
        x_scale,
        z_center,
        z_scale,
        origin,
        pattern,
        share,
    )


def _padded(count: int) -> int:
    return -(-count // LANES) * LANES


def _distinct_rows(copies: Copies, blank: Bools, covariates: Floats) -> tuple[Ints, Ints]:
    """The first copy with each pattern, and each copy's pattern."""
    per_row = np.hstack(
        [np.packbits(blank, axis=1), np.array(covariates, order="C").view(np.uint8)]
    )
    keys = np.hstack([np.packbits(copies.values, axis=1), per_row[copies.origin]])
    packed = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}").ravel()
    _, first, pattern = np.unique(packed, return_index=True, return_inverse=True)
    return first, pattern
