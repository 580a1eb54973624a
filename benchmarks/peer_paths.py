"""The peers' side of peers.py.

It runs in their environment: `peer_paths.py PROBLEM.npz OUT.npz`.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import adelie
import numpy as np
import tabmat
from glum import GeneralizedLinearRegressor
from scipy import sparse
from sklearn.linear_model import LogisticRegression

problem = dict(np.load(sys.argv[1]))
LAMBDAS, WEIGHTS = problem["lambdas"], problem["weights"]
P, N_TERMS = problem["responses"].shape[1], len(WEIGHTS)
PENALTY = np.concatenate([np.zeros(P), WEIGHTS])
SAMPLED_LAMBDAS = slice(5, None, 10)  # scikit-learn has no warm start here, so each costs the same
FREE_COLUMN = 100.0  # makes LIBLINEAR's penalty on a main effect negligible

Solver = Callable[[np.ndarray, np.ndarray, sparse.csc_matrix], np.ndarray]


def with_adelie(
    layout: str, y: np.ndarray, x: np.ndarray, dummies: sparse.csc_matrix
) -> np.ndarray:
    if layout == "sparse":
        design = adelie.matrix.sparse(sparse.hstack([dummies, sparse.csc_matrix(x)], format="csc"))
    else:
        design = adelie.matrix.concatenate(
            [adelie.matrix.sparse(dummies), adelie.matrix.dense(x)], axis=1
        )
    options = {"intercept": False, "early_exit": False, "progress_bar": False, "n_threads": 1}
    return adelie.grpnet(
        design, adelie.glm.binomial(y), penalty=PENALTY, lmda_path=LAMBDAS, **options
    ).betas.toarray()


def with_glum(y: np.ndarray, x: np.ndarray, dummies: sparse.csc_matrix) -> np.ndarray:
    response = tabmat.CategoricalMatrix(np.repeat(np.arange(P), len(y) // P))
    model = GeneralizedLinearRegressor(
        family="binomial",
        alpha_search=True,
        alpha=list(LAMBDAS),
        l1_ratio=1,
        P1=PENALTY,
        fit_intercept=False,
    )
    return np.array(model.fit(tabmat.SplitMatrix([response, tabmat.DenseMatrix(x)]), y).coef_path_)


def with_scikit_learn(y: np.ndarray, x: np.ndarray, dummies: sparse.csc_matrix) -> np.ndarray:
    scales = np.concatenate([np.full(P, FREE_COLUMN), 1 / WEIGHTS])
    design = (sparse.hstack([dummies, sparse.csc_matrix(x)]) @ sparse.diags(scales)).tocsr()
    path = np.full((len(LAMBDAS), P + N_TERMS), np.nan)
    for step in range(len(LAMBDAS))[SAMPLED_LAMBDAS]:
        model = LogisticRegression(
            l1_ratio=1,
            C=1 / (len(y) * LAMBDAS[step]),
            solver="liblinear",
            fit_intercept=False,
            random_state=0,
        )
        path[step] = model.fit(design, y).coef_[0] * scales
    return path


def run(solver: Solver, rows: np.ndarray, centered: bool) -> tuple[float, np.ndarray]:
    """The time for one path, without building the design, and its main effects and coefficients."""
    responses = problem["responses"][rows]
    sums = np.einsum("kjl,il->jik", problem["matrices"], responses, optimize=True)
    centers = sums.mean(axis=1) * centered
    x = np.asfortranarray((sums - centers[:, None]).reshape(-1, N_TERMS))
    dummies = sparse.kron(sparse.eye(P), np.ones((len(responses), 1)), format="csc")
    start = time.process_time()
    path = solver(responses.T.ravel(), x, dummies)
    elapsed = time.process_time() - start
    path[:, :P] -= path[:, P:] @ centers.T
    return elapsed, path


def main() -> None:
    warnings.simplefilter("ignore")
    trainings = problem["trainings"]
    layouts = [(layout, centered) for layout in ("block", "sparse") for centered in (False, True)]
    layout, centered = min(
        layouts, key=lambda way: run(partial(with_adelie, way[0]), trainings[0], way[1])[0]
    )
    times, paths = zip(
        *(run(partial(with_adelie, layout), rows, centered) for rows in trainings), strict=True
    )
    results = {
        "adelie_seconds": sum(times),
        "adelie_paths": paths,
        "layout": layout + ", centered" * centered,
    }
    for name, solver in (("glum", with_glum), ("scikit-learn", with_scikit_learn)):
        elapsed, path = run(solver, trainings[1], centered=True)
        solved_share = np.isfinite(path[:, 0]).mean()
        results[f"{name}_seconds"] = elapsed / solved_share * len(trainings)
    np.savez(sys.argv[2], **results)


if __name__ == "__main__":
    main()
