"""The distinct rows, and their neighbor sums x: stored, or worked out a block of rows at a time.

Term t = c * (number of matrices) + k has x[t] = factors[c] * W_k (y - mean) / scale[t].
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from isingreg.model.arrays import Bools, Floats, Ints, Matrix, dense
from isingreg.model.solver.problem import LANES
from isingreg.model.threads import Workers

CACHE_LINE = 64
BLOCK_ENTRIES = 2**19  # of an array that is worked on at once, so that it stays in cache
FEWEST_IN_BLOCK = 64  # patterns; with fewer, a product with a matrix would wait for memory

Which: TypeAlias = slice | Ints  # some of the patterns


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned_empty(*shape: int, dtype: DTypeLike = np.float64) -> Floats:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    buffer = np.empty(size + CACHE_LINE, dtype)
    start = -buffer.__array_interface__["data"][0] % CACHE_LINE // buffer.itemsize
    return buffer[start : start + size].reshape(shape)


def in_blocks(count: int, entries_each: int, fewest: int = FEWEST_IN_BLOCK) -> list[slice]:
    size = max(BLOCK_ENTRIES // entries_each, fewest)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


@dataclass(frozen=True)
class Patterns:
    """m distinct rows. LANES divides m: the last few are padding, and have a count of 0."""

    values: Bools  # (m, p), with the blanks filled in
    blank: Bools | None  # (m, p)
    z: Floats  # (q, m) ones, then standardized covariates
    factors: Floats  # (1 + moderators, m) ones, then what multiplies the twins' sums
    counts: Floats  # (m,) how many rows each stands for, or their total weight

    def blocks(self, depth: int = 1) -> list[slice]:
        """For work on `depth` numbers a cell."""
        m, p = self.values.shape
        return in_blocks(m, p * depth, max(p, FEWEST_IN_BLOCK))

    def sign(self, which: Which) -> Floats:
        """(p, some): +1 for a 1, -1 for a 0, and 0 for a blank, whose own conditional is noise."""
        sign = 2 * self.values[which].view(np.int8) - 1
        if self.blank is not None:
            sign *= ~self.blank[which]
        return sign.T.copy().astype(float)

    def centered(self, which: Which) -> Floats:
        centered = self.values[which].T.copy().astype(float)  # bytes are quicker to transpose
        centered -= self.mean[:, None]
        return centered

    @cached_property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum()

    @cached_property
    def mean(self) -> Floats:
        """Exactly 0 or 1 for a constant response."""
        mean = sum(self.shares[block] @ self.values[block] for block in self.blocks())
        return np.where((self.values == self.values[0]).all(axis=0), self.values[0], mean)

    def covariance(self, weights: Floats) -> Floats:
        """The weighted sum of the centered rows' outer products."""
        scaled = (self.centered(block) * np.sqrt(weights[block]) for block in self.blocks())
        return np.asarray(sum(rows @ rows.T for rows in scaled))

    @cached_property
    def correlations(self) -> Floats:
        """0 for a constant response."""
        covariance = self.covariance(self.shares)
        spread = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
        return covariance / np.outer(spread, spread)


def _scale_of(squares: Floats) -> Floats:
    """No response's sums have a root mean square above 1."""
    largest = squares.max(axis=-1)
    return np.sqrt(largest + (largest == 0))


@dataclass(frozen=True)
class StoredSums:
    x: Floats  # (K, p, m)
    squares: Floats  # (K, p) mean squares before scaling

    @classmethod
    def build(
        cls,
        patterns: Patterns,
        matrices: Sequence[Matrix],
        workers: Workers,
        last: "StoredSums | None" = None,
    ) -> "StoredSums":
        """With `last`, the sums of all matrices but the first are copied from there."""
        (m, p), n_matrices = patterns.values.shape, len(matrices)
        x = aligned_empty(len(patterns.factors) * n_matrices, p, m)
        squares, centered = np.empty(x.shape[:2]), patterns.centered(slice(None))

        def fill(k: int) -> None:
            if last is not None and k > 0:
                x[k::n_matrices] = last.x[k - 1 :: n_matrices - 1]
                squares[k::n_matrices] = last.squares[k - 1 :: n_matrices - 1]
                return
            if isinstance(matrices[k], np.ndarray):
                np.matmul(matrices[k], centered, out=x[k])
            else:
                x[k] = matrices[k] @ centered
            for c in range(1, len(patterns.factors)):
                np.multiply(x[k], patterns.factors[c], out=x[c * n_matrices + k])
            for term in range(k, len(x), n_matrices):
                squares[term] = np.square(x[term]) @ patterns.shares
                x[term] *= 1 / _scale_of(squares[term])

        workers.map(fill, range(n_matrices), "Neighbor sums")
        return cls(x, squares)

    @cached_property
    def scale(self) -> Floats:
        return _scale_of(self.squares)

    def take(self, which: Which) -> Floats:
        return self.x[..., which] if isinstance(which, slice) else self.x.take(which, axis=2)

    def combine(self, alphas: Floats, which: Which) -> Floats:
        """(B, p, some): for each of B rows of `alphas`, the sum of alpha_k x_k."""
        x = self.take(which)
        if not x.flags.c_contiguous:  # a response at a time, which needs no copy
            return np.ascontiguousarray((alphas @ x.swapaxes(0, 1)).swapaxes(0, 1))
        return (alphas @ x.reshape(len(x), -1)).reshape(-1, *x.shape[1:])

    def correlate(self, cells: Floats, which: Which) -> Floats:
        """(B, K): the product of each of B arrays of cells with each x_k."""
        return cells.reshape(len(cells), -1) @ self.take(which).reshape(len(self.x), -1).T


class StreamedSums:
    """The same without storage.

    `combine` and `correlate` go by way of one p x p matrix, at a K-th of the cost of `take`.
    """

    def __init__(self, patterns: Patterns, matrices: Sequence[Matrix]) -> None:
        self._patterns, self._stack = patterns, np.array([dense(matrix) for matrix in matrices])
        spreads = (patterns.covariance(patterns.shares * row**2) for row in patterns.factors)
        self.squares = np.array(
            [
                np.sum(matrix @ spread * matrix, axis=1)
                for spread in spreads
                for matrix in self._stack
            ]
        )
        self.scale = _scale_of(self.squares)
        by_factor = self.scale.reshape(len(patterns.factors), -1)
        self._stack /= by_factor[0, :, None, None]
        self._rescale = by_factor[0] / by_factor  # from a plain term's scale to its twins'

    def take(self, which: Which) -> Floats:
        centered, factors = self._patterns.centered(which), self._patterns.factors[:, which]
        x = np.empty((len(factors), len(self._stack), *centered.shape))
        np.matmul(
            self._stack.reshape(-1, len(centered)), centered, out=x[0].reshape(-1, x.shape[-1])
        )
        np.multiply(x[0], (factors[:, None] * self._rescale[..., None])[1:, :, None], out=x[1:])
        return x.reshape(-1, *centered.shape)

    def combine(self, alphas: Floats, which: Which) -> Floats:
        centered, factors = self._patterns.centered(which), self._patterns.factors[:, which]
        by_factor = alphas.reshape(len(alphas), len(factors), -1) * self._rescale
        sums = np.tensordot(by_factor, self._stack, 1) @ centered
        return sums[:, 0] if len(factors) == 1 else np.einsum("bcjm,cm->bjm", sums, factors)

    def correlate(self, cells: Floats, which: Which) -> Floats:
        centered, factors = self._patterns.centered(which), self._patterns.factors[:, which]
        pairs = cells[:, None] @ (centered * factors[:, None]).swapaxes(1, 2)
        products = np.tensordot(pairs, self._stack, ([2, 3], [1, 2]))
        return (products * self._rescale).reshape(len(cells), -1)


Sums: TypeAlias = StoredSums | StreamedSums
