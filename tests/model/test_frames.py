"""Polars, Arrow and Arrow-typed pandas give the results of plain pandas, in any order."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import labeled, make_problem
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from isingreg import (
    InputError,
    IsingSimilarityRegression,
    IsingWarning,
    sample,
    similarity_from_distances,
    similarity_from_tree,
    similarity_matrices,
)

pytestmark = pytest.mark.usefixtures("one_solver")

Y, W = labeled(*make_problem(p=6, n_terms=2))
Y.index = pd.Index([f"r{i}" for i in range(len(Y))], name="plot")
RNG = np.random.default_rng(0)
BY_ROW = {
    "covariates": pd.DataFrame({"ph": RNG.random(150), "soil": list("abc") * 50}, Y.index),
    "moderators": pd.DataFrame({"wet": RNG.random(150) < 0.5}, Y.index),
    "groups": pd.DataFrame({"day": np.arange(150) // 3}, Y.index),
    "sample_weight": pd.DataFrame({"w": RNG.uniform(1, 3, 150)}, Y.index),
}
FORMS = {
    "pandas": lambda frame: frame,
    "polars": lambda frame: pl.from_pandas(frame.reset_index()),
    "lazy": lambda frame: pl.from_pandas(frame.reset_index()).lazy(),
    "arrow": pa.Table.from_pandas,
    "batch": lambda frame: pa.RecordBatch.from_pandas(frame.reset_index()),
    "typed": lambda frame: pa.Table.from_pandas(frame).to_pandas(types_mapper=pd.ArrowDtype),
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def fit(matrices, responses, **by_row):
    return IsingSimilarityRegression(matrices, penalty=None).fit(responses, **by_row)


@given(form=st.sampled_from(list(FORMS.values())), seed=st.integers(0, 99), numbered=st.booleans())
def test_no_order_of_rows_or_columns_matters(form, seed, numbered):
    rng = np.random.default_rng(seed)

    def mixed(frame):
        if numbered and frame.index.name == "plot":
            frame = frame.rename(index=lambda label: int(label[1:]) + 7)
        return form(frame.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng))

    matrices = {term: mixed(matrix) for term, matrix in W.items()}
    model = fit(matrices, mixed(Y), **{role: mixed(table) for role, table in BY_ROW.items()})
    expected = fit(W, Y, **BY_ROW)
    assert list(model.summary().index) == list(expected.summary().index)
    assert sorted(model.feature_names_in_) == list(Y.columns)
    assert_allclose(model.coef_, expected.coef_, atol=1e-7)


@each_form
def test_blanks_and_new_rows(form):
    holes = (Y == 1).astype("boolean").mask(RNG.random(Y.shape) < 0.03)
    model = fit(W, holes)
    assert_allclose(fit(W, form(holes)).coef_, model.coef_)
    assert_allclose(model.predict_proba(form(Y.iloc[:, ::-1])), model.predict_proba(Y)[:, ::-1])


@each_form
def test_attributes_of_every_type(form):
    table = pd.DataFrame(
        {
            "mass": [1.5, None, 3, 6],
            "legs": pd.array([2, 4, None, 6]),
            "diet": ["u", "u", None, "v"],
            "guild": pd.Categorical(["1", "1", "0", "0"]),
            "flies": pd.array([True, None, True, False]),
            "foods": [["x", "y"], ["y"], [], ["x"]],
            "seen": pd.to_datetime(["2020-01-01", "2020-01-09", "2020-02-01", "2021-01-01"]),
        },
        list("abcd"),
    )
    expected, matrices = similarity_matrices(table), similarity_matrices(form(table[::-1]))
    assert list(matrices) == list(table)
    for term, matrix in matrices.items():
        assert matrix.attrs == expected[term].attrs
        assert_allclose(matrix.loc[table.index, table.index], expected[term])


@each_form
def test_distances_and_tips_are_matched_by_label(form):
    values, names = np.array([1.0, 2, 3, 6]), list("abcd")
    distances = pd.DataFrame(np.abs(np.subtract.outer(values, values)), names, names)
    chosen = pa.array(list("dba"))
    expected = similarity_matrices(pd.DataFrame({"x": [6.0, 2, 1]}, list("dba")))["x"]
    matrix = similarity_from_distances(form(distances.iloc[[2, 0, 3, 1]]), responses=chosen)
    assert_allclose(matrix, expected)
    assert (
        list(matrix) == list(similarity_from_tree("((a,b),(c,d));", responses=chosen)) == [*"dba"]
    )


def test_numbers_may_name_the_responses():
    table = pl.DataFrame({"diet": list("uvu"), "code": [30, 10, 20]})
    matrices = similarity_matrices(table, responses=pl.Series([10, 20, 30]))
    assert matrices["diet"].loc[20].tolist() == [0, 0, 1]


def test_frames_without_labels_go_by_order():
    shuffled = BY_ROW["covariates"].set_axis(RNG.permutation(150))
    expected = fit(W, Y, covariates=BY_ROW["covariates"], groups=BY_ROW["groups"]).summary()
    bare = [pl.DataFrame(matrix.to_numpy()) for matrix in W.values()]
    days = BY_ROW["groups"]["day"].to_numpy()
    for matrices, responses, covariates, groups in (
        (W, pl.from_pandas(Y), shuffled, pl.Series(days)),
        (W, pl.DataFrame(Y.to_numpy()), shuffled, pa.array(days.astype(str))),
        (bare, Y, pl.from_pandas(shuffled), pl.DataFrame({"day": days})),
    ):
        model = fit(matrices, responses, covariates=covariates, groups=groups)
        assert_allclose(model.summary(), expected)


def test_a_wrong_name_is_refused():
    with pytest.raises(InputError, match="'itme2'"):
        fit(W, pl.from_pandas(Y.rename(columns={"item2": "itme2"})))
    with pytest.raises(InputError, match="'r0'"):
        fit(W, Y, covariates=FORMS["polars"](BY_ROW["covariates"][1:]))


@each_form
def test_a_frame_of_main_effects_is_matched_by_label(form):
    fields = pd.DataFrame(RNG.normal(size=Y.shape), Y.index, Y.columns)
    expected = sample(fields.to_numpy(), W["term0"].to_numpy(), 150, sweeps=3)
    assert_array_equal(
        sample(form(fields), form(W["term0"].iloc[::-1, ::-1]), 150, sweeps=3), expected
    )


def test_covariates_that_the_fit_lacked_get_a_notice():
    model = fit(W, Y)
    for call in (model.predict_proba, model.score, lambda _, **x: model.sample(150, **x)):
        with pytest.warns(IsingWarning, match="fitted without covariates"):
            call(Y, covariates=BY_ROW["covariates"])
