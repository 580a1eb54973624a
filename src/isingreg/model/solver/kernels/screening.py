"""The working set: the terms that a pass has to touch.

A term stays out only while a bound shows that its coefficient is zero. Since the last full
gradient, a move d can have changed its slope by at most the root of H_kk d' H d.
"""

from typing import NamedTuple

from isingreg.model.arrays import Floats, Ints
from isingreg.model.solver.kernels.compiling import helper

ADMIT_SHARE = 0.6  # of its penalty; terms join early and together, since each join costs a Hessian
CROWDED_SHARE = 0.9


class Screen(NamedTuple):
    order: Ints  # (K,) all terms, the working ones first
    point: Floats  # (K + p q,) where all slopes were last taken
    slopes: Floats  # (K,)
    lipschitz: float  # bounds the root of H_kk


@helper
def outsiders_are_zero(screen: Screen, count: int, penalty: Floats, moved: float) -> bool:
    """Whether the terms outside are still optimal at zero, after a move this long under H."""
    for k in screen.order[count:]:
        if abs(screen.slopes[k]) + screen.lipschitz * moved >= penalty[k]:
            return False
    return True


@helper
def admit(screen: Screen, count: int, penalty: Floats) -> int:
    """Bring in the terms that are about to become non-zero. Returns the new count."""
    order, slopes = screen.order, screen.slopes
    crowded = False
    for k in order[count:]:
        crowded |= abs(slopes[k]) >= CROWDED_SHARE * penalty[k]
    if crowded:
        for place in range(count, len(order)):
            k = order[place]
            if abs(slopes[k]) >= ADMIT_SHARE * penalty[k]:
                order[place], order[count] = order[count], k
                count += 1
    return count


@helper
def admit_nonzero(screen: Screen, count: int, point: Floats) -> int:
    """Bring in the terms that are not zero at this point. Returns the new count."""
    order = screen.order
    for place in range(count, len(order)):
        k = order[place]
        if point[k] != 0.0:
            order[place], order[count] = order[count], k
            count += 1
    return count
