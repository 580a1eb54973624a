"""One replicate of the paper's study: simulate, fit with every estimator, and score each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from isingreg.model.arrays import Bools
from isingreg.model.choices import RULES
from isingreg.model.data import Data
from isingreg.model.fitting.fit import UNPENALIZED, Fit, Settings, fit
from isingreg.model.sampling.draws import paper_chains
from isingreg.simulation.cut_paths import cut_short, main_effects_as_left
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
    fitted = fit(data, Settings(), rng)
    yield {"estimator": "unregularized"} | score(Fit(fitted.null, fitted.full, fitted.full), truth)
    yield {"estimator": "regularized"} | score(fitted, truth)


def fit_estimators(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    """The preset and the default see the same data. All tuning rules share one path."""
    data = Data.complete(simulate(truth, n, rng), truth.matrices)
    first = fit(data, UNPENALIZED, rng)
    scores: dict[bytes, Record] = {}  # by penalty, since rules often agree

    def record(fitted: Fit, **labels: str) -> Record:
        if (key := fitted.selected.penalty.tobytes()) not in scores:
            scores[key] = score(fitted, truth)
        return labels | scores[key]

    def as_published(fitted: Fit, estimator: str, tuning: str) -> Record:
        cut = record(fitted, estimator=estimator, preset="cut", tuning=tuning)
        misses = main_effects_as_left(fitted) - truth.main_effects
        return cut if cut["failed"] else cut | {"mse_theta": np.mean(misses**2)}

    oracle = replace(first, selected=first.null.refit(truth.alpha != 0))
    for estimator, fitted in (("oracle", oracle), ("unregularized", first)):
        yield record(fitted, estimator=estimator, preset="both", tuning="none")
        yield as_published(fitted, estimator, "none")
    for preset in ("paper", "default"):
        for estimator, penalty in ESTIMATORS.items():
            settings = Settings(penalty=penalty, paper=preset == "paper")
            by_cv = first.penalized(settings, settings.folds(data.groups, rng))
            for rule in RULES if estimator == "regularized" else ("cv",):
                yield record(by_cv.tuned(rule), estimator=estimator, preset=preset, tuning=rule)
            if settings.paper:
                yield as_published(cut_short(by_cv, rng.spawn(1)[0]), estimator, "cv")
