"""Scaling of one term's neighbor sums, in one pass and with no temporary arrays."""

import math

from isingreg.model.arrays import Floats
from isingreg.model.solver.compiling import kernel

NEGLIGIBLE = 1e-9  # smaller values could give subnormal products, which slow every pass down


@kernel
def scale_column(column: Floats, shares: Floats, rough: Floats) -> float:
    """Divide (p, n) by the largest root mean square of a response, and copy it to `rough`."""
    p, n = column.shape
    largest = 0.0
    for j in range(p):
        squares = 0.0
        for i in range(n):
            squares += shares[i] * column[j, i] * column[j, i]
        largest = max(largest, squares)
    scale = math.sqrt(largest) if largest > 0.0 else 1.0
    inverse = 1.0 / scale
    for j in range(p):
        for i in range(n):
            value = column[j, i] * inverse
            column[j, i] = value
            rough[j, i] = value if abs(value) > NEGLIGIBLE else 0.0
    return scale
