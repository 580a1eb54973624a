import re
import zipfile

import openpyxl
import pytest

from isingreg.readers.formats.grid import UNCOMPUTED

BOOKS = ["book.xlsx", "book.xls", "book.ods"]


def rewritten(name, *changes):
    """A copy with each pair of a pattern and its replacement applied to every member."""
    with zipfile.ZipFile(name) as old, zipfile.ZipFile(f"new-{name}", "w") as new:
        for member in old.namelist():
            content = old.read(member)
            for pattern, replacement in changes:
                content = re.sub(pattern, replacement, content)
            new.writestr(member, content)
    return f"new-{name}"


@pytest.mark.parametrize("book", BOOKS)
def test_each_workbook_gives_what_its_first_table_shows(files, book):
    read = files.read(book)
    assert [row[:4] for row in read.rows] == [
        ["Traits of birds", "", "", ""],  # a merged title stands for no cell's value
        ["diet", "species", "mass", "seen"],
        ["seeds", "owl", "1.5", "2021-03-01"],
        ["seeds", "tit", "2", ""],
        ["fish", "gull", "unknown", "unknown"],
    ]
    assert [row[4] for row in read.rows[2:4]] == ["3", ""]  # formulas
    assert list(read.cells.grid.lines) == [1, 3, 4, 5, 6]
    assert f"{book}#About" in read.notices and "A5 and 1 more cell" in read.notices


@pytest.mark.parametrize("book", BOOKS)
def test_a_sheet_can_be_named_even_if_hidden(files, book):
    read = files.read(f"{book}#old")
    assert (read.rows, read.notices) == ([["a", "b"], ["1", "2"]], "")
    assert "did you mean 'My data'" in files.refusal(f"{book}#My dta")


def test_strict_ooxml_is_read_as_the_usual_kind(files):
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    strict = rewritten("book.xlsx", (usual, rb"http://purl.oclc.org/ooxml/\1/"))
    assert files.read(strict).rows == files.read("book.xlsx").rows


@pytest.mark.parametrize("stored", [rb"<v/>", rb"<v>0</v>"])  # as openpyxl and XlsxWriter leave it
def test_a_formula_without_a_stored_value_is_no_blank(files, stored):
    book = openpyxl.Workbook()
    for row in (["owl", "tit"], [1, "=A2"], [0, 1]):
        book.active.append(row)
    book.save("y.xlsx")
    read = files.read(rewritten("y.xlsx", (rb"<v\s*/>|<v></v>", stored)))
    assert read.rows[1:] == [["1", UNCOMPUTED], ["0", "1"]]
    assert "no stored value in B2" in read.notices


@pytest.mark.parametrize(("stored", "cell"), [(b"", UNCOMPUTED), (b"<v></v>", ""), (b"<v/>", "")])
def test_a_text_formula_is_blank_only_if_that_is_stored(files, stored, cell):
    book = openpyxl.Workbook()
    for row in (["owl", "tit"], [1, "=A2"], ["x_x000D_\n", 1]):
        book.active.append(row)
    book.save("y.xlsx")
    changes = (rb"<v\s*/>|<v></v>", stored), (b'<c r="B2"', b'<c r="B2" t="str"')
    assert files.read(rewritten("y.xlsx", *changes)).rows[1:] == [["1", cell], ["x", "1"]]


def test_a_few_bytes_that_stand_for_a_huge_sheet_are_refused(files):
    repeated = (rb"<table:table-row ", rb'<table:table-row table:number-rows-repeated="900000000" ')
    plain = (rb' table:number-rows-repeated="\d+"', b"")
    assert "GB of memory" in files.refusal(rewritten("book.ods", plain, repeated))
