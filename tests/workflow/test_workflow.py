"""Snakemake itself, in fresh folders with a space in their names."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pandas as pd
import pytest
import yaml
from helpers import CONFIG, MIRRORS, ROOT
from numpy.testing import assert_allclose

from isingreg.cli import main
from isingreg.sources.addresses import vote_list_url
from isingreg.store.atomic import write_bytes
from isingreg.store.results import read_result

NOTHING_BUILT_IN = {
    "studies": dict.fromkeys(("senate", "beetles", "digits")),
    "simulation": {"experiments": dict.fromkeys(CONFIG["simulation"]["experiments"])},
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

    for edited, refits in (
        ("model/solver/kernels/lasso.py", True),
        ("report/figures/network.py", False),
    ):
        copy = tmp_path / str(refits)
        shutil.copytree(ROOT / "src", copy, ignore=shutil.ignore_patterns("__pycache__"))
        with (copy / "isingreg" / edited).open("a") as file:
            file.write("# edited\n")
        planned = project.planned("my-survey", PYTHONPATH=str(copy))
        assert "report_study" in planned
        assert ("fit_study" in planned) == refits

    project.run("my-survey", "--report", "report.html")
    assert "sandwich intervals" in (project / "report.html").read_text()

    before = (results / "coefficients.csv").read_bytes()
    project.configure({"my-survey": OWN | {"fit": {"folds": 999}}})
    assert "needs at least 999 rows" in project.run("my-survey", succeeds=False)
    assert (results / "coefficients.csv").read_bytes() == before
    assert "fit_study" in project.planned("my-survey")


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


def test_a_series_skips_what_it_cannot_reach_and_fits_only_what_is_new(project, voteview_files):
    def configure(*congresses):
        project.configure(series={"senate_century": {"congresses": list(congresses)}})

    for path in voteview_files(70).values():
        copy = project / "downloads" / path.relative_to(path.parents[5])
        write_bytes(copy, path.read_bytes())
    configure(70, 71)
    assert "SKIPPED Congress 71" in project.run("senate_century")[-1500:]
    results = project / "results" / "senate_century"
    table = pd.read_csv(results / "series.csv")
    evidence = ["term", "estimate", "std_error", "ci_low", "ci_high", "p_value"]
    assert list(table)[:9] == ["congress", "n", "p", *evidence]
    assert table[["congress", "n", "p"]].drop_duplicates().to_numpy().tolist() == [[70, 108, 90]]
    assert set(table["term"]) == {"state", "party", "south", "baseline"}
    assert "Congress 71. The next run" in (results / "report.html").read_text()

    project.mirrors = MIRRORS
    voteview_files(71), voteview_files(72)
    configure(70, 72)
    assert project.planned("senate_century").count("fit_congress") == 2


def test_a_users_files_are_not_harmed_and_reruns_go_by_content(project):
    mine = project / "results" / "mine"
    write_bytes(mine / "responses.csv", before := (project / OWN["responses"]).read_bytes())
    project.configure({"mine": OWN | {"responses": "results/mine/responses.csv"}})
    assert "the input 'results/mine/responses.csv'" in project.run(succeeds=False)
    assert [path.name for path in (project / "results").rglob("*.*")] == ["responses.csv"]

    raw = mine / "data" / "raw.csv"
    write_bytes(raw, (mine / "responses.csv").read_bytes())
    (mine / "responses.csv").unlink()
    groups = "".join(f"{row // 4}\n" for row in range(400))
    (project / "groups.csv").write_text(f"group\n{groups}")
    entry = OWN | {
        "responses": "results/mine/data/raw.csv",
        "read": {"blank": False, "row": "person"},
    }
    project.configure({"mine": entry | {"groups": "groups.csv"}})
    cleaned = "results/mine/responses.csv"
    project.run(cleaned)
    assert (mine / "data" / "groups.csv").exists()

    attributes = project / OWN["attributes"]
    os.utime(attributes, (time.time() + 100,) * 2)
    assert project.planned(cleaned) == []
    attributes.write_text(attributes.read_text().replace("cost", "price"))
    os.utime(attributes, (0, 0))
    assert project.planned(cleaned) == ["clean_study"]

    project.configure({"mine": entry})
    project.run(cleaned)
    assert "price" in (mine / "attributes.csv").read_text()
    assert not (mine / "data" / "groups.csv").exists()
    assert raw.read_bytes() == before


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_a_config_and_a_results_folder_of_a_release_still_work(project, version):
    with zipfile.ZipFile(ROOT / "tests" / "release" / f"project_{version}.zip") as stored:
        stored.extractall(project.folder)
    results = project / "results" / "survey"
    for name in ("notes.txt", "data/notes.txt", "figures/mine.png", "network.csv"):
        write_bytes(results / name, b"mine")
    folders = (results, results / "comparisons" / "plain")
    before = [read_result(folder).coefficients for folder in folders]
    files = set(project.folder.rglob("*.*"))

    project.run("survey")
    assert files <= set(project.folder.rglob("*.*"))
    for name in ("data/notes.txt", "network.csv"):
        assert (results / name).read_bytes() == b"mine"
    assert len(read_result(results).network) == 66
    for folder, stored in zip(folders, before, strict=True):
        now = read_result(folder).coefficients[stored.columns]
        pd.testing.assert_frame_equal(now, stored, atol=1e-5)


def test_asking_for_one_experiment_runs_no_other(project):
    project.configure(experiments={name: {"replicates": 2} for name in ("main", "tree", "pairs")})
    for target in ("experiments/tree.csv", "tables/rivals.md"):
        plan = project.run(f"results/simulation/{target}", "--dry-run")
        assert set(re.findall(r"batches/(\w+)/", plan)) == {"tree"}
    assert "simulate_batch" not in project.planned("simulation")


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
    plans = yaml.safe_load((project / "config.yaml").read_text())["simulation"]["experiments"]
    assert planned.count("simulate_batch") >= 20 * plans["main"]["replicates"] / 250
    assert sum(name.startswith("simulate_bundle") for name in planned) > 1


def use_as_module(project, snakefile=None, prefix=None):
    snakefile = snakefile or repr(str(ROOT / "workflow" / "Snakefile"))
    lines = [f"snakefile: {snakefile}", "config: config", *[f"prefix: {prefix!r}"] * bool(prefix)]
    module = "\n    ".join(["module ising:", *lines])
    (project / "Snakefile").write_text(f"{module}\n\nuse rule * from ising as ising_*\n")


def test_a_module_with_a_prefix_writes_and_guards_its_own_folder(project):
    study = OWN | {"comparisons": {"plain": {"penalty": "none"}}}
    project.configure({"mine": study}, small_simulation(2))
    use_as_module(project, prefix="results/ising")
    theirs = [project / "results/ising/results/mine/table.csv", project / "results/mine/table.csv"]
    for path in theirs:
        write_bytes(path, b"my own")
    refusal = project.run("ising_all", snakefile="Snakefile", succeeds=False)
    assert "would replace 'results/ising/results/mine/table.csv'" in refusal
    assert theirs[0].read_bytes() == b"my own"

    theirs[0].unlink()
    project.run("ising_all", snakefile="Snakefile")
    assert_allclose(
        pd.read_csv(theirs[0].with_name("coefficients.csv"))["full_estimate"],
        [0.3, 0.5, 0],
        atol=0.15,
    )
    assert "Table 1" in (project / "results/ising/results/index.html").read_text()
    assert theirs[1].read_bytes() == b"my own"


@pytest.fixture
def git_host(tmp_path):
    """The address of a loopback server with the repository lab/isingreg, tagged v1."""
    clone = tmp_path / "clone"
    for folder in ("workflow", "config"):
        shutil.copytree(ROOT / folder, clone / folder)
    author = "-c user.name=test -c user.email=test@example.org"
    for command in (
        "init",
        "add .",
        f"{author} commit --no-gpg-sign --no-verify --message workflow",
        "tag --no-sign v1",
        "clone --bare . ../served/lab/isingreg",
        "-C ../served/lab/isingreg update-server-info",
    ):
        subprocess.run(["git", *command.split()], cwd=clone, check=True, capture_output=True)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_workflow_runs_from_a_git_host(project, git_host, tmp_path):
    project.configure({"mine": OWN})
    source = f"github('lab/isingreg', path='workflow/Snakefile', tag='v1', host='{git_host}')"
    use_as_module(project, source)
    project.run(
        "results/mine/responses.csv",
        snakefile="Snakefile",
        XDG_CACHE_HOME=str(tmp_path / "cache"),
        GITHUB_TOKEN="",
        GIT_CONFIG_COUNT="1",
        GIT_CONFIG_KEY_0=f"url.http://{git_host}/.insteadOf",
        GIT_CONFIG_VALUE_0=f"https://{git_host}/",
    )
    cleaned = pd.read_csv(project / "results/mine/responses.csv")
    assert len(cleaned) == len(pd.read_csv(project / OWN["responses"]))


def test_no_job_waits_for_the_solver_that_apple_silicon_cannot_run(project):
    project.configure({"mine": OWN, "twin": OWN})  # one job needs no scheduling
    intel_only = (
        "import errno, pulp\n"
        "def solve(*_, **__): raise OSError(errno.ENOEXEC, 'Bad CPU type in executable')\n"
        "pulp.LpProblem.solve = solve\n"
    )
    write_bytes(project / "mock" / "sitecustomize.py", intel_only.encode())
    path = os.pathsep.join([str(project / "mock"), *sys.path])
    project.run("results/mine/responses.csv", "results/twin/responses.csv", PYTHONPATH=path)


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
