"""Each way of saving a table gives the clean file's study, or a message that names the cause."""

import csv
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import study_of
from numpy.testing import assert_allclose, assert_array_equal

from isingreg import InputError, IsingWarning
from isingreg.studies.terms import build_similarities

NAMES = ["NA", "001", "Müller", "a, b", "x y"]
RNG = np.random.default_rng(0)
RESPONSES = pd.DataFrame(
    RNG.integers(2, size=(12, 5)), pd.Index([f"site {i}" for i in range(12)], name="site"), NAMES
)
ATTRIBUTES = pd.DataFrame(
    {
        "size": [1.5, 2.25, 30.0, 4.0, 0.5],
        "color": ["red", "red", "blue", "blue", "red"],
        "tags": ["u;v", "u", "v;w", "w", "u;w"],
    },
    pd.Index(NAMES, name="name"),
)
UPPER = np.triu(RNG.integers(0, 4, (5, 5)) / 4, 1)
RELATION = pd.DataFrame(UPPER + UPPER.T, NAMES, NAMES)
COVARIATES = pd.DataFrame(
    {"pH": RNG.integers(40, 80, 12) / 10, "soil": list("abc") * 4}, RESPONSES.index
)
TABLES = {
    "responses": RESPONSES,
    "attributes": ATTRIBUTES,
    "relation": RELATION,
    "covariates": COVARIATES,
}


def r_table(table, path):
    lines = table.to_csv(sep=" ", quoting=csv.QUOTE_NONNUMERIC, index_label=False)
    path.write_text(lines)


def text(change=lambda content: content, encoding="utf-8", **options):
    return lambda table, path: path.write_bytes(change(table.to_csv(**options)).encode(encoding))


def workbook(table, path):
    with path.open("wb") as file:
        table.to_excel(file, startrow=2, startcol=1, engine="openpyxl")


SAVERS = {
    "plain": text(),
    "tabs": text(sep="\t"),
    "semicolons and decimal commas": text(sep=";", decimal=","),
    "quoted decimal commas": text(decimal=","),
    "byte-order mark": text(encoding="utf-8-sig"),
    "UTF-16": text(encoding="utf-16", sep="\t"),
    "UTF-16 without a mark": text(encoding="utf-16-le"),
    "Windows-1252": text(encoding="cp1252", lineterminator="\r\n"),
    "old Mac lines": text(lineterminator="\r"),
    "empty rows and columns": text(
        lambda content: "".join(f",{line},,\n\n,,,\n" for line in content.splitlines())
    ),
    "title": text(lambda content: "Survey of 2020\n\n" + content),
    "Excel's separator line": text(lambda content: "sep=;\n" + content, sep=";"),
    "spaces": text(lambda content: content.replace("\t", " \t "), sep="\t"),
    "write.csv": text(quoting=csv.QUOTE_NONNUMERIC, index_label=""),
    "write.table": r_table,
    "pandas' index": lambda table, path: table.reset_index(names="label").to_csv(path),
    "xlsx": workbook,
}


def read(folder, save=SAVERS["plain"], kinds=None, **changed):
    for name, table in (TABLES | changed).items():
        (folder / name).write_text(table) if isinstance(table, str) else save(table, folder / name)
    paths = {name: str(folder / name) for name in TABLES | changed}
    return study_of(matrices={"near": paths.pop("relation")}, kinds=kinds, **paths)


def assert_clean(study):
    assert list(study.responses.columns) == NAMES
    assert_array_equal(study.responses, RESPONSES)
    assert_array_equal(study.attributes, ATTRIBUTES)
    assert_allclose(study.relations["near"], RELATION)
    assert_array_equal(study.covariates, COVARIATES)


@pytest.mark.parametrize("way", SAVERS)
def test_each_way_of_saving_gives_the_clean_study(tmp_path, way):
    assert_clean(read(tmp_path, SAVERS[way]))


PAIRS = (
    RELATION.where(UPPER > 0)
    .stack()
    .dropna()
    .rename_axis(["from", "to"])
    .rename("weight")
    .reset_index()
)
EXTRA = pd.DataFrame({"size": ["unknown"], "color": ["red"], "tags": ["u"]}, ["other"])


@pytest.mark.parametrize(
    "changed",
    [
        {"attributes": pd.concat([ATTRIBUTES, EXTRA]).iloc[::-1]},
        {"attributes": ATTRIBUTES.rename(index={"x y": " X  Y", "Müller": "MÜLLER"})},
        {"responses": RESPONSES.to_csv(index=False)},
        {"responses": RESPONSES.map(["no", "Yes"].__getitem__)},
        {"responses": RESPONSES.astype(float).to_csv(sep=";", decimal=",")},
        {"relation": RELATION.iloc[::-1, [2, 0, 1, 4, 3]]},
        {"relation": RELATION.to_csv(index=False)},
        {"relation": RELATION.to_csv(index=False, header=False)},
        {"relation": RELATION.where(np.tri(5) > 0)},
        {"relation": PAIRS.to_csv(index=False)},
        {"relation": PAIRS.to_csv(index=False, header=False)},
        {"relation": PAIRS.to_csv()},
        {"covariates": COVARIATES.iloc[::-1]},
        {"covariates": COVARIATES[::-1].reset_index()[["pH", "site", "soil"]].to_csv(index=False)},
        {"covariates": COVARIATES.assign(soil=[*"abc" * 3, *"ABC"])},
        {"relation": pd.concat([RELATION, RELATION.sum().to_frame("Total").T])},
        {"relation": RELATION.reset_index(names="name").to_csv()},
        {"covariates": COVARIATES.to_csv(index=False)},
        {"covariates": COVARIATES.reset_index(drop=True).to_csv()},
    ],
)
def test_each_arrangement_gives_the_clean_study(tmp_path, changed):
    assert_clean(read(tmp_path, **changed))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"responses": ""}, "responses: The file is empty"),
        ({"responses": RESPONSES[:0]}, "responses: .*no rows"),
        (
            {"responses": RESPONSES.assign(comment="fine")},
            r"'comment' has 'fine' in row 2 \('site 0'\)",
        ),
        (
            {"responses": RESPONSES.assign(NA=range(12)).to_csv(index=False)},
            "'NA' has '2' in row 4.*counts",
        ),
        ({"responses": RESPONSES.to_csv() + "site 12,1,0\n"}, "Line 14 has 3 cells"),
        ({"responses": RESPONSES.rename(columns={"001": "NA"})}, "'NA' is used more than once"),
        ({"responses": RESPONSES.to_csv(index=False, header=False)}, "responses: "),
        (
            {"attributes": ATTRIBUTES.rename(index={"Müller": "Muller"})},
            "attributes: .*'Müller' .did you mean 'Muller'",
        ),
        (
            {"attributes": pd.concat([ATTRIBUTES, ATTRIBUTES[:1].set_axis(["001"])])},
            "both for the response '001'",
        ),
        (
            {"attributes": ATTRIBUTES.assign(size=["950", "1,234", "7", "8", "9"])},
            "'1,234' in row 3.*thousands",
        ),
        ({"relation": RELATION.iloc[:4, :4]}, "relation: .*'x y'"),
        ({"relation": RELATION.replace(UPPER.max(), "near")}, "relation: .*'near'.*number"),
        ({"relation": "from,to\nthis,that\n"}, "No pair names two responses"),
        ({"covariates": COVARIATES.assign(pH=[*range(11), "ca. 7"])}, "row 13 has 'ca. 7'"),
        ({"groups": "day,wave\n" + "1,1\n2,1\n" * 6}, "one column of groups"),
        ({"relation": PAIRS.assign(type="directed").to_csv(index=False)}, "at most one of weights"),
        (
            {
                "responses": RESPONSES.set_axis(range(1, 13)),
                "covariates": COVARIATES.set_axis(pd.Index([99, *range(11, 0, -1)], name="site")),
            },
            "no entry for 1 row: '12'",
        ),
        (
            {
                "responses": RESPONSES.set_axis(range(5), axis=1),
                "attributes": ATTRIBUTES.assign(size=[4, 2, 1, 3, 0]).set_axis(range(5)),
            },
            "Both the first column and 'size'",
        ),
        ({"covariates": COVARIATES[1:]}, "covariates: .*'site 0'"),
        ({"covariates": COVARIATES.assign(pH=[None, *range(11)])}, "'pH' is blank in row 2"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_place(tmp_path, changed, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **changed)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"groups": "day\n" + "Mon\nNA\n" * 6}, "'NA' in column 'day'"),
        ({"responses": RESPONSES.to_csv(index=False)}, "matched by order"),
        ({"relation": PAIRS.to_csv(index=False, header=False)}, "read as a pair"),
    ],
)
def test_a_guess_comes_with_a_notice(tmp_path, changed, message):
    with pytest.warns(IsingWarning, match=message):
        read(tmp_path, **changed)


def test_one_column_with_decimal_commas_is_not_split(tmp_path):
    study = read(tmp_path, covariates=COVARIATES["pH"].to_csv(index=False, sep=";", decimal=","))
    assert_array_equal(study.covariates, COVARIATES[["pH"]])


def test_groups_match_by_label_or_by_order(tmp_path):
    days = pd.DataFrame({"day": [f"May {i // 3}" for i in range(12)]}, RESPONSES.index)
    for saved in (days.iloc[::-1], days.to_csv(index=False)):
        assert_array_equal(read(tmp_path, groups=saved).groups, days)


def test_rs_bare_na_is_blank_and_its_quoted_na_is_a_name(tmp_path):
    saved = ATTRIBUTES.to_csv(quoting=csv.QUOTE_NONNUMERIC).replace('30.0,"blue"', "NA,NA")
    with pytest.warns(IsingWarning, match="blank for 'Müller'"):
        matrices = build_similarities(read(tmp_path, attributes=saved), "file").matrices
    assert not matrices["size"]["Müller"].any()
    assert matrices["color"].loc["NA", "001"] == 1


def test_codes_stay_text_when_the_user_says_category(tmp_path):
    study = read(
        tmp_path,
        kinds={"SIZE": "category"},
        attributes=ATTRIBUTES.assign(size=["1.1", "1.10", "1.1", "2", "2"]),
    )
    assert build_similarities(study, "file").matrices["size"].sum().sum() == 4


def test_a_workbook_that_unpacks_to_a_huge_sheet_is_refused_unread(tmp_path):
    with (
        zipfile.ZipFile(
            tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(450):
            sheet.write(b" " * 10**6)
    with pytest.raises(InputError, match=r"unpacks to 450 MB needs about 9\.0 GB"):
        study_of(str(tmp_path / "big.xlsx"), "unread")


def test_a_workbook_with_a_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD100000"] = "a", 1
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(InputError, match="GB of memory"):
        study_of(str(tmp_path / "wide.xlsx"), "unread")
