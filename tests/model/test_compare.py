import numpy as np
import pandas as pd
import pytest
from helpers import dense_evidence, labeled, make_problem, stacked_glm
from numpy.testing import assert_allclose
from scipy import sparse

from isingreg import InputError, IsingSimilarityRegression, IsingWarning, similarity_matrices

Y, W = make_problem(n=300)
FRAME, TERMS = labeled(Y, W)
EVERYONE = 1 - np.eye(8)
RNG = np.random.default_rng(0)


def fit(terms=TERMS, responses=FRAME, baseline=False, **by_row):
    return IsingSimilarityRegression(terms, baseline=baseline).fit(responses, **by_row)


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
@pytest.mark.parametrize("baseline", [False, True])
def test_it_agrees_with_statsmodels_and_the_dense_evidence(baseline):
    groups, z, weights = np.arange(300) // 5, RNG.normal(size=(300, 1)), RNG.uniform(1, 3, 300)
    model = fit(baseline=baseline, groups=groups, covariates=z, sample_weight=weights)
    row = model.compare("term2", "term0")
    assert row.name == "term2 - term0"
    assert list(row.index) == list(model.evidence().columns)

    glm = stacked_glm(Y, np.array([EVERYONE, *W]), groups, z, weights=weights)
    contrast = glm.t_test(np.eye(len(glm.params))[3] - np.eye(len(glm.params))[1])
    assert row["raw_estimate"] == pytest.approx(contrast.effect.item(), abs=1e-7)
    # The jackknife is a little wider than statsmodels' sandwich.
    assert 1 < row["std_error"] / row["widening"] / contrast.sd.item() < 1.1
    # Another basis than ours: a W + b V is also (a - b) (W - V) / 2 + (a + b) (W + V) / 2.
    halves = np.array([EVERYONE, (W[2] - W[0]) / 2, (W[2] + W[0]) / 2, W[1], W[3]])
    expected = dense_evidence(Y, halves, groups, z, weights).iloc[1].drop("standardized")
    assert_allclose(row[expected.index], expected, atol=1e-5)


def test_the_order_turns_the_sign_and_keeps_the_p_value():
    model = fit({"a": sparse.csr_array(W[0]), "b": W[1], "c": W[2]}, Y)
    forth, back = model.compare("a", "b"), model.compare("b", "a")
    assert_allclose(forth[["estimate", "ci_low"]], -back[["estimate", "ci_high"]], atol=1e-5)
    assert_allclose(
        *(x[["std_error", "p_value", "commonness_p"]] for x in (forth, back)), atol=1e-5
    )
    assert forth["p_value"] <= forth["overall_p_value"] < 0.05


def test_twins_are_compared_with_twins():
    holes = FRAME.mask(RNG.random(Y.shape) < 0.01)
    model = fit(responses=holes, moderators=pd.DataFrame({"z": RNG.normal(size=300)}))
    raw = model.evidence()["raw_estimate"]
    for first, second in (("term0", "term1"), ("term3:z", "term1:z")):
        row = model.compare(first, second)
        assert row["raw_estimate"] == pytest.approx(raw[first] - raw[second], abs=0.01)
    with pytest.raises(InputError, match="twins for one moderator"):
        model.compare("term0", "term1:z")


def test_a_difference_is_tested_against_the_ancestry_unless_the_tree_is_in_it():
    lineages = [f"k__K; p__P{j // 4}; c__C{j // 2}" for j in range(8)]
    model = fit(TERMS | similarity_matrices(pd.DataFrame({"kin": lineages}, FRAME.columns)))
    summed = model.similarities | {"term1": TERMS["term0"] + TERMS["term1"]}
    row = model.compare("term0", "term1")
    assert 0 < row["ancestry_p"] <= 1
    assert_allclose(row, fit(summed).evidence().loc["term0"], atol=1e-6)
    row = model.compare("term0", "kin")
    assert row["p_value"] < 0.05 and np.isnan(row["ancestry_p"])


def test_a_term_that_predicts_perfectly_has_no_difference():
    twins = np.zeros((8, 8))
    twins[0, 1] = twins[1, 0] = 1
    model = fit({"same": twins, "other": W[0]}, Y[:, [0, 0, 2, 3, 4, 5, 6, 7]])
    with pytest.warns(IsingWarning, match="no estimate of 'other - same'"):
        assert model.compare("other", "same").isna().all()


@pytest.mark.parametrize(
    ("second", "message"),
    [("trem1", "did you mean 'term1'"), ("term0", "two different"), ("baseline", "no similarity")],
)
def test_what_cannot_be_compared_is_refused(second, message):
    with pytest.raises(InputError, match=message):
        fit().compare("term0", second)
