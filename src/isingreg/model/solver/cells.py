"""Passes over the cells: loss, gradient and Hessian of the pseudo-likelihood.

A point is one vector: the K coefficients, then each response's q own parameters (its main effect
and its covariate slopes). Cell (j, i) has the flat index j * n + i. Passes go tile by tile, so that
a tile of x is read from memory once and then stays in cache.
"""

from typing import NamedTuple

from isingreg.model.arrays import Floats, Ints
from isingreg.model.solver.compiling import helper, inlined, kernel
from isingreg.model.solver.logistic import log_loss, miss_probability
from isingreg.model.solver.simd import LANES, Lanes, load, minimum, store, total, zeros

TILE = 512


class Cells(NamedTuple):
    """Weighted rows. All arrays are C-contiguous, and n is a multiple of LANES."""

    x: Floats  # (K, p, n) neighbor sums, centered, with a root mean square of at most 1
    z: Floats  # (q, n) ones, then standardized covariates
    sign: Floats  # (p, n) +1 for a 1, -1 for a 0; in a loss, 0 skips the cell
    row_weight: Floats  # (n,) 0 for padding and for rows that are left out
    response_weight: Floats  # (p,) 0 for a response whose conditional is left out


class Derivatives(NamedTuple):
    """What a pass adds to. Of symmetric matrices, only the lower triangle is filled."""

    gradient: Floats  # (K + p q,)
    terms: Floats  # (K, K), in the order of the working set
    cross: Floats  # (K, p q), likewise
    blocks: Floats  # (p, q, q)
    scratch: Floats  # (3, TILE): residuals, variances, variances times one column


@inlined
def _predictor(x: Floats, z: Floats, point: Floats, terms: Ints, j: int, i: int) -> Lanes:
    n_terms, p, n = x.shape
    q = z.shape[0]
    predictor = zeros() + point[n_terms + j * q]
    for c in range(1, q):
        predictor += point[n_terms + j * q + c] * load(z, c * n + i)
    for k in terms:
        predictor += point[k] * load(x, (k * p + j) * n + i)
    return predictor


@inlined
def _dot(left: Floats, left_start: int, right: Floats, right_start: int, length: int) -> float:
    sums = zeros()
    for i in range(0, length, LANES):
        sums += load(left, left_start + i) * load(right, right_start + i)
    return total(sums)


@inlined
def _four_dots(
    x: Floats, terms: Ints, first: int, start: int, tile: Floats, tile_start: int, length: int
) -> tuple[float, float, float, float]:
    """Columns terms[first:first + 4] times one tile, loaded once. The last term pads the four."""
    size, last = x.shape[1] * x.shape[2], len(terms) - 1
    a = terms[first] * size + start
    b = terms[min(first + 1, last)] * size + start
    c = terms[min(first + 2, last)] * size + start
    d = terms[min(first + 3, last)] * size + start
    sum_a = sum_b = sum_c = sum_d = zeros()
    for i in range(0, length, LANES):
        values = load(tile, tile_start + i)
        sum_a += values * load(x, a + i)
        sum_b += values * load(x, b + i)
        sum_c += values * load(x, c + i)
        sum_d += values * load(x, d + i)
    return total(sum_a), total(sum_b), total(sum_c), total(sum_d)


@inlined
def _rows_in_tile(j: int, n: int, start: int, stop: int) -> tuple[int, int]:
    return max(start - j * n, 0), min(stop - j * n, n)


@helper
def _add_hessian(cells: Cells, working: Ints, start: int, stop: int, out: Derivatives) -> None:
    x, z, scratch, terms, cross = cells.x, cells.z, out.scratch, out.terms, out.cross
    _, p, n = x.shape
    q = z.shape[0]
    responses = range(start // n, (stop - 1) // n + 1)
    for j in responses:
        low, high = _rows_in_tile(j, n, start, stop)
        variance = TILE + j * n - start
        for c in range(q):
            for d in range(c + 1):
                sums = zeros()
                for i in range(low, high, LANES):
                    sums += load(scratch, variance + i) * load(z, c * n + i) * load(z, d * n + i)
                out.blocks[j, c, d] += total(sums)
    for a, k in enumerate(working):
        for i in range(0, stop - start, LANES):
            store(scratch, 2 * TILE + i, load(scratch, TILE + i) * load(x, k * p * n + start + i))
        for b in range(0, a + 1, 4):
            dots = _four_dots(x, working, b, start, scratch, 2 * TILE, stop - start)
            for offset in range(min(4, a + 1 - b)):
                terms[a, b + offset] += dots[offset]
        for j in responses:
            low, high = _rows_in_tile(j, n, start, stop)
            weighted = 2 * TILE + j * n + low - start
            for c in range(q):
                cross[a, j * q + c] += _dot(z, c * n + low, scratch, weighted, high - low)


@helper
def add_derivatives(
    cells: Cells, point: Floats, working: Ints, scored: Ints, hessian: bool, out: Derivatives
) -> None:
    """Add the gradient for the `scored` terms and, if asked, the Hessian for the `working` ones.

    The point must be zero outside the working terms.
    """
    x, z, sign, row_weight, response_weight = cells
    gradient, scratch = out.gradient, out.scratch
    n_terms, p, n = x.shape
    q = z.shape[0]
    for start in range(0, p * n, TILE):
        stop = min(start + TILE, p * n)
        for j in range(start // n, (stop - 1) // n + 1):
            low, high = _rows_in_tile(j, n, start, stop)
            shift = j * n - start
            sums = zeros()
            for i in range(low, high, LANES):
                observed = load(sign, j * n + i)
                miss = miss_probability(observed * _predictor(x, z, point, working, j, i))
                weighted = miss * (load(row_weight, i) * response_weight[j])
                sums += observed * weighted
                store(scratch, shift + i, observed * weighted)
                if hessian:
                    store(scratch, TILE + shift + i, weighted - weighted * miss)
            gradient[n_terms + j * q] -= total(sums)
            for c in range(1, q):
                gradient[n_terms + j * q + c] -= _dot(
                    z, c * n + low, scratch, shift + low, high - low
                )
        for a in range(0, len(scored), 4):
            dots = _four_dots(x, scored, a, start, scratch, 0, stop - start)
            for offset in range(min(4, len(scored) - a)):
                gradient[scored[a + offset]] -= dots[offset]
        if hessian:
            _add_hessian(cells, working, start, stop, out)


@helper
def loss(cells: Cells, point: Floats, terms: Ints, cap: float) -> float:
    """The weighted -log pseudo-likelihood, with no cell's loss above `cap`."""
    x, z, sign, row_weight, response_weight = cells
    _, p, n = x.shape
    sums = zeros()
    for j in range(p):
        for i in range(0, n, LANES):
            observed = load(sign, j * n + i)
            cell_loss = minimum(log_loss(observed * _predictor(x, z, point, terms, j, i)), cap)
            sums += cell_loss * (observed * observed * load(row_weight, i) * response_weight[j])
    return total(sums)


@kernel
def fill_losses(cells: Cells, points: Floats, cap: float, terms: Ints, losses: Floats) -> None:
    """The loss at each point. `terms` is scratch space of length K."""
    for step in range(len(points)):
        count = 0
        for k in range(len(terms)):
            if points[step, k] != 0.0:
                terms[count] = k
                count += 1
        losses[step] = loss(cells, points[step], terms[:count], cap)
