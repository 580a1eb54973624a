"""The two promises: a release's programs still run, and what it stored still opens.

Commit 372ab27 wrote project_0.1.0.zip, and printed program_0.1.0.json.
"""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from isingreg.report.fit_page import fit_page
from isingreg.store.results import read_result
from isingreg.store.similarities import read_similarities
from isingreg.store.study import read_study

HERE = Path(__file__).parent


@pytest.fixture
def project(tmp_path):
    with zipfile.ZipFile(HERE / "project_0.1.0.zip") as stored:
        stored.extractall(tmp_path)
    return tmp_path


def test_its_program_prints_the_same_numbers(project):
    printed = subprocess.check_output([sys.executable, HERE / "program_0.1.0.py"], cwd=project)
    now, then = json.loads(printed), json.loads((HERE / "program_0.1.0.json").read_text())
    assert list(now) == list(then)
    for name in then:
        assert_allclose(now[name], then[name], atol=1e-5, err_msg=name)


def test_its_stored_study_and_results_open_whole(project):
    folder = project / "results" / "survey"
    study, result = read_study(folder), read_result(folder)
    assert_allclose(study.responses, pd.read_csv(project / "y.csv", index_col=0))
    assert_allclose(study.covariates, pd.read_csv(project / "z.csv", index_col=0))
    assert list(read_similarities(folder / "similarities.npz").matrices) == list(
        result.coefficients.index
    )
    assert_allclose(result.coefficients, pd.read_csv(folder / "coefficients.csv", index_col=0))
    assert json.loads((folder / "fit.json").read_text()).items() <= result.info.items()
    for file in (folder / "details").iterdir():
        assert result.details[file.stem].shape == pd.read_csv(file).shape
    assert result.evidence.empty
    assert f"{result.coefficients['estimate'].iloc[0]:.3f}" in fit_page("survey", result)
