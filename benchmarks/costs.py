"""What a second thread gains, and what imputation and the bootstrap cost, against a plain fit."""

import warnings

from cases import seconds, senate, senate_case, simulated_case

from isingreg import IsingSimilarityRegression, IsingWarning

RESAMPLES = 1000


def main() -> None:
    warnings.simplefilter("ignore", IsingWarning)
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
