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

from isingreg import InputError, IsingSimilarityRegression, IsingWarning, similarity_matrices
from isingreg.cli import main
from isingreg.report.figures import fonts
from isingreg.report.findings import Findings, odds_ratios
from isingreg.report.fit_page import fit_page
from isingreg.report.methods import fit_check, methods
from isingreg.report.model_page import write_report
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
        adjusted_p_value=0.001,
        overall_p_value=[np.nan, 0.049, 0.051, 0.01],
        estimate=[9, 2, 3, 1],
        standardized=[9, 0.1, 0.3, 0.2],
    )
    assert Findings(result).headline() == (
        "Responses move together when they are linked by cost and setting."
    )


def test_a_negative_effect_is_not_called_moving_together(example):
    result = with_evidence(example, overall_p_value=[np.nan, 1, 0.01, 1], estimate=-1.0)
    assert (
        Findings(result).headline() == "Other things equal, a link by team goes with moving apart."
    )


def test_a_clear_term_is_given_as_an_odds_ratio(example):
    low, estimate, high = np.exp(example.evidence.loc["team", ["ci_low", "estimate", "ci_high"]])
    sentence = Findings(example).effects()[1]
    assert sentence.startswith("team: ")
    team, setting = example.evidence["standardized"][["team", "setting"]]
    ranking = f"team ({team:.2f}) and setting ({setting:.2f}); their difference was not tested"
    assert ranking in Findings(example).effects()[0]
    assert f"by {estimate:.2f} (95% interval {low:.2f} to {high:.2f})" in sentence


@pytest.mark.parametrize(
    ("ratio", "shown"),
    [(1.2345, "1.23"), (1.00234, "1.0023"), (0.0234, "0.023"), (13.4, "13"), (1e9, "over 100,000")],
)
def test_an_odds_ratio_is_never_rounded_to_1_or_0(ratio, shown):
    assert odds_ratios([np.log(ratio)]) == [shown]


def test_a_finding_that_a_rival_takes_away_is_put_in_words(example):
    lost = {
        "commonness_p": [np.nan, 0.3, 0.001, np.nan],
        "overall_p_value": [np.nan, 0.3, 0.001, 1],
    }
    found = Findings(with_evidence(example, **lost))
    assert found.headline() == "Responses move together when they are linked by team."
    assert "own test: setting. Such a pattern could come from how common" in found.effects()[1]


def test_a_term_that_predicts_perfectly_is_named_apart(tmp_path, capsys):
    pd.DataFrame({"a": ["chess"], "b": ["choir"]}).to_csv(tmp_path / "w.csv", index=False)
    fit(tmp_path, RESPONSES.assign(choir=RESPONSES["chess"]), "--matrix", f"twins={tmp_path}/w.csv")
    printed = " ".join(capsys.readouterr().out.split())
    assert "A link by twins predicts some responses perfectly, so it cannot be tested." in printed


def test_the_fit_check_follows_its_figure(example):
    observed = np.linspace(-0.5, 0.5, 60)
    for simulated, words in ((observed, "closely follow"), (np.cos(99 * observed), "misses much")):
        pairs = pd.DataFrame({"observed": observed, "simulated": simulated})
        assert words in fit_check(replace(example, details={"correlations": pairs}))


def test_the_methods_give_the_filters_and_each_similaritys_rule(tmp_path):
    text = methods(fit(tmp_path, 3 * RESPONSES, "--present-above", "2", "--min-count", "7"))
    for words in ("above 2", "at least 7", "by team is 1 where both have it", "by cost is exp("):
        assert words in text


def test_a_fit_without_similarities_reports_the_network_alone(tmp_path, capsys):
    assert main(["fit", str(ROOT / "examples" / "responses.csv"), "--out", str(tmp_path)]) == 0
    pairs = IsingSimilarityRegression().fit(RESPONSES).network().pairs
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "network.csv"), pairs, atol=1e-4)
    assert f"Of 66 pairs, {(pairs['q_value'] < 0.05).sum()} are" in capsys.readouterr().out
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "The clear pairs (5 of 5)" in page
    assert "paper's" not in page


def test_only_a_network_file_that_we_wrote_is_replaced(tmp_path):
    fit(tmp_path, RESPONSES)
    assert fit(tmp_path, RESPONSES, "--network", "no").network.empty
    ours = tmp_path / "out" / "network.csv"
    assert not ours.exists()
    ours.write_text("mine")
    result = fit(tmp_path, RESPONSES)
    assert len(result.network) == 66
    assert "isingreg_network.csv" in result.info["warnings"][-1]
    assert ours.read_text() == "mine"


def test_the_library_writes_the_commands_verdict_and_replaces_only_a_report(tmp_path, example):
    attributes = pd.read_csv(ROOT / "examples" / "attributes.csv", index_col=0)
    model = IsingSimilarityRegression(similarity_matrices(attributes)).fit(RESPONSES)
    for _ in range(2):
        write_report(model, path := tmp_path / "report.html")
    assert Findings(example).verdict() in html.unescape(path.read_text(encoding="utf-8"))
    path.write_text("mine")
    with pytest.raises(InputError, match="not a report"):
        write_report(model, path)
    assert path.read_text() == "mine"


def test_the_librarys_report_takes_names_that_are_not_text(tmp_path):
    attributes = pd.read_csv(ROOT / "examples" / "attributes.csv", index_col=0)
    matrices = dict(enumerate(w.to_numpy() for w in similarity_matrices(attributes).values()))
    model = IsingSimilarityRegression(matrices, tuning=0.001)
    write_report(model.fit(RESPONSES.to_numpy(), moderators=np.arange(400) % 7), tmp_path / "r")
    assert "linked by 1 and 0." in (tmp_path / "r").read_text(encoding="utf-8")


def test_only_a_large_widening_is_explained(example):
    assert "no term explains" not in Findings(example).widening()
    assert "2.5 times: pairs" in Findings(with_evidence(example, widening=2.5)).widening()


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
    assert sentence in Findings(result).moderation()
    assert "of cost" not in Findings(result).moderation()
    page = (tmp_path / "out" / "report.html").read_text()
    assert sentence in html.unescape(page)
    assert not re.search("<b>town|<i>place", page)


def test_a_page_without_evidence_says_so(example):
    page = fit_page("empty", replace(example, evidence=example.evidence[:0]), {})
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
