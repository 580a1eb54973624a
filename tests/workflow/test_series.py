import pandas as pd
import pytest
from helpers import CONFIG, REFERENCE

from isingreg.pipeline.job import Job
from isingreg.pipeline.settings import congress_settings
from isingreg.pipeline.steps import fit_congress
from isingreg.report.figures.series import series_figure
from isingreg.report.series import Series, findings, series_page
from isingreg.store.plain import read_json

CENTURY = pd.read_csv(REFERENCE / "century_senate.csv", index_col="congress")
TOLERANCE = {"state": 0.06, "party": 0.005, "south": 0.005, "baseline": 0.005}
COLUMNS = ["term", "estimate", "ci_low", "ci_high", "adjusted_p_value"]


@pytest.mark.parametrize("congress", [78, 104, 118])
def test_a_congress_agrees_with_the_reference(congress, voteview_files, sources, tmp_path):
    voteview_files(congress)
    config = CONFIG | {"downloads": {"cache": sources.cache, "mirrors": []}}
    files = {"evidence": [tmp_path / "evidence.csv"], "facts": [tmp_path / "facts.json"]}
    settings = congress_settings(config, "senate_century", congress)
    fit_congress.run(Job({}, files, {"series": "senate_century"}, settings))

    facts, expected = read_json(*files["facts"]), CENTURY.loc[congress]
    assert (facts["n"], facts["p"]) == (expected["n"], expected["p"])
    estimates = pd.read_csv(*files["evidence"], index_col="term")["raw_estimate"]
    assert estimates.to_dict() == {
        term: pytest.approx(expected[term], abs=within) for term, within in TOLERANCE.items()
    }


def series_of(estimates):
    """An estimate is clear from 0.2 on. None stands for a Congress without a table."""
    evidence, facts = {}, {}
    for congress, value in estimates.items():
        rows = []
        if value is not None:
            clear = 0.01 if abs(value) >= 0.2 else 0.5
            rows = [("baseline", 1, 0, 2, None), ("party", value, value - 1, value + 1, clear)]
        evidence[congress] = pd.DataFrame(rows, columns=COLUMNS).set_index("term")
        year, labels = 1787 + 2 * congress, {"party": "<Party>"}
        facts[congress] = {"year": year, "n": 9, "p": 5, "notices": [], "labels": labels}
    return Series("senate", evidence, facts)


def test_the_sentences_follow_the_estimates():
    series = series_of({70: 0.3, 71: 0.3, 72: None, 73: 0.2, 74: 0.9, 75: 0.4, 76: 0.1, 77: -0.5})
    assert findings(series) == [
        "<Party>: it bound members together in 5 of 7 Congresses, and set them apart in 1. Its"
        " longest unbroken run was from 1933 to 1938. Its estimate was highest at 0.900 in"
        " 1935–36, and lowest at -0.500 in 1941–42."
    ]
    (panel,) = series_figure(series.by_term()).axes
    assert [list(line.get_xdata()) for line in panel.lines][-1] == [1939]
    page = series_page(series, b"")
    assert "1927 to 1942" in page
    assert "<Party>" not in page


@pytest.mark.parametrize(("value", "words"), [(0.1, "no clear effect"), (None, "No term could")])
def test_a_series_with_nothing_to_show_says_so(value, words):
    series = series_of({70: value})
    assert words in series_page(series, b"")
    assert series_figure(series.by_term()).axes
