"""The logistic function and its loss on a block of lanes, to the lanes' precision.

A cell's margin is its linear predictor, times -1 where the response is 0.
"""

import math

from isingreg.model.arrays import Floats
from isingreg.model.solver.kernels.compiling import helper, inlined
from isingreg.model.solver.kernels.simd import (
    LANES,
    Lanes,
    is_single,
    load,
    maximum,
    minimum,
    nearest_whole,
    power_of_two,
    store,
    zeros,
)

LARGEST_MARGIN = 50.0  # keeps single precision clear of overflow and of slow subnormal numbers
LOG_TWO = math.log(2.0)
ATANH_SERIES = tuple(2.0 / (2 * power + 1) for power in reversed(range(15)))
SHORT_ATANH_SERIES = ATANH_SERIES[-6:]


@inlined
def _exp_as_ratio(value: Lanes) -> tuple[Lanes, Lanes]:
    """exp(value) as a Pade fraction, so that callers fold its division into their own."""
    value = maximum(minimum(value, LARGEST_MARGIN), -LARGEST_MARGIN)
    exponent = nearest_whole(value * (1.0 / LOG_TWO))
    rest = value - exponent * LOG_TWO
    square = rest * rest
    if is_single(value):
        even, odd = 120.0 + square * 12.0, rest * (60.0 + square)
    else:
        even = 30240.0 + square * (3360.0 + square * 30.0)
        odd = rest * (15120.0 + square * (420.0 + square))
    return (even + odd) * power_of_two(exponent), even - odd


@inlined
def miss_probability(margin: Lanes) -> Lanes:
    """The probability of the value that was not observed: 1 / (1 + exp(margin))."""
    above, below = _exp_as_ratio(margin)
    return below / (above + below)


@helper
def fill_log_losses(margins: Floats, ratios: Floats, length: int) -> None:
    """Replace margins by log(1 + exp(-margin)), with log(1 + e) = 2 atanh(e / (2 + e)).

    `ratios` is scratch space: two short loops overlap their iterations better than one long one.
    """
    for i in range(0, length, LANES):
        margin = load(margins, i)
        above, below = _exp_as_ratio(minimum(margin, 0.0 - margin))
        store(ratios, i, above / (above + 2.0 * below))
    for i in range(0, length, LANES):
        ratio = load(ratios, i)
        square = ratio * ratio
        series = zeros(ratio)
        if is_single(ratio):
            for coefficient in SHORT_ATANH_SERIES:
                series = series * square + coefficient
        else:
            for coefficient in ATANH_SERIES:
                series = series * square + coefficient
        store(margins, i, maximum(0.0 - load(margins, i), 0.0) + ratio * series)
