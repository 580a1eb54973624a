"""Cross-validation of very many rows, from one pass.

Each fold's loss is replaced by its quadratic expansion at the unpenalized fit. The best lambdas and
the folds' solutions all lie within about 1 / sqrt(n) of that point.
"""

from collections.abc import Sequence

import numpy as np

from isingreg.model.arrays import Floats
from isingreg.model.fitting.path import Path, loss_along
from isingreg.model.solver.plain.passes import Derivatives
from isingreg.model.solver.plain.quadratic import Expansions, Hessians
from isingreg.model.solver.problem import Penalties, Weighting


def quadratic_scores(path: Path, tests: Sequence[Floats]) -> Floats:
    """(folds, L) held-out log PL. Each fold trains on all the rows that it does not hold out."""
    design, full, curvature = path.design, path.full, path.full.curvature
    sizes = np.array([test.sum() for test in tests])
    each = [
        design.passes.derivatives(
            [Weighting(test / design.n_rows, design.whole.responses)], full.point[None], True
        )
        for test in design.workers.track(tests, "Folds", len(tests))
    ]
    held_out = Derivatives(*map(np.concatenate, zip(*each, strict=True)))
    whole = curvature.gradient, curvature.blocks, curvature.cross, curvature.terms
    shares = 1 - sizes / design.n_rows
    # The last of the batch is the whole data.
    trained = Derivatives(
        *(
            np.concatenate([((total - part).T / shares).T, total[None]])
            for total, part in zip(whole, held_out, strict=True)
        )
    )
    centers = np.tile(full.point, (len(tests) + 1, 1))
    expansions = Expansions(centers, trained, Hessians.eliminate(*trained[1:]))
    points = [centers]
    for lam in path.lambdas[::-1]:
        points.append(expansions.minimize(lam * path.weights, points[-1]))
    solutions = np.stack(points[:0:-1], axis=1)

    rises = _rises(held_out, solutions[:-1] - full.point) * design.n_cells
    # Far from the point of expansion, the whole data's path tells how much the quadratic is off.
    off = path.rough_losses - loss_along(Penalties(path.weights, path.lambdas), solutions[-1])
    rises += np.outer(sizes * design.n_responses, off - off[-1])
    at_center = [design.held_out_log_pl(full.point[None], test, design.whole) for test in tests]
    return np.array(at_center) - rises


def _rises(found: Derivatives, moves: Floats) -> Floats:
    """(folds, L): what each fold's quadratic gains over its moves."""
    n_terms, (p, q) = found.terms.shape[-1], found.blocks.shape[1:3]
    alphas, own = moves[..., :n_terms], moves[..., n_terms:]
    by_response = own.reshape(*own.shape[:2], p, q)
    second = (
        np.sum(alphas @ found.terms * alphas, axis=-1)
        + 2 * np.sum(alphas @ found.cross * own, axis=-1)
        + np.einsum("fljc,fjcd,fljd->fl", by_response, found.blocks, by_response)
    )
    return np.einsum("fld,fd->fl", moves, found.gradient) + second / 2
