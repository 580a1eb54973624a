"""The K x K lasso inside a Newton step, solved exactly by an active-set method.

Coordinate descent would crawl here: similarities such as party and Twitter ties are nearly
collinear.
"""

from typing import NamedTuple

from isingreg.model.arrays import Floats, Ints
from isingreg.model.solver.kernels.cholesky import factor_rows, solve_factored
from isingreg.model.solver.kernels.compiling import helper
from isingreg.model.solver.problem import ENTRY_MARGIN, MOVES_PER_TERM


class Quadratic(NamedTuple):
    """The loss near a point, with the main effects eliminated.

    Indexed by place in the working set.
    """

    hessian: Floats  # (K, K)
    gradient: Floats  # (K,)
    factor: Floats  # (K, K) Cholesky factor of the Hessian on `factored`
    factored: Ints  # (K + 1,) places, ended by -1
    scratch: Floats  # (3, K)


@helper
def _factor_support(model: Quadratic, working: Ints, signs: Floats) -> int:
    """Factor the Hessian on the terms that have a sign, keeping the rows that still hold."""
    hessian, _, factor, factored, _ = model
    size = unchanged = 0
    for a in range(len(working)):
        if signs[a] != 0.0:
            if unchanged == size and factored[size] == a:
                unchanged += 1
            else:
                factored[size] = a
                for b in range(size + 1):
                    factor[size, b] = hessian[a, factored[b]]
            size += 1
    factored[size] = -1
    factor_rows(factor, unchanged, size)
    return size


@helper
def solve_lasso(
    model: Quadratic, working: Ints, center: Floats, penalty: Floats, alpha: Floats
) -> None:
    """Minimize the quadratic around `center` plus sum(penalty |alpha|), starting from `alpha`."""
    hessian, gradient, factor, support, scratch = model
    signs, slope, move = scratch[0], scratch[1], scratch[2]
    count = len(working)
    for a, k in enumerate(working):
        signs[a] = -1.0 if alpha[k] < 0.0 else 1.0 if alpha[k] > 0.0 or penalty[k] == 0.0 else 0.0
        slope[a] = gradient[a]
    for a, k in enumerate(working):
        for b in range(count):
            slope[b] += hessian[a, b] * (alpha[k] - center[k])

    for _ in range(MOVES_PER_TERM * (count + 1)):
        size = _factor_support(model, working, signs)
        for s in range(size):
            move[s] = -slope[support[s]] - signs[support[s]] * penalty[working[support[s]]]
        solve_factored(factor, size, move)

        share, leaving = 1.0, -1
        for s in range(size):
            a, k = support[s], working[support[s]]
            if penalty[k] > 0.0 and signs[a] * (alpha[k] + share * move[s]) < 0.0:
                share, leaving = -alpha[k] / move[s], a
        for s in range(size):
            a, change = support[s], share * move[s]
            alpha[working[a]] += change
            for b in range(count):
                slope[b] += hessian[a, b] * change
        if leaving >= 0:
            alpha[working[leaving]] = signs[leaving] = 0.0
            continue

        entering, worst = -1, 1.0 + ENTRY_MARGIN
        for a, k in enumerate(working):
            if signs[a] == 0.0 and abs(slope[a]) > worst * penalty[k]:
                entering, worst = a, abs(slope[a]) / penalty[k]
        if entering < 0:
            return
        signs[entering] = -1.0 if slope[entering] > 0.0 else 1.0
