"""How the fit would move without some of its rows: by one Newton step, and by refits."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Floats
from isingreg.model.fitting.solution import Solution
from isingreg.model.inference.blocks import Batch, BlockRows, Blocks
from isingreg.model.inference.sandwich import dense_hessian, inverse_bread
from isingreg.model.solver.plain.passes import Derivatives, add, derivatives_of
from isingreg.model.solver.plain.quadratic import Hessians, inverse_factors
from isingreg.model.solver.problem import LONG_STEP, ROUGH_TOLERANCE, Penalties

MOST_REFITS = 10


class BlockMoves(NamedTuple):
    """For each block g, with the score s_g and the Hessian H_g, in the design's units."""

    steps: Floats  # (G, K + p q) H^-1 s_g
    shifts: Floats  # (G, K) the coefficients' part of (H - H_g)^-1 s_g


def block_moves(full: Solution, blocks: Blocks) -> BlockMoves:
    design, patterns, curvature = full.design, full.design.patterns, full.curvature
    whole = curvature.blocks, curvature.cross, curvature.terms
    hessian = Hessians(
        inverse_factors(curvature.blocks[None]), curvature.coupling[None], curvature.reduced[None]
    )
    by_response = design.whole.responses[:, None] / design.n_rows

    def of_rows(rows: BlockRows) -> Derivatives:
        which = rows.patterns
        cells = design.sums.take(which), patterns.z[:, which], patterns.sign(which)
        x, z, sign = map(rows.by_block, cells)
        return derivatives_of(x, z, sign, rows.counts * by_response, full.point[None])

    def of_batch(batch: Batch) -> Floats:
        gradients, *parts = reduce(add, map(of_rows, blocks.rows_of(batch)))
        without = Hessians.eliminate(*map(np.subtract, whole, parts))
        return np.stack([hessian.solve(-gradients), without.solve(-gradients)], axis=1)

    (p, q, _), n_terms = curvature.blocks.shape, design.n_terms
    batches = blocks.batches(p * n_terms, (n_terms + p * q) * (n_terms + q))
    moves = np.concatenate(design.workers.map(of_batch, batches, "Sampling error"))
    steps, shifts = moves[np.argsort(np.concatenate([batch.blocks for batch in batches]))].swapaxes(
        0, 1
    )
    if patterns.blank is not None:
        # The drawn cells follow the estimate, and so carry it further. A block's own share of
        # that is too noisy to take out.
        shifts = shifts @ (inverse_bread(full) @ dense_hessian(full)).T
    return BlockMoves(steps, shifts[:, :n_terms])


def refits(full: Solution, blocks: Blocks, steps: Floats) -> Floats | None:
    """(F, K): the coefficients without the blocks equal to f mod F. None if a refit fails."""
    design, count = full.design, min(MOST_REFITS, blocks.count)
    trainings = [
        design.mean_over(design.counts_in(np.flatnonzero(blocks.of_row % count != left_out)))
        for left_out in range(count)
    ]
    moves = np.array([steps[f::count].sum(axis=0) for f in range(count)]) * count / (count - 1)
    starts = full.point - np.where(np.abs(moves).max(axis=1, keepdims=True) < LONG_STEP, moves, 0.0)
    points, converged = design.solver.solve(
        trainings, starts, Penalties.one(full.penalty), ROUGH_TOLERANCE, near=full.curvature
    )
    return points[:, 0, : design.n_terms] if converged.all() else None
