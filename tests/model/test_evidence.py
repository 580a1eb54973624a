import numpy as np
import pandas as pd
import pytest
from helpers import dense_evidence, make_problem
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

from isingreg import IsingSimilarityRegression, IsingWarning, sample
from isingreg.model.inference.evidence import holm

Y, W = make_problem()
EVERYONE = 1 - np.eye(8)


def evidence(matrices=W, responses=Y, by_row=None, **options):
    return IsingSimilarityRegression(matrices, **options).fit(responses, **by_row or {}).evidence()


@pytest.mark.parametrize("n_groups", [7, 260])
def test_it_equals_a_dense_implementation(each_solver, n_groups):
    responses, matrices = make_problem(1, n=400)
    rng = np.random.default_rng(0)
    groups = (n_groups * rng.random(400) ** 2).astype(int)  # of very unequal sizes
    covariates = rng.normal(size=(400, 2))
    ours = evidence(matrices[1:], responses, {"groups": groups, "covariates": covariates}, cv=5)
    theirs = dense_evidence(responses, np.array([EVERYONE, *matrices[1:]]), groups, covariates)
    assert theirs["widening"].max() > 1.1
    assert_allclose(ours[theirs.columns], theirs, atol=2e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"random_state": 5},
        {"penalty": None},
        {"penalty": "lasso", "tuning": "bic"},
        {"preset": "paper"},
        {"baseline": True},
    ],
)
@pytest.mark.parametrize("blank_share", [0, 0.1])
def test_no_option_changes_it(options, blank_share):
    responses = np.where(np.random.default_rng(0).random(Y.shape) < blank_share, np.nan, Y)
    plain, other = evidence(responses=responses), evidence(responses=responses, **options)
    if "random_state" in options and blank_share:
        assert_allclose(other["std_error"], plain["std_error"], rtol=0.15)
    elif "random_state" in options:
        assert_array_equal(other, plain)
    else:
        assert_allclose(other, plain, atol=1e-6)


def test_threads_change_no_bit():
    responses, matrices = make_problem(n=9000, p=12)
    assert_array_equal(*(evidence(matrices, responses, n_jobs=count) for count in (1, 2)))


@pytest.mark.usefixtures("one_solver")
@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_holm_equals_statsmodels(p_values):
    assert_allclose(holm(np.array(p_values)), multipletests(p_values, method="holm")[1])


def test_the_baseline_is_a_term_of_ones_that_is_never_penalized():
    model = IsingSimilarityRegression(W, baseline=True, tuning=100.0, unpenalized=[0]).fit(Y)
    by_hand = IsingSimilarityRegression([EVERYONE, W[0]], penalty=None).fit(Y)
    assert list(model.summary().index) == ["baseline", "W1", "W2", "W3", "W4"]
    assert_allclose(model.coef_, [*by_hand.coef_, 0, 0, 0], atol=1e-9)
    assert_allclose(model.evidence()["raw_estimate"], model.summary()["full_estimate"])


def test_a_users_term_may_be_named_baseline():
    table = evidence({"baseline": W[0], "other": W[1]})
    assert list(table.index) == ["(baseline)", "baseline", "other"]
    assert list(table["adjusted_p_value"].isna()) == [True, False, False]


def test_terms_that_add_up_to_the_baseline_need_none():
    terms = {"same": W[0], "different": EVERYONE - W[0]}
    table, plain = evidence(terms), evidence({"same": W[0]})["raw_estimate"]
    assert_allclose(table["raw_estimate"], [plain.sum(), plain["baseline"]])
    with pytest.warns(IsingWarning, match="in the model already"):
        assert len(IsingSimilarityRegression(terms, baseline=True).fit(Y).coef_) == 2


@pytest.mark.parametrize("blank_share", [0, 0.02])
def test_rows_with_one_total_give_a_fit_and_a_table_without_rows(blank_share):
    rng = np.random.default_rng(0)
    picks = rng.permuted(np.tile(np.arange(8) < 3, (150, 1)), axis=1)
    model = IsingSimilarityRegression(W).fit(
        np.where(rng.random(Y.shape) < blank_share, np.nan, picks)
    )
    with pytest.warns(IsingWarning, match="every row has the same total, 3"):
        table = model.evidence()
    assert table.empty
    assert list(table.columns) == list(evidence().columns)


def test_three_responses_get_the_sampling_error_and_a_notice():
    with pytest.warns(IsingWarning, match="too few pairs"):
        table = evidence(W[:1, :3, :3], Y[:, :3])
    assert (table["widening"] == 1).all()
    assert table["std_error"].between(0.1, 5).all()


def test_a_separating_term_costs_only_its_own_row():
    responses, matrices = Y.copy(), W.copy()
    responses[:, 1], matrices[3] = responses[:, 0], 0
    matrices[3, 0, 1] = matrices[3, 1, 0] = 1
    with pytest.warns(IsingWarning, match="no interval for 'W4'"):
        table = evidence(matrices, responses)
    assert table.loc["W4", "estimate"] == np.inf
    assert list(table["std_error"].between(0.05, 3)) == [True, True, True, True, False]


def test_tiny_data_never_crash_it_or_give_a_tight_interval_far_out():
    for seed in range(60):
        responses, matrices = make_problem(seed, n=12, p=6, n_terms=3)
        covariates = np.random.default_rng(seed).normal(size=(12, seed % 3))
        table = evidence(matrices, responses, {"covariates": covariates}, penalty=None)
        assert not (table["estimate"].abs() > 30 * table["std_error"]).any()


@pytest.mark.usefixtures("one_solver")
def test_a_constant_pull_does_not_pass_for_a_random_attribute():
    rng = np.random.default_rng(0)
    pull = 0.08 * (1 - np.eye(30))
    verdicts = []
    for seed in range(40):
        values = rng.standard_normal(30)
        placebo = np.exp(-(np.subtract.outer(values, values) ** 2)) - np.eye(30)
        responses = sample(-pull.sum(axis=1) / 2, pull, 200, seed, sweeps=30)
        model = IsingSimilarityRegression([placebo], penalty=None).fit(responses)
        verdicts.append(
            [model.summary()["full_p_value"].iloc[0], model.evidence().loc["W1", "p_value"]]
        )
    unpenalized, by_evidence = np.mean(np.array(verdicts) < 0.05, axis=0)
    assert unpenalized > 0.9
    assert by_evidence <= 0.125


def test_a_returned_table_is_the_callers_own():
    model = IsingSimilarityRegression(W).fit(Y)
    first = model.evidence()
    kept = first.copy()
    first.iloc[:] = 0.0
    pd.testing.assert_frame_equal(model.evidence(), kept)


def test_editing_the_inputs_after_the_fit_changes_nothing():
    responses, matrices = make_problem()
    responses, groups, depth = responses == 1, np.arange(150) // 3, np.linspace(0, 1, 150)
    first, second = (
        IsingSimilarityRegression(matrices).fit(responses, groups=groups, covariates=depth)
        for _ in range(2)
    )
    expected = first.evidence()
    for array in (responses, matrices, groups, depth):
        array[:] = array[::-1]
    pd.testing.assert_frame_equal(second.evidence(), expected)
