import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import enumerate_model, make_problem, neighbor_sums
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime, root
from scipy.special import expit, softmax

from isingreg import InputError, IsingSimilarityRegression, IsingWarning


def with_blanks(responses, share, seed=0):
    return np.where(np.random.default_rng(seed).random(responses.shape) < share, np.nan, responses)


def expected_scores(parameters, responses, matrices):
    """Each row's score, averaged exactly over its blanks."""
    alpha, main_effects = np.split(parameters, [len(matrices)])
    rows = np.array(list(itertools.product([0, 1], repeat=len(main_effects))))
    sums = neighbor_sums(rows, matrices)
    misses = rows - expit(main_effects + sums @ alpha)
    scores = np.hstack([np.einsum("ij,ijk->ik", misses, sums), misses])
    log_weights = rows @ main_effects + np.sum(sums @ alpha * rows, axis=1) / 2
    possible = ((responses[:, None] == rows) | np.isnan(responses)[:, None]).all(axis=2)
    return softmax(np.where(possible, log_weights, -np.inf), axis=1) @ scores


def test_imputation_solves_the_exact_estimating_equation_with_its_sandwich():
    complete, matrices = make_problem(n=600, p=6, n_terms=2)
    responses = with_blanks(complete, 0.25)
    with pytest.warns(IsingWarning, match=f"Imputed {np.isnan(responses).sum():,} blank cells"):
        summary = IsingSimilarityRegression(matrices).fit(responses).summary()

    def equation(parameters):
        return expected_scores(parameters, responses, matrices).sum(axis=0)

    exact = root(equation, np.zeros(8)).x
    influence = np.linalg.solve(
        approx_fprime(exact, equation), expected_scores(exact, responses, matrices).T
    )
    errors = np.linalg.norm(influence, axis=1)[:2]
    assert (np.abs(summary["full_estimate"] - exact[:2]) < 0.5 * errors).all()
    assert_allclose(summary["full_std_error"], errors, rtol=0.06)


def test_it_works_when_every_row_has_a_blank():
    complete, matrices = make_problem(n=400)
    responses = complete.astype(float)
    responses[np.arange(400), np.arange(400) % 8] = np.nan
    imputed, whole = (
        IsingSimilarityRegression(matrices).fit(y).summary() for y in (responses, complete)
    )
    assert (
        np.abs(imputed["full_estimate"] - whole["full_estimate"]) < 2 * whole["full_std_error"]
    ).all()
    assert (imputed["full_std_error"] > whole["full_std_error"]).all()
    with pytest.raises(InputError, match="leaves too few"):
        IsingSimilarityRegression(matrices, missing="drop").fit(responses)


def test_the_rule_changes_nothing_without_blanks():
    responses, matrices = make_problem()
    imputed, strict = (
        IsingSimilarityRegression(matrices, missing=rule).fit(responses)
        for rule in ("impute", "error")
    )
    pd.testing.assert_frame_equal(imputed.summary(), strict.summary(), check_exact=True)
    assert imputed.warnings_ == []


def test_drop_equals_the_complete_rows_and_error_names_the_cell():
    complete, matrices = make_problem()
    responses = complete.astype(float)
    responses[[3, 9], 5] = np.nan
    dropped = IsingSimilarityRegression(matrices, missing="drop").fit(responses)
    assert_allclose(
        dropped.coef_, IsingSimilarityRegression(matrices).fit(np.delete(complete, [3, 9], 0)).coef_
    )
    with pytest.raises(InputError, match="2 blank cells, the first in column '5', row 3"):
        IsingSimilarityRegression(matrices, missing="error").fit(responses)


def test_blanks_work_with_groups_covariates_and_a_constant_response():
    complete, matrices = make_problem(n=200)
    complete[:, 0] = 1
    extras = {
        "groups": np.arange(200) // 4,
        "covariates": np.random.default_rng(0).normal(size=(200, 2)),
    }
    model = IsingSimilarityRegression(matrices).fit(with_blanks(complete, 0.05), **extras)
    whole = IsingSimilarityRegression(matrices).fit(complete, **extras).summary()
    assert model.response_flags_[0] == "constant"
    assert_allclose(model.summary()["full_std_error"], whole["full_std_error"], rtol=0.3)
    assert model.bootstrap(5).notna().all(axis=None)


def test_a_prediction_averages_over_the_blanks_of_its_row():
    responses, matrices = make_problem(p=6, n_terms=2)
    model = IsingSimilarityRegression(matrices, penalty=None).fit(responses)
    rows, probabilities = enumerate_model(model.main_effects_, model.interactions_)
    row = np.array([1, np.nan, 0, np.nan, 1, 1])
    exact = []
    for j in range(6):
        given = np.delete((rows == row) | np.isnan(row), j, axis=1).all(axis=1)
        exact.append(np.average(rows[given, j], weights=probabilities[given]))
    assert_allclose(model.predict_proba(np.tile(row, (500, 1))).mean(axis=0), exact, atol=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_separating_term_does_not_blow_up_the_other_errors(seed):
    complete, matrices = make_problem()
    complete[:, 1] = complete[:, 0]
    matrices[3] = 0
    matrices[3, 0, 1] = matrices[3, 1, 0] = 1
    responses = with_blanks(complete, 0.4)
    errors = [
        IsingSimilarityRegression(terms, random_state=seed)
        .fit(responses)
        .summary()["full_std_error"][:3]
        for terms in (matrices, matrices[:3])
    ]
    assert (errors[0] < 2.5 * errors[1]).all()
