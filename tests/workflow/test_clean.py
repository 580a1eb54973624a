import pytest
from helpers import ROOT

from isingreg.cli import main
from isingreg.pipeline.job import Job
from isingreg.pipeline.settings import fit_settings
from isingreg.pipeline.steps import clean, fit
from isingreg.store.plain import read_labeled_csv

CASES = ROOT / "tests" / "readers" / "cases"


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
    cleaned = {"responses": [tmp_path / "responses.csv"], "data": [tmp_path / "data/files.sha256"]}
    clean.run(Job({}, cleaned, {}, {"entry": entry}))
    fitted = {"matrices": ["similarities.npz"], "overview": ["similarities.csv"]}
    fit.run(Job(cleaned, fitted, {}, fit_settings(entry)))

    ours, theirs = (
        read_labeled_csv(folder / "coefficients.csv")["estimate"].to_dict()
        for folder in (tmp_path, tmp_path / "command")
    )
    assert ours == pytest.approx(theirs)
    assert {"kin", "near", "baseline"} <= set(ours)
    assert any(term.startswith("kin:") for term in ours)
