"""What each addition costs, against a plain fit."""

import os
import warnings
from unittest import mock

import numpy as np
from cases import seconds, senate, senate_case, simulated_case
from sklearn.base import clone

from isingreg import IsingSimilarityRegression, IsingWarning

RESAMPLES = 1000


def evidence_cost(n: int, p: int, repeats: int) -> None:
    responses, matrices = simulated_case(n, p)
    model = IsingSimilarityRegression(matrices, n_jobs=1)
    # A model keeps its evidence, so each turn must follow a new fit.
    plain, evidence = seconds(lambda: model.fit(responses), model.evidence, repeats=repeats)
    print(f"n = {n:,}, p = {p}: fit {plain:.2f} s, evidence {evidence / plain:.2f} times that")


def moderator_cost() -> None:
    responses, matrices = simulated_case(n_terms=40)
    column = np.random.default_rng(0).standard_normal(len(responses))
    twins, twice = (IsingSimilarityRegression(matrices[:count], n_jobs=1) for count in (20, 40))
    moderated, plain = seconds(
        lambda: twins.fit(responses, moderators=column),
        lambda: twice.fit(responses, covariates=column),
    )
    print(f"A moderator: {moderated / plain:.2f} times a fit with twice the terms and a covariate")


def main() -> None:
    warnings.simplefilter("ignore", IsingWarning)
    evidence_cost(400, 200, repeats=5)
    evidence_cost(10_000, 100, repeats=1)
    moderator_cost()
    votes, matrices = senate_case()
    with_blanks = senate().with_blanks
    model = IsingSimilarityRegression(matrices, n_jobs=1)
    imputed, plain = seconds(lambda: model.fit(with_blanks), lambda: model.fit(votes))
    print(f"Senate: plain {plain:.3f} s, imputed {imputed:.3f} s, {imputed / plain:.1f} times")
    with mock.patch.dict(os.environ, ISINGREG_SOLVER="numpy"):
        (in_numpy,) = seconds(lambda: clone(model).fit(votes), repeats=3)
    print(f"Senate: NumPy takes {in_numpy / plain:.0f} times as long")
    (resampled,) = seconds(lambda: model.bootstrap(RESAMPLES), repeats=1)
    print(
        f"Senate: {RESAMPLES} bootstrap fits {resampled:.1f} s, as much as {resampled / plain:.0f}"
        " plain fits"
    )


if __name__ == "__main__":
    main()
