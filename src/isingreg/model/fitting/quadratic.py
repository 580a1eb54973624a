"""Cross-validation of very many rows, from one pass.

Each fold's loss is replaced by its quadratic expansion at the unpenalized fit. The best lambdas and
the folds' solutions all lie within about 1 / sqrt(n) of that point.
"""

from collections.abc import Sequence

import numpy as np

from isingreg.model.arrays import Floats
from isingreg.model.fitting.path import Path, loss_along
from isingreg.model.fitting.solution import Solution
from isingreg.model.solver.plain.passes import Derivatives
from isingreg.model.solver.plain.quadratic import Expansions, Hessians
from isingreg.model.solver.problem import Penalties, Weighting


class QuadraticFolds:
    """Each fold trains on all the rows that it does not hold out."""

    def __init__(self, full: Solution, tests: Sequence[Floats]) -> None:
        design, curvature, center = full.design, full.curvature, full.point[None]
        self._sizes = np.array([test.sum() for test in tests])
        self._at_center = np.array([design.held_out_log_pl(center, x, design.whole) for x in tests])
        each = [
            design.passes.derivatives(
                [Weighting(test / design.n_rows, design.whole.responses)], center, True
            )
            for test in design.workers.track(tests, "Folds", len(tests))
        ]
        self._held_out = Derivatives(*map(np.concatenate, zip(*each, strict=True)))
        whole = curvature.gradient, curvature.blocks, curvature.cross, curvature.terms
        shares = 1 - self._sizes / design.n_rows
        # The last of the batch is the whole data.
        trained = Derivatives(
            *(
                np.concatenate([((total - part).T / shares).T, total[None]])
                for total, part in zip(whole, self._held_out, strict=True)
            )
        )
        centers = np.repeat(center, len(tests) + 1, axis=0)
        self._expansions = Expansions(centers, trained, Hessians.eliminate(*trained[1:]))

    def along(self, path: Path) -> tuple[Floats, Floats]:
        """Each fold's solution and held-out log pseudo-likelihood at each lambda."""
        design, points = path.design, [self._expansions.points]
        for lam in path.lambdas[::-1]:
            points.append(self._expansions.minimize(lam * path.weights, points[-1]))
        solutions = np.stack(points[:0:-1], axis=1)
        rises = _rises(self._held_out, solutions[:-1] - path.full.point) * design.n_cells
        # Far from the center, the whole data's path tells how much the quadratic is off.
        off = path.rough_losses - loss_along(Penalties(path.weights, path.lambdas), solutions[-1])
        rises += np.outer(self._sizes * design.n_responses, off - off[-1])
        return solutions[:-1], self._at_center - rises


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
