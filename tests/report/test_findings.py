"""What the command and the report say in words."""

import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from matplotlib import font_manager
from matplotlib.figure import Figure

from isingreg import IsingWarning
from isingreg.cli import main
from isingreg.report import findings
from isingreg.report.figures import fonts
from isingreg.report.fit_page import fit_page
from isingreg.store.results import read_result

RESPONSES = pd.read_csv(ROOT / "examples" / "responses.csv", index_col=0)


def fit(folder, responses, *more):
    responses.to_csv(folder / "y.csv")
    files = folder / "y.csv", "--attributes", ROOT / "examples" / "attributes.csv"
    assert main(list(map(str, ["fit", *files, "--out", folder / "out", *more]))) == 0
    return read_result(folder / "out")


def shuffled(responses):
    """Each response apart, so that they are independent."""
    rng = np.random.default_rng(0)
    return responses.apply(lambda column: rng.permutation(column.to_numpy()))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return fit(tmp_path_factory.mktemp("example"), RESPONSES)


def with_evidence(result, **columns):
    """Each column holds the values for the baseline, setting, team and cost."""
    return replace(result, evidence=result.evidence.assign(**columns))


def test_the_headline_names_only_what_survives_adjustment_and_the_strongest_first(example):
    result = with_evidence(
        example,
        p_value=0.001,
        adjusted_p_value=[np.nan, 0.049, 0.051, 0.01],
        estimate=[9, 2, 3, 1],
        standardized=[9, 0.1, 0.3, 0.2],
    )
    assert findings.headline(result) == (
        "Responses move together when they are linked by cost and setting."
    )


def test_a_negative_effect_is_not_called_moving_together(example):
    result = with_evidence(example, adjusted_p_value=[np.nan, 1, 0.01, 1], estimate=-1.0)
    assert findings.headline(result) == "Other things equal, a link by team goes with moving apart."


def test_only_a_large_widening_is_explained(example):
    assert "no term explains" not in findings.widening(example)
    assert "2.5 times: pairs" in findings.widening(with_evidence(example, widening=2.5))


def test_independent_responses_get_a_plain_no(tmp_path, capsys):
    result = fit(tmp_path, shuffled(RESPONSES))
    assert capsys.readouterr().out.startswith("No similarity has a clear effect")
    assert "No similarity has a clear effect" in (tmp_path / "out" / "report.html").read_text()
    assert not any("reverse" in text for text in result.info["warnings"])


def test_a_difference_between_levels_is_put_in_words_that_stay_text(tmp_path):
    responses = pd.concat([RESPONSES, shuffled(RESPONSES)] * 2, ignore_index=True)
    levels = np.tile(np.repeat(["<b>town</b>", "$\\bad{$ & co"], len(RESPONSES)), 2)
    pd.DataFrame({"<i>place</i>": levels}).to_csv(tmp_path / "z.csv")
    result = fit(tmp_path, responses, "--moderators", tmp_path / "z.csv", "--penalty", "none")
    sentence = "of team is higher where <i>place</i> is <b>town</b> than where it is $\\bad{$ & co."
    assert sentence in findings.moderation(result)
    assert "of cost" not in findings.moderation(result)
    page = (tmp_path / "out" / "report.html").read_text()
    assert sentence in html.unescape(page)
    assert not re.search("<b>town|<i>place", page)


def test_a_page_without_evidence_says_so(example):
    page = fit_page("empty", replace(example, evidence=example.evidence[:0]))
    assert "These data allow no evidence table" in page


@pytest.fixture
def japanese_title():
    fonts._fonts_for.cache_clear()
    figure = Figure()
    yield figure, figure.suptitle("将棋")
    fonts._fonts_for.cache_clear()


def test_japanese_names_borrow_a_font(japanese_title):
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("needs a font such as Noto Sans CJK")
    figure, title = japanese_title
    fonts.lend_fonts(figure)
    borrowed = font_manager.get_font(font_manager.findfont(title.get_fontfamily()[-1]))
    assert all(borrowed.get_char_index(ord(letter)) for letter in title.get_text())


def test_without_such_a_font_there_is_a_notice(japanese_title, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with pytest.warns(IsingWarning, match="Install a font"):
        fonts.lend_fonts(japanese_title[0])


def test_the_readme_quotes_the_centurys_findings():
    findings = (ROOT / "reports" / "senate_century" / "findings.md").read_text()
    assert findings.count("Congresses") >= 3
    assert findings in (ROOT / "README.md").read_text()
