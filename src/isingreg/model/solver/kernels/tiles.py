"""Products of a tile of cells with the columns of x, four columns to a load of the tile.

A tile is `length` consecutive cells from the flat index `start`.
"""

from isingreg.model.arrays import Floats, Ints
from isingreg.model.solver.kernels.compiling import inlined
from isingreg.model.solver.kernels.simd import LANES, load, store, total, zeros


@inlined
def dot(left: Floats, left_start: int, right: Floats, right_start: int, length: int) -> float:
    sums = zeros(left)
    for i in range(0, length, LANES):
        sums += load(left, left_start + i) * load(right, right_start + i)
    return total(sums)


@inlined
def _four_columns(x: Floats, terms: Ints, first: int, start: int) -> tuple[int, int, int, int]:
    size = x.shape[1] * x.shape[2]
    a, b, c, d = terms[first], terms[first + 1], terms[first + 2], terms[first + 3]
    return a * size + start, b * size + start, c * size + start, d * size + start


@inlined
def combine_columns(
    x: Floats, terms: Ints, alpha: Floats, start: int, length: int, tile: Floats
) -> None:
    """tile = the sum of alpha[k] x[k] over the terms."""
    size, whole = x.shape[1] * x.shape[2], length // (4 * LANES) * (4 * LANES)
    for i in range(0, whole, 4 * LANES):
        a = b = c = d = zeros(x)
        for k in terms:
            at, weight = k * size + start + i, alpha[k]
            a += weight * load(x, at)
            b += weight * load(x, at + LANES)
            c += weight * load(x, at + 2 * LANES)
            d += weight * load(x, at + 3 * LANES)
        store(tile, i, a)
        store(tile, i + LANES, b)
        store(tile, i + 2 * LANES, c)
        store(tile, i + 3 * LANES, d)
    for i in range(whole, length, LANES):
        a = zeros(x)
        for k in terms:
            a += alpha[k] * load(x, k * size + start + i)
        store(tile, i, a)


@inlined
def add_column_dots(
    x: Floats, terms: Ints, start: int, length: int, tile: Floats, sums: Floats
) -> None:
    """sums[k] += x[k] . tile, for each of the terms."""
    whole = len(terms) // 4 * 4
    for first in range(0, whole, 4):
        a, b, c, d = _four_columns(x, terms, first, start)
        sum_a = sum_b = sum_c = sum_d = zeros(x)
        for i in range(0, length, LANES):
            values = load(tile, i)
            sum_a += values * load(x, a + i)
            sum_b += values * load(x, b + i)
            sum_c += values * load(x, c + i)
            sum_d += values * load(x, d + i)
        sums[terms[first]] += total(sum_a)
        sums[terms[first + 1]] += total(sum_b)
        sums[terms[first + 2]] += total(sum_c)
        sums[terms[first + 3]] += total(sum_d)
    for place in range(whole, len(terms)):
        k = terms[place]
        sums[k] += dot(x, k * x.shape[1] * x.shape[2] + start, tile, 0, length)
