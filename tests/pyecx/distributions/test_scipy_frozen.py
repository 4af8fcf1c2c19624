import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pyecx as ec
from pyecx.distributions.scipy_frozen import SciPyDistribution, from_scipy


@pytest.mark.parametrize(
    ("frozen", "own"),
    [
        (stats.expon(1, 2), True),
        (stats.exponweib(5, 0.7, scale=2), True),
        (stats.gamma(2.5, scale=2), True),
        (stats.gengamma(c=1.5, a=2, scale=3), True),
        (stats.gumbel_r(1, 2), True),
        (stats.lognorm(0.3, scale=4), True),
        (stats.norm(1, scale=2), True),
        (stats.rayleigh(1, 2), True),
        (stats.uniform(1, 2), True),
        (stats.vonmises(2, loc=1), True),
        (stats.weibull_min(1.5, 1, 2), True),
        (stats.gamma(2.5, loc=1), False),
        (stats.gengamma(2, -1.5), False),
        (stats.lognorm(0.3, 1), False),
        (stats.genextreme(0.1), False),
        (stats.beta(0.5, 2), False),
        (stats.triang(0.3), False),
        (stats.cauchy(), False),
    ],
)
def test_is_the_same_distribution(frozen, own):
    ours, p = from_scipy(frozen), np.array([1e-4, 0.2, 0.3, 0.5, 0.9, 0.9999])
    assert isinstance(ours, SciPyDistribution) != own
    x = frozen.ppf(p)
    np.testing.assert_allclose(ours.ppf(p), x, rtol=1e-8, atol=1e-12)
    np.testing.assert_allclose(ours.cdf(x), p, rtol=1e-8)
    np.testing.assert_allclose(ours.pdf(x), frozen.pdf(x), rtol=1e-11)
    assert pickle.loads(pickle.dumps(ours)) == ours


@pytest.mark.parametrize("frozen", [stats.rice(1.0), stats.skewnorm(4), stats.t(5)])
@pytest.mark.parametrize("alpha", [1e-12, 1e-18])
def test_the_upper_tail_keeps_its_digits(frozen, alpha):
    x = float(from_scipy(frozen).isf(alpha))
    tail = integrate.quad(lambda s: x * frozen.pdf(x * s), 1, np.inf, epsabs=0, epsrel=1e-11)[0]
    assert tail == pytest.approx(alpha, rel=1e-8, abs=0)


def test_a_bounded_tail_that_scipy_subtracts_from_one():
    # P(X > x) = (1 - x)^2 / 0.7
    assert 1 - from_scipy(stats.triang(0.3)).isf(1e-14) == pytest.approx(
        0.7e-14**0.5, rel=1e-7, abs=0
    )


def test_a_subclass_with_a_familiar_name_is_not_replaced():
    class Laplace(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-abs(x)) / 2

        def _cdf(self, x):
            return np.where(x < 0, self._pdf(x), 1 - self._pdf(x))

    assert from_scipy(Laplace(name="norm")()).isf(1e-13) == pytest.approx(
        -np.log(2e-13), rel=1e-10, abs=0
    )


def test_equality_goes_by_the_distribution():
    assert from_scipy(stats.t(5, scale=2)) == from_scipy(stats.t(df=5.0, loc=0.0, scale=2.0))
    assert from_scipy(stats.t(5)) != from_scipy(stats.t(6))


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        (stats.poisson(3), TypeError, "must be continuous"),
        (stats.norm([0, 1]), ValueError, "scalar parameters"),
        (stats.t(-1), ValueError, "valid parameters"),
        (stats.norm(np.nan), ValueError, "valid parameters"),
        (stats.vonmises(1, scale=2), ValueError, "scale 1"),
        (stats.norm, TypeError, "frozen SciPy distribution"),
    ],
)
def test_bad_input(value, error, message):
    with pytest.raises(error, match=message):
        ec.HierarchicalModel({"x": value})
