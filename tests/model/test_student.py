import numpy as np
import pytest
from scipy import stats

from isingreg.model.inference.student import critical_value, two_sided_p

pytestmark = pytest.mark.usefixtures("one_solver")

ALL_DEGREES = range(1, 200)  # there are at most 200 blocks


def test_p_values_match_scipy_far_into_the_tail():
    t = np.array([0, 1e-3, -0.3, 1, -1.96, 3, 8, -30, 200, np.inf, np.nan])
    for degrees in ALL_DEGREES:
        expected = 2 * stats.t.sf(np.abs(t), degrees)
        np.testing.assert_allclose(two_sided_p(t, degrees), expected, rtol=1e-10)


def test_critical_values_match_scipy():
    ours = [critical_value(0.05, degrees) for degrees in ALL_DEGREES]
    assert ours == pytest.approx(stats.t.ppf(0.975, ALL_DEGREES), rel=1e-10)
