"""Conditions, lists of all rows, baskets, ranks and weights, on tables small enough to read."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from isingreg import IsingSimilarityRegression, IsingWarning, similarity_matrices
from isingreg.store.study import read_study, write_study

FILES = {
    "finds.csv": (
        "site,year,species,status\n"
        "a,2020,x,ok\na,2020.0,y,doubt\nb,2020,y,ok\nc,2021,z,ok\nd,2020,x,doubt\n"
    ),
    "wide.csv": "site,year,x,y,z\na,2020,1,0,0\nb,2020,0,1,1\nc,2021,1,1,?!\nd,2020,0,0,1\n",
    "sites.csv": "site,soil,w\ne,sand,1\nd,clay,2\nc,sand,3\nb,sand,0\na,sand,4\n",
    "taxa.csv": (
        "otu,s1,s2,s3,lineage\n"
        "OTU1,5,0,,k__A;g__X;s__u\nOTU2,0,0,0,k__A;g__X;s__v\n"
        "OTU3,0,2,0,k__A;g__Y;s__\nOTU4,1,1,1,k__A;g__;s__\n"
    ),
}
LONG = "finds.csv --row site --response species"
WIDE = "wide.csv::x..y --row site"
TAXA = "taxa.csv::s1..s3 --transpose --present-above 0"


@pytest.fixture
def small(folder):
    for name, text in FILES.items():
        folder.write(name, text)
    return folder


def yeses(study):
    return {row: "".join(x.index[x == 1]) for row, x in study.responses.iterrows()}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (f"{LONG} --where status=ok", {"a": "x", "b": "y", "c": "z", "d": ""}),
        (f"{LONG} --where year=2020.0", {"a": "xy", "b": "y", "d": "x"}),
        (f"{LONG} --where year!=2021 --where status=OK", {"a": "x", "b": "y", "d": ""}),
        (f"{LONG} --where species=x --where species=z", {"a": "x", "b": "", "c": "z", "d": "x"}),
        (f"{LONG} --all-rows sites.csv", {"e": "", "d": "x", "c": "z", "b": "y", "a": "xy"}),
        (
            f"{LONG} --all-rows sites.csv --where year=2020",
            {"e": "", "d": "x", "b": "y", "a": "xy"},
        ),
        (
            f"{LONG} --all-rows sites.csv --where soil=sand",
            {"e": "", "c": "z", "b": "y", "a": "xy"},
        ),
        ("wide.csv --where year=2020", {"a": "x", "b": "yz", "d": "z"}),
        (f"{WIDE} --weights sites.csv::w --where soil=sand", {"a": "x", "b": "y", "c": "xy"}),
    ],
)
def test_the_rows_and_lines_that_are_kept(small, arguments, expected):
    assert list(yeses(small.read(arguments).study).items()) == list(expected.items())


def test_rows_that_a_condition_cannot_judge_are_announced(small):
    notices = small.read(f"{LONG} --all-rows sites.csv --where year=2020").notices
    assert re.search("'year'.*1 row.*'e'", notices)


def test_a_table_without_labels_is_paired_before_rows_are_dropped(small):
    small.write("z.csv", "ph\n1.5\n2.5\n3.5\n4.5\n")
    study = small.read("wide.csv --where year=2020 --covariates z.csv").study
    assert study.covariates["ph"].to_dict() == {"a": 1.5, "b": 2.5, "d": 4.5}


def test_a_condition_on_the_attributes_drops_responses(folder):
    diets = pd.read_csv("a.csv", index_col=0)["diet"]
    study = folder.read("y.csv --attributes a.csv::mass --where diet!=seeds").study
    assert list(study.responses) == list(diets.index[diets != "seeds"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x\ny,z\n\nz\nx,x,y\n", ["x", "yz", "", "z", "xy"]),
        ("x\n\ny;z\n\nz\n", ["x", "yz", "z"]),
        ("x y\nz\ny z x\n", ["xy", "z", "xyz"]),
        ("x,1\ty\ny\tz\nz\n", ["x,1y", "yz", "z"]),
    ],
)
def test_baskets(small, text, expected):
    small.write("b.txt", text)
    assert list(yeses(small.read("b.txt --baskets").study).values()) == expected


def test_a_clade_is_yes_if_any_member_is_and_else_missing_if_any_is(small):
    got = small.read(f"{TAXA} --rank genus")
    assert list(got.study.responses) == ["k__A;g__X", "k__A;g__Y"]
    assert_array_equal(got.study.responses, [[1, 0], [0, 1], [np.nan, 0]])
    assert "for an unknown genus, left out 1 response: 'OTU4'" in got.notices


def test_numbered_taxa_are_shown_by_their_last_known_rank_and_counts_are_presence(small, tmp_path):
    write_study(tmp_path / "stored", small.read(TAXA).study)
    study = read_study(tmp_path / "stored")
    assert list(study.response_labels.values()) == [
        "X u (OTU1)",
        "X v (OTU2)",
        "Y (OTU3)",
        "A (OTU4)",
    ]
    assert study.responses.attrs == {"is_presence": True}


def test_a_scale_that_is_cut_holds_answers(small):
    small.write("scale.csv", "p,q,r\n1,5,2\n4,3,5\n2,2,1\n")
    assert not small.read("scale.csv --present-above 3").study.responses.attrs


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("", f"{LONG} --where yaer=2020", "No file has the column 'yaer' .did you mean 'year'"),
        ("", f"{LONG} --covariates finds.csv::status", "'ok' in row 2 and 'doubt' in row 3.*'a'"),
        ("", f"{LONG} --covariates finds.csv::year --all-rows sites.csv", "row 'e' has no line"),
        ("", f"{WIDE} --ignore covariates=year", "No file of covariates has the column"),
        ("site,ph\na,\nb,\nc,\nd,", f"{WIDE} --covariates t", "blank in row 2. Fill it in.$"),
        ("", f"{WIDE} --rank genus", "needs lineages"),
        ("(OTU1,OTU2,OTU3);", f"{TAXA} --rank genus --tree k=t", "names none of the clades"),
        ("", f"{TAXA} --rank order", "No lineage has the rank 'order'"),
        ("", f"{TAXA} --groups taxa.csv::lineage", "not about one row"),
        ("", f"{WIDE} --weights sites.csv", "use: --weights sites.csv::w$"),
        ("site\na\nb\nc\n", f"{LONG} --all-rows t", "1 row: 'd'.*--unmatched drop"),
        ("site,w\na,1\nb,\nc,1\nd,1", f"{WIDE} --weights t --unmatched drop", "row 3 is missing"),
        ("site,w\na,1\nb,-2\nc,1\nd,1", f"{WIDE} --weights t", "row 3 is negative"),
        ("id,ok\nx,yes\nx,no\ny,no", f"{WIDE} --attributes t", "'yes' in row 2 and 'no' in row 3"),
        ("(a,(b,c),d);", f"{WIDE} --tree k=t --attributes finds.csv::status", "names the rows"),
        ("o,size\nOTU1,1\nOTU2,2\nOTU3,3\nOTU4,4", f"{TAXA} --rank genus --attributes t", "'size'"),
    ],
)
def test_a_refusal_names_the_cause(small, text, arguments, message):
    small.write("t", text)
    assert re.search(message, small.refusal(arguments))


def test_a_hint_keeps_to_its_role_where_another_has_the_same_code(roles):
    assert roles.refusal("y_nine.csv --attributes a_nine.csv").endswith("--na responses=9")


def test_the_library_keeps_levels_apart_and_says_so(roles):
    y, a, z = (pd.read_csv(f"{name}.csv", index_col=0) for name in ("y", "a", "z_case"))
    with pytest.warns(IsingWarning, match="'aB', which were kept apart"):
        IsingSimilarityRegression(similarity_matrices(a), penalty=None).fit(y, covariates=z)


def test_the_library_tells_of_a_code_that_matched_without_its_zero(roles):
    y, a = (pd.read_csv(f"{name}_codes.csv", index_col=0) for name in "ya")
    with pytest.warns(IsingWarning, match="'412' was taken for the response '0412'"):
        similarity_matrices(a, responses=y.columns)
