"""A survey's value has a code and a label, and neither may be lost."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

ITEMS = ["q1", "q2", "q3"]
STEPS = np.random.default_rng(0).integers(1, 8, (60, 3))
ENDS = {1: "Not at all", 7: "Very much"}


@pytest.fixture(params=["sav", "dta"])
def survey(request, folder):
    """Writes the items and any other columns, and gives the file's name."""

    def write(codes, labels, **others):
        frame = pd.DataFrame(codes, columns=ITEMS).assign(**{x: y[0] for x, y in others.items()})
        named = dict.fromkeys(ITEMS, labels) | {x: y[1] for x, y in others.items()}
        name = f"s.{request.param}"
        getattr(pyreadstat, f"write_{request.param}")(frame, name, variable_value_labels=named)
        return name

    return write


def answers(read):
    return read.study.responses.to_numpy(float, na_value=np.nan)


@pytest.mark.parametrize("flags", ["--yes 1 --na 9", "--yes Agree --na Refused"])
def test_a_value_goes_by_its_code_or_its_label(folder, survey, flags):
    codes = np.select([STEPS == 7, STEPS < 4], [9, 1], 2)
    read = folder.read(f"{survey(codes, {1: 'Agree', 2: 'Disagree', 9: 'Refused'})} {flags}")
    assert_array_equal(answers(read), np.where(codes == 9, np.nan, codes == 1))
    assert "No cell" not in read.notices


def test_the_code_1_is_not_the_label_yes(folder, survey):
    codes = 1 + STEPS % 2
    name = survey(codes, {1: "No", 2: "Yes"})
    assert_array_equal(answers(folder.read(f"{name} --yes 1")), codes == 1)
    assert_array_equal(answers(folder.read(name)), codes == 2)


def test_a_scale_that_is_labeled_at_its_ends(folder, survey):
    name = survey(STEPS, ENDS)
    read = folder.read(f"{name} --present-above 4")
    assert_array_equal(answers(read), STEPS > 4)
    assert "1 for 'Not at all', 7 for 'Very much'" in read.notices
    assert_array_equal(answers(folder.read(f"{name} --yes 5 --yes 6 --yes 7")), STEPS > 4)
    refusal = folder.refusal(name)
    assert "--present-above X" in refusal
    assert "--na 'Very much'" not in refusal


def test_labels_that_are_numbers_count_before_their_codes(folder, survey):
    name = survey(STEPS, {code: str(code - 1) for code in range(1, 8)})
    assert_array_equal(answers(folder.read(f"{name} --present-above 3")), STEPS - 1 > 3)
    assert_array_equal(answers(folder.read(f"{name} --yes 1")), STEPS - 1 == 1)


def test_columns_about_the_rows(folder, survey):
    scale, places = STEPS[:, 0], np.arange(60) // 6
    name = survey(
        STEPS % 2,
        {0: "No", 1: "Yes"},
        trust=(scale, ENDS),
        town=(places, {x: ["Salem", "Troy"][x % 2] for x in range(10)}),
    )

    def read(flags):
        return folder.read(f"{name}::q1..q3 {flags}").study

    trust = f"--covariates {name}::trust"
    assert "--kind trust=number" in folder.refusal(f"{name}::q1..q3 {trust}")
    assert_array_equal(read(f"{trust} --kind trust=number").covariates["trust"], scale)
    assert_array_equal(read(f"--weights {name}::trust").weights["trust"], scale)
    levels = read(f"{trust} --kind trust=category --na 7 --unmatched drop").covariates["trust"]
    assert list(levels) == [ENDS.get(x, str(x)) for x in scale if x != 7]
    assert_array_equal(read(f"--groups {name}::town").groups["town"].factorize()[0], places)
    for condition, rows in {"town!=1": 54, "town=2": 6, "town=Salem": 30}.items():
        assert len(read(f"--where {condition}").responses) == rows


def test_a_code_for_missing_that_no_cell_has(folder):
    assert "No cell has '77'" in folder.read("y.csv --attributes a.csv --na 77").notices
