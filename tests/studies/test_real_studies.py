import numpy as np
import pandas as pd
import pytest
from helpers import CONFIG, REFERENCE
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import PredefinedSplit

from isingreg import IsingSimilarityRegression
from isingreg.analysis import FitOptions, analyze
from isingreg.report.figures.senate import choose_senators
from isingreg.report.paper import table_three
from isingreg.sources import addresses, senate_gov, voteview
from isingreg.sources.roll_calls import RollCalls
from isingreg.studies.beetles import beetles_study
from isingreg.studies.cleaning import CleaningRule, clean_votes
from isingreg.studies.congress import congress_study
from isingreg.studies.digits import digits_study
from isingreg.studies.senate import senate_study
from isingreg.studies.senators import senator_key
from isingreg.studies.terms import build_similarities

CONVERGED = pd.read_csv(REFERENCE / "converged_senate.csv", index_col="term")


@pytest.fixture(scope="module")
def senate(pinned_files):
    study = senate_study(pinned_files("senate"), CleaningRule())
    return study, build_similarities(study, "senate")


def test_the_senate_data_and_matrices(senate):
    study, similarities = senate
    assert study.responses.shape == (138, 100)
    assert study.responses.sum().sum() == 7346
    assert study.groups["day"].nunique() == 39
    overview = similarities.overview()
    assert list(overview["term"]) == list(CONVERGED.index)
    assert_allclose(overview["upper_triangle_sum"], CONVERGED["upper_triangle_sum"], atol=1e-6)


def test_the_senate_fit_gives_table_3_and_figure_1(senate):
    study, similarities = senate
    result = analyze(study, similarities, FitOptions(preset="paper"))
    columns = ["estimate", "std_error", "full_estimate", "full_std_error"]
    assert_allclose(result.coefficients[columns], CONVERGED[columns], atol=1e-6)
    assert table_three(result).data["difference"].abs().max() < 0.02
    assert [round(result.info[name], 2) for name in ("log_pl", "null_log_pl", "pseudo_r2")] == [
        -1124.40,
        -9441.01,
        0.88,
    ]
    figure = choose_senators(
        result.coefficients["estimate"], similarities.matrices, study.attributes
    )
    assert (len(figure.senators), round(figure.cut, 4)) == (20, 0.1309)
    assert {"AK", "TN"} & set(figure.senators["state"]) == {"AK"}


def test_the_senate_by_the_written_objective_and_with_tweets_alone(senate):
    study, similarities = senate
    model = IsingSimilarityRegression(
        similarities.matrices, cv=PredefinedSplit(np.arange(138) // 14)
    ).fit(study.responses)
    assert list(CONVERGED.index[model.coef_ != 0]) == [
        "state",
        "party",
        "lawyer",
        "tweets",
        "twitter_follow",
    ]
    tweets = analyze(study, similarities, FitOptions(penalty="none", terms=["tweets"])).coefficients
    assert_allclose(
        tweets[["estimate", "ci_low", "ci_high"]], [[0.0833, 0.0801, 0.0866]], atol=5e-5
    )


def test_the_senates_files_are_joined_by_name_and_not_by_row(senate, pinned_files, tmp_path):
    files = pinned_files("senate")
    for role, header_lines in (("members", 1), ("biographies", 0), ("twitter", 1)):
        lines = files[role].read_text(encoding="utf-8-sig").splitlines()
        files[role] = tmp_path / role
        files[role].write_text(
            "\n".join(lines[:header_lines] + lines[header_lines:][::-1]), encoding="utf-8"
        )
    pd.testing.assert_frame_equal(
        senate_study(files, CleaningRule()).attributes, senate[0].attributes
    )


def test_the_beetles_with_and_without_their_habitat(pinned_files):
    study = beetles_study(pinned_files("beetles"))
    assert (study.responses.shape, study.responses.sum().sum()) == ((87, 40), 1524)
    model = IsingSimilarityRegression(build_similarities(study, "beetles").matrices, penalty=None)
    reference = pd.read_csv(REFERENCE / "converged_beetles.csv", index_col="term")
    assert_allclose(model.fit(study.responses).summary()[list(reference)], reference, atol=1e-6)
    summary = model.fit(study.responses, covariates=study.covariates).summary()
    assert_allclose(summary["estimate"], [0.12357, 0.03065, 0.08280, -0.13190, 0.14473], atol=1e-5)
    assert_allclose(summary["std_error"], [0.03866, 0.03412, 0.03724, 0.04838, 0.03474], atol=1e-5)
    assert round(model.log_pl_, 2) == -1581.65


def test_the_digits_have_ten_constant_pixels():
    study = digits_study()
    similarities = build_similarities(study, "digits")
    assert list(similarities.overview()["related_pairs"]) == [56, 56, 98, 32]
    result = analyze(study, similarities, FitOptions())
    assert (result.main_effects["flag"] == "constant").sum() == 10
    assert (result.coefficients.loc[["horizontal", "vertical"], "full_ci_low"] > 0).all()


@pytest.fixture(scope="module")
def congress(source_file, sources):
    def build(number, **entry):
        for file in ("legislators-current", "committee-membership-current"):
            source_file(addresses.legislators_url(CONFIG["legislators"][str(number)], file))
        if number == 115:
            listed = senate_gov.read_vote_list(source_file(addresses.vote_list_url(115, 2)))
            roll_calls = senate_gov.read_session(
                source_file(addresses.vote_url(115, 2, vote)) for vote in listed
            )
        else:
            files = [
                source_file(addresses.voteview_url(number, "senate", kind))
                for kind in ("votes", "members")
            ]
            roll_calls = voteview.read_congress(
                *files, sources.find(addresses.voteview_url(number, "senate", "rollcalls"))
            )
        return congress_study(
            roll_calls, {"congress": number, **entry}, CONFIG["legislators"], sources
        )

    return build


@pytest.mark.parametrize(
    ("number", "entry", "raw", "shape", "yeas", "blanks", "dropped"),
    [
        (115, {}, 274, (130, 99), 6877, 284, ["mccain", "cochran", "kyl"]),
        (116, {}, 720, (392, 98), 20487, 1677, ["isakson", "harris", "loeffler", "kelly"]),
        (117, {"votes": [1, 199]}, 199, (138, 100), 7251, 199, ["harris", "loeffler"]),
    ],
)
def test_a_congress_from_the_primary_sources(
    congress, number, entry, raw, shape, yeas, blanks, dropped
):
    study = congress(number, **entry)
    steps = study.cleaning.set_index("step")
    assert study.responses.shape == shape
    counts = steps["count"][
        ["Votes in the source", "Yea before filling", "Blank before filling", "Members dropped"]
    ]
    assert list(counts) == [raw, yeas, blanks, len(dropped)]
    assert all(name in steps["detail"]["Members dropped"].lower() for name in dropped)
    assert list(build_similarities(study, "").matrices) == [
        "state",
        "party",
        "class",
        "age",
        "gender",
        "committees",
    ]


def test_voteview_and_the_authors_record_the_same_votes(congress, senate):
    def by_senator(study):
        surnames = study.attributes.index.str.replace(r" \(.*", "", regex=True)
        return study.with_blanks.set_axis(
            list(map(senator_key, study.attributes["state"], surnames)), axis=1
        ).sort_index(axis=1)

    ours, theirs = by_senator(congress(117, votes=[1, 199])), by_senator(senate[0])
    assert list(ours.columns) == list(theirs.columns)
    assert list(ours.index) == list(theirs.index)
    assert_array_equal(ours, theirs)


def test_the_cleaning_rule_and_its_options():
    nan = np.nan
    casts = pd.DataFrame(
        [
            [1, 1, 1, 1, 1, 1],
            [1, 1, nan, 0, 0, nan],
            [1, 0, nan, 1, 0, nan],
            [0, 0, 0, 1, 1, 1],
            [0, 0, 0, 1, 1, nan],
        ]
    )
    roll_calls = RollCalls(
        casts, pd.DataFrame({"name": list("abcdef"), "party": list("DDDRRR")}), None
    )
    assert clean_votes(roll_calls, CleaningRule()).filled.to_numpy().tolist() == [
        [1, 1, 1, 0, 0],
        [1, 0, 0, 1, 0],
        [0, 0, 0, 1, 1],
        [0, 0, 0, 1, 1],
    ]
    loose = clean_votes(
        roll_calls, CleaningRule(yea_share=(0, 1), min_participation=0, fill="none")
    )
    assert_array_equal(loose.filled, casts)
