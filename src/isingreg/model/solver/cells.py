"""Passes over the cells: loss, gradient and Hessian of the pseudo-likelihood.

Cell (j, i) has the flat index j * n + i. Passes go tile by tile, so that a tile of x is read from
memory once and then stays in cache.
"""

from typing import NamedTuple

from isingreg.model.arrays import Floats, Ints
from isingreg.model.solver.compiling import helper, inlined, kernel
from isingreg.model.solver.logistic import fill_log_losses, miss_probability
from isingreg.model.solver.simd import LANES, load, minimum, store, total, zeros
from isingreg.model.solver.tiles import add_column_dots, combine_columns, dot

TILE = 512
NEGLIGIBLE = 1e-9  # smaller values could give subnormal products, which slow every pass down


class Cells(NamedTuple):
    """Weighted rows. Arrays are C-contiguous and share one precision; LANES divides n."""

    x: Floats  # (K, p, n) neighbor sums, centered, with a root mean square of at most 1
    z: Floats  # (q, n) ones, then standardized covariates
    sign: Floats  # (p, n) +1 for a 1, -1 for a 0; 0 skips the cell
    row_weight: Floats  # (n,) 0 for padding and for rows that are left out
    response_weight: Floats  # (p,) 0 for a response whose conditional is left out; always double
    scratch: Floats  # (3, TILE) margins and then slopes, variances, and variances times one column


class Derivatives(NamedTuple):
    """What a pass adds to. Of symmetric matrices, only the lower triangle is filled."""

    gradient: Floats  # (K + p q,)
    terms: Floats  # (K, K) a row per place in the working set, a column per term
    cross: Floats  # (K, p q) a row per place
    blocks: Floats  # (p, q, q)


@inlined
def _responses_in_tile(n: int, start: int, length: int) -> range:
    return range(start // n, (start + length - 1) // n + 1)


@inlined
def _rows_in_tile(j: int, n: int, start: int, length: int) -> tuple[int, int]:
    return max(start - j * n, 0), min(start + length - j * n, n)


@helper
def _fill_margins(cells: Cells, point: Floats, terms: Ints, start: int, length: int) -> None:
    x, z, sign, tile = cells.x, cells.z, cells.sign, cells.scratch[0]
    q, n = z.shape
    combine_columns(x, terms, point, start, length, tile)
    for j in _responses_in_tile(n, start, length):
        low, high = _rows_in_tile(j, n, start, length)
        shift, own = j * n - start, len(x) + j * q
        for c in range(1, q):
            slope = point[own + c]
            for i in range(low, high, LANES):
                store(tile, shift + i, load(tile, shift + i) + slope * load(z, c * n + i))
        main_effect = point[own]
        for i in range(low, high, LANES):
            store(tile, shift + i, (load(tile, shift + i) + main_effect) * load(sign, j * n + i))


@helper
def _add_hessian(cells: Cells, working: Ints, start: int, length: int, out: Derivatives) -> None:
    x, z, variances, weighted = cells.x, cells.z, cells.scratch[1], cells.scratch[2]
    _, p, n = x.shape
    q = len(z)
    responses = _responses_in_tile(n, start, length)
    for j in responses:
        low, high = _rows_in_tile(j, n, start, length)
        shift = j * n - start
        for c in range(q):
            for d in range(c + 1):
                sums = zeros(x)
                for i in range(low, high, LANES):
                    sums += load(variances, shift + i) * load(z, c * n + i) * load(z, d * n + i)
                out.blocks[j, c, d] += total(sums)
    for a, k in enumerate(working):
        for i in range(0, length, LANES):
            store(weighted, i, load(variances, i) * load(x, k * p * n + start + i))
        add_column_dots(x, working[: a + 1], start, length, weighted, out.terms[a])
        cross = out.cross[a]
        for j in responses:
            low, high = _rows_in_tile(j, n, start, length)
            at = j * n + low - start
            for c in range(q):
                cross[j * q + c] += dot(z, c * n + low, weighted, at, high - low)


@helper
def add_derivatives(
    cells: Cells, point: Floats, working: Ints, scored: Ints, hessian: bool, out: Derivatives
) -> None:
    """Add the gradient for the `scored` terms and, if asked, the Hessian for the `working` ones.

    The point must be zero outside the working terms.
    """
    x, z, sign, row_weight, response_weight, scratch = cells
    tile, variances = scratch[0], scratch[1]
    n_terms, p, n = x.shape
    q = len(z)
    own_gradient = out.gradient[n_terms:]
    for start in range(0, p * n, TILE):
        length = min(TILE, p * n - start)
        _fill_margins(cells, point, working, start, length)
        for i in range(0, length, LANES):
            store(tile, i, miss_probability(load(tile, i)))
        for j in _responses_in_tile(n, start, length):
            low, high = _rows_in_tile(j, n, start, length)
            shift, weight = j * n - start, -response_weight[j]
            sums = zeros(x)
            for i in range(low, high, LANES):
                miss = load(tile, shift + i)
                observed = load(sign, j * n + i)
                slope = miss * (load(row_weight, i) * weight * observed)
                store(variances, shift + i, slope * (miss * observed - observed))
                store(tile, shift + i, slope)
                sums += slope
            own_gradient[j * q] += total(sums)
            for c in range(1, q):
                own_gradient[j * q + c] += dot(z, c * n + low, tile, shift + low, high - low)
        add_column_dots(x, scored, start, length, tile, out.gradient)
        if hessian:
            _add_hessian(cells, working, start, length, out)


@helper
def loss(cells: Cells, point: Floats, terms: Ints, cap: float) -> float:
    """The weighted -log pseudo-likelihood, with no cell's loss above `cap`."""
    x, _, sign, row_weight, response_weight, scratch = cells
    tile = scratch[0]
    _, p, n = x.shape
    value = 0.0
    for start in range(0, p * n, TILE):
        length = min(TILE, p * n - start)
        sums = zeros(x)
        _fill_margins(cells, point, terms, start, length)
        fill_log_losses(tile, scratch[1], length)
        for j in _responses_in_tile(n, start, length):
            low, high = _rows_in_tile(j, n, start, length)
            shift, weight = j * n - start, response_weight[j]
            for i in range(low, high, LANES):
                observed = load(sign, j * n + i)
                counted = observed * observed * load(row_weight, i) * weight
                sums += minimum(load(tile, shift + i), cap) * counted
        value += total(sums)
    return value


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


@kernel
def fill_rough(x: Floats, rough: Floats) -> None:
    for index in range(len(x)):
        rough[index] = x[index] if abs(x[index]) > NEGLIGIBLE else 0.0
