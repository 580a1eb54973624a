import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT, make_problem, solve_with_scipy, stacked_glm
from numpy.testing import assert_allclose

from isingreg import IsingSimilarityRegression
from isingreg.report.paper import figure_by_figure, with_published
from isingreg.simulation.baselines import joint_lasso, nodewise_lasso
from isingreg.simulation.batch import EXPERIMENTS, run_batch
from isingreg.simulation.misfit import SCENARIOS, draw_trial
from isingreg.simulation.replicate import simulate
from isingreg.simulation.summary import summarize
from isingreg.simulation.truth import paper_truth


@pytest.mark.parametrize(
    "row",
    pd.read_csv(REFERENCE / "simulation_truth.csv").to_numpy(),
    ids=lambda row: f"p={row[0]:g}",
)
def test_the_truth_is_rs(row):
    alpha, main_effects, matrices, _ = paper_truth(int(row[0]))
    assert_allclose(
        [*alpha[:5], matrices[0][0, 1], matrices[19].sum(), main_effects[0], main_effects.sum()],
        row[1:],
        rtol=1e-8,
    )


@pytest.mark.parametrize(("n", "p"), [(50, 10), (100, 25), (200, 50)])
def test_the_preset_gives_the_authors_fits(n, p):
    theirs = pd.read_csv(REFERENCE / "glmnet_fits.csv").query("n == @n")
    responses = pd.read_csv(REFERENCE / f"glmnet_n{n}_p{p}_responses.csv")
    model = IsingSimilarityRegression(paper_truth(p).matrices, preset="paper").fit(responses)
    assert_allclose(model.summary()["full_estimate"], theirs["unregularized"], atol=1e-6)
    assert_allclose(model.coef_, theirs["regularized"], atol=0.003)
    assert model.path_.index.get_loc(model.lambda_) + 1 == theirs["chosen_step"].iloc[0]
    assert abs(len(model.path_) - theirs["path_length"].iloc[0]) <= 1


def test_a_replicate_scores_the_fit_that_users_get():
    truth = paper_truth(25)
    responses = simulate(truth, 100, np.random.default_rng([7, 100, 25, 20, 3]))
    model = IsingSimilarityRegression(truth.matrices, preset="paper").fit(responses)
    summary = model.summary()
    records = run_batch("main", 100, 25, 20, 7, range(3, 4))
    record = records.query(
        "estimator == 'regularized' and preset == 'paper' and tuning == 'cv'"
    ).iloc[0]
    assert record["mse_alpha_x1000"] == pytest.approx(
        1000 * np.mean((model.coef_ - truth.alpha) ** 2)
    )
    assert record["mse_theta"] == pytest.approx(
        np.mean((model.main_effects_ - truth.main_effects) ** 2)
    )
    assert record["fpr"] == np.mean(model.coef_[5:] != 0)
    assert record["coverage"] == np.mean(
        ((summary["ci_low"] < truth.alpha) & (truth.alpha < summary["ci_high"]))[:5]
    )


@pytest.mark.parametrize("experiment", [*EXPERIMENTS, *SCENARIOS])
def test_batches_change_nothing(experiment):
    whole = run_batch(experiment, 100, 10, 8, 1, range(1, 4))
    parts = pd.concat(
        [run_batch(experiment, 100, 10, 8, 1, part) for part in (range(3, 4), range(1, 3))]
    )
    pd.testing.assert_frame_equal(summarize(whole), summarize(parts), check_exact=True)


def test_failed_fits_are_counted():
    records = run_batch("main", 20, 6, 20, 0, range(1, 4))  # more terms than pairs
    records = records.query("preset != 'cut'")
    full = summarize(records).query("estimator == 'unregularized'").iloc[0]
    assert full["replicates"] == 3
    assert (
        full["failed"]
        == records.query("estimator == 'unregularized'")["mse_theta"].isna().sum()
        > 0
    )


def test_the_joint_baseline_solves_its_lasso():
    responses, _ = make_problem(p=5, n_terms=2)
    pairs = np.zeros((10, 5, 5))
    pairs[np.arange(10), *np.triu_indices(5, 1)] = 1
    pairs += pairs.transpose(0, 2, 1)
    alpha, main_effects = solve_with_scipy(responses, pairs, np.full(10, 2 * 2.0 / responses.size))
    ours = joint_lasso(responses == 1, 2.0)
    assert_allclose(ours[1], np.tensordot(alpha, pairs, 1), atol=0.005)
    assert_allclose(ours[0], main_effects, atol=0.01)
    assert_allclose(nodewise_lasso(responses == 1, 2.0)[1], ours[1], atol=0.03)


def test_a_figure_that_differs_from_the_paper_is_caught():
    summary = pd.read_csv(ROOT / "reports" / "simulation_summary.csv").query("p == 25")
    assert figure_by_figure(with_published(summary))["agrees"].mean() > 0.9
    shifted = summary.assign(mse_alpha_x1000=1.2 * summary["mse_alpha_x1000"])
    assert (
        not figure_by_figure(with_published(shifted))
        .query("figure == 'mse_alpha_x1000'")["agrees"]
        .any()
    )


def test_the_scenarios_draw_from_the_truth_that_they_score():
    scenario = SCENARIOS["moderators"]["a difference, no noise"]
    data, alpha = draw_trial(scenario, 8000, 8, np.random.default_rng(0))
    for kind, truth in enumerate([alpha[:3], alpha[:3] + alpha[3:]]):
        rows = data.responses[data.covariates[:, 0] == kind].astype(int)
        glm = stacked_glm(rows, np.array(data.matrices))
        assert (np.abs(glm.params[:3] - truth) < 3 * glm.bse[:3]).all()


def test_under_pair_noise_the_evidence_covers_and_the_plain_intervals_do_not():
    records = run_batch("noise", 1000, 12, 3, 0, range(80))
    assert records["coverage"].mean() > 0.9 > 0.8 > records["plain_coverage"].mean()


def test_paths_are_cut_only_where_a_response_is_constant():
    def errors(n, p, count):
        records = run_batch("main", n, p, 20, 0, range(count))
        chosen = records.query("estimator == 'regularized' and tuning == 'cv'")
        return chosen.pivot(index="replicate", columns="preset", values="mse_alpha_x1000")

    without, with_constant = errors(200, 10, 3), errors(50, 200, 6)
    assert_allclose(without["cut"], without["paper"])
    assert with_constant["cut"].mean() > 2 * with_constant["paper"].mean()
