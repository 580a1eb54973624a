"""Snakemake itself, in fresh folders with a space in their names."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
import yaml
from helpers import MIRRORS, ROOT
from numpy.testing import assert_allclose

from isingreg.cli import main
from isingreg.sources.addresses import vote_list_url

EXPERIMENTS = ("main", "terms", "baselines", "blanks", "groups", "covariate")
NOTHING_BUILT_IN = {
    "studies": dict.fromkeys(("senate", "beetles", "digits")),
    "simulation": {"experiments": dict.fromkeys(EXPERIMENTS)},
}
OWN = {"source": "files", "responses": "my responses.csv", "attributes": "it's $(here).csv"}
SUMMARY = "results/simulation/experiments/main.csv"


class Project:
    def __init__(self, folder):
        self.folder = folder / "my project"
        self.folder.mkdir()
        self.mirrors = []
        self.python = sys.executable
        shutil.copy(ROOT / "examples" / "responses.csv", self / OWN["responses"])
        shutil.copy(ROOT / "examples" / "attributes.csv", self / OWN["attributes"])
        self.configure()

    def __truediv__(self, name):
        return self.folder / name

    def configure(self, studies=None, experiments=None, batch_size=250, **other):
        simulation = {
            "batch_size": batch_size,
            "experiments": NOTHING_BUILT_IN["simulation"]["experiments"] | (experiments or {}),
        }
        config = {
            "studies": NOTHING_BUILT_IN["studies"] | (studies or {}),
            "simulation": simulation,
        } | other
        (self / "config.yaml").write_text(yaml.safe_dump(config))

    def start(self, *arguments, cores=2, snakefile=ROOT / "Snakefile", **environment):
        command = [
            self.python,
            "-m",
            "snakemake",
            *arguments,
            "-s",
            snakefile,
            "--cores",
            str(cores),
            "--configfile",
            "config.yaml",
        ]
        environment = (
            os.environ | {"ISINGREG_MIRROR": os.pathsep.join(map(str, self.mirrors))} | environment
        )
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(
            command, cwd=self.folder, env=environment, start_new_session=True, **pipes
        )

    def run(self, *arguments, succeeds=True, **options):
        with self.start(*arguments, **options) as process:
            output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output
        return output

    def planned(self, *arguments, **options):
        return re.findall(
            r"^(?:local)?rule (\S+):", self.run(*arguments, "--dry-run", **options), re.MULTILINE
        )


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def small_simulation(replicates):
    return {"main": {"replicates": replicates, "n": [50], "p": [10]}}


def test_a_study_of_ones_own_from_first_run_to_failed_refit(project, tmp_path):
    project.configure({"my-survey": OWN})
    project.run("my-survey")
    results = project / "results" / "my-survey"
    main(
        [
            "fit",
            str(project / OWN["responses"]),
            "--attributes",
            str(project / OWN["attributes"]),
            "--out",
            str(tmp_path / "cli"),
        ]
    )
    assert (results / "coefficients.csv").read_bytes() == (
        tmp_path / "cli" / "coefficients.csv"
    ).read_bytes()
    assert project.planned("my-survey") == []

    for edited, refits in (("model/solver/lasso.py", True), ("report/figures/network.py", False)):
        copy = tmp_path / str(refits)
        shutil.copytree(ROOT / "src", copy, ignore=shutil.ignore_patterns("__pycache__"))
        with (copy / "isingreg" / edited).open("a") as file:
            file.write("# edited\n")
        planned = project.planned("my-survey", PYTHONPATH=str(copy))
        assert "plot_study" in planned
        assert ("fit_study" in planned) == refits

    project.run("my-survey", "--report", "report.html")
    assert "sandwich intervals" in (project / "report.html").read_text()

    before = (results / "coefficients.csv").read_bytes()
    project.configure({"my-survey": OWN | {"fit": {"folds": 999}}})
    assert "needs at least 999 rows" in project.run("my-survey", succeeds=False)
    assert (results / "coefficients.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"simulaton": {}}, "did you mean 'simulation'"),
        ({"studies": {"mine": OWN | {"atributes": "x"}}}, "atributes"),
        ({"studies": {"mine": OWN | {"fit": {"penality": "lasso"}}}}, "did you mean 'penalty'"),
        ({"studies": {"mine": OWN | {"congress": 116}}}, "'congress' is not one of the keys"),
        ({"studies": {"../out": OWN}}, "starts with a letter"),
        ({"studies": {"a;touch b": OWN}}, "starts with a letter"),
        ({"studies": {"simulation": OWN}}, "cannot be named"),
    ],
)
def test_a_bad_config_is_refused(project, config, message):
    project.configure(**config)
    assert message in project.run("--dry-run", succeeds=False)


def test_without_sources_the_default_run_skips_loudly_and_picks_up_later(project, pinned_files):
    project.configure({"beetles": {}, "mine": OWN})
    assert "SKIPPED the study 'beetles'" in project.run()[-1500:]
    index = (project / "results" / "index.html").read_text()
    assert "mine/report.html" in index
    assert "was skipped" in index
    assert "set ISINGREG_MIRROR" in project.run("beetles", succeeds=False)

    pinned_files("beetles")
    project.mirrors = MIRRORS
    assert {"download_sources", "fit_study", "render_index"} <= set(project.planned())


def test_a_whole_session_is_one_download_job(project, source_file):
    source_file(vote_list_url(115, 2))
    project.mirrors = MIRRORS
    project.configure(
        **yaml.safe_load((ROOT / "config" / "examples" / "senate_115_2.yaml").read_text())
    )
    assert len(project.planned("senate_115_2")) < 12
    project.run("results/senate_115_2/fit.json")
    info = json.loads((project / "results" / "senate_115_2" / "fit.json").read_text())
    assert (info["n"], info["p"]) == (130, 99)
    assert any("Occupations were left out" in text for text in info["warnings"])


def test_cores_batches_a_kill_and_a_cluster_change_nothing(project, tmp_path):
    # Snakemake's job scripts do not quote the interpreter, so its path must have no space.
    (tmp_path / "venv").symlink_to(sys.prefix)
    project.python = tmp_path / "venv" / os.path.relpath(sys.executable, sys.prefix)
    project.configure(experiments=small_simulation(6))
    project.run(SUMMARY, cores=1)
    expected = (project / SUMMARY).read_bytes()

    shutil.rmtree(project / "results")
    project.configure(experiments=small_simulation(4), batch_size=2)
    with project.start(SUMMARY, cores=1) as process:
        while (
            not list(project.folder.glob("results/logs/simulate_batch/*/*/*.log"))
            and process.poll() is None
        ):
            time.sleep(0.02)
        time.sleep(0.5)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (project / SUMMARY).exists()
    project.run("--unlock")
    project.run(SUMMARY, "--rerun-incomplete")

    project.configure(experiments=small_simulation(6), batch_size=2)
    assert project.planned(SUMMARY).count("simulate_batch") == 1
    (project / "submit.sh").write_text(
        'echo "$1 $2 $3" >> submitted\nbash "$4" >> jobs.log 2>&1 &\n'
    )
    submit = "sh submit.sh {threads} {resources.mem_mb} {resources.runtime}"
    cluster = [
        "--executor",
        "cluster-generic",
        "--cluster-generic-submit-cmd",
        submit,
        "--jobs",
        "2",
    ]
    project.run(SUMMARY, *cluster, "--seconds-between-status-checks", "1")
    assert (project / "submitted").read_text().splitlines() == ["1 2000 60", "1 2000 10"]
    assert (project / SUMMARY).read_bytes() == expected


def test_the_slurm_profile_plans_the_full_size_run(project):
    shutil.copy(ROOT / "config" / "paper.yaml", project / "config.yaml")
    planned = project.planned(
        "simulation", "--workflow-profile", str(ROOT / "workflow" / "profiles" / "slurm")
    )
    assert planned.count("simulate_batch") == 103


def test_the_workflow_runs_as_a_module(project):
    project.configure({"mine": OWN}, small_simulation(3))
    module = (
        f"module ising:\n    snakefile: {str(ROOT / 'workflow' / 'Snakefile')!r}\n    config:"
        " config\n"
    )
    (project / "Snakefile").write_text(f"{module}\nuse rule * from ising as ising_*\n")
    project.run("ising_all", snakefile="Snakefile")
    assert_allclose(
        pd.read_csv(project / "results" / "mine" / "coefficients.csv")["full_estimate"],
        [0.3, 0.5, 0],
        atol=0.15,
    )
    assert "Table 1" in (project / "results" / "index.html").read_text()


def test_check_names_a_changed_result_and_a_changed_input(project):
    shutil.copytree(ROOT / "reports", project / "reports")
    project.configure({"digits": {}})
    assert "files agree" in project.run("check")

    path = project / "reports" / "digits" / "coefficients.csv"
    table = pd.read_csv(path, index_col=0)
    table.loc["mirror", "estimate"] += 1e-4
    table.to_csv(path)
    output = project.run("check", succeeds=False)
    assert "1 difference" in output
    assert "coefficients.csv: mirror, estimate: was" in output

    shutil.copy(ROOT / "reports" / "digits" / "coefficients.csv", path)
    path = project / "results" / "digits" / "responses.csv"
    table = pd.read_csv(path, index_col=0)
    table.iloc[0, 20] = 1 - table.iloc[0, 20]
    table.to_csv(path)
    assert "fit.json: fit, log_pl: was" in project.run("check", succeeds=False)
