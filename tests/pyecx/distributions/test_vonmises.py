import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, strategies as st

import pyecx as ec
from pyecx.dependence import Linear


def arc(low, high, mean, kappa):
    """The probability of an arc, by mpmath's quadrature."""
    with mp.workdps(25):
        top = max(kappa * math.cos(t - mean) for t in np.linspace(low, high, 200))
        pieces = mp.linspace(low, high, 9)
        integral = mp.quad(lambda t: mp.exp(kappa * mp.cos(t - mean) - top), pieces)
        return float(integral * mp.exp(top) / (2 * mp.pi * mp.besseli(0, kappa)))


@pytest.mark.parametrize(
    ("mean", "kappa", "start", "x"),
    [
        (0.0, 20.0, None, 2.0),  # SciPy is 59 % high here,
        (0.0, 20.0, None, 2.5),  # gives 0 here,
        (0.0, 50.0, None, 0.5),  # and is 0.1 % low here.
        (1.0, 0.0, None, 3.0),
        (-2.0, 0.74, None, -5.0),
        (2.0, 900.0, None, 1.75),
        (5.54, 13.11, 0.0, 1e-9),
        (5.54, 13.11, 0.0, 2.4),
        (5.54, 13.11, 0.0, 6.2),
        (0.3, 30.0, 0.0, 3.0),
        (7.0, 3.0, -math.pi, 3.0),
    ],
)
def test_both_tails_match_quadrature(mean, kappa, start, x):
    distribution = ec.VonMises(mean, kappa, start=start)
    low = mean - math.pi if start is None else start
    assert distribution.cdf(x) == pytest.approx(arc(low, x, mean, kappa), rel=1e-10, abs=0)
    assert distribution.sf(x) == pytest.approx(
        arc(x, low + math.tau, mean, kappa), rel=1e-10, abs=0
    )
    density = mp.exp(kappa * mp.cos(x - mean)) / (2 * mp.pi * mp.besseli(0, kappa))
    assert distribution.pdf(x) == pytest.approx(float(density), rel=1e-12, abs=0)


@pytest.mark.parametrize("kappa", [0.0, 1e-3, 5.0, 24.9, 25.1, 300.0, 1e8])
def test_the_peak_has_the_right_height(kappa):
    peak = mp.exp(kappa) / (2 * mp.pi * mp.besseli(0, kappa))
    assert ec.VonMises(1.0, kappa).pdf(1.0) == pytest.approx(float(peak), rel=1e-13, abs=0)


def test_the_support_is_one_turn():
    ends = [-np.inf, np.inf]
    np.testing.assert_allclose(ec.VonMises(1, 2).from_normal(ends), [1 - math.pi, 1 + math.pi])
    np.testing.assert_allclose(ec.VonMises(1, 2, start=0).from_normal(ends), [0, math.tau])
    assert (ec.VonMises(1, 2, start=0).pdf([-0.01, 6.3]) == 0).all()
    with pytest.raises(TypeError, match="start must be a number"):
        ec.VonMises(1, 2, start=Linear(0, 1), given="h")


@given(st.floats(-7, 7), st.floats(0, 500), st.sampled_from([None, 0.0]), st.floats(-7, 7))
def test_quantiles_invert_to_rounding(mean, kappa, start, u):
    distribution = ec.VonMises(mean, Linear(0, 1), start=start, given="kappa")
    x = distribution.from_normal(u, kappa)
    low, high = distribution.to_normal(x + np.array([-1e-14, 1e-14]), kappa)
    assert low - 1e-11 <= u <= high + 1e-11
