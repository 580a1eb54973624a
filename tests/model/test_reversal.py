"""The notice of reverse-scored responses."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from isingreg import IsingSimilarityRegression, read_study, sample, similarity_matrices

pytestmark = pytest.mark.usefixtures("one_solver")

SCALES = np.arange(24) // 6


def named(responses, **attributes):
    frame = pd.DataFrame(responses).add_prefix("item")
    terms = similarity_matrices(pd.DataFrame(attributes, frame.columns).map("level {}".format))
    model = IsingSimilarityRegression(terms, penalty=None).fit(frame)
    notices = "".join(text for text in model.warnings_ if "reverse-scored" in text)
    return list(map(int, re.findall(r"'item(\d+)'", notices)))


def answers(levels, loadings, ease=0.0, n=600):
    """Each row has a hidden trait for each level."""
    rng = np.random.default_rng(0)
    traits = rng.normal(size=(n, levels.max() + 1))[:, levels]
    return rng.random(traits.shape) < expit(ease + loadings * traits)


def test_an_item_that_runs_against_all_others_is_named():
    pull = 0.4 * (1 - np.eye(12))
    responses = sample(-pull.sum(axis=1) / 2, pull, 300)
    assert named(responses, scale=SCALES[:12]) == []
    responses[:, [2, 7]] = 1 - responses[:, [2, 7]]
    assert named(responses, scale=SCALES[:12]) == [2, 7]


@pytest.mark.parametrize("turned", [[], [3], [0, 1, 8, 9, 12, 17, 20, 21, 23]])
def test_an_item_that_runs_against_its_own_scale_is_named(turned):
    is_turned = np.isin(np.arange(24), turned)
    responses = answers(SCALES, 1.5, ease=0.5) ^ is_turned
    found = named(responses, scale=SCALES, page=np.arange(24) % 3)
    assert found[:6] == turned[:6]
    assert len(found) == len(turned)  # where half of a scale is turned, either half will do


def test_counts_and_baskets_are_never_reverse_scored(tmp_path):
    table = pd.DataFrame(1 * (answers(SCALES, 1.5) ^ (np.arange(24) == 3))).add_prefix("item")
    table.to_csv(tmp_path / "wide.csv", index=False)
    baskets = (",".join(row.index[row == 1]) for _, row in table.iterrows())
    (tmp_path / "baskets.csv").write_text("\n".join(baskets))
    terms = similarity_matrices(pd.DataFrame({"scale": pd.Categorical(SCALES)}, table.columns))

    def is_noticed(name, **options):
        responses = read_study(tmp_path / name, **options).responses
        model = IsingSimilarityRegression(terms, penalty=None).fit(responses)
        return "reverse-scored: 'item3'." in "".join(model.warnings_)

    assert is_noticed("wide.csv")
    assert not is_noticed("wide.csv", present_above=0)
    assert not is_noticed("baskets.csv", baskets=True)


def test_rare_species_that_avoid_their_relatives_are_not_named():
    loadings = np.where(np.arange(24) % 6 == 0, -2.0, 2.0)
    assert named(answers(SCALES, loadings, ease=-2.5), genus=SCALES) == []


def test_the_minority_party_of_a_state_is_not_named():
    party = np.isin(np.arange(24), [0, 6, 7, 12, 13, 14, 15, 16, 18, 19, 20, 21])
    votes = answers(0 * SCALES, np.where(party, 3.0, -3.0))
    assert named(votes, state=SCALES, party=party) == []


def test_independent_responses_are_seldom_named():
    rng = np.random.default_rng(0)
    coins = (rng.random((n, 12)) < rng.uniform(0.05, 0.95, 12) for n in [40, 300] * 50)
    assert sum(bool(named(x, scale=SCALES[:12])) for x in coins) <= 2
