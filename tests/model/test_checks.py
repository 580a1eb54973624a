import numpy as np
import pytest
from helpers import cell_log_pl, make_problem, neighbor_sums, solve_with_scipy
from numpy.testing import assert_allclose
from sklearn.model_selection import KFold

from isingreg import IsingSimilarityRegression, sample


@pytest.mark.usefixtures("one_solver")
def test_the_bootstrap_agrees_with_the_sandwich_and_keeps_the_real_terms():
    responses, matrices = make_problem(n=500)
    model = IsingSimilarityRegression(matrices).fit(responses)
    table, summary = model.bootstrap(200), model.summary()
    assert (table["kept_share"][:2] > 0.95).all()
    assert (table["kept_share"][2:] < 0.9).all()
    assert_allclose(
        table["full_ci_high"] - table["full_ci_low"],
        summary["full_ci_high"] - summary["full_ci_low"],
        rtol=0.25,
    )


def test_the_bootstrap_resamples_groups_and_survives_constant_responses():
    responses, matrices = make_problem(n=100)
    responses[:, 0] = np.arange(100) == 0
    once = IsingSimilarityRegression(matrices).fit(responses).bootstrap(40)
    repeated = IsingSimilarityRegression(matrices).fit(
        np.tile(responses, (4, 1)), groups=np.tile(np.arange(100), 4)
    )
    columns = ["full_ci_low", "full_ci_high"]
    assert np.isfinite(once).all(axis=None)
    assert_allclose(repeated.bootstrap(40)[columns], once[columns], atol=1e-7)


def test_held_out_scores_equal_an_independent_refit():
    responses, matrices = make_problem()
    checks = (
        IsingSimilarityRegression(matrices, penalty="lasso", tuning=0.002, cv=KFold(3))
        .fit(responses)
        .check_fit()
    )
    for (train, test), row in zip(
        KFold(3).split(responses), checks.held_out.itertuples(), strict=True
    ):
        for lam, score in ((0.002, row.log_pl), (10.0, row.null_log_pl)):
            fit = solve_with_scipy(responses[train], matrices, np.full(4, lam))
            assert score == pytest.approx(
                cell_log_pl(responses[test], matrices, *fit).sum(), abs=1e-3
            )


def test_a_true_model_passes_the_checks():
    responses, matrices = make_problem(n=5000)
    _, calibration, pairs, worst = IsingSimilarityRegression(matrices).fit(responses).check_fit()
    crowded = calibration[calibration["cells"] > 1000]
    assert calibration["cells"].sum() == responses.size
    assert_allclose(crowded["observed"], crowded["predicted"], atol=0.03)
    assert_allclose(pairs["observed"], np.corrcoef(responses.T)[np.triu_indices(8, 1)], atol=1e-10)
    assert_allclose(pairs["simulated"], pairs["observed"], atol=0.11)
    assert worst["score"].abs().max() < 4


def test_a_pair_outside_the_model_is_named_first():
    _, matrices = make_problem()
    interactions = 0.5 * matrices[0]
    interactions[2, 5] = interactions[5, 2] = 2.5
    responses = sample(-interactions.sum(axis=1) / 2, interactions, 800)
    worst = IsingSimilarityRegression(matrices).fit(responses).check_fit().worst_pairs.iloc[0]
    assert (worst["first"], worst["second"]) == (2, 5)
    assert worst["score"] > 5


def test_the_conditions_follow_the_papers_formulas():
    responses, matrices = make_problem()
    model = IsingSimilarityRegression(matrices, tuning="bic").fit(responses)
    sums, fitted, kept = (
        neighbor_sums(responses, matrices),
        model.predict_proba(responses),
        model.coef_ != 0,
    )
    m = np.einsum("ij,ijk,ijl->kl", fitted * (1 - fitted), sums, sums) / responses.size
    u = np.einsum("ijk,ijl->kl", sums, sums) / responses.size
    expected = [
        np.linalg.eigvalsh(m)[0],
        np.linalg.eigvalsh(u)[-1],
        max(np.linalg.norm(matrix, 1) for matrix in matrices),
        np.linalg.norm(m[~kept][:, kept] @ np.linalg.inv(m[kept][:, kept]), np.inf),
    ]
    assert_allclose(model.conditions()["as_written"], expected)
