"""What the Snakefile works out before any job runs, without starting Snakemake."""

import shlex
import shutil
from pathlib import Path

import pytest
import yaml
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st
from snakemake.exceptions import WorkflowError

from isingreg import InputError
from isingreg.pipeline import batches, digest
from isingreg.pipeline.config import load_config
from isingreg.pipeline.environment import with_this_clone
from isingreg.pipeline.settings import fit_settings
from isingreg.pipeline.targets import Targets
from isingreg.store.atomic import write_text

OWN = {"source": "files", "responses": "y.csv", "attributes": "items.csv"}
SERIES = {"source": "voteview", "congresses": [70, 71]}


def load(config):
    schema = ROOT / "workflow" / "schemas" / "config.schema.yaml"
    return load_config(config, ROOT / "config" / "config.yaml", schema)


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"simulaton": {}}, "did you mean 'simulation'"),
        ({"studies": {"mine": OWN | {"atributes": "x"}}}, "atributes"),
        ({"studies": {"mine": OWN | {"fit": {"penality": "lasso"}}}}, "did you mean 'penalty'"),
        ({"studies": {"mine": OWN | {"read": {"min-count": 2}}}}, "did you mean 'min_count'"),
        ({"studies": {"mine": OWN | {"read": {"na": [False]}}}}, "read.na.*in quotes"),
        ({"studies": {"mine": OWN | {"congress": 116}}}, "'congress' is not one of the keys"),
        ({"studies": {"../out": OWN}}, "starts with a letter"),
        ({"studies": {"a;touch b": OWN}}, "starts with a letter"),
        ({"studies": {"simulation": OWN}}, "cannot be named"),
        ({"series": {"logs": SERIES}}, "cannot be named"),
        ({"series": {"senate": SERIES}}, "also names a study"),
        ({"series": {"senate_century": {"congresses": [99, 70]}}}, r"as \[70, 99\]"),
        ({"legislators": {111: {"commit": "a" * 40, "historical": True}}}, "historical"),
        ({"configfile": "no such file"}, "no such file cannot be read"),
    ],
)
def test_a_bad_config_is_refused(config, message):
    with pytest.raises(WorkflowError, match=message):
        load(config)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.stem)
def test_each_shipped_config_is_valid(path):
    given = yaml.safe_load(path.read_bytes())
    loaded = load(given)["studies"]
    for name, study in given["studies"].items():
        assert (name in loaded) == (study is not None)


def test_a_study_may_have_the_built_in_series_name():
    assert load({"studies": {"senate_century": OWN}})["series"] == {}


def test_switching_off_the_core_experiments_switches_off_all_that_is_not_named():
    off = dict.fromkeys(("main", "terms", "baselines", "blanks", "groups", "covariate"))
    simulation = load({"simulation": {"experiments": off | {"noise": {}}}})["simulation"]
    assert (list(simulation["experiments"]), simulation["placebos"]) == (["noise"], 0)


def test_a_missing_input_is_refused_unless_a_rule_makes_it(elsewhere):
    config = load({"studies": {"mine": OWN}})
    with pytest.raises(InputError, match=r"reads 'items\.csv', but"):
        Targets(config, is_made="y.csv".__eq__).raw_inputs("mine")


def test_bare_words_and_numbers_under_read_are_text():
    read = yaml.safe_load("{yes: [yes, 4], blank: no, na: -999, row: site, value: 2020}")
    assert load({"studies": {"mine": OWN | {"read": read}}})["studies"]["mine"]["read"] == {
        "yes": ["yes", "4"],
        "blank": "no",
        "na": ["-999"],
        "row": ["site"],
        "value": "2020",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_config_is_read_in_any_encoding(tmp_path, encoding):
    text = "studies:\r\n  mine: {source: files, responses: Käfer.csv}\r\nreports: theirs\r\n"
    (tmp_path / "config").write_bytes(text.encode(encoding))
    config = load({"configfile": str(tmp_path / "config"), "reports": "ours"})
    assert (config["studies"]["mine"]["responses"], config["reports"]) == ("Käfer.csv", "ours")


def test_a_fit_uses_the_row_files_that_its_study_names():
    entry = OWN | {"moderators": "z.csv", "comparisons": {"plain": {"use": []}}}
    assert [fit_settings(entry, name)["use"] for name in (None, "plain")] == [["moderators"], []]


def planning():
    """Every question that the Snakefile asks, with no source to look for."""
    off = dict.fromkeys(("senate", "beetles"))
    study = OWN | {"comparisons": {"plain": {}}}
    targets = Targets(
        load({"studies": off | {"mine": study, "past": {"source": "voteview", "congress": 70}}}),
        is_made=bool,
    )
    targets.skipped = {}
    targets.config["series"]["senate_century"]["publish"] = True
    targets.skipped_congresses = lambda _: {}
    for name in targets.studies:
        targets.raw_inputs(name)
    targets.guard_simulation()
    targets.guard_congress("senate_century", "70")
    targets.congress_inputs("senate_century")
    return targets.published()


@pytest.mark.parametrize(
    "name",
    [
        "results/mine/responses.csv",
        "results/mine/fit.json",
        "results/mine/data",
        "results/mine/data/covariates.csv",
        "results/mine/data/relation_2.csv",
        "results/mine/figures/forest.pdf",
        "results/mine/details/path.csv",
        "results/mine/comparisons/plain/coefficients.csv",
        "results/past/sources.json",
        "results/index.html",
        "results/simulation/summary.csv",
        "results/simulation/placebos.csv",
        "results/senate_century/series.csv",
        "results/senate_century/congresses/70.csv",
        "reports/README.md",
        "reports/index.html",
        "reports/simulation_summary.csv",
        "reports/simulation/tables/table1.tex",
        "reports/mine/table.csv",
        "reports/senate_century/series.png",
    ],
)
def test_a_users_file_in_the_way_is_named(elsewhere, name):
    write_text(Path(name), "{}")
    with pytest.raises(InputError, match=f"'{name}'"):
        planning()


def test_our_own_reports_and_a_users_other_files_are_not_in_the_way(elsewhere):
    shutil.copytree(ROOT / "reports", "reports")
    for name in ("results/mine/data/raw.csv", "results/mine/sources.json", "reports/notes.md"):
        write_text(Path(name), "{}")
    assert "results/senate_century/series.csv" in planning()


def test_another_studys_input_is_not_replaced_even_in_our_folder(elsewhere):
    shutil.copytree(ROOT / "reports" / "digits", "results/digits")
    write_text(Path("results/digits/responses.csv"), "")

    def guard(**files):
        Targets(load({"studies": {"mine": OWN | files}}), is_made=bool).guard("digits")

    guard(responses="results/digits/responses.csv")
    with pytest.raises(InputError, match=r"the input 'results/digits/table\.csv'"):
        guard(matrices={"w": "results/digits/table.csv"})


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 25))
def test_each_replicate_runs_once_and_full_batches_outlast_more_replicates(few, more, size):
    def plan(replicates):
        cells = {"replicates": replicates, "n": [50, 100], "p": [10], "K": [20]}
        return {"batch_size": size, "experiments": {"main": cells}}

    files = batches.batch_files(plan(few))["main"]
    run = [(x.n, number) for x in map(batches.Batch.of_file, files) for number in x.replicates]
    assert run == [(n, number) for n in (50, 100) for number in range(1, few + 1)]
    bundled = [file for job in batches.bundles(plan(few)).values() for file in job]
    assert len(bundled) == len(set(bundled))
    full = set(files) - set(bundled)
    assert len(full) == 2 * (few // size)
    assert full <= set(batches.batch_files(plan(few + more))["main"])


def test_a_steps_digest_follows_imports_inside_functions(tmp_path, monkeypatch):
    package = tmp_path / "isingreg"
    monkeypatch.setattr(digest, "PACKAGE", package)
    write_text(package / "pipeline/steps/lazy.py", "def run():\n    from isingreg import near")
    write_text(package / "near.py", "class Far:\n    def get():\n        import isingreg.far")

    def after_writing(name, text):
        write_text(package / name, text)
        return digest.code_digest.__wrapped__("lazy")

    first = after_writing("far.py", "x = 1")
    assert after_writing("unused.py", "x = 1") == first
    assert after_writing("far.py", "x = 2") != first


def test_the_conda_file_finds_the_clone_from_anywhere(elsewhere, tmp_path):
    clone = tmp_path / "my clone"
    written = with_this_clone(ROOT / "workflow" / "envs" / "isingreg.yaml", clone)
    lines = yaml.safe_load(Path(written).read_text())["dependencies"][-1]["pip"]
    assert list(map(shlex.split, lines)) == [
        ["--constraint", f"{tmp_path.as_uri()}/my%20clone/requirements.txt"],
        ["--editable", f"{clone}[workflow]"],
    ]
