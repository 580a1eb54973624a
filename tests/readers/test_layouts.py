"""Any table, written in any layout, reads back equal."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import study_of
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from isingreg.readers.formats import source
from isingreg.store.study import read_study, write_study

# The number keeps a name apart from the others, and from the words for yes, no and missing.
TEXT = st.text("aZé中 ,;'\"-_(/", max_size=5)
CODINGS = {
    "0/1": (1, 0, "", {}),
    "-1/1": (1, -1, "NA", {}),
    "words": ("Yes", "no", "?", {}),
    "1/2": (1, 2, 9, {"yes": 1, "na": 9}),
    "scale": ("agree", "disagree", "unsure", {"yes": ["agree"], "na": ["unsure"]}),
    "counts": (7, 2, -999, {"present_above": 2.5, "na": -999}),
    "marks": ("x", "", "NA", {"yes": "x", "blank": "no"}),
}


def zipped(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("data/table.csv", content)
        archive.writestr("__MACOSX/data/._table.csv", b"\0\5")
        archive.writestr("README.txt", "About the data")
    return file.getvalue()


@st.composite
def savers(draw):
    delimiter = draw(st.sampled_from([",", ";", "\t", "xlsx"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
    ending, quoting = draw(st.sampled_from(["\n", "\r\n", "\r"])), draw(st.sampled_from([0, 1]))
    pack = draw(st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress, zipped]))

    def save(path, rows):
        if delimiter == "xlsx":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(file := io.BytesIO())
            content = file.getvalue()
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(
                rows
            )
            content = text.getvalue().encode(encoding)
        path.write_bytes(pack(content))
        return str(path)

    return save


@st.composite
def tables(draw):
    n, p = draw(st.integers(3, 8)), draw(st.integers(4, 6))
    rows, names = ([f"{x}{draw(TEXT)}{k}" for k in range(size)] for x, size in (("r", n), ("s", p)))
    cells = np.random.default_rng(draw(st.integers(0, 99))).choice(
        [1, 0, np.nan], (n, p), p=[0.45, 0.45, 0.1]
    )
    cells[0, :2] = 1, 0
    return pd.DataFrame(cells, rows, names)


def laid_out(layout, coded, random):
    """The rows of the file, and the options that read them."""
    rows, names, cells = list(coded.index), list(coded.columns), coded.to_numpy().tolist()
    if layout == "transposed":
        return [["name", *rows], *([name, *coded[name]] for name in names)], {}
    if layout == "long":
        lines = [[coded.at[row, name], name, "note", row] for row in rows for name in names]
        random.shuffle(lines)
        options = {"row": "site", "response": "name", "value": "said"}
        return [["said", "name", "remark", "site"], *lines], options
    if layout == "labels last":
        lines = [[6.5, *values, row] for row, values in zip(rows, cells, strict=True)]
        return [["pH", *names, "site"], *lines], {"row": ["site"], "ignore": ["pH"]}
    return [["site", *names], *([row, *x] for row, x in zip(rows, cells, strict=True))], {}


@pytest.mark.parametrize("layout", ["wide", "transposed", "long", "labels last"])
@given(tables(), st.sampled_from(list(CODINGS)), savers(), st.randoms(), st.integers(16, 200))
def test_responses_read_back_equal(tmp_path_factory, layout, table, coding, save, random, block):
    folder = tmp_path_factory.mktemp("layout")
    yes, no, missing, options = CODINGS[coding]
    coded = table.astype(object).map(lambda x: yes if x == 1 else no if x == 0 else missing)
    rows, more = laid_out(layout, coded, random)
    sizes = [["size", "name"], *([k + 0.5, name] for k, name in enumerate(table))]
    wetness = [["site", "wet"], *([row, k + 0.5] for k, row in enumerate(table.index))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "BLOCK", block)
        study = study_of(
            save(folder / "y", rows),
            save(folder / "a", sizes),
            covariates=save(folder / "z", wetness[:1] + wetness[:0:-1]),
            **options | more,
        )
    write_study(folder / "study", study)
    for got in (study, read_study(folder / "study")):
        assert got.responses.shape == table.shape
        assert_array_equal(got.responses.loc[table.index, table.columns], table)
        assert set(got.responses.dtypes) == {
            np.dtype("f4" if table.isna().any(axis=None) else "i1")
        }
        assert_array_equal(
            got.attributes.loc[table.columns, "size"], np.arange(table.shape[1]) + 0.5
        )
        assert_array_equal(got.covariates.loc[table.index, "wet"], np.arange(len(table)) + 0.5)


def matrix_rows(layout, names, d):
    p = len(names)
    lower = [[names[j], *d[j][: j + 1]] for j in range(p)]
    pairs = [[names[j], names[k], d[j][k]] for j in range(p) for k in range(j)]
    return {
        "square": [["", *names], *([names[j], *d[j]] for j in range(p))],
        "names last": [[*names, "name"], *([*d[j], names[j]] for j in range(p))],
        "nameless": d,
        "upper": [["", *names], *([names[j], *[""] * j, *d[j][j:]] for j in range(p))],
        "lower": [["", *names], *lower],
        "as R prints it": [["", *names[:-1]], *(row[:-1] for row in lower[1:])],
        "names at the left": [[names[j], *d[j]] for j in range(p)],
        "PHYLIP": [[p], *(row[:-1] for row in lower)],
        "list": [["from", "to", "km"], *pairs],
        "list without a header": pairs,
        "list with the distance first": [["km", "a", "b"], *([x, a, b] for a, b, x in pairs)],
    }[layout]


@pytest.mark.parametrize(
    "layout",
    [
        "square",
        "names last",
        "nameless",
        "upper",
        "lower",
        "as R prints it",
        "names at the left",
        "PHYLIP",
        "list",
        "list without a header",
        "list with the distance first",
    ],
)
@settings(max_examples=5)
@given(tables(), savers())
def test_distances_read_back_equal(tmp_path_factory, layout, table, save):
    folder, names = tmp_path_factory.mktemp("matrix"), list(table.columns)
    x = np.arange(len(names)) ** 2 / 4
    rows = matrix_rows(layout, names, np.abs(np.subtract.outer(x, x)).tolist())
    responses = save(folder / "y", [names, *table.fillna(0).to_numpy().tolist()])
    study = study_of(responses, distances={"d": save(folder / "d", rows)})
    expected = np.exp(-(np.subtract.outer(x, x) ** 2) / x.var(ddof=1)) - np.eye(len(x))
    assert_allclose(study.relations["d"], expected)
