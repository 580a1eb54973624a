import numpy as np
import pytest
from helpers import enumerate_model, make_problem
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import comb, softmax
from scipy.stats import chisquare

from isingreg import InputError, IsingSimilarityRegression, IsingWarning, sample

pytestmark = pytest.mark.usefixtures("one_solver")


def assert_follows(outcomes, probabilities):
    counts = np.bincount(outcomes, minlength=len(probabilities))
    expected = probabilities * len(outcomes)
    common = expected >= 5
    observed, expected = (
        np.append(values[common], values[~common].sum() + 1) for values in (counts, expected)
    )
    assert chisquare(observed, expected).pvalue > 1e-3


@pytest.mark.parametrize("strength", [0.5, 3.0])
@pytest.mark.parametrize("options", [{}, {"sweeps": 300}])
def test_rows_follow_the_enumerated_probabilities(strength, options):
    rng = np.random.default_rng(0)
    upper = np.triu(strength * rng.uniform(-0.3, 1, (6, 6)), 1)
    interactions = upper + upper.T
    main_effects = rng.normal(0, 0.4, 6) - interactions.sum(axis=1) / 2
    rows = sample(main_effects, interactions, 20_000, **options)
    assert_follows(rows @ 2 ** np.arange(5, -1, -1), enumerate_model(main_effects, interactions)[1])


@pytest.mark.parametrize("coupling", [0.05, 0.14, 0.5])  # the last has two modes far apart
def test_the_default_length_is_safe_in_a_model_too_large_to_enumerate(coupling):
    p = 30
    main_effect = 0.03 - coupling * (p - 1) / 2
    rows = sample(np.full(p, main_effect), coupling * (1 - np.eye(p)), 4000)
    ones = np.arange(p + 1)
    assert_follows(
        rows.sum(axis=1),
        softmax(np.log(comb(p, ones)) + main_effect * ones + coupling * comb(ones, 2)),
    )


def test_chains_that_cannot_mix_warn():
    blocks = np.kron(np.eye(2), np.full((12, 12), 2.0)) + 0.01
    np.fill_diagonal(blocks, 0)
    with pytest.warns(IsingWarning, match="did not mix"):
        sample(-blocks.sum(axis=1) / 2, blocks, 2)


def test_the_seed_decides_the_rows_and_the_preset_uses_short_chains():
    interactions = make_problem(p=10)[1][0]
    first, again, other = (
        sample(np.zeros(10), interactions, 50, seed, preset="paper") for seed in (1, 1, 2)
    )
    assert_array_equal(first, again)
    assert (first != other).any()
    assert_array_equal(first, sample(np.zeros(10), interactions, 50, 1, preset="paper", sweeps=100))


def test_a_fit_is_recovered_from_its_own_sample():
    responses, matrices = make_problem()
    model = IsingSimilarityRegression(matrices, penalty=None).fit(responses)
    again = IsingSimilarityRegression(matrices, penalty=None).fit(model.sample(100_000))
    assert_allclose(again.coef_, model.coef_, atol=0.04)


def test_shapes_that_disagree_are_refused():
    with pytest.raises(InputError, match="shape"):
        sample(np.zeros(3), np.zeros((4, 4)), 5)
