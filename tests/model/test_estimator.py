import os
import pickle
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import cell_log_pl, labeled, make_problem, neighbor_sums
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.special import expit
from sklearn import config_context
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, PredefinedSplit
from sklearn.utils import get_tags

from isingreg import InputError, IsingSimilarityRegression, IsingWarning
from isingreg.model.inputs import limits

Y, W = make_problem()


def fit(matrices=W, responses=Y, **options):
    return IsingSimilarityRegression(matrices, **options).fit(responses)


@given(order=st.permutations(range(8)), preset=st.sampled_from([None, "paper"]))
def test_the_order_of_the_responses_does_not_matter(order, preset):
    shuffled, plain = fit(W[:, order][:, :, order], Y[:, order], preset=preset), fit(preset=preset)
    assert_allclose(shuffled.summary(), plain.summary(), atol=1e-8)
    assert_allclose(shuffled.main_effects_, plain.main_effects_[order], atol=1e-8)


@given(term=st.integers(0, 3), factor=st.sampled_from([1e-6, -3.0, 1e6]))
def test_rescaling_a_matrix_changes_only_its_coefficient(term, factor):
    factors = np.where(np.arange(4) == term, factor, 1.0)
    scaled = fit(W * factors[:, None, None])
    assert_allclose(scaled.coef_ * factors, fit().coef_, atol=1e-8)
    assert_allclose(scaled.summary()["full_p_value"], fit().summary()["full_p_value"], atol=1e-8)


def test_threads_change_no_bit():
    responses = np.where(np.random.default_rng(0).random(Y.shape) < 0.05, np.nan, Y)
    one, two = (fit(responses=responses, n_jobs=count) for count in (1, 2))
    assert_array_equal(one.summary(), two.summary())
    assert_array_equal(one.bootstrap(6), two.bootstrap(6))


def test_labels_decide_and_not_positions():
    responses, matrices = labeled(Y, W)
    mixed = {
        term: matrix.sample(frac=1, random_state=k).iloc[:, ::-1]
        for k, (term, matrix) in enumerate(matrices.items())
    }
    model = fit(mixed, responses.rename(columns={"item3": " ITEM3"}))
    assert_allclose(model.coef_, fit().coef_)
    assert list(model.summary().index) == list(matrices)
    assert_allclose(model.predict_proba(responses.iloc[:, ::-1]), fit().predict_proba(Y)[:, ::-1])


def test_sparse_inputs_equal_dense_ones():
    model = fit([sparse.csr_matrix(matrix) for matrix in W], sparse.csr_array(Y))
    assert_allclose(model.summary(), fit().summary(), atol=1e-10)
    assert_allclose(model.interactions_, np.tensordot(model.coef_, W, 1))
    assert_allclose(model.conditions(), fit().conditions())


@pytest.mark.parametrize(
    "recode",
    [
        *(
            lambda y, dtype=dtype: y.astype(dtype)
            for dtype in (bool, float, "Int64", "boolean", "category", str, object)
        ),
        lambda y: 2 * y - 1,
        lambda y: y.map(["No", " yes"].__getitem__),
        lambda y: y.map(["nay", "YEA"].__getitem__),
    ],
)
def test_any_coding_gives_the_result_of_integers(recode):
    assert_array_equal(fit(responses=recode(pd.DataFrame(Y))).summary(), fit().summary())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y.assign(item2="see note"), "column 'item2' has 'see note' in row 0"),
        (lambda y: y + 1, "1/2 codes"),
        (lambda y: y.assign(item2=y["item2"] * 7), "counts"),
        (lambda y: y.assign(item2=0.5), "'item2' has '0.5'"),
        (lambda y: y.assign(item2=2 * y["item2"] - 1), "ambiguous"),
        (lambda y: y.assign(item2=np.nan), "'item2' is blank in every row"),
        (lambda y: y.rename(columns={"item2": "itme2"}), "'itme2' .did you mean 'item2'"),
        (lambda y: y.rename(columns={"item2": "item1"}), "'item1' is used more than once"),
        (lambda y: y[:7], "needs at least 10 rows"),
        (lambda y: y[:1], "only 1 row"),
        (lambda y: y[:0], "no rows"),
        (lambda y: y[["item0"]], "at least 2 responses"),
        (lambda y: y * 0, "Fewer than 2 responses vary"),
    ],
)
def test_bad_responses_are_refused_with_the_cause(change, message):
    responses, matrices = labeled(Y, W)
    with pytest.raises(InputError, match=message):
        fit(matrices, change(responses))


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (W[0], "'W1', 'W5' cannot be told apart"),
        (W[0] + 1e6 * W[2] / 1e6, "'W1', 'W3', 'W5' cannot be told apart"),
        (0 * W[0], "'W5' cannot be told apart from no term"),
        (np.where(W[0] > 0.5, np.nan, W[0]), "'W5'.*blank"),
        (W[0][:5, :5], "'W5'.*shape"),
    ],
)
def test_bad_matrices_are_refused_by_name(extra, message):
    with pytest.raises(InputError, match=message):
        fit([*W, extra])


@pytest.mark.parametrize("convert", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("given", "meant", "message"),
    [
        (W[0] + np.eye(8), W[0], "diagonal"),
        (np.tril(W[0]), W[0], "mirrored"),
        (np.triu(W[0] > 0.3) | (W[0] > 0.7), W[0] > 0.3, "either direction"),
        (np.triu(W[0]) * 1.5 + np.tril(W[0]) * 0.5, W[0], "averaged"),
    ],
)
def test_a_diagonal_or_asymmetry_follows_its_rule_with_a_notice(given, meant, message, convert):
    with pytest.warns(IsingWarning, match=message):
        model = fit([convert(given), *W[1:]])
    assert_allclose(model.coef_, fit([meant, *W[1:]]).coef_, atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"penalty": "ridge"},
        {"tuning": "gcv"},
        {"tuning": -1},
        {"cv": 1},
        {"preset": "x"},
        {"missing": None},
        {"unpenalized": ["W9"]},
    ],
)
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        fit(**options)


def test_scikit_learns_conventions():
    responses, matrices = labeled(Y, W)
    model = IsingSimilarityRegression(matrices, penalty="lasso")
    with pytest.raises(NotFittedError):
        model.summary()
    copy = clone(model).set_params(penalty=None).fit(responses)
    assert (model.get_params()["penalty"], copy.get_params()["penalty"]) == ("lasso", None)
    assert list(copy.feature_names_in_) == list(responses.columns)
    restored = pickle.loads(pickle.dumps(copy))
    assert_array_equal(restored.summary(), copy.summary())
    assert_array_equal(restored.conditions(), copy.conditions())
    search = GridSearchCV(model, {"tuning": [1e-3, 10.0]}, cv=3).fit(responses)
    assert search.best_params_ == {"tuning": 1e-3}


def test_the_tags_are_true():
    tags = get_tags(IsingSimilarityRegression(W))
    assert tags.input_tags.allow_nan and tags.input_tags.sparse and not tags.target_tags.required
    assert not get_tags(IsingSimilarityRegression(W, missing="error")).input_tags.allow_nan


def test_custom_folds_refer_to_the_rows_as_given():
    holes, fold_of = Y.astype(float), np.arange(150) // 50
    holes[:30, 0] = np.nan
    expected = fit(responses=Y[30:], cv=PredefinedSplit(fold_of[30:])).cv_curve_
    for cv in (PredefinedSplit(fold_of), KFold(3), KFold(3).split(Y), list(KFold(3).split(Y))):
        assert_allclose(fit(responses=holes, missing="drop", cv=cv).cv_curve_, expected)
    model = IsingSimilarityRegression(W, cv=GroupKFold(3))
    groups = np.where(np.arange(150) < 30, np.nan, fold_of)
    model.fit(Y, groups=groups, sample_weight=np.arange(150) >= 30)
    assert model.n_rows_ == 120


def test_negative_n_jobs_count_back_from_all_cores():
    for n_jobs in (-2, -99):
        assert_array_equal(fit(n_jobs=n_jobs).summary(), fit().summary())
    with pytest.raises(InputError, match="n_jobs"):
        fit(n_jobs=0)


def test_a_search_routes_groups_to_the_fit():
    groups = np.arange(150) // 3
    with config_context(enable_metadata_routing=True):
        model = IsingSimilarityRegression(W).set_fit_request(groups=True)
        search = GridSearchCV(model, {"tuning": [1e-3]}, cv=GroupKFold(3)).fit(Y, groups=groups)
    expected = IsingSimilarityRegression(W, tuning=1e-3).fit(Y, groups=groups)
    assert_array_equal(search.best_estimator_.summary(), expected.summary())


def test_predictions_and_the_score_follow_the_formula():
    model = fit()
    assert_allclose(
        model.predict_proba(Y[:1]),
        expit(model.main_effects_ + neighbor_sums(Y[:1], W) @ model.coef_),
    )
    assert model.score(Y) == pytest.approx(
        cell_log_pl(Y, W, model.coef_, model.main_effects_).mean()
    )
    means = Y.mean(axis=0)
    null = len(Y) * np.sum(means * np.log(means) + (1 - means) * np.log(1 - means))
    assert model.pseudo_r2_ == pytest.approx(1 - model.score(Y) * Y.size / null)


def test_too_large_a_problem_is_refused_before_it_allocates():
    huge = np.broadcast_to(np.int8(0), (10**7, 10**4))
    with pytest.raises(InputError, match=r"needs about [\d,.]+ GB"):
        fit(responses=huge)


def test_the_machines_memory_is_the_limit_without_posix(monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.delenv(limits.VARIABLE, raising=False)
    monkeypatch.setattr(limits, "installed_memory", limits.installed_memory.__wrapped__)  # uncached
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=10**8))
    with pytest.raises(InputError, match=r"over the limit of 0\.1 GB"):
        fit(responses=np.broadcast_to(np.int8(0), (10**6, 8)))


def test_the_package_loads_neither_snakemake_nor_matplotlib():
    code = (
        "import sys; from isingreg import *; print(sorted({'snakemake', 'matplotlib'} &"
        " set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
