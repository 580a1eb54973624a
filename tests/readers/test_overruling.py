"""Each guess has a flag that overrules it."""

import pandas as pd
import pytest

from isingreg import read_study

Y = "id,a,b,c\nr1,1,0,1\nr2,0,1,1\nr3,1,1,0\nr4,0,0,0\n"
A = "--attributes a.csv"


def flag_of(study, decision, role):
    return next(x["flag"] for x in study.reading if (x["decision"], x["role"]) == (decision, role))


@pytest.mark.filterwarnings("ignore::isingreg.IsingWarning")
def test_a_detected_row_per_response_can_be_forced_back(folder):
    folder.write("t.csv", Y.replace("id", "#OTU ID"))
    detected = folder.read("t.csv").study
    assert list(detected.responses) == ["r1", "r2", "r3", "r4"]
    assert list(read_study("t.csv", transpose=False).responses) == list(detected.responses)
    forced = folder.read(f"t.csv {flag_of(detected, 'layout', 'responses')}").study
    assert list(forced.responses) == ["a", "b", "c"]
    folder.assert_same(f"y_transposed.csv {A} --layout rows")


def test_the_attributes_can_be_turned(folder):
    folder.write("t.csv", Y)
    folder.write("u.csv", "name,a,b,c\na,1.5,2,4\nb,7,3,5\nc,2,9,1\n")
    as_rows = folder.read("t.csv --attributes u.csv --layout columns").study
    turned = folder.read(f"t.csv --attributes u.csv {flag_of(as_rows, 'layout', 'attributes')}")
    assert as_rows.attributes["a"].tolist() == [1.5, 7, 2]
    assert turned.study.attributes["a"].tolist() == [1.5, 2, 4]


def test_a_relation_can_be_forced_to_either_shape(folder):
    folder.write("t.csv", Y.replace("a,b,c", "1,2,3"))
    folder.write("w.csv", "1,2,3\n2,3,1\n3,1,2\n1,1,3\n")
    matrix = folder.read("t.csv --matrix w=w.csv").study
    pairs = folder.read(f"t.csv --matrix w=w.csv {flag_of(matrix, 'layout', 'matrix')}").study
    assert matrix.relations["w"].loc["2", "3"] == 1.5
    assert pairs.relations["w"].loc["1", "3"] == 2
    assert pairs.relations["w"].loc["1", "2"] == 3
    assert pairs.relations["w"].loc["2", "3"] == 1

    folder.write("t.csv", "id,a,b,c,d\nr1,1,0,1,0\nr2,0,1,1,1\n")
    folder.write("w.csv", ",a,b\na,0,2\nb,2,0\n")
    forced = folder.read("t.csv --matrix w=w.csv --unmatched drop --layout w=matrix")
    assert forced.terms["w"].to_numpy().tolist() == [[0, 2], [2, 0]]


def test_the_decimal_mark_can_be_named(folder):
    folder.write("t.csv", Y)
    folder.write("u.csv", 'name,mass\na,"1,234"\nb,950\nc,7\n')
    refusal = folder.refusal("t.csv --attributes u.csv")
    for word, mass in (("point", 1234), ("comma", 1.234)):
        assert f"If it is {mass}, to get 4 rows and 3 responses, use: --decimal attr" in refusal
        study = folder.read(f"t.csv --attributes u.csv --decimal attributes={word}").study
        assert study.attributes.loc["a", "mass"] == mass
    assert "no number with a decimal comma" in folder.refusal(f"y.csv {A} --decimal comma")


def test_each_rule_can_be_switched_off(roles):
    nested = "nested.tsv --present-above 0"
    assert roles.read(f"{nested} --without totals").study.responses.shape[1] == 21
    assert "0412" in roles.refusal("y_codes.csv --attributes a_codes.csv --without respelling")
    merged = roles.read("y.csv --attributes a_merged.xlsx --without merged-cells")
    assert (merged.study.attributes["diet"] == "").any()
    coded = roles.read("y.sav --without value-labels --present-above 1").study
    plain = roles.read("y.sav --without value-labels --without missing-codes --present-above 1")
    assert pd.isna(coded.responses).any(axis=None)
    assert not pd.isna(plain.study.responses).any(axis=None)


@pytest.mark.parametrize(
    "flag",
    [
        "--layout sideways",
        "--layout pairs",
        "--layout covariates=rows",
        "--layout columns --transpose",
        "--decimal nobody=comma",
        "--header nobody=1",
        "--without thinking",
    ],
)
def test_a_flag_that_could_do_nothing_is_refused(folder, flag):
    assert folder.refusal(f"y.csv {A} {flag}").endswith(" ".join(flag.split()[:2]))
