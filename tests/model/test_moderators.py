import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import enumerate_model, make_problem, neighbor_sums
from numpy.testing import assert_allclose
from scipy.special import expit

from isingreg import InputError, IsingSimilarityRegression

Y, W = make_problem(n=400, n_terms=2)
RNG = np.random.default_rng(0)
ROWS = pd.DataFrame(
    {
        "depth": RNG.normal(50, 9, 400),
        "land": RNG.choice(["wild", "farm"], 400),
        "pH": RNG.random(400),
    }
)


def fit(moderators, responses=Y, by_row=None, **options):
    model = IsingSimilarityRegression(W, **{"penalty": None} | options)
    return model.fit(responses, moderators=moderators, **by_row or {})


def test_two_levels_equal_the_halves_fitted_apart(each_solver):
    table = fit(ROWS["land"], baseline=True).summary()["full_estimate"]
    farm, wild = (
        IsingSimilarityRegression(W, baseline=True).fit(Y[ROWS["land"] == level]).summary()
        for level in ("farm", "wild")
    )
    assert list(table.index[2:5]) == ["W2", "baseline:land=wild", "W1:land=wild"]
    assert_allclose(table[:3], farm["full_estimate"], atol=1e-8)
    assert_allclose(table[:3] + table[3:].to_numpy(), wild["full_estimate"], atol=1e-8)


def test_a_number_and_a_category_equal_statsmodels(each_solver):
    groups, by_row = np.arange(400) // 4, {"covariates": ROWS[["pH", "depth"]]}
    model = fit(ROWS[["depth", "land"]], by_row=by_row | {"groups": groups})
    assert list(model.slopes_.columns) == ["pH", "depth", "land=wild"]

    depth, wild = ROWS["depth"], 1.0 * (ROWS["land"] == "wild")
    factors = np.column_stack([np.ones(400), (depth - depth.mean()) / depth.std(), wild])
    sums = np.einsum("ijk,ic->ijck", neighbor_sums(Y, W), factors).reshape(400, 8, 6)
    own = np.einsum(
        "jl,ic->ijlc", np.eye(8), np.column_stack([np.ones(400), ROWS["pH"], depth, wild])
    )
    design = np.concatenate([sums, own.reshape(400, 8, -1)], axis=2).reshape(3200, -1)
    glm = sm.GLM(Y.ravel(), design, sm.families.Binomial()).fit(
        tol=1e-13,
        cov_type="cluster",
        cov_kwds={"groups": groups.repeat(8), "use_correction": False},
    )
    assert_allclose(
        model.summary()[["estimate", "std_error"]].T, [glm.params[:6], glm.bse[:6]], atol=1e-7
    )
    assert_allclose(
        np.column_stack([model.main_effects_, model.slopes_]).ravel(), glm.params[6:], atol=1e-6
    )
    new = by_row | {"moderators": ROWS[["land", "depth"]]}
    assert_allclose(model.predict_proba(Y, **new).ravel(), expit(design @ glm.params), atol=1e-7)
    assert model.score(Y, **new) == pytest.approx(glm.llf / Y.size)
    table = model.evidence().drop(index=["baseline", "baseline:depth", "baseline:land=wild"])
    assert_allclose(
        table["standardized"] / table["estimate"], np.sqrt(sums.var(axis=0).mean(axis=0))
    )


def test_the_effect_at_a_level_is_the_plain_row_with_that_level_first():
    effects = fit(ROWS["land"])._result.evidence().effects.set_index(["level", "term"])
    wild_first = fit(ROWS["land"].replace("wild", "a wild")).evidence()
    columns = ["estimate", "ci_low", "ci_high"]
    assert_allclose(effects.loc["wild", columns], wild_first[columns][:3], atol=1e-5)


def test_samples_follow_each_rows_own_model():
    model = fit(ROWS["land"])
    for level, twins in (("farm", 0), ("wild", 1)):
        rows, probabilities = enumerate_model(
            model.main_effects_ + twins * model.slopes_.to_numpy()[:, 0],
            np.tensordot(model.coef_[:2] + twins * model.coef_[2:], W, 1),
        )
        drawn = model.sample(6000, moderators=pd.Series([level] * 6000, name="land"))
        assert_allclose(drawn.T @ drawn / 6000, rows.T * probabilities @ rows, atol=0.025)


def test_a_true_difference_is_selected_resampled_and_checked_despite_blanks():
    second, _ = make_problem(n=400, n_terms=2)
    rows, probabilities = enumerate_model(np.zeros(8), 0 * W[0])
    responses = np.vstack([second, RNG.choice(rows, 400, p=probabilities)]).astype(float)
    kind = np.repeat([False, True], 400)
    whole = fit(kind, responses).summary()
    responses[RNG.random(responses.shape) < 0.1] = np.nan
    model = fit(kind, responses, penalty="adaptive")
    table = model.evidence().loc[["W1:z=True", "W2:z=True"]]
    assert ((table["ci_low"] < [-1.0, 0.8]) & (table["ci_high"] > [-1.0, 0.8])).all()
    assert (table["adjusted_p_value"] < 0.05).all()
    assert (model.summary()["full_std_error"] / whole["full_std_error"]).between(1, 1.35).all()
    assert (model.bootstrap(3)["kept_share"] == 1).all()
    assert_allclose(
        *model.check_fit().correlations[["observed", "simulated"]].T.to_numpy(), atol=0.15
    )


@pytest.mark.parametrize(
    ("moderators", "by_row", "message"),
    [
        (np.ones(400), {}, "Moderators: 'z' has one value"),
        (ROWS["land"].mask(ROWS.index < 3, "bog"), {}, "'bog' of 'land' has only 3 rows"),
        (1 * (ROWS.index < 2), {}, "'1' of 'z' has only 2 rows"),
        (ROWS["land"], {"groups": ROWS["land"]}, "rows in one group"),
        (ROWS["pH"].mask(ROWS.index == 7), {}, "'pH' is blank or infinite in row 7"),
        (ROWS["pH"], {"covariates": ROWS["depth"].rename("pH")}, "with other values"),
        (
            ROWS["pH"],
            {"covariates": 2 * ROWS["pH"].rename("twice")},
            "'twice', 'pH' cannot be told",
        ),
        (ROWS["pH"][:9].to_numpy(), {}, "9 rows, but the responses have 400"),
    ],
)
def test_unusable_moderators_are_refused(moderators, by_row, message):
    with pytest.raises(InputError, match=message):
        fit(moderators, by_row=by_row)


def test_predictions_need_the_moderators_of_the_fit_and_no_others():
    with pytest.raises(InputError, match="pass moderators="):
        fit(ROWS["land"]).predict_proba(Y)
    with pytest.raises(InputError, match="without moderators"):
        fit(None).sample(400, moderators=ROWS["land"])
