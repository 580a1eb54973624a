import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from isingreg import IsingWarning
from isingreg.sources.roll_calls import RollCalls
from isingreg.studies.cleaning import CleaningRule, clean_votes

EVERYTHING = CleaningRule(yea_share=(0, 1), min_participation=0)


def roll_calls(casts, parties):
    """A string for each vote. A cast of - is a blank, and a party of - is out of office."""
    table = pd.DataFrame([[{"1": 1.0, "0": 0.0, "-": np.nan}[x] for x in row] for row in casts])
    by_vote = pd.DataFrame(map(list, parties))
    members = pd.DataFrame({"name": [f"Member {number}" for number in table.columns]})
    return RollCalls(table, by_vote.where(by_vote != "-"), members, pd.DataFrame(index=table.index))


def as_text(table):
    return ["".join("-" if np.isnan(x) else f"{x:.0f}" for x in row) for row in table.to_numpy()]


def test_the_cleaning_rule_and_its_options():
    given = roll_calls(["111111", "11-00-", "10-10-", "000111", "00011-"], ["DDDRRR"] * 5)
    assert as_text(clean_votes(given, CleaningRule()).filled) == [
        "11100",
        "10010",
        "00011",
        "00011",
    ]
    loose = clean_votes(given, CleaningRule(yea_share=(0, 1), min_participation=0, fill="none"))
    assert_array_equal(loose.filled, given.casts)


def test_no_vote_is_invented_out_of_office_or_without_a_colleague_except_as_in_the_paper():
    given = roll_calls(["1-0-", "1-01", "1100"], ["D-RI", "DDRI", "DDRI"])
    assert as_text(clean_votes(given, EVERYTHING).filled) == ["1-0-", "1101", "1100"]
    assert as_text(clean_votes(given, EVERYTHING, as_in_paper=True).filled)[0] == "1100"


def test_a_members_party_is_the_one_at_most_kept_votes_also_for_filling():
    given = roll_calls(["1110", "1-00", "1100", "1100", *["1111"] * 5], ["DDRR"] * 3 + ["DRRR"] * 6)
    with pytest.warns(IsingWarning, match=r"Member 1 changed party \(D at 3, R at 1.*counts as D"):
        votes = clean_votes(given, CleaningRule(yea_share=(0.3, 0.8)))
    assert "".join(votes.parties) == "DDRR"
    assert as_text(votes.filled)[1] == "1100"


@given(st.lists(st.text("10-x", min_size=5, max_size=5), max_size=6))
def test_a_blank_is_filled_exactly_where_a_sitting_members_colleague_voted(rows):
    rows, parties = ["10101", *rows], "DDDRI"
    given = roll_calls(
        [row.replace("x", "-") for row in rows],
        [
            "".join("-" if x == "x" else party for x, party in zip(row, parties, strict=True))
            for row in rows
        ],
    )

    def expected(row, place):
        votes = [
            x
            for x, party in zip(row, parties, strict=True)
            if party == parties[place] and x in "10"
        ]
        if row[place] != "-" or not votes:
            return row[place].replace("x", "-")
        return "1" if votes.count("1") > votes.count("0") else "0"

    assert as_text(clean_votes(given, EVERYTHING).filled) == [
        "".join(expected(row, place) for place in range(5)) for row in rows if set(row) & {"0", "1"}
    ]
