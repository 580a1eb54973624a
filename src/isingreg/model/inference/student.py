"""Student's t, for whole degrees of freedom up to a few hundred.

Loading SciPy's would take a tenth of a small command's time.
"""

from functools import cache

import numpy as np

from isingreg.model.arrays import Floats

NODES, WEIGHTS = np.polynomial.legendre.leggauss(64)
HALVINGS = 52  # of an angle, down to its last bit


def two_sided_p(t: Floats, degrees: int) -> Floats:
    return _share_below(np.arctan2(np.sqrt(degrees), np.abs(t)), degrees)


@cache
def critical_value(two_sided: float, degrees: int) -> float:
    low, high = 0.0, np.pi / 2
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if _share_below(middle, degrees) < two_sided else (low, middle)
    return float(np.sqrt(degrees) / np.tan(high))


def _share_below(angle: Floats | float, degrees: int) -> Floats:
    """With |t| = sqrt(degrees) / tan(angle), the angle's density goes as sin^(degrees - 1)."""

    def area(end: Floats | float) -> Floats:
        heights = np.sin(np.multiply.outer(end, (NODES + 1) / 2)) ** (degrees - 1)
        return np.asarray(end * np.sum(heights * WEIGHTS, axis=-1))

    return area(angle) / area(np.pi / 2)
