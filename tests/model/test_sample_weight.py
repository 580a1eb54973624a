"""Survey weights as the estimator takes them."""

import numpy as np
import pandas as pd
import pytest
from helpers import make_problem
from numpy.testing import assert_allclose, assert_array_equal

from isingreg import InputError, IsingSimilarityRegression, IsingWarning

Y, W = make_problem()
WEIGHTS = np.random.default_rng(1).integers(0, 4, len(Y))
REPEATED = np.repeat(np.arange(len(Y)), WEIGHTS)


def fit(responses=Y, missing="impute", **by_row):
    return IsingSimilarityRegression(W, penalty=None, missing=missing).fit(responses, **by_row)


def test_whole_weights_are_repeated_rows():
    z = np.random.default_rng(2).normal(size=len(Y))
    with pytest.warns(
        IsingWarning, match=f"Dropped {np.sum(WEIGHTS == 0)} rows of 150 for a weight"
    ):
        model = fit(sample_weight=WEIGHTS, moderators=z)
    repeated = fit(Y[REPEATED], moderators=z[REPEATED])
    assert model.n_rows_ == np.count_nonzero(WEIGHTS)
    assert_allclose(*(x.evidence()["raw_estimate"][:5] for x in (model, repeated)), atol=1e-6)
    assert model.score(Y, moderators=z, sample_weight=WEIGHTS) == pytest.approx(
        repeated.score(Y[REPEATED], moderators=z[REPEATED])
    )


def test_only_ratios_matter():
    expected = fit(sample_weight=WEIGHTS).evidence()
    for factor in (1e-200, 1e307):
        assert_allclose(fit(sample_weight=WEIGHTS * factor).evidence(), expected, atol=1e-7)
    assert_array_equal(fit(sample_weight=[7] * len(Y)).summary(), fit().summary())


def test_a_row_without_weight_may_be_incomplete():
    holes = np.where(WEIGHTS[:, None] > 0, Y, np.nan)
    covariate = np.where(WEIGHTS > 0, np.arange(len(Y)), np.nan)
    model = fit(holes, "error", sample_weight=WEIGHTS, covariates=covariate)
    assert_allclose(model.coef_, fit(Y[REPEATED], covariates=covariate[REPEATED]).coef_, atol=1e-6)


@pytest.mark.parametrize(
    ("value", "message"),
    [(-1, "negative"), (np.nan, "missing"), (None, "missing"), (np.inf, "'inf'"), ("n/a", "'n/a'")],
)
def test_a_bad_weight_is_refused_with_its_row(value, message):
    weights = pd.Series(WEIGHTS, dtype=object)
    weights[5] = value
    with pytest.raises(InputError, match=f"Weights: The weight of row 5 is {message}"):
        fit(sample_weight=weights)


@pytest.mark.parametrize("weights", [0 * WEIGHTS, WEIGHTS[1:], np.ones((150, 2)), 2.0])
def test_what_is_no_column_of_weights_is_refused(weights):
    with pytest.raises(InputError, match="Weights"):
        fit(sample_weight=weights)


def test_very_uneven_weights_get_a_notice():
    with pytest.warns(IsingWarning, match="150 rows count as about 6"):
        fit(sample_weight=[100] + [1] * 149)
