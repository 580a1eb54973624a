import pandas as pd
import pytest
from helpers import ROOT

from isingreg.cli import main
from isingreg.pipeline.job import Job
from isingreg.pipeline.settings import fit_settings
from isingreg.pipeline.steps import clean, fit
from isingreg.store.plain import read_json, read_labeled_csv

CASES = ROOT / "tests" / "readers" / "cases"


def clean_and_fit(entry, folder):
    cleaned = {"responses": [folder / "responses.csv"], "data": [folder / "data/files.sha256"]}
    clean.run(Job({}, cleaned, {}, {"entry": entry}))
    fitted = {"matrices": ["similarities.npz"], "overview": ["similarities.csv"]}
    fit.run(Job(cleaned, fitted, {}, fit_settings(entry)))


def test_the_configs_keys_mean_what_the_commands_flags_mean(tmp_path, monkeypatch):
    monkeypatch.chdir(CASES)
    flags = (
        "fit y_counts.csv --present-above 1 --attributes a.csv --kind mass=rank --moderators z.csv"
        " --tree kin=tree.nwk --distance near=distances.csv --baseline --penalty none"
    )
    main([*flags.split(), "--out", str(tmp_path / "command")])
    entry = {
        "source": "files",
        "responses": "y_counts.csv",
        "read": {"present_above": 1},
        "attributes": "a.csv",
        "kinds": {"mass": "rank"},
        "moderators": "z.csv",
        "trees": {"kin": "tree.nwk"},
        "distances": {"near": "distances.csv"},
        "fit": {"baseline": True, "penalty": "none"},
    }
    clean_and_fit(entry, tmp_path)

    ours, theirs = (
        read_labeled_csv(folder / "coefficients.csv")["estimate"].to_dict()
        for folder in (tmp_path, tmp_path / "command")
    )
    assert ours == pytest.approx(theirs)
    assert {"kin", "near", "baseline"} <= set(ours)
    assert any(term.startswith("kin:") for term in ours)


def test_a_likely_mistake_is_told_once_with_the_hint_that_was_tried(tmp_path, monkeypatch):
    y = pd.read_csv(CASES / "y.csv", index_col=0)
    y.rename(index={y.index[0]: "-999"}).to_csv(path := tmp_path / "y.csv")
    monkeypatch.chdir(CASES)
    entry = {"source": "files", "responses": str(path), "attributes": "a_code.csv", "fit": {}}
    clean_and_fit(entry, tmp_path)
    (told,) = (x for x in read_json(tmp_path / "fit.json")["warnings"] if "-999" in x)
    assert told.endswith("--na attributes=-999")
