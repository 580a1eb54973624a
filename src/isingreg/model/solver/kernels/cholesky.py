"""Cholesky factors of small matrices, row by row, so that a factor can grow.

The diagonal holds reciprocals, which turns the divisions of a solve into products.
"""

import math

from isingreg.model.arrays import Floats
from isingreg.model.solver.kernels.compiling import inlined

SMALLEST_PIVOT = 1e-15  # relative to the diagonal: below this a pivot is rounding error


@inlined
def factor_rows(matrix: Floats, first: int, size: int) -> None:
    """Overwrite rows first..size of a lower triangle; the earlier rows are already factored."""
    for a in range(first, size):
        for b in range(a + 1):
            rest = matrix[a, b]
            for c in range(b):
                rest -= matrix[a, c] * matrix[b, c]
            if b < a:
                matrix[a, b] = rest * matrix[b, b]
            else:
                matrix[a, a] = 1.0 / math.sqrt(max(rest, SMALLEST_PIVOT * matrix[a, a]))


@inlined
def solve_factored(factor: Floats, size: int, values: Floats) -> None:
    """Overwrite values[:size] with the solution of the factored system."""
    for a in range(size):
        rest = values[a]
        for b in range(a):
            rest -= factor[a, b] * values[b]
        values[a] = rest * factor[a, a]
    for a in range(size - 1, -1, -1):
        solved = values[a] * factor[a, a]
        values[a] = solved
        for b in range(a):
            values[b] -= factor[a, b] * solved
