"""The Makefile's set-up, with a Python whose pip finds no wheels for some requests."""

import os
import shutil
import subprocess

import pytest
from helpers import ROOT

PYTHON = """#!/bin/sh
case "$*" in
    *" venv "*) mkdir -p .venv/bin && cp "$0" .venv/bin/python ;;
    *" freeze "*) echo numpy==0.0.1; grep ^pandas= requirements.txt ;;
    *" snakemake "*) echo ran ;;
    *"$NO_WHEELS"*) case "$*" in *--only-binary*) exit 1 ;; *) echo compiling ;; esac ;;
esac
"""


def make_run(folder, no_wheels):
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, folder)
    (folder / "python").write_text(PYTHON)
    (folder / "python").chmod(0o755)
    environment = {"PATH": os.environ["PATH"], "NO_WHEELS": no_wheels}
    command = ["make", "--silent", "run", "PYTHON=./python"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_with_the_pinned_versions_nothing_is_said(tmp_path):
    assert make_run(tmp_path, "nothing").stdout == "ran\n"


@pytest.mark.parametrize("no_wheels", ["--constraint", "formats"])
def test_without_their_wheels_the_run_goes_on_and_says_what_differs(tmp_path, no_wheels):
    run = make_run(tmp_path, no_wheels)
    before, after = run.stdout.split("ran\n")
    assert run.returncode == 0 and "compiling" not in before
    assert "versions differ" in after and after.endswith(": numpy==0.0.1\n")
    assert ('"formats" could not be installed' in after) == (no_wheels == "formats")


def test_a_set_up_that_fails_is_not_marked_as_ready(tmp_path):
    assert make_run(tmp_path, "install").returncode != 0
    assert not (tmp_path / ".venv" / ".ready").exists()
