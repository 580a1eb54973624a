import gzip
import pickle
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

UUID = "3f2a9c1e-5b7d-4e08-9a61-0c4d8e2b7f15"


def zipped(name, members):
    with zipfile.ZipFile(name, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return name


def artifact(data):
    """Laid out as QIIME 2 does, with a table in its provenance too."""
    members = {
        "VERSION": "QIIME 2\narchive: 5\n",
        "metadata.yaml": f"uuid: {UUID}\n",
        "checksums.md5": "",
        "provenance/action/metadata.tsv": "id\tsite\n",
        **{f"data/{name}": content for name, content in data.items()},
    }
    return zipped("x.qza", {f"{UUID}/{name}": content for name, content in members.items()})


def test_an_artifact_gives_its_data(files):
    biom = gzip.decompress(Path("table2.biom.gz").read_bytes())
    assert files.read(artifact({"feature-table.biom": biom})).rows == files.read("table1.biom").rows
    taxa = artifact({"taxonomy.tsv": "Feature ID\tTaxon\notu1\tk__A; p__B\n"})
    assert files.read(taxa).rows[1] == ["otu1", "k__A; p__B"]
    assert files.tree(artifact({"tree.nwk": "(a:1,b:1);"})) == "(a:1,b:1);"


@pytest.mark.parametrize("packing", ["zip", "gztar"])
def test_a_part_names_a_file_in_an_archive_and_a_sheet_in_that(files, packing):
    Path("in/data").mkdir(parents=True)
    files.write("in/data/y.csv", "a,b\n1,0\n")
    shutil.copy("book.xlsx", "in")
    name = Path(shutil.make_archive("all", packing, "in")).name
    assert files.read(f"{name}#y.csv").rows == [["a", "b"], ["1", "0"]]
    assert files.read(f"{name}#book.xlsx#Old").rows == [["a", "b"], ["1", "2"]]
    assert f"{name}#book.xlsx#About" in files.read(f"{name}#book.xlsx").notices
    assert f"Name one, as in: {name}#" in files.refusal(name)
    assert "did you mean 'data/y.csv'" in files.refusal(f"{name}#data/x.csv")


@pytest.mark.parametrize("name", ["make.R", "survey.sav", "seen.rds"])
def test_a_part_of_a_whole_is_refused(files, name):
    assert "Leave out #Data" in files.refusal(f"{name}#Data")


def database(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("create table y (owl)")


@pytest.mark.parametrize(
    ("write", "kind"),
    [
        (lambda path: savemat(path, {"y": np.eye(2)}, appendmat=False), "MATLAB"),
        (lambda path: path.write_bytes(pickle.dumps([1])), "pickle"),
        (lambda path: pd.DataFrame({"owl": [1]}).to_feather(path), "Feather"),
        (lambda path: h5py.File(path, "w").close(), "HDF5"),
        (lambda path: path.write_text('[{"owl": 1}]'), "JSON"),
        (lambda path: path.write_text("<!DOCTYPE html>\n<html>"), "web page"),
        (lambda path: zipped(path, {"word/document.xml": ""}), "Word"),
        (database, "SQLite"),
    ],
)
def test_a_format_that_is_not_read_is_named(files, write, kind):
    write(Path("y.csv"))
    refusal = files.refusal("y.csv")
    assert kind in refusal and "does not read that format" in refusal
