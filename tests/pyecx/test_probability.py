import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec


def test_fifty_years_of_six_hour_states():
    assert ec.exceedance_probability(50, 6) == pytest.approx(1.368925e-5, rel=1e-6)


@given(years=st.floats(0.01, 1e6), hours=st.floats(0.1, 24))
def test_return_period_is_the_inverse(years, hours):
    assert ec.return_period(ec.exceedance_probability(years, hours), hours) == pytest.approx(years)


def test_conversions_on_arrays():
    alpha, d = 10.0 ** -np.arange(1, 13)[:, None], np.arange(1, 8)
    total = stats.chi2.sf(stats.norm.isf(alpha) ** 2, d)
    np.testing.assert_allclose(ec.marginal_to_total(alpha, d), total, rtol=1e-11)
    np.testing.assert_allclose(ec.total_to_marginal(total, d) / alpha, 1, rtol=1e-9)


def test_the_papers_figures():
    alpha = ec.exceedance_probability(50, 3)
    periods = ec.return_period(ec.total_to_marginal(alpha, [2, 4]), 3)
    np.testing.assert_allclose(periods, [635.1178, 10_949.78], rtol=1e-6)
    np.testing.assert_allclose(1e-3 / ec.total_to_marginal(1e-3, [2, 4]), [9.91746, 115.682], 1e-5)
    assert ec.marginal_to_total(1e-5, 4) / 1e-5 == pytest.approx(113.328, rel=1e-5)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (ec.exceedance_probability, (-1, 3), "return_period must be above 0"),
        (ec.exceedance_probability, (1e-4, 3), "longer than one state"),
        (ec.exceedance_probability, (50, 0), "state_hours must be above 0"),
        (ec.return_period, (2, 3), "alpha must be above 0 and at most 1"),
        (ec.marginal_to_total, (0.1, 2.5), "n_dim must be a whole number"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
