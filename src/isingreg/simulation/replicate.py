"""One replicate of the paper's study: simulate, fit with every estimator, and score each."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from isingreg.model.arrays import Bools
from isingreg.model.data import Data
from isingreg.model.fitting.imputation import complete
from isingreg.model.fitting.solution import Settings, Solution, select, tune
from isingreg.model.fitting.tuning import RULES
from isingreg.model.sampling.draws import paper_chains
from isingreg.simulation.metrics import Record, score
from isingreg.simulation.truth import Truth

ESTIMATORS = {"regularized": "adaptive", "lasso": "lasso"}  # the paper's name, and the penalty


def simulate(truth: Truth, n: int, rng: np.random.Generator) -> Bools:
    return paper_chains(truth.main_effects, truth.interactions, n, rng)


def fit_default(data: Data, truth: Truth, rng: np.random.Generator) -> Iterator[Record]:
    """The two estimates that a default fit reports."""
    if len(data.responses) < 2:
        for estimator in ("unregularized", "regularized"):
            yield {"estimator": estimator, "constant_responses": 0, "failed": 1}
        return
    design, settings = data.design(complete(data, rng)), Settings()
    null, full = Solution.on_terms(design, False), Solution.on_terms(design, True)
    yield {"estimator": "unregularized"} | score(full, null, data, truth, converged=True)
    selection = select(full, full.infinite(null), settings, settings.folds(data.groups, rng))
    yield {"estimator": "regularized"} | score(
        selection.solution, null, data, truth, selection.path_converged
    )


def fit_estimators(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    """The preset and the default see the same data. All tuning rules share one path."""
    data = Data.complete(simulate(truth, n, rng), truth.matrices)
    design = data.design()
    null, full = Solution.on_terms(design, False), Solution.on_terms(design, True)
    separating = full.infinite(null)

    def record(solution: Solution, converged: bool = True, **labels: Any) -> Record:
        return labels | score(solution, null, data, truth, converged)

    oracle = Solution.on_terms(design, truth.alpha != 0)
    yield record(oracle, estimator="oracle", preset="both", tuning="none")
    yield record(full, estimator="unregularized", preset="both", tuning="none")
    for preset in ("paper", "default"):
        for estimator, penalty in ESTIMATORS.items():
            settings = Settings(penalty=penalty, paper=preset == "paper")
            by_cv = select(full, separating, settings, settings.folds(data.groups, rng))
            for rule in RULES if estimator == "regularized" else ("cv",):
                chosen = by_cv if rule == "cv" or by_cv.path is None else tune(by_cv.path, rule)
                yield record(
                    chosen.solution,
                    chosen.path_converged,
                    estimator=estimator,
                    preset=preset,
                    tuning=rule,
                )
