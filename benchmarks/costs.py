"""What a second thread gains, and what each addition costs, against a plain fit."""

import warnings

import numpy as np
from cases import seconds, senate, senate_case, simulated_case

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
    evidence_cost(400, 200, repeats=9)
    evidence_cost(10_000, 100, repeats=3)
    moderator_cost()
    responses, matrices = simulated_case()
    single, double = (IsingSimilarityRegression(matrices, n_jobs=count) for count in (1, 2))
    one, two = seconds(lambda: single.fit(responses), lambda: double.fit(responses), repeats=25)
    print(
        f"n = 400, p = 200: one thread {one:.3f} s, two {two:.3f} s, {one / two:.2f} times as fast"
    )

    votes, matrices = senate_case()
    with_blanks = senate().with_blanks
    model = IsingSimilarityRegression(matrices, n_jobs=1)
    imputed, plain = seconds(lambda: model.fit(with_blanks), lambda: model.fit(votes))
    print(f"Senate: plain {plain:.3f} s, imputed {imputed:.3f} s, {imputed / plain:.1f} times")
    (resampled,) = seconds(lambda: model.bootstrap(RESAMPLES), repeats=1)
    print(
        f"Senate: {RESAMPLES} bootstrap fits {resampled:.1f} s, as much as {resampled / plain:.0f}"
        " plain fits"
    )


if __name__ == "__main__":
    main()
