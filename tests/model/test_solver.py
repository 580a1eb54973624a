import numpy as np
import pytest
from helpers import cell_log_pl, make_problem, neighbor_sums, optimality_violation, solve_with_scipy
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import KFold

from isingreg import IsingSimilarityRegression
from isingreg.model.data import Coefficients, Data
from isingreg.model.fitting import solution, validation
from isingreg.model.fitting.design import Design, Resources

pytestmark = pytest.mark.usefixtures("each_solver")


@given(
    seed=st.integers(0, 10_000),
    n=st.integers(60, 700),
    p=st.integers(6, 10),
    n_terms=st.integers(1, 7),
    penalty=st.sampled_from(["adaptive", "lasso"]),
    preset=st.sampled_from([None, "paper"]),
    tuning=st.sampled_from(["cv", "bic", 0.003]),
)
def test_the_estimate_is_optimal(seed, n, p, n_terms, penalty, preset, tuning):
    responses, matrices = make_problem(seed, n, p, n_terms)
    model = IsingSimilarityRegression(matrices, penalty=penalty, preset=preset, tuning=tuning).fit(
        responses
    )
    weights = (
        1 / np.abs(model.summary()["full_estimate"].to_numpy())
        if penalty == "adaptive"
        else np.ones(n_terms)
    )
    if preset:
        weights = weights * neighbor_sums(responses, matrices).std(axis=(0, 1))
    assert (
        optimality_violation(
            responses, matrices, model.coef_, model.main_effects_, model.lambda_ * weights
        )
        < 1e-9
    )
    assert model.optimality_residual_ < 1e-9


@pytest.mark.parametrize("scale", [0.1, 1.0, 4.0])
def test_the_loss_follows_the_formula(scale):
    responses, matrices = make_problem(n=900, p=12)
    rng = np.random.default_rng(1)
    alpha, main_effects = scale * rng.normal(size=4), scale * rng.normal(size=12)
    design = Design.of(Data.complete(responses == 1, list(matrices)), Resources())
    point = design.point(Coefficients(alpha, main_effects, np.empty((12, 0))))
    assert_allclose(
        design.log_pl(point[None]),
        cell_log_pl(responses, matrices, alpha, main_effects).sum(),
        rtol=1e-13,
    )


def test_the_path_starts_at_the_largest_lambda_and_follows_scipy():
    responses, matrices = make_problem(n_terms=12, p=10)
    path = IsingSimilarityRegression(matrices, penalty="lasso", tuning="bic").fit(responses).path_
    assert len(path) == 100
    assert path.index[-1] == pytest.approx(1e-4 * path.index[0])
    assert not path.iloc[0].any()
    assert path.iloc[1].any()
    for lam, alpha in path.iloc[::9].iterrows():
        assert_allclose(
            alpha, solve_with_scipy(responses, matrices, np.full(12, lam))[0], atol=3e-5
        )


@pytest.mark.parametrize("lone_one", [False, True])
def test_cross_validation_follows_scipy_and_leaves_out_constant_conditionals(lone_one):
    responses, matrices = make_problem(3)
    if lone_one:
        responses[:, 2] = np.arange(len(responses)) == 7
    splitter = KFold(3)
    model = IsingSimilarityRegression(matrices, cv=splitter).fit(responses)
    weights = 1 / np.abs(model.summary()["full_estimate"].to_numpy())
    for lam, score in model.cv_curve_["mean_log_pl"].iloc[::20].items():
        total = 0
        for train, test in splitter.split(responses):
            fit = solve_with_scipy(responses[train], matrices, lam * weights)
            total += cell_log_pl(responses[test], matrices, *fit)[
                :, responses[train].std(axis=0) > 0
            ].sum()
        assert score == pytest.approx(total / responses.size, abs=1e-5)
    assert model.lambda_ == model.cv_curve_["mean_log_pl"].idxmax()


@pytest.mark.parametrize(("seed", "n"), [(seed, n) for seed in range(2) for n in (100, 1000)])
def test_coarse_folds_choose_the_lambda_that_exact_ones_do(seed, n, monkeypatch):
    responses, matrices = make_problem(seed, n=n, p=10, n_terms=6)
    quick = IsingSimilarityRegression(matrices).fit(responses)
    monkeypatch.setattr(validation, "KNOT_SPACING", 1)
    monkeypatch.setattr(validation, "COARSE_TOLERANCE", 1e-9)
    assert quick.lambda_ == IsingSimilarityRegression(matrices).fit(responses).lambda_


def test_a_solve_that_stops_short_warns(monkeypatch):
    responses, matrices = make_problem()
    monkeypatch.setattr(solution, "EXACT", 0.1)
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        model = IsingSimilarityRegression(matrices).fit(responses)
    assert model.optimality_residual_ > 1e-6
