"""Responses that look reverse-scored. No similarity can express their flipped interactions."""

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.fitting.solution import Solution
from isingreg.model.solver.sums import Which

ITERATIONS = 25  # of the power method, enough for an eigenvalue that stands out
ABOVE_CHANCE = 1.1  # times the largest eigenvalue that independent responses would have
MINORITY = 0.3
CLEARLY, UNEXPLAINED = 3.0, 2.0  # standard errors


def looks_reversed(full: Solution) -> Bools:
    """A small minority in the correlations' leading eigenvector, which clearly opposes the rest."""
    design = full.design
    correlations, n = design.patterns.correlations, design.data.n_groups
    p = int(np.sum(~design.constant))
    leading = correlations[np.argmax(np.sum(correlations**2, axis=0))]
    for _ in range(ITERATIONS):
        leading = correlations @ leading / np.linalg.norm(leading)
    signs = np.sign(leading) * ~design.constant
    signs *= np.copysign(1, signs.sum())
    minority, rest = signs < 0, 1.0 * (signs > 0)
    stands_out = np.linalg.norm(leading) > ABOVE_CHANCE * (1 + np.sqrt(p / n)) ** 2
    if not stands_out or minority.sum() > MINORITY * p:
        return np.zeros_like(minority)
    with_rest = correlations @ rest / np.sqrt(rest @ correlations @ rest)
    opposed = minority & (with_rest < -CLEARLY / np.sqrt(n))
    return opposed & (_scores_against(full, rest) < -UNEXPLAINED) if opposed.any() else opposed


def _scores_against(full: Solution, others: Floats) -> Floats:
    """How much more each response goes with these others than the terms explain, as a z-score."""
    design, patterns = full.design, full.design.patterns

    def of_block(which: Which) -> tuple[Floats, Floats]:
        scores = design.residuals(full.point, which) * (others @ patterns.centered(which))
        return scores @ patterns.counts[which], scores**2 @ patterns.counts[which]

    totals, squares = design.passes.total(of_block, design.n_terms)
    return totals / np.sqrt(np.maximum(squares, 1e-300))
