"""A hint that the library's checks word is tried as an offer is, in any interface's words."""

import pandas as pd
import pytest

from isingreg.messages import flags, in_words_of, named_flag
from isingreg.readers import trials
from isingreg.readers.wording import hints_in, without_hint


@pytest.mark.parametrize("words", ["command", "config", "keywords"])
def test_hints_are_found_as_they_were_spelled(words):
    codes = ["n.", "it's: --x. y", "-a"]
    with in_words_of(words):
        kind, na = named_flag("kind", "a=b c", "category"), flags(na=codes)
        message = f"It is odd. Correct that, or take levels ({kind}). If missing, use: {na}"
        first, second = hints_in(message)
        assert not [*hints_in(f"No. Remove: {na}"), *hints_in(f"No. Use: {flags(row=['COLUMN'])}")]
    assert (first.changes, second.changes) == ({"kinds": {"a=b c": "category"}}, {"na": codes})
    assert without_hint(without_hint(message, second), first) == "It is odd. Correct that."


@pytest.mark.parametrize("words", ["command", "config", "keywords"])
def test_a_kind_that_would_go_to_an_attribute_is_not_offered_for_a_covariate(folder, words):
    days = pd.date_range("2024-01-01", periods=120)
    pd.DataFrame({"diet": days}).to_csv("z.csv", index=False)
    with in_words_of(words):
        assert folder.refusal("y.csv --attributes a.csv --covariates z.csv").endswith("levels.")
        alone = folder.refusal("y.csv --attributes a.csv::mass --covariates z.csv")
        assert alone.endswith(named_flag("kind", "diet", "number"))


def test_a_relation_is_tried_under_the_other_flag_with_its_columns(folder):
    table = pd.read_csv("distances.csv", index_col=0)
    (1 / (1 + table)).to_csv("near.csv")
    assert folder.refusal("y.csv --distance d=near.csv").endswith("Use: --matrix d=near.csv")
    notices = folder.read("y.csv --matrix d=distances.csv::*").notices
    assert notices.endswith("use: --distance 'd=distances.csv::*'")


def test_a_code_is_offered_for_its_own_role_where_another_has_it(folder):
    y = pd.read_csv("y.csv", index_col=0)
    y.rename(index={y.index[0]: "-999"}).to_csv("y.csv")
    assert folder.read("y.csv --attributes a_code.csv").notices.endswith("--na attributes=-999")


def test_a_hint_for_each_column_does_not_take_a_reading_each(folder, monkeypatch):
    readings, real = [], trials.Reading
    monkeypatch.setattr(trials, "Reading", lambda *given: readings.append(1) or real(*given))
    a = pd.read_csv("a.csv", index_col=0)
    pd.DataFrame({f"code {k}": [1, 2, 3] * 4 for k in range(20)}, a.index).to_csv("many.csv")
    assert folder.read("y.csv --attributes many.csv").notices.count("=category") == 20
    assert len(readings) == trials.MOST_TRIALS
