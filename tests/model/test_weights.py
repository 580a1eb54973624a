from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import cell_log_pl, dense_evidence, make_problem, solve_with_scipy, stacked_glm
from numpy.testing import assert_allclose

from isingreg.model.data import Data, Moderator, number_in_order
from isingreg.model.fitting.fit import UNPENALIZED, Settings, fit
from isingreg.model.fitting.folds import Fold
from isingreg.model.inference.bootstrap import bootstrap
from isingreg.model.inference.checks import check_fit
from isingreg.model.inference.evidence import fit_with_baseline, weigh_evidence
from isingreg.model.inference.sandwich import standard_errors
from isingreg.model.threads import SERIAL

pytestmark = [
    pytest.mark.usefixtures("each_solver"),
    pytest.mark.filterwarnings("ignore:cov_type not fully supported"),
]


def seeded():
    return np.random.default_rng(0)


def weighted_problem(n=150):
    """Whole-number weights that depend on the responses, so that ignoring them shows."""
    responses, matrices = make_problem(n=n)
    weights = seeded().integers(1, 4, n) + 3 * responses[:, 0] * responses[:, 1]
    data = replace(Data.complete(responses == 1, list(matrices)), weights=1.0 * weights)
    return data, weights


def repeated(data, weights):
    return replace(data.take(np.repeat(np.arange(len(weights)), weights)), weights=None)


def evidence_of(data):
    return weigh_evidence(fit_with_baseline(fit(data, UNPENALIZED, seeded()), seeded()))


def with_blanks(data, share):
    blank = seeded().random(data.blank.shape) < share
    return replace(data, responses=data.responses & ~blank, blank=blank)


def test_estimates_errors_and_evidence_agree_with_statsmodels():
    data, _ = weighted_problem()
    rng = seeded()
    weights, covariates = rng.lognormal(size=150), rng.normal(size=(150, 1))
    groups = number_in_order(rng.integers(50, size=150))
    data = replace(data, weights=weights, covariates=covariates, groups=groups)
    responses, matrices = 1 * data.responses, np.array(data.matrices)
    expected = stacked_glm(responses, matrices, groups, covariates, weights=weights)
    full = fit(data, UNPENALIZED, rng).full
    assert_allclose(full.coefficients.alpha, expected.params[:4], atol=1e-8)
    assert_allclose(standard_errors(full), expected.bse[:4], rtol=1e-6)

    matrices = np.array(data.with_baseline().matrices)
    expected = dense_evidence(responses, matrices, groups, covariates, weights)
    evidence = evidence_of(data)
    for name in ("raw_estimate", "estimate", "std_error", "widening", "p_value"):
        assert_allclose(getattr(evidence, name)[0], expected[name], atol=1e-5)


def test_whole_number_weights_give_the_evidence_of_repeated_rows_that_stay_together():
    data, weights = weighted_problem()
    data = replace(
        data, covariates=seeded().normal(size=(150, 1)), moderators=(Moderator(0, 0, 1),)
    )
    ours, theirs = evidence_of(data), evidence_of(repeated(data, weights))
    assert_allclose(ours.raw_estimate, theirs.raw_estimate, atol=1e-9)
    assert_allclose(ours[:4], theirs[:4], atol=1e-5)
    unweighted = evidence_of(replace(data, weights=None))
    assert np.abs(ours.raw_estimate - unweighted.raw_estimate).max() > 0.05


@pytest.mark.parametrize("settings", [Settings(), Settings(tuning="cv1se"), Settings(paper=True)])
def test_cross_validation_and_checks_are_those_of_repeated_rows(settings):
    data, weights = weighted_problem()
    results = []
    for each in (data, repeated(data, weights)):
        inside = [each.groups % 4 == fold for fold in range(4)]
        folds = [Fold(np.flatnonzero(~test), np.flatnonzero(test)) for test in inside]
        fitted = fit(each, settings, seeded(), folds)
        results.append((fitted, check_fit(fitted, folds, pd.RangeIndex(8), seeded())))
    (ours, our_checks), (theirs, their_checks) = results
    assert ours.lam == pytest.approx(theirs.lam)
    assert_allclose(ours.selected.coefficients.alpha, theirs.selected.coefficients.alpha, atol=1e-9)
    assert_allclose(ours.validation.curve(), theirs.validation.curve(), atol=2e-3)
    scores = ["log_pl", "null_log_pl"]
    assert_allclose(
        our_checks.held_out[scores] * weights.mean(), their_checks.held_out[scores], rtol=1e-5
    )
    shares = ["predicted", "observed"]
    assert_allclose(our_checks.calibration[shares], their_checks.calibration[shares], atol=1e-3)
    assert_allclose(our_checks.correlations["observed"], their_checks.correlations["observed"])


def test_a_criterion_counts_the_rows_and_not_their_weights():
    data, weights = weighted_problem(n=60)
    fitted = fit(data, Settings(penalty="lasso", tuning="bic"), seeded())
    responses, matrices = 1 * repeated(data, weights).responses, np.array(data.matrices)

    def bic(lam):
        alpha, main_effects = solve_with_scipy(responses, matrices, np.full(4, lam))
        log_pl = cell_log_pl(responses, matrices, alpha, main_effects).sum() / weights.mean()
        return -2 * log_pl + np.log(60) * np.sum(np.abs(alpha) > 1e-7)

    assert bic(fitted.lam) <= min(map(bic, fitted.path.lambdas[::6])) + 1e-6


def test_multiplying_all_weights_changes_nothing():
    data, weights = weighted_problem(n=80)

    def numbers(factor):
        scaled = replace(with_blanks(data, 0.01), weights=factor * weights)
        fitted = fit(scaled, Settings(tuning="aic"), seeded())
        evidence = weigh_evidence(fit_with_baseline(fitted, seeded()))
        return [*fitted.selected.point, *standard_errors(fitted.full), *np.ravel(evidence[:4])]

    assert_allclose(numbers(1e-7 / 3), numbers(1e307), atol=1e-6)


def test_blanks_and_the_bootstrap_follow_the_weights():
    data, weights = weighted_problem(n=300)
    data = with_blanks(data, 0.15)
    ours, theirs, unweighted = (
        fit(each, UNPENALIZED, seeded()).full
        for each in (data, repeated(data, weights), replace(data, weights=None))
    )
    gap = np.abs(unweighted.coefficients.main_effects - theirs.coefficients.main_effects).max()
    assert_allclose(ours.coefficients.main_effects, theirs.coefficients.main_effects, atol=gap / 3)
    assert_allclose(standard_errors(ours), standard_errors(theirs), rtol=0.05)

    data, weights = weighted_problem()
    ours, theirs = (
        bootstrap(fit(each, UNPENALIZED, seeded()).design, UNPENALIZED, 5, seeded(), SERIAL)
        for each in (data, repeated(data, weights))
    )
    assert_allclose(ours, theirs, atol=1e-8)
