"""A conditional distribution as the response, and the inflation that makes up for it."""

import math

import numpy as np
import pytest
from scipy import special, stats

import pyecx as ec

ALPHA = ec.exceedance_probability(50, 3)


def gumbel(median_like, scatter):
    return ec.Gumbel(median_like, lambda hs, tz: scatter * median_like(hs, tz), given=("hs", "tz"))


@pytest.mark.parametrize("scatter", [0.3, 0.03])
def test_gumbel_against_a_fine_grid(sea, eq20, scatter):
    found = ec.long_term_response(sea, gumbel(eq20, scatter), ALPHA)
    assert found.error <= 1e-6 * found.value
    failure = ec.failure_probability(sea, gumbel(eq20, scatter), found)

    axis = np.linspace(-8.5, 8.5, 601)
    u = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    loc = eq20(*sea.from_normal(u).T)
    weights = np.exp(-(u * u).sum(axis=1) / 2) * (axis[1] - axis[0]) ** 2 / math.tau
    exact = weights @ -np.expm1(-np.exp((loc - found.value) / (scatter * loc)))
    assert exact == pytest.approx(ALPHA, rel=1e-6)
    assert abs(failure.value - exact) <= failure.error <= 1e-6 * exact


def test_vanishing_scatter_gives_the_deterministic_response(sea, eq20):
    found = ec.long_term_response(sea, gumbel(eq20, 1e-8), ALPHA, rtol=1e-5)
    assert abs(found.value - 17.7111534) <= found.error


def test_resonance_with_scatter(sea):
    def resonance(hs, tz):
        return hs / (1 + ((tz - 12) / 0.2) ** 2)

    response = ec.Uniform(resonance, lambda hs, tz: resonance(hs, tz) + 0.1, given=("hs", "tz"))
    # Uniform scatter averages the deterministic probabilities over a range of levels.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    plain = ec.failure_probability(sea, resonance, 9.95 + 0.05 * nodes, rtol=1e-4)
    found = ec.failure_probability(sea, response, 10, rtol=1e-3)
    assert found.value == pytest.approx(weights @ [float(p) for p in plain] / 2, rel=1e-3)


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_normal_scatter(linear, d):
    model, mean, std = linear(d)
    found = ec.long_term_response(model, ec.Normal(mean, 2, given=model.names), 1e-5)
    exact = -special.ndtri(1e-5) * math.hypot(std, 2)
    assert abs(found.value - exact) <= found.error <= (1e-6 if d <= 2 else 1e-3) * exact


def test_only_the_parents_matter(linear):
    model = linear(5)[0]
    response = ec.Normal(lambda b: 2 * math.fsum([b]), 1, given="b")
    found = ec.failure_probability(model, response, 4 * math.sqrt(5))
    assert abs(found.value - special.ndtr(-4)) <= found.error <= 1e-6 * found.value
    assert ec.failure_probability(model, stats.expon(), 3).value == pytest.approx(math.exp(-3))


def test_mixture(linear):
    model = linear(1)[0]
    parts = [ec.Normal(lambda a: math.fsum([a]), std, given="a") for std in (1, 3)]
    found = ec.failure_probability(model, ec.Mixture(parts, [0.9, 0.1]), 8)
    exact = 0.9 * special.ndtr(-8 / math.sqrt(2)) + 0.1 * special.ndtr(-8 / math.sqrt(10))
    assert found.value == pytest.approx(exact, rel=1e-6)


def test_fractile_along_a_contour(sea, eq20):
    contour = ec.iform_contour(sea, ALPHA)
    largest = ec.max_response(contour, gumbel(eq20, 0.1), fractile=0.9)
    assert largest.value == pytest.approx(17.411936 * (1 - 0.1 * math.log(-math.log(0.9))))


@pytest.mark.parametrize(("d", "rtol"), [(2, 1e-4), (3, 3e-2)])
def test_inflation_of_a_linear_response(linear, d, rtol):
    model, mean, std = linear(d)
    found = ec.inflation_factor(model, ec.Normal(mean, 2, given=model.names), 1e-5)
    beta, growth = -special.ndtri(1e-5), math.hypot(std, 2) / std
    exact = 1e-5 / special.ndtr(-beta * growth)
    assert abs(float(found) - exact) <= found.error <= rtol * exact
    assert found.alpha == pytest.approx(1e-5 / found.value, rel=1e-12, abs=0)
    assert found.response_factor == pytest.approx(growth, rel=rtol / 10)
    assert found.fractile == pytest.approx(special.ndtr(beta * std * (growth - 1) / 2), rel=rtol)
    assert "multiply the IFORM contour's return period by" in str(found)


@pytest.mark.parametrize("method", ["iform", "ds", "hd"])
def test_the_inflated_contour_gives_the_long_term_response(sea, eq18, method):
    response = gumbel(eq18, 0.05)
    found = ec.inflation_factor(sea, response, ALPHA, method=method)
    assert found.contour.method == method
    assert (found.value > 1) == (method in ("iform", "ds"))
    largest = ec.max_response(found.contour, response)
    assert largest.value == pytest.approx(found.long_term.value, rel=1e-4)


def test_no_scatter_needs_no_inflation(sea):
    found = ec.inflation_factor(sea, lambda hs, tz: hs, ALPHA)
    assert abs(found.value - 1) <= found.error < 1e-4
    assert found.fractile is None


def test_no_contour_makes_up_for_scatter_alone(sea):
    response = ec.Normal(lambda hs: 0.01 * hs, 1, given="hs")
    with pytest.raises(ValueError, match="no IFORM contour gives the long-term response"):
        ec.inflation_factor(sea, response, ALPHA)


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (ec.Normal(1, lambda hs: 9 - hs, given="hs"), "sea state hs = 9.*std must be positive"),
        (ec.Normal(lambda hs: math.sqrt(9 - hs), 1, given="hs"), "^the response's mean failed at"),
        (ec.Normal(lambda hs: np.sqrt(9 - hs), 1, given="hs"), "is NaN at the sea state hs = 9"),
        (ec.Normal(lambda tp: tp, 1, given="tp"), "must name variables among hs, tz"),
    ],
)
def test_faults_are_named(sea, response, message):
    with pytest.raises(ValueError, match=message):
        ec.long_term_response(sea, response, ALPHA)
