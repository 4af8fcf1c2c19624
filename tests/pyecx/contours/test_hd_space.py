"""Highest density contours of three to five variables."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import optimize, stats

import pyecx as ec
from pyecx.dependence import Exponential, Linear, Power

UNIT = ec.Normal(0, 1)
SKEWED = ec.HierarchicalModel(
    {
        "wind_speed": ec.Weibull(10.5, 2.2),
        "hs": ec.Weibull(Power(0.6, 0.02, 1.8), Power(1.9, 0.05, 1.1), given="wind_speed"),
        "tz": ec.LogNormal(Power(1.1, 0.4, 0.4), Exponential(0.04, 0.2, -0.3), given="hs"),
    }
)


def independent(*distributions):
    return ec.HierarchicalModel(dict(zip("abcde", distributions, strict=False)))


def correlated_normals(d):
    """A chain of normals, with the factor that makes them from independent ones."""
    factor = np.zeros((d, d))
    factor[0, 0], variables = 2.0, [ec.Normal(0, 2)]
    for j in range(1, d):
        slope, std = (-1.5) ** j, 0.3 * j
        factor[j] = slope * factor[j - 1] + std * np.eye(d)[j]
        variables.append(ec.Normal(Linear(0, slope), std, given="abcde"[j - 1]))
    return independent(*variables), factor


def volume(contour):
    """The signed volume of a mesh, after checking that it is closed and consistently oriented."""
    faces, n = contour.faces, len(contour.points)
    start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    assert len(np.unique(start)) == n
    assert len(np.unique(start * n + end)) == len(start)
    assert np.isin(start * n + end, end * n + start).all()
    a, b, c = contour.points[faces.T]
    return (np.cross(a, b) * c).sum() / 6


def euler_characteristic(contour):
    return len(contour.points) - len(contour.faces) // 2


@pytest.mark.parametrize("d", [3, 4, 5])
def test_correlated_normals(d):
    model, factor = correlated_normals(d)
    peak = math.tau ** (-d / 2) / np.linalg.det(factor)
    for contour in ec.hd_contour(model, [0.4, 1e-5, 1e-12]):
        radius = math.sqrt(2 * math.log(peak / contour.density_level))
        exact, total = stats.chi(d).sf(radius), ec.total_exceedance(contour, model, rtol=0.01)
        assert exact / contour.alpha == pytest.approx(1, abs=1e-2)
        assert abs(total.value - exact) <= total.error
        np.testing.assert_allclose(model.pdf(contour.points), contour.density_level, rtol=1e-6)
        if d == 3:
            ellipsoid = 4 / 3 * math.pi * radius**3 * np.linalg.det(factor)
            assert volume(contour) == pytest.approx(ellipsoid, rel=3e-3, abs=0)
        else:
            assert contour.faces is None
    reach = radius * np.linalg.norm(factor, axis=1)
    np.testing.assert_allclose(contour.bounds, np.outer(reach, [-1, 1]), rtol=1e-6)


@pytest.mark.parametrize("d", [3, 5])
def test_a_simplex_of_exponentials(d):
    contour = ec.hd_contour(independent(*[ec.Weibull(1, 1)] * d), 1e-5)
    side = -math.log(contour.density_level)
    assert stats.gamma(d).sf(side) == pytest.approx(1e-5, rel=1e-2, abs=0)
    np.testing.assert_allclose(contour.bounds, [[0, side]] * d, rtol=1e-6, atol=1e-12)
    if d == 3:
        assert volume(contour) == pytest.approx(side**3 / 6, rel=0.05, abs=0)


def test_a_skewed_model_against_plain_monte_carlo():
    n, random = 3_000_000, np.random.default_rng(1)
    wind = 10.5 * random.weibull(2.2, n)
    hs = (0.6 + 0.02 * wind**1.8) * random.weibull(1.9 + 0.05 * wind**1.1)
    tz = random.lognormal(1.1 + 0.4 * hs**0.4, 0.04 + 0.2 * np.exp(-0.3 * hs))
    sample = np.column_stack([wind, hs, tz])
    for contour in ec.hd_contour(SKEWED, [0.2, 0.01, 1e-3]):
        alpha = contour.alpha
        outside = 1 - contour.contains(sample).mean()
        assert outside == pytest.approx(alpha, abs=3.5 * math.sqrt(alpha / n))
        np.testing.assert_allclose(SKEWED.pdf(contour.points), contour.density_level, rtol=1e-5)
        assert volume(contour) > 0
        assert euler_characteristic(contour) == 2


def test_bounds_are_the_true_extremes():
    contour = ec.hd_contour(SKEWED, 1e-5)
    for j in range(3):
        start = contour.points[contour.points[:, j].argmax()]

        def densest(value, j=j, start=start):
            best = optimize.minimize(
                lambda rest: -SKEWED.logpdf(np.insert(rest, j, value))[0],
                np.delete(start, j),
                method="Nelder-Mead",
                options={"fatol": 1e-10},
            )
            return -best.fun - math.log(contour.density_level)

        largest = optimize.brentq(densest, start[j] - 1e-3, start[j] + 0.5, xtol=1e-8)
        assert start[j] < contour.bounds[j, 1] == pytest.approx(largest, abs=1e-5)


def test_two_pieces():
    mixture = ec.Mixture([UNIT, ec.Normal(14, 1)], [0.5, 0.5])
    contour = ec.hd_contour(independent(mixture, UNIT, UNIT), 0.01)
    radius = math.sqrt(-2 * math.log(2 * contour.density_level * math.tau**1.5))
    assert stats.chi(3).sf(radius) == pytest.approx(0.01, rel=1e-2, abs=0)
    assert euler_characteristic(contour) == 4
    assert volume(contour) == pytest.approx(8 / 3 * math.pi * radius**3, rel=0.02, abs=0)
    np.testing.assert_allclose(contour.model.pdf(contour.points), contour.density_level, rtol=1e-6)


def test_a_hole_makes_a_torus():
    polar = ec.HierarchicalModel(
        {"theta": ec.Uniform(0, math.tau), "hs": ec.Weibull(2, 3, 1), "tz": ec.LogNormal(2, 0.1)}
    )
    contour = ec.hd_contour(ec.cartesian(polar), 0.01)
    assert volume(contour) > 0
    assert euler_characteristic(contour) == 0
    np.testing.assert_allclose(contour.model.pdf(contour.points), contour.density_level, rtol=1e-6)


def test_a_flat_density_warns():
    with pytest.warns(ec.AccuracyWarning, match="flat"):
        contour = ec.hd_contour(independent(*[ec.Uniform(0, 2)] * 3), 0.1)
    assert contour.density_level == pytest.approx(1 / 8)
    assert volume(contour) == pytest.approx(8, rel=0.02, abs=0)


def test_rtol_and_a_missed_one(monkeypatch):
    model = independent(*[ec.Weibull(1, 1)] * 3)
    level = ec.hd_contour(model, 1e-3, rtol=2e-4).density_level
    assert stats.gamma(3).sf(-math.log(level)) == pytest.approx(1e-3, rel=2e-4, abs=0)
    monkeypatch.setattr("ecore.hd.space._MOST", 2048)
    with pytest.warns(ec.AccuracyWarning, match="misses rtol = 1e-06"):
        ec.hd_contour(model, 1e-3, rtol=1e-6)


def test_threads_change_nothing_and_contours_pickle():
    one, three = (ec.hd_contour(SKEWED, 1e-4, rtol=1e-3, threads=n) for n in (1, 3))
    copy = pickle.loads(pickle.dumps(three))
    assert one.density_level == copy.density_level
    for name in ("points", "faces", "bounds"):
        np.testing.assert_array_equal(getattr(one, name), getattr(copy, name))


def test_memory_does_not_grow_with_the_rays():
    model, peaks = independent(*[ec.Weibull(1, 1)] * 4), []
    for rtol in (0.1, 2e-3):
        tracemalloc.start()
        ec.hd_contour(model, 1e-5, rtol=rtol, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < min(1.2 * peaks[0], 100e6)


def test_slices_and_responses_use_the_surface_itself():
    contour = ec.hd_contour(independent(UNIT, UNIT, UNIT), 1e-4)
    radius = contour.bounds[0, 1]
    ring = contour.slice(c=2).points
    np.testing.assert_allclose(np.hypot(*ring.T), math.sqrt(radius**2 - 4), rtol=1e-6)
    largest = ec.max_response(contour, lambda a, b, c: a + 2 * b - 2 * c)
    assert largest.value == pytest.approx(3 * radius, rel=1e-7, abs=0)
