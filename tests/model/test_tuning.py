import math

import numpy as np
import pytest
from helpers import cell_log_pl, make_problem, solve_with_scipy, stacked_glm
from numpy.testing import assert_allclose
from sklearn.model_selection import KFold, PredefinedSplit

from isingreg import InputError, IsingSimilarityRegression
from isingreg.model.fitting.folds import consecutive_folds, shuffled_folds


@pytest.mark.usefixtures("one_solver")
@pytest.mark.parametrize("rule", ["aic", "bic", "ebic"])
def test_an_information_criterion_takes_its_minimum(rule):
    responses, matrices = make_problem(5, n=80, n_terms=6)
    model = IsingSimilarityRegression(matrices, penalty="lasso", tuning=rule).fit(responses)

    def criterion(lam):
        alpha, main_effects = solve_with_scipy(responses, matrices, np.full(6, lam))
        df = int((np.abs(alpha) > 1e-7).sum())
        cost = {
            "aic": 2 * df,
            "bic": df * np.log(80),
            "ebic": df * np.log(80) + np.log(math.comb(6, df)),
        }
        return -2 * cell_log_pl(responses, matrices, alpha, main_effects).sum() + cost[rule]

    assert model.lambda_ == min(model.path_.index, key=criterion)


def test_the_one_standard_error_rule_takes_the_largest_lambda_within_reach():
    responses, matrices = make_problem()
    model = IsingSimilarityRegression(matrices, tuning="cv1se").fit(responses)
    curve = model.cv_curve_
    best = curve.loc[curve["mean_log_pl"].idxmax()]
    assert (
        model.lambda_
        == curve.index[curve["mean_log_pl"] >= best["mean_log_pl"] - best["std_error"]].max()
    )
    assert model.lambda_ > best.name


def test_the_grid_is_extended_when_its_end_is_best_but_not_under_the_preset():
    responses, matrices = make_problem(n=200, n_terms=2)
    twice = np.vstack([responses, responses])  # each fold predicts its own training data
    halves = PredefinedSplit(np.repeat([0, 1], 200))
    assert len(IsingSimilarityRegression(matrices, cv=halves).fit(twice).path_) > 100
    assert (
        len(IsingSimilarityRegression(matrices, cv=halves, preset="paper").fit(twice).path_) < 100
    )


def test_an_unpenalized_term_is_kept_at_any_lambda():
    responses, matrices = make_problem()
    model = IsingSimilarityRegression(matrices, unpenalized=["W4"], tuning=100.0).fit(responses)
    assert_allclose(
        model.coef_, [0, 0, 0, stacked_glm(responses, matrices[3:]).params[0]], atol=1e-8
    )


def test_the_papers_folds_are_consecutive_blocks():
    folds = consecutive_folds(np.arange(138), 10)
    assert [len(fold.test) for fold in folds] == [14] * 9 + [12]
    assert list(np.concatenate([fold.test for fold in folds])) == list(range(138))


def test_a_group_stays_in_one_fold():
    groups = np.random.default_rng(0).integers(25, size=200)
    for fold in [
        *shuffled_folds(groups, 10, np.random.default_rng(0)),
        *consecutive_folds(groups, 10),
    ]:
        assert not set(groups[fold.train]) & set(groups[fold.test])
        assert len(fold.train) + len(fold.test) == 200


def test_a_splitter_that_cuts_a_group_is_refused():
    responses, matrices = make_problem()
    with pytest.raises(InputError, match="GroupKFold"), pytest.warns(UserWarning):
        IsingSimilarityRegression(matrices, cv=KFold(5)).fit(responses, groups=np.arange(150) % 50)


def test_the_largest_lambda_keeps_no_term_not_even_by_a_rounding_error():
    for seed in range(12):
        responses, matrices = make_problem(seed, n=60)
        largest = IsingSimilarityRegression(matrices, tuning="bic").fit(responses).path_.index[0]
        model = IsingSimilarityRegression(matrices, tuning=largest).fit(responses)
        assert not model.coef_.any()
        assert model.optimality_residual_ < 1e-9
