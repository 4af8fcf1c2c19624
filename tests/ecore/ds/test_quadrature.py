import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, special, stats

import pyecx as ec
from ecore.ds.quadrature import quadrature_offsets
from ecore.maps.protocol import UndefinedError
from pyecx.dependence import Linear

ALPHAS = [0.4, 1e-2, 2e-6, 1e-12]


def unit(angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


# Close to the first axis, the integrand is nearly a step.
DIRECTIONS = unit([*np.radians(np.arange(0, 360, 30)), 1e-3, -1e-5, 1e-8, np.pi + 1e-4])


def pair(a, b):
    return ec.HierarchicalModel({"a": a, "b": b})


def assert_offsets(model, exact, alphas=ALPHAS):
    """The offsets are within their stated errors, and those are within the target."""
    offsets, errors = quadrature_offsets(model.maps, DIRECTIONS, alphas)
    expected = np.array([[exact(direction, alpha) for direction in DIRECTIONS] for alpha in alphas])
    assert (np.abs(offsets - expected) <= errors + 1e-13).all()
    assert (errors <= 1e-5 * np.maximum(1, np.abs(expected))).all()


def test_the_sea_state_model():
    expected = [
        [8.72852, 13.68298, 10.92040, 4.44701, -1.01050, -3.75183, -4.05471, -0.93527],
        [17.43323, 22.60223, 14.95377, 7.15080, -0.88903, -2.39928, -2.39537, 2.42863],
    ]
    directions = unit(np.radians(np.arange(0, 360, 45)))
    offsets, errors = quadrature_offsets(ec.presets.vanem2012().maps, directions, [1e-2, 1e-6])
    np.testing.assert_allclose(offsets, expected, atol=6e-6, rtol=0)
    assert errors.max() < 2e-6


@given(st.floats(-30, 30), st.floats(1e-2, 1e2), st.floats(-12, -0.4))
def test_any_normal_pair(slope, std, exponent):
    def exact(d, alpha):
        return stats.norm.isf(alpha) * np.hypot(d[0] + slope * d[1], std * d[1])

    model = pair(ec.Normal(0, 1), ec.Normal(Linear(0, slope), std, given="a"))
    assert_offsets(model, exact, [10**exponent])


@pytest.mark.parametrize(
    ("weight", "mean", "std"),
    [(0.5, (6, 6), 1.0), (1e-5, (1, 20), 0.3), (1e-3, (0.7, 12), 0.003)],
    ids=["two modes", "a rare mode", "a needle"],
)
def test_mixtures_of_normals(weight, mean, std):
    def exact(d, alpha):
        def miss(c):
            tails = special.log_ndtr([-c, (d @ mean - c) / std]) + np.log([1 - weight, weight])
            return np.logaddexp(*tails) - np.log(alpha)

        return optimize.brentq(miss, -40, 40, xtol=1e-14)

    def odds(a):
        return np.log(weight / (1 - weight) / std) + (a * a - ((a - mean[0]) / std) ** 2) / 2

    weights = [lambda a: special.expit(-odds(a)), lambda a: special.expit(odds(a))]
    first = ec.Mixture([ec.Normal(0, 1), ec.Normal(mean[0], std)], [1 - weight, weight])
    second = ec.Mixture([ec.Normal(0, 1), ec.Normal(mean[1], std)], weights, given="a")
    assert_offsets(pair(first, second), exact)


def test_a_square():
    def exact(d, alpha):
        short, long = sorted(abs(d))
        corner = alpha < short / (2 * long)
        depth = np.sqrt(2 * short * long * alpha) if corner else long * alpha + short / 2
        return np.maximum(d, 0).sum() - depth

    assert_offsets(pair(ec.Uniform(0, 1), ec.Uniform(0, 1)), exact)


def test_two_exponentials():
    def exact(d, alpha):
        def tail(scale, c):
            if scale > 0:
                return mp.exp(-c / scale) if c > 0 else 1
            return 0 if c > 0 or scale == 0 else -mp.expm1(-c / scale)

        def miss(c):
            with mp.workdps(50):
                p, q = map(mp.mpf, d)
                return float((p * tail(p, c) - q * tail(q, c)) / (p - q) / alpha - 1)

        return optimize.brentq(miss, -5, 60, xtol=1e-15, maxiter=300)

    assert_offsets(pair(ec.Weibull(1, 1), ec.Weibull(1, 1)), exact)


def test_heavy_tails():
    model = pair(stats.cauchy(), stats.cauchy())
    assert_offsets(model, lambda d, alpha: abs(d).sum() / np.tan(np.pi * alpha))


@pytest.mark.parametrize("sign", [1, -1])
def test_infinite_densities(sign):
    half = ec.GeneralizedGamma(1, 0.5, 1)  # the sum of two is exponential
    offsets, errors = quadrature_offsets(pair(half, half).maps, sign * unit([np.pi / 4]), ALPHAS)
    expected = (stats.expon.isf(ALPHAS) if sign > 0 else -stats.expon.ppf(ALPHAS)) / 2**0.5
    assert (np.abs(offsets[:, 0] - expected) <= errors[:, 0]).all()
    np.testing.assert_allclose(offsets[:, 0], expected, rtol=1e-6)


def test_one_variable():
    model = ec.HierarchicalModel({"x": ec.Weibull(2, 1.5)})
    offsets, errors = quadrature_offsets(model.maps, np.array([[1.0], [-1.0]]), ALPHAS)
    theirs = stats.weibull_min(1.5, scale=2)
    assert (abs(offsets - np.c_[theirs.isf(ALPHAS), -theirs.ppf(ALPHAS)]) <= errors).all()
    assert errors.max() < 1e-7


def test_an_offset_does_not_depend_on_the_other_directions():
    maps, many = ec.presets.vanem2012().maps, unit(np.linspace(0, 6, 700))
    together, errors = quadrature_offsets(maps, many, [1e-5])
    apart, _ = quadrature_offsets(maps, many[::99], [1e-5])
    assert (abs(together[:, ::99] - apart) <= errors[:, ::99]).all()


def test_a_model_that_is_undefined_where_it_matters():
    model = pair(ec.Normal(0, 1), ec.Normal(0, Linear(6, -1), given="a"))
    assert np.isfinite(quadrature_offsets(model.maps, DIRECTIONS, [1e-2])).all()
    with pytest.raises(UndefinedError):
        quadrature_offsets(model.maps, DIRECTIONS, [1e-8])


def test_scipy_is_not_imported():
    code = (
        "import sys, numpy, pyecx; from ecore.ds.quadrature import quadrature_offsets as q; "
        "q(pyecx.presets.vanem2012().maps, numpy.eye(2), [1e-5]); sys.exit('scipy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
