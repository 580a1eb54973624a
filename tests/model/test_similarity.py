import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from isingreg import InputError, IsingWarning, similarity_matrices


def upper(values, **options):
    """Pairs ab, ac, ad, bc, bd, cd, and the kind."""
    matrix = similarity_matrices(pd.DataFrame({"x": values}, list("abcd")), **options)["x"]
    assert_array_equal(matrix, matrix.T)
    assert not np.diag(matrix).any()
    return list(matrix.to_numpy()[np.triu_indices(4, 1)]), matrix.attrs["kind"]


def test_a_number_is_standardized_with_divisor_p_minus_one():
    values, kind = upper([1, 2, 3, 6])
    assert kind == "number"
    assert_allclose(values, np.exp(-np.array([1, 4, 25, 1, 16, 9]) / (14 / 3)))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["red", "Red ", "blue", "blue"], ([1, 0, 0, 0, 0, 1], "category")),
        (pd.Categorical([1, 1, 0, 0]), ([1, 0, 0, 0, 0, 1], "category")),
        ([True, True, False, False], ([1, 0, 0, 0, 0, 0], "tag")),
        ([1, 1, 0, 0], ([1, 0, 0, 0, 0, 0], "tag")),
        (["Yes", "yes", "no", "no"], ([1, 0, 0, 0, 0, 0], "tag")),
        (["x;y", "y; x", "y", "z"], ([2, 1, 0, 1, 0, 0], "tags")),
        ([["x", "y"], ["y"], [], ["x"]], ([1, 0, 1, 0, 0, 0], "tags")),
    ],
)
def test_each_kind_is_recognized(values, expected):
    assert upper(values) == expected


def test_the_kind_can_be_overruled():
    assert upper([1, 1, 0, 0], kinds={"x": "category"}) == ([1, 0, 0, 0, 0, 1], "category")
    with pytest.raises(InputError, match="'y', which is no attribute"):
        upper([1, 1, 0, 0], kinds={"y": "category"})


def test_a_blank_is_similar_to_none():
    with pytest.warns(IsingWarning, match="blank for 'd'"):
        assert upper(["u", "u", "v", None])[0] == [1, 0, 0, 0, 0, 0]
    assert_allclose(upper([1, 2, 3, np.nan])[0], [np.exp(-1), np.exp(-4), 0, np.exp(-1), 0, 0])


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([5, 5, 5, 5], "one value"),
        (list("uuuu"), "one value"),
        (list("uvwx"), "different level"),
        ([1, 0, 0, 0], "no two"),
    ],
)
def test_an_attribute_that_tells_no_pairs_apart_is_left_out(values, reason):
    with pytest.warns(IsingWarning, match=f"'x' was left out.*{reason}"):
        assert similarity_matrices(pd.DataFrame({"x": values})) == {}


def test_other_rows_do_not_change_the_standardization():
    table = pd.DataFrame({"x": [100, 6, 3, 2, 1]}, list("zdcba"))
    assert (
        list(similarity_matrices(table, responses="abcd")["x"].to_numpy()[np.triu_indices(4, 1)])
        == upper([1, 2, 3, 6])[0]
    )


def test_a_typo_among_numbers_is_refused():
    with pytest.raises(InputError, match="'c' has '4O'"):
        upper(["12", "30", "4O", "51"])


def test_a_mark_with_blanks_around_it_is_a_tag():
    assert upper(["x", None, "x", None])[0] == [0, 1, 0, 0, 0, 0]


def test_names_may_be_in_the_first_column():
    table = pd.DataFrame({"name": list("cab"), "x": list("uvu")})
    assert similarity_matrices(table, responses="abc")["x"].loc["b"].tolist() == [0, 0, 1]
