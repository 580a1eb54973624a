"""How tables and values may be named, and the order in which the flags apply."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from isingreg import InputError, read_study
from isingreg.options.read import ReadOptions

TABLE = pd.DataFrame(
    np.random.default_rng(0).integers(0, 2, (30, 4)), columns=["owl", "tit", "jay", "male"]
)


@pytest.mark.parametrize(
    ("responses", "covariates"),
    [
        ("s.csv", "./s.csv"),
        ("s.csv", "{folder}/s.csv"),
        ("s.xlsx", "s.xlsx#Data"),
        ("s.xlsx#data", "./s.xlsx"),
        ("s.zip", "s.zip#s.csv"),
        ("s.zip#in/s.csv", "s.zip#S.csv"),
    ],
)
def test_one_table_under_two_names(folder, responses, covariates):
    TABLE.to_csv("s.csv", index=False)
    TABLE.to_excel("s.xlsx", sheet_name="Data", index=False)
    with zipfile.ZipFile("s.zip", "w") as archive:
        archive.write("s.csv", "in/s.csv")
    other = covariates.format(folder=Path.cwd().as_posix())
    study = folder.read(f"{responses} --covariates '{other}::male'").study
    assert list(study.responses) == ["owl", "tit", "jay"]
    assert_array_equal(study.covariates["male"], TABLE["male"])


def test_a_row_without_a_record_is_reversed_too(folder):
    folder.write("l.csv", "site,bird\na,owl\na,tit\nb,tit\nc,owl\n")
    folder.write("v.csv", "site\na\nb\nc\nd\n")
    read = folder.read("l.csv --row site --response bird --all-rows v.csv --reverse owl")
    assert read.study.responses.to_dict("list") == {"owl": [0, 1, 0, 1], "tit": [1, 1, 0, 0]}


def test_a_clade_is_reversed_after_it_is_merged(roles):
    genera = "nested.tsv --present-above 0 --rank genus"
    plain = roles.read(genera).study.responses
    turned = roles.read(f"{genera} --reverse '{plain.columns[0]}'").study.responses
    assert_array_equal(turned.iloc[:, 0], 1 - plain.iloc[:, 0])
    assert_array_equal(turned.iloc[:, 1:], plain.iloc[:, 1:])


@pytest.mark.parametrize(
    "codes", [np.array([7, 9]), np.array([7.0, 9.0]), range(7, 10, 2), {9, 7}, pd.Series([7, 9])]
)
def test_any_collection_gives_several_values(codes):
    assert ReadOptions.of({"na": codes}).na == ("7", "9")
    assert ReadOptions.of({"response": codes}).response == "7,9"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"responses": TABLE}, "responses cannot take this DataFrame"),
        ({"attributes": TABLE}, "attributes cannot take this DataFrame"),
        ({"matrix": {"tie": TABLE}}, "matrices cannot take this DataFrame"),
        ({"na": {"responses": 9}}, "na cannot take this dict"),
        ({"blank": np.array(["no", "no"])}, "blank cannot take this ndarray"),
        ({"responses": ""}, "file is empty. Give its path"),
    ],
)
def test_what_is_no_name_is_refused_briefly(given, message):
    with pytest.raises(InputError, match=message) as caught:
        read_study(**{"responses": "y.csv"} | given)
    assert len(str(caught.value)) < 120
