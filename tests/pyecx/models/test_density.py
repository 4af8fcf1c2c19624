import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import pyecx as ec
from ecore.geometry.sphere import sphere_points

LINE, HALF = (-np.inf, np.inf), (0, np.inf)
VANEM = ec.presets.vanem2012()


def phi(x):
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def shells(d, *radii):
    return np.vstack([radius * sphere_points(40, d) for radius in radii])


@pytest.fixture(scope="module")
def sea():
    return ec.DensityModel(lambda hs, tz: VANEM.pdf(np.c_[hs, tz]), {"hs": HALF, "tz": HALF})


@pytest.mark.parametrize(
    ("frozen", "bounds"),
    [
        (stats.norm(1e4, 1), LINE),
        (stats.norm(0, 1e-6), LINE),
        (stats.norm(3, 1), (-1e6, 1e6)),
        (stats.t(1), LINE),
        (stats.laplace(0.3), LINE),
        (stats.weibull_min(0.5), HALF),
        (stats.lognorm(3), HALF),
    ],
)
def test_one_variable_to_the_far_tails(frozen, bounds):
    model, u = ec.DensityModel(frozen.pdf, {"x": bounds}), np.linspace(-7.5, 7.5, 31)
    x = model.from_normal(u)[:, 0]
    tails = np.where(u < 0, frozen.cdf(x), frozen.sf(x))
    np.testing.assert_allclose(tails, stats.norm.sf(abs(u)), rtol=1e-9)
    np.testing.assert_allclose(model.to_normal(x)[:, 0], u, atol=1e-9)


def test_the_transform_of_a_hierarchical_model_is_recovered(sea):
    u = shells(2, 0.5, 3.0, 5.0, 7.5)
    np.testing.assert_allclose(sea.from_normal(u), VANEM.from_normal(u), rtol=1e-7)
    np.testing.assert_allclose(sea.to_normal(VANEM.from_normal(u[:120])), u[:120], atol=1e-7)
    assert sea.integral == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize(
    "method", [ec.iform_contour, ec.isorm_contour, ec.ds_contour, ec.hd_contour]
)
def test_every_method_gives_the_hierarchical_contour(sea, method):
    contour = method(sea, 1e-5)
    np.testing.assert_allclose(contour.bounds, method(VANEM, 1e-5).bounds, rtol=1e-4)
    assert contour.contains(contour.points).all()


def test_sampling_exceedance_response_and_pickling(sea):
    copy = pickle.loads(pickle.dumps(sea))
    u = VANEM.to_normal(copy.sample(20000, seed=3))
    assert min(stats.kstest(z, "norm").pvalue for z in (*u.T, u.sum(axis=1) / 2**0.5)) > 0.01
    np.testing.assert_array_equal(copy.sample(10, seed=3), sea.sample(2000, seed=3)[:10])
    total = ec.total_exceedance(ec.isorm_contour(VANEM, 1e-4), copy)
    assert total.value == pytest.approx(1e-4, rel=1e-3, abs=0)
    level = ec.long_term_response(copy, lambda hs, tz: hs, 1e-6).value
    assert level == pytest.approx(17.43323, abs=2e-5)


@settings(max_examples=5)
@given(st.floats(-100, 100), st.floats(-3, 3), st.floats(0.02, 5))
def test_any_ridge(centre, slope, width):
    def pdf(a, b):
        return phi(a - centre) * phi((b - slope * a) / width) / width

    u = shells(2, 1.0, 7.0)
    a, b = ec.DensityModel(pdf, {"a": LINE, "b": LINE}).from_normal(u).T
    np.testing.assert_allclose(np.c_[a - centre, (b - slope * a) / width], u, atol=1e-6)


def test_a_support_that_is_not_the_box():
    disc = ec.DensityModel(lambda a, b: (a * a + b * b < 1) / np.pi, {"a": (-2, 2), "b": (-2, 3)})
    u = shells(2, 1.0, 5.0)
    a = 2 * stats.beta.ppf(stats.norm.cdf(u[:, 0]), 1.5, 1.5) - 1
    b = np.sqrt(1 - a * a) * (2 * stats.norm.cdf(u[:, 1]) - 1)
    np.testing.assert_allclose(disc.from_normal(u), np.c_[a, b], atol=1e-7)
    outside = [[0.9, 0.9], [1.5, 0.0], [0.0, 7.0], [np.inf, 0.0]]
    assert np.isinf(disc.to_normal(outside)).any(axis=1).all()
    assert (disc.pdf(outside) == 0).all()


def test_a_rare_distant_mode_is_found():
    def pdf(a, b):
        return (1 - 1e-5) * phi(a) * phi(b) + 1e-5 * phi((a - 30) / 0.3) / 0.3 * phi(b - 4)

    model = ec.DensityModel(pdf, {"a": LINE, "b": LINE})
    np.testing.assert_allclose(model.from_normal([stats.norm.isf(5e-6), 1]), [[30, 5]], rtol=1e-8)


@pytest.mark.parametrize("gap", [9.0, 12.0])
def test_quantiles_on_the_slopes_of_a_valley(gap):
    def pdf(a, b):
        return (phi(a) + phi(a - gap)) * (phi(b) + 3 * phi(b - gap)) / 8

    u = np.linspace(-1.0, 0.5, 20001)
    a, b = ec.DensityModel(pdf, {"a": LINE, "b": LINE}).from_normal(np.c_[u, u]).T
    cdf = stats.norm.cdf
    np.testing.assert_allclose((cdf(a) + cdf(a - gap)) / 2, cdf(u), atol=1e-8)
    np.testing.assert_allclose((cdf(b) + 3 * cdf(b - gap)) / 4, cdf(u), atol=3e-7)


def test_three_variables():
    def pdf(a, b, c):
        return np.exp(-(a * a + (b - a / 2) ** 2 + (c - a * b / 8) ** 2) / 2) / math.tau**1.5

    model, u = (
        ec.DensityModel(pdf, {"a": LINE, "b": (-14, 14), "c": (-18, 18)}),
        shells(3, 1.0, 7.0),
    )
    a, b, c = model.from_normal(u).T
    np.testing.assert_allclose(np.c_[a, b - a / 2, c - a * b / 8], u, atol=1e-5)
    np.testing.assert_allclose(model.to_normal(np.c_[a, b, c]), u, atol=1e-5)


def test_fig_6():
    def pdf(x1, x2):
        return (phi(x1 - 3) * phi(x2 - 3) + phi(x1 + 3) * phi(x2 + 3)) / 2

    density = ec.DensityModel(pdf, {"x1": LINE, "x2": LINE})
    parts, weights = (
        [ec.Normal(3, 1), ec.Normal(-3, 1)],
        [lambda x: phi(x - 3), lambda x: phi(x + 3)],
    )
    closed = ec.HierarchicalModel(  # eq. 8 and 9
        {"x1": ec.Mixture(parts, [0.5, 0.5]), "x2": ec.Mixture(parts, weights, given="x1")}
    )
    for model in (density, closed):
        x1, x2 = ec.iform_contour(model, 1e-3).bounds[:, 1]
        assert x1 == pytest.approx(5.87816, abs=5e-6)
        assert x2 == pytest.approx(6.0897, abs=5e-5)
    # The density is symmetric, so the other order mirrors the contour.
    u = shells(2, 3.09)
    mirrored = density.reordered(["x2", "x1"]).from_normal(u[:, ::-1])[:, ::-1]
    np.testing.assert_allclose(mirrored, closed.from_normal(u), atol=1e-6)


def test_a_density_that_does_not_integrate_to_one_is_scaled_with_a_warning():
    with pytest.warns(ec.AccuracyWarning, match="integrates to 0.5 within its bounds"):
        model = ec.DensityModel(phi, {"x": HALF})
    assert model.integral == pytest.approx(0.5, rel=1e-12, abs=0)
    np.testing.assert_allclose(model.pdf([-1, 1]), [0, 2 * phi(1)], rtol=1e-12)
    assert model.from_normal([0])[0, 0] == pytest.approx(stats.norm.ppf(0.75), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("pdf", "bounds", "error", "message"),
    [
        (1.0, {"x": LINE}, TypeError, "pdf must be a function"),
        (phi, [LINE], TypeError, "bounds must map names"),
        (phi, {}, ValueError, "from 1 to"),
        (phi, dict.fromkeys("abcd", LINE), ValueError, "limit of 3 variables"),
        (phi, {"x": 3}, TypeError, "two numbers"),
        (phi, {"x": (0, None)}, TypeError, "two numbers"),
        (phi, {"x": (1, 1)}, ValueError, "low below high"),
        (phi, {"x": (0, np.nan)}, ValueError, "low below high"),
        (phi, {"x": LINE, "y": LINE}, ValueError, "vectorised function of x, y"),
        (math.exp, {"x": (0, 1)}, ValueError, "vectorised function of x"),
        (lambda x: 0 * x, {"x": LINE}, ValueError, "positive somewhere"),
        (lambda x: phi(x) - 1e-3, {"x": (-5, 5)}, ValueError, "non-negative number .* at x = "),
        (lambda x: np.sqrt(x), {"x": (-1, 1)}, ValueError, "got nan at x = -"),
        (lambda x: 1 / x, {"x": (1, np.inf)}, ValueError, "finite integral"),
        (lambda x, y: phi(x), {"x": LINE, "y": LINE}, ValueError, "finite integral"),
    ],
)
def test_bad_input(pdf, bounds, error, message):
    with pytest.raises(error, match=message):
        ec.DensityModel(pdf, bounds)
