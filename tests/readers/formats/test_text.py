import csv
import io

import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from isingreg import InputError, IsingWarning, similarity_from_tree


def table(notes, separator):
    rows = [["plot", "note", "owl"], *([f"p{i}", x, "1"] for i, x in enumerate(notes))]
    return rows, "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
@pytest.mark.parametrize(
    "notes",
    [
        ["dry", '"wet', "dry", "dry"],
        ["dry", "dry", "dry", '"wet'],
        ['"wet', "dry", "dry", 'a pot of 12"', "dry"],
        ['"wet', "dry", '"damp', "dry"],
        ['"wet', *["dry"] * 20_000],
    ],
)
def test_a_stray_quote_loses_no_line(files, notes, separator):
    rows, text = table(notes, separator)
    read = files.read(files.write("y", text))
    assert read.rows == rows
    assert "all quotes were read as text" in read.notices


def test_a_stray_quote_among_needed_ones_is_refused(files):
    files.write("y", 'plot,note,owl\np0,"wet, cold",1\np1,"dry,1\np2,dry,0\n')
    assert "Line 3 has a cell that runs on to line 4" in files.refusal("y")


def test_a_cell_that_may_be_two_lines_is_left_to_the_user(files):
    rows, text = table(['"wet', 'dry"'], "\t")
    refusal = files.refusal(files.write("y", text))
    assert "--quote responses=double" in refusal and "--quote responses=none" in refusal
    assert files.read("y", quote="none").rows == rows
    assert files.read("y", quote="double").rows[1:] == [["p0", "wet\t1\np1\tdry", "1"]]


def test_quotes_in_gbifs_unquoted_file_join_no_cells(files):
    rows = [
        ["gbifID", "locality", "note", "species"],
        ["1", '"Old mill', 'pipe of 2"', "Poa annua"],
    ]
    rows += [[str(i), "field", "", "Poa annua"] for i in (2, 3)]
    assert files.read(files.write("0012.csv", "\n".join(map("\t".join, rows)))).rows == rows


def test_rs_escaped_quote_is_part_of_its_cell(files):
    files.write("a", '"note" "mass"\n"owl" "12\\" pot" 3\n"tit" "C:\\" NA\n')
    assert files.read("a").rows[1:] == [["owl", '12" pot', "3"], ["tit", "C:\\", None]]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(
    notes=st.lists(st.text("ab\",;\t\n'\\ ", max_size=6), min_size=1, max_size=5),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
@example(notes=['\\";', '\\"\n'], separator=",", quoting=csv.QUOTE_MINIMAL)
def test_what_the_csv_module_writes_comes_back(files, notes, separator, quoting):
    rows, _ = table([f"x{note}x" for note in notes] + ["dry"] * 5, separator)
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting).writerows(rows)
    try:
        assert files.read(files.write("y", text.getvalue())).rows == rows
    except InputError as ambiguous:
        assert "--quote responses=double" in str(ambiguous)
    assert files.read("y", quote="double").rows == rows


@pytest.mark.parametrize(
    ("content", "dialect", "second_row"),
    [
        ("a:b\n1,5:2\n", {"separator": ":"}, ["1,5", "2"]),
        ("a,b;c\n1,5;2\n", {"separator": "comma"}, ["1", "5;2"]),
        ("a,b\tc\n1,5\t2\n", {"separator": r"\t"}, ["1,5", "2"]),
        ("sep=;\na,b\n1,2\n", {"separator": ","}, ["1", "2"]),
        ("a,b\n'x, y',2\n", {"quote": "single"}, ["x, y", "2"]),
        ('a,b\n"x",2\n', {"quote": "none"}, ['"x"', "2"]),
        (
            "a,b\nZelený Křivoklát,2\n".encode("cp1250"),
            {"encoding": "cp1250"},
            ["Zelený Křivoklát", "2"],
        ),
        ("a,b\n表,2\n".encode("shift-jis"), {"encoding": "Shift_JIS"}, ["表", "2"]),
    ],
)
def test_the_users_dialect_overrules(files, content, dialect, second_row):
    read = files.read(files.write("y", content), **dialect)
    assert (read.rows[1], read.notices) == (second_row, "")


@pytest.mark.parametrize(
    ("dialect", "message"),
    [
        ({"separator": "tabs"}, "must be one mark"),
        ({"quote": "yes"}, "must be one mark"),
        ({"separator": '"'}, 'both "'),
        ({"encoding": "latin-99"}, "is no encoding"),
        ({"encoding": "zlib"}, "is no encoding"),
        ({"encoding": "utf-8"}, "Line 2 is not valid utf-8"),
    ],
)
def test_a_dialect_that_cannot_hold_is_refused(files, dialect, message):
    assert message in files.refusal(files.write("y", b"a,b\n\xe9,1\n"), **dialect)


def test_nexus_calls_an_unrooted_tree_utree():
    newick = "((utree:1,b:1):1,c:2);"
    with pytest.warns(IsingWarning, match="unrooted"):
        found = similarity_from_tree(f"#NEXUS\nbegin trees;\n  UTREE * first = {newick}\nend;")
    assert found.equals(similarity_from_tree(newick))


def test_nexus_without_a_tree_is_refused():
    with pytest.raises(InputError, match="no block of trees"):
        similarity_from_tree(
            "#NEXUS\n[(no tree)]\nbegin taxa; dimensions ntax=1; taxlabels a; end;"
        )


@pytest.mark.parametrize(
    "text",
    [
        'id, note, a, b\ns1, wet, 1, 0\ns2, ", 0, 1\ns3, ", 1, 1\ns4, dry, 0, 0\n',
        'site,species\nA,oak\n",ash\n",elm\nB,oak\n',
        'id a b note\ns1 1 0 ok\ns2 0 1 "\ns3 1 1 "\ns4 0 0 ok\n',
    ],
)
def test_ditto_marks_join_no_lines_in_silence(files, text):
    notices = files.read(files.write("y", text)).notices
    assert "first at line 3" in notices and notices.endswith("--quote responses=none")
    assert len(files.read("y", quote="none").rows) == 5


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("blanks", [[1, 1, 1, 1], [0, 3, 2, 1], [3, None, None, None]])
def test_empty_cells_between_single_spaces_shift_no_column(files, blanks, index):
    cells = [
        ["" if j == blank else str((i + j) % 2) for j in range(4)] for i, blank in enumerate(blanks)
    ]
    frame = pd.DataFrame(cells, columns=list("abcd"))
    read = files.read(files.write("y", frame.to_csv(sep=" ", index=index)))
    assert [row[index:] for row in read.rows] == [list("abcd"), *cells]


def test_spaces_that_align_columns_are_no_cells(files):
    read = files.read(files.write("y", "site owl tit\n  p1   0   1\n p10   1   0\np100   1   1\n"))
    assert read.rows[1:] == [["p1", "0", "1"], ["p10", "1", "0"], ["p100", "1", "1"]]


def test_a_cell_may_be_as_long_as_a_maps_outline(files):
    outline, limit = "1.5 2.5," * 50_000, csv.field_size_limit()
    read = files.read(files.write("y", f'site,shape,ph\na,"{outline}",5\nb,,6\n'))
    assert (read.rows[1], csv.field_size_limit()) == (["a", outline, "5"], limit)
