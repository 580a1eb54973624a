import numpy as np
import pandas as pd
import pytest
from helpers import enumerate_model, labeled, make_problem
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.special import expit, log_expit
from scipy.stats import norm
from statsmodels.stats.multitest import multipletests

from isingreg import IsingSimilarityRegression, IsingWarning
from isingreg.model.network import fit, validation
from isingreg.model.network.pairs import q_values

pytestmark = pytest.mark.usefixtures("one_solver")

P = 8
UPPER = np.triu_indices(P, 1)
CHAIN = 1.5 * (np.eye(P, k=1) + np.eye(P, k=-1))


def draws(interactions, n, seed=0):
    rows, probabilities = enumerate_model(-interactions.sum(axis=1) / 2, interactions)
    return np.random.default_rng(seed).choice(rows, n, p=probabilities)


def clear_pairs(network):
    clear = network.pairs.query("q_value < 0.05")
    return set(zip(clear["first"], clear["second"], strict=True))


def by_scipy(responses, matrices, z, weights, penalty):
    """The log odds at the optimum of the written objective, with z as a moderator."""
    terms, n_pairs = np.array([1 - np.eye(P), *matrices]), len(UPPER[0])
    sums = np.einsum("kjl,il->ijk", terms, responses)
    own = np.eye(P) * np.ones((len(z), 1, 1))
    ends = np.zeros((n_pairs, P, P))
    ends[np.arange(n_pairs), *UPPER] = 1
    ties = np.einsum("kjl,il->ijk", ends + ends.swapaxes(1, 2), responses)
    free = np.concatenate([sums, own], axis=2)
    design = np.concatenate([ties, -ties, free, z[:, None, None] * free], axis=2)
    is_tie = np.arange(design.shape[2]) < 2 * n_pairs

    def objective(values):
        log_odds, tied = design @ values, values * is_tie
        slope = penalty.lam * (tied if penalty.kind == "ridge" else is_tie)
        cost = slope @ tied / (2 if penalty.kind == "ridge" else 1)
        loss = -weights @ log_expit((2 * responses - 1) * log_odds).sum(axis=1)
        misses = weights[:, None] * (expit(log_odds) - responses)
        return loss + cost, np.tensordot(misses, design) + slope

    bounds = [(0 if tie else None, None) for tie in is_tie]
    options = {"ftol": 1e-14, "maxiter": 5000, "maxcor": 30}
    return design @ minimize(objective, 0.0 * is_tie, jac=True, bounds=bounds, options=options).x


@pytest.mark.parametrize("kind", ["ridge", "lasso"])
def test_it_is_the_optimum_of_the_written_objective(kind, monkeypatch):
    monkeypatch.setattr(validation, "STRIDES", {kind: validation.STRIDES[kind]})
    responses, matrices, rng = draws(CHAIN, 300), make_problem()[1][:2], np.random.default_rng(1)
    z, weights = rng.normal(size=300), rng.uniform(0.5, 2, 300)
    model = IsingSimilarityRegression(matrices, penalty=None)
    network = model.fit(responses, moderators=z, sample_weight=weights).network()
    penalty = model._result.network_fit.penalty
    assert (penalty.kind, np.isfinite(penalty.lam)) == (kind, True)
    log_odds = by_scipy(responses, matrices, z, weights / weights.mean(), penalty)
    assert_allclose(network.predict_proba(responses, moderators=z), expit(log_odds), atol=2e-3)


def test_its_tables_agree_with_its_predictions():
    responses, matrices = labeled(draws(CHAIN, 300), make_problem()[1][:1])
    network = IsingSimilarityRegression(matrices).fit(responses).network()
    log_odds = (responses @ network.interactions + network.main_effects).to_numpy()
    assert_allclose(network.predict_proba(responses), expit(log_odds))
    assert network.score(responses) == pytest.approx(
        log_expit((2 * responses.to_numpy() - 1) * log_odds).mean()
    )
    pairs = network.pairs.set_index(["first", "second"])
    assert_allclose(pairs["interaction"], network.interactions.stack()[pairs.index])
    assert pairs["z"].abs().is_monotonic_decreasing
    similarity = matrices["term0"].stack()[pairs.index]
    assert abs(np.corrcoef(pairs["from_terms"], similarity)[0, 1]) == pytest.approx(1)


@pytest.mark.parametrize("blank_share", [0, 0.1])
def test_without_similarities_it_finds_a_chain(blank_share):
    responses = draws(CHAIN, 1500).astype(float)
    responses[np.random.default_rng(0).random(responses.shape) < blank_share] = np.nan
    network = IsingSimilarityRegression().fit(pd.DataFrame(responses)).network()
    chain = {(j, j + 1) for j in range(P - 1)}
    assert chain <= clear_pairs(network)
    assert len(clear_pairs(network) - chain) <= 1
    assert_allclose(network.interactions, CHAIN, atol=0.45)
    assert np.isnan(network.share)
    assert network.gains["terms"] == 0


def test_the_share_tells_the_true_term_from_a_useless_one_and_from_nothing():
    def share(responses, matrix):
        return IsingSimilarityRegression([matrix]).fit(responses).network().share

    useless = make_problem()[1][0]
    assert share(draws(CHAIN, 500), CHAIN) > 0.95
    assert share(draws(CHAIN, 500), useless) < 0.2
    assert np.isnan(share(draws(0 * CHAIN, 500), useless))


def test_a_covariate_takes_away_the_ties_that_it_made():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(800, 1))
    responses = rng.random((800, P)) < expit(2 * z * (np.arange(P) < 3))
    plain, adjusted = (
        IsingSimilarityRegression().fit(responses, covariates=x).network() for x in (None, z)
    )
    assert (len(clear_pairs(plain)), len(clear_pairs(adjusted))) == (3, 0)
    assert adjusted.gains["covariates"] > plain.gains.sum()


def test_repeated_rows_make_no_pairs_once_they_are_grouped():
    responses, groups = np.repeat(draws(0 * CHAIN, 60), 10, axis=0), np.arange(600) // 10
    plain, grouped = (
        IsingSimilarityRegression().fit(responses, groups=x).network() for x in (None, groups)
    )
    assert len(clear_pairs(plain)) > 3
    assert not clear_pairs(grouped)


def test_a_constant_response_has_no_test_and_no_tie():
    responses = pd.DataFrame(draws(CHAIN, 300)).assign(never=0)
    network = IsingSimilarityRegression().fit(responses).network()
    assert list(network.pairs["q_value"].isna()) == list(network.pairs["second"] == "never")
    assert not network.interactions["never"].any()
    assert network.predict_proba(responses)[:, -1].max() < 0.01


def test_on_many_rows_a_stated_sample_tunes_it(monkeypatch):
    responses = draws(CHAIN, 3000)
    whole = IsingSimilarityRegression().fit(responses).network()
    monkeypatch.setattr(fit, "MOST_TUNING_ROWS", 600)
    with pytest.warns(IsingWarning, match="600 of the 3,000 rows"):
        sampled = IsingSimilarityRegression().fit(responses).network()
    assert_allclose(sampled.interactions, whole.interactions, atol=0.1)
    assert_allclose(sampled.pairs["z"][:7].mean(), whole.pairs["z"][:7].mean(), rtol=0.02)


def test_neither_threads_nor_the_fits_options_change_it():
    responses, matrices = make_problem(n=400)
    first, second = (
        IsingSimilarityRegression(matrices, **options).fit(responses).network()
        for options in ({"n_jobs": 1}, {"n_jobs": 2, "penalty": "lasso", "baseline": True})
    )
    assert_array_equal(first.pairs, second.pairs)


@given(st.lists(st.floats(-6, 6), min_size=1, max_size=12))
def test_q_values_equal_statsmodels(scores):
    p_values = 2 * norm.sf(np.abs(scores))
    assert_allclose(q_values(np.array(scores)), multipletests(p_values, method="fdr_bh")[1])


def test_too_few_groups_to_show_a_pair_get_a_notice():
    model = IsingSimilarityRegression(cv=5).fit(draws(CHAIN, 400), groups=np.arange(400) % 8)
    with pytest.warns(IsingWarning, match="only 8 groups, a lone pair cannot be clear among 28"):
        model.network()


def test_rows_with_equal_totals_have_no_share():
    responses = np.random.default_rng(0).permuted(np.tile(np.arange(P) < 3, (300, 1)), axis=1)
    assert np.isnan(IsingSimilarityRegression(make_problem()[1]).fit(responses).network().share)
