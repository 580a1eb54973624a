import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from isingreg import similarity_matrices
from isingreg.store.atomic import staged
from isingreg.store.plain import read_labeled_csv, write_csv
from isingreg.store.similarities import Similarities, read_similarities, write_similarities
from isingreg.store.study import Study, read_study, write_study


@given(
    names=st.lists(
        st.text("=+-@'\",; \naN01", min_size=1, max_size=5), min_size=1, max_size=4, unique=True
    )
)
@example(names=["NA", "001", "=1+1", "'=x"])
def test_names_come_back_as_written_and_none_is_a_formula(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    table = pd.DataFrame(
        np.full((len(names), len(names)), -0.1), pd.Index(names, name="term"), names
    )
    write_csv(path, table)
    pd.testing.assert_frame_equal(
        read_labeled_csv(path),
        table,
        check_exact=True,
        check_index_type=False,
        check_column_type=False,
    )
    raw = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
    assert not any(cell.startswith(tuple("=+-@")) for cell in [*raw[0], *raw.iloc[0]])


def test_a_study_comes_back_with_its_types(tmp_path):
    names = pd.Index(["NA", "001"])
    attributes = pd.DataFrame({"size": [0.1, np.nan], "code": ["01", "NA"]}, names)
    study = Study(
        pd.DataFrame([[1, np.nan], [0, 1]], columns=names),
        attributes,
        relations={"../x": pd.DataFrame([[0, 2], [2, 0]], names, names)},
    )
    write_study(tmp_path, study)
    back = read_study(tmp_path)
    np.testing.assert_array_equal(back.responses, study.responses)
    assert back.attributes.fillna(-1).to_dict() == attributes.fillna(-1).to_dict()
    assert back.relations["../x"].loc["NA", "001"] == 2


def test_similarities_come_back_with_the_levels_that_a_report_colors_by(tmp_path):
    attributes = pd.DataFrame({"diet": ["NA", "NA", "é", "é"]}, list("abcd"))
    stored = Similarities(similarity_matrices(attributes), {"diet": "category"})
    write_similarities(tmp_path / "w.npz", stored)
    back = read_similarities(tmp_path / "w.npz").matrices["diet"]
    assert back.attrs["levels"] == attributes["diet"].to_dict()


def test_a_failure_leaves_the_old_files_and_nothing_else(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as stage:
        (stage / "a").write_text("new")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_ctrl_c_waits_until_all_files_are_in_place(tmp_path, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda *paths: (replace(*paths), signal.raise_signal(signal.SIGINT))
    )
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as stage:
        for name in "ab":
            (stage / name).write_text("new")
    signal.signal(signal.SIGINT, previous)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]
