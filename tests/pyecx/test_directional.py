import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pyecx as ec
from pyecx.dependence import Linear

ALPHA = ec.exceedance_probability(1, 3)
POLAR = ec.presets.mackay2021_directional()
HS = stats.weibull_min(1.5, 0.5, 2)
EVEN = ec.HierarchicalModel({"theta": ec.Uniform(0, math.tau), "hs": HS})


@pytest.mark.parametrize(("alpha", "n"), [(1e-3, 1), (1e-5, 4), (1e-12, 3)])
def test_even_directions_give_eq_b1_and_b2(alpha, n):
    result = ec.sector_return_values(EVEN, alpha, n)
    assert result.omnidirectional == pytest.approx(HS.isf(alpha), rel=1e-8, abs=0)
    np.testing.assert_allclose(result.occurrence, 1 / n, rtol=1e-8)
    np.testing.assert_allclose(result.return_values, HS.isf(n * alpha), rtol=1e-8)
    np.testing.assert_allclose(result.design_values, HS.isf(alpha), rtol=1e-8)
    assert result.total_exceedance == pytest.approx(n * alpha, rel=1e-12, abs=0)


def test_the_directional_model_against_quadrature():
    edges = np.radians([-30, 60, 280, 330])
    result = ec.sector_return_values(ec.cartesian(POLAR), ALPHA, edges, shares=[1, 1, 2])
    assert result.omnidirectional == pytest.approx(8.65458, abs=5e-6)
    np.testing.assert_allclose(result.sector_alphas, np.array([0.25, 0.25, 0.5]) * ALPHA)
    theta, hs = POLAR.variables.values()
    for i in range(3):
        t = np.linspace(edges[i], edges[i + 1], 2001)
        for level, expected in [
            (0.0, result.occurrence[i]),
            (result.return_values[i], ALPHA),
            (result.design_values[i], result.sector_alphas[i]),
        ]:
            beyond = integrate.simpson(theta.pdf(t % math.tau) * hs.sf(level, t), x=t)
            assert beyond == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_direction_that_depends_on_the_height_and_other_variables():
    variables = {"v": HS, "tz": ec.LogNormal(Linear(1, 0.1), 0.2, given="v"), "w": ec.Normal(0, 1)}
    variables["d"] = ec.Normal(Linear(0, 0.05), 0.3, given="v")
    model = ec.HierarchicalModel(variables)
    result = ec.sector_return_values(model, 1e-4, [0, math.pi, math.tau], radius="v", angle="d")
    beyond = integrate.quad(
        lambda v: HS.pdf(v) * stats.norm.cdf(0, 0.05 * v, 0.3),
        result.return_values[1],
        40,
        epsabs=0,
    )
    assert beyond[0] == pytest.approx(1e-4, rel=1e-7, abs=0)


def test_empty_and_rare_sectors_pass_on_their_share():
    model = ec.HierarchicalModel({"theta": ec.Uniform(0, 1), "hs": HS})
    result = ec.sector_return_values(model, 1e-2, [0, 0.5, 0.999, 2, math.tau])
    np.testing.assert_allclose(result.sector_alphas, [0.0045, 0.0045, 0.001, 0], atol=1e-10)
    np.testing.assert_allclose(result.design_values, [*HS.isf([0.009, 0.0045 / 0.499]), 0, 0])
    assert result.total_exceedance == pytest.approx(0.021)


def test_prints_and_pickles():
    result = pickle.loads(pickle.dumps(ec.sector_return_values(EVEN, 1e-4, 2)))
    lines = str(result).splitlines()
    assert lines[1].split() == ["-90", "to", "90", "0.5", "8.841", "5.000e-05", "9.288"]
    assert "2 alpha" in lines[-1]
    with pytest.raises(ValueError, match="read-only"):
        result.design_values[0] = 1


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"model": "vanem"}, TypeError, "pyecx model"),
        ({"model": ec.presets.vanem2012()}, ValueError, "angle must be one of hs, tz"),
        ({"alpha": 0.7}, ValueError, "alpha must be"),
        ({"alpha": [1e-3]}, TypeError, "alpha must be a number"),
        ({"sectors": 0}, ValueError, "at least 1"),
        ({"sectors": 361}, ValueError, "limit of 360"),
        ({"sectors": [0, 180, 360]}, ValueError, "edges in radians"),
        ({"sectors": [0, 4, 2, math.tau]}, ValueError, "rising edges"),
        ({"sectors": []}, ValueError, "at least 1"),
        ({"shares": [1, 2]}, ValueError, "8 positive numbers"),
        ({"shares": []}, ValueError, "8 positive numbers"),
        ({"sectors": 2, "shares": [1, 0]}, ValueError, "2 positive numbers"),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        ec.sector_return_values(**{"model": EVEN, "alpha": 1e-3} | options)


def test_an_undefined_parameter_is_named():
    hs = ec.Weibull(Linear(1, 0.5), 2, given="theta")
    with pytest.raises(ValueError, match="scale must be positive"):
        ec.sector_return_values(ec.HierarchicalModel({"theta": ec.Normal(0, 0.6), "hs": hs}), 1e-5)
