import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist, squareform

from isingreg import (
    InputError,
    IsingWarning,
    similarity_from_distances,
    similarity_from_tree,
    similarity_matrices,
)

pytestmark = pytest.mark.usefixtures("one_solver")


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


def test_log_and_rank_are_numbers_after_that_transform():
    assert_allclose(upper([1, 10, 100, 10**5], kinds={"x": "log"})[0], upper([0, 1, 2, 5])[0])
    assert_allclose(upper([-5, 0, 0, 900], kinds={"x": "rank"})[0], upper([1, 2.5, 2.5, 4])[0])
    with pytest.raises(InputError, match=r"'b' has '0'.*kinds={'x': 'rank'}"):
        upper([1, 0, 2, 3], kinds={"x": "log"})


def test_columns_as_r_passes_them():
    assert upper(np.array([True, None, True, False], object)) == ([0, 1, 0, 0, 0, 0], "tag")
    assert upper(pd.array([True, None, True, False])) == ([0, 1, 0, 0, 0, 0], "tag")
    assert upper(pd.Categorical(["u", None, "u", "v"])) == ([0, 1, 0, 0, 0, 0], "category")
    for numbers in (np.array([1, 2, 3, None], object), np.array([1, 2, 3, -(2**31)], np.int32)):
        assert_allclose(upper(numbers)[0], upper([1, 2, 3, np.nan])[0])


X = np.array([1.0, 2, 3, 6])
D = pd.DataFrame(np.abs(np.subtract.outer(X, X)), list("abcd"), list("abcd"))


@pytest.mark.parametrize(
    "distances",
    [
        D,
        D.iloc[:, ::-1],
        D.reset_index(),
        D.reset_index(drop=True),
        D.astype(object).where(np.tri(4, k=-1) > 0, None),
        np.triu(D),
        pdist(X[:, None]),
    ],
)
def test_the_distances_of_a_number_give_that_numbers_similarity(distances):
    similarity = similarity_from_distances(distances)
    assert isinstance(similarity, pd.DataFrame) == isinstance(distances, pd.DataFrame)
    assert_allclose(squareform(similarity), upper(X)[0])


def test_distances_are_averaged_over_the_chosen_responses():
    assert_allclose(similarity_from_distances(D, responses="cab")["a"], np.exp([-4, -np.inf, -1]))


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        (-D, "negative"),
        (D + 1, "not 0"),
        (D.replace(5, np.nan), "'a' to 'd' is blank"),
        (0 * D, "is 0"),
        (D[:3], "shape"),
    ],
)
def test_what_is_no_distance_is_refused(distances, message):
    with pytest.raises(InputError, match=message):
        similarity_from_distances(distances)


@given(st.integers(3, 12), st.randoms())
def test_a_tree_gives_the_shared_paths_of_the_chosen_tips(p, random):
    paths = {f"t{j}": {} for j in range(p)}
    clades = [(tip, [tip]) for tip in paths]
    while len(clades) > 1:
        random.shuffle(clades)
        joined, parts = [clades.pop() for _ in range(min(len(clades), random.randint(2, 3)))], []
        for text, tips in joined:
            parts.append(f"{text}:{(length := random.randint(1, 9))}")
            for tip in tips:
                paths[tip][text] = length
        clades.append((f"({','.join(parts)})", [tip for _, tips in joined for tip in tips]))
    chosen = random.sample(list(paths), random.randint(2, p))
    shared = np.array(
        [
            [sum(x for edge, x in paths[a].items() if edge in paths[b]) for a in chosen]
            for b in chosen
        ]
    )
    expected = shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal())) - np.eye(
        len(chosen)
    )
    assert_allclose(similarity_from_tree(f"{clades[0][0]};", responses=chosen), expected)


@pytest.mark.parametrize(
    "text",
    [
        "((Poa_annua:1,b:1):1,c:2);",
        "[&R] (('Poa annua'[&rate=1,2]:1e0,\n b:1)'clade (A)':1,'c':2)root:7;",
        '(("Poa annua":1,b:1)95:1,c:2,other:1,other:1)',
        "((Poa annua, b), (c));",
        "#NEXUS\nbegin trees;\ntranslate 1 Poa_annua, 2 b, 3 c;\ntree t = ((1:1,2:1):1,3:2);\nend;",
    ],
)
def test_each_way_to_write_a_tree(text):
    similarity = similarity_from_tree(text, responses=["Poa annua", "b", "c"])
    assert_allclose(squareform(similarity), [0.5, 0, 0])


def test_a_deep_tree_without_lengths():
    text = "(" * 3000 + "t0" + "".join(f",t{j})" for j in range(1, 3001)) + ";"
    with pytest.warns(IsingWarning, match="each was taken as 1"):
        similarity = similarity_from_tree(text, responses=["t0", "t1"])
    assert similarity.loc["t0", "t1"] == pytest.approx(2999 / 3000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tree.nwk", "no tree"),
        ("((a:1,b:1):1,c:2;", "cannot be read"),
        ("((a:1,b):1,c:2);", "way to 'b'"),
        ("((a:1,a:1):1,c:2);", "'a' is used more than once"),
        ("((a:1,b:1):1,c:0);", "'c' is at the root"),
    ],
)
def test_a_bad_tree_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        similarity_from_tree(text)
