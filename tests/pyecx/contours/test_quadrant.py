"""AND and OR contours, against closed forms, SciPy's quadrature and plain counts."""

import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate, special, stats

import pyecx as ec
from pyecx.dependence import Linear

SEA = ec.presets.vanem2012()
CONTOURS = {"and": ec.and_contour, "or": ec.or_contour}


def of_margins(kind, first, second, both):
    return both if kind == "and" else first + second - both


@pytest.mark.parametrize("kind", CONTOURS)
@pytest.mark.parametrize("alpha", [0.3, 1e-3, 1e-12])
def test_independent_variables(kind, alpha):
    model = ec.HierarchicalModel({"a": ec.Weibull(2, 1.5), "b": ec.LogNormal(1, 0.3)})
    contour = CONTOURS[kind](model, alpha)

    def probability(x):
        p, q = np.exp(-((x[:, 0] / 2) ** 1.5)), stats.lognorm.sf(x[:, 1], 0.3, scale=np.e)
        return of_margins(kind, p, q, p * q)

    np.testing.assert_allclose(probability(contour.points), alpha, rtol=1e-7)
    between = (contour.points[1:] + contour.points[:-1]) / 2
    np.testing.assert_allclose(probability(between), alpha, rtol=5e-3)
    assert contour.contains(0.99 * between).all()
    assert not contour.contains(1.01 * between).any()


@pytest.mark.parametrize("kind", CONTOURS)
@pytest.mark.parametrize("rho", [-0.9, 0.999])
def test_correlated_normals(kind, rho):
    root = np.sqrt(1 - rho**2)
    model = ec.HierarchicalModel(
        {"a": ec.Normal(0, 1), "b": ec.Normal(Linear(0, rho), root, given="a")}
    )
    a, b = CONTOURS[kind](model, 1e-4).points.T
    both = (  # Owen (1956)
        (special.ndtr(-a) + special.ndtr(-b)) / 2
        - special.owens_t(a, (b - rho * a) / (a * root))
        - special.owens_t(b, (a - rho * b) / (b * root))
        - 0.5 * (a * b < 0)
    )
    found = of_margins(kind, special.ndtr(-a), special.ndtr(-b), both)
    np.testing.assert_allclose(found, 1e-4, rtol=1e-7)


@pytest.mark.parametrize("order", [("hs", "tz"), ("tz", "hs")])
def test_the_paper_s_model_in_either_order(order):
    def both(a, b):
        def integrand(h):
            mu, sigma = 0.1 + 1.489 * h**0.1901, 0.04 + 0.1748 * np.exp(-0.2243 * h)
            z = (h - 0.8888) / 2.776
            density = 1.471 / 2.776 * z**0.471 * np.exp(-(z**1.471))
            return density * special.ndtr((mu - np.log(b)) / sigma)

        return integrate.quad(integrand, max(a, 0.8888), 40, epsabs=0, epsrel=1e-9)[0]

    points = ec.and_contour(SEA.reordered(order), 1e-4).points[::15]
    np.testing.assert_allclose([both(*point) for point in points], 1e-4, rtol=1e-6)


def test_bounded_variables():
    model = ec.HierarchicalModel({"a": ec.Uniform(0, 1), "b": ec.Uniform(0, 1)})
    both, either = ec.and_contour(model, 0.1), ec.or_contour(model, 0.1)
    np.testing.assert_allclose(np.prod(1 - both.points, axis=1), 0.1, rtol=1e-7)
    np.testing.assert_allclose(1 - np.prod(either.points, axis=1), 0.1, rtol=1e-7)
    assert both.area == pytest.approx(0.9 + 0.1 * np.log(0.1), rel=1e-4)


@given(st.integers(0, 1000), st.sampled_from([0, 1, 8]), st.floats(0.005, 0.3))
@pytest.mark.parametrize("kind", CONTOURS)
def test_a_sample_s_staircase_is_a_quantile_everywhere(kind, seed, decimals, alpha):
    rows = SEA.sample(400, seed=seed).round(decimals)
    contour = CONTOURS[kind](rows, alpha)
    join = np.all if kind == "and" else np.any
    points = np.vstack([contour.points, (contour.points[1:] + contour.points[:-1]) / 2])[:, None]
    assert (join(rows > points, axis=2).sum(axis=1) <= 400 * alpha + 1e-9).all()
    assert (join(rows >= points, axis=2).sum(axis=1) > 400 * alpha - 1e-9).all()
    inside = join(rows >= rows[:, None], axis=2).sum(axis=1) > 400 * alpha + 1e-9
    np.testing.assert_array_equal(contour.contains(rows), inside)


def test_they_work_as_any_contour():
    record = ec.presets.example_record(years=1)
    low, high = ec.and_contour(record, [1e-2, 1e-3], names=["hs", "wind_speed"])
    assert high.names == ("hs", "wind_speed")
    assert high.contains(low.points).all()
    assert high.bounds[0].tolist() == [0, np.sort(record["hs"])[-9]]
    assert pickle.loads(pickle.dumps(high)).area == high.area
    assert ec.max_response(high, lambda hs, wind_speed: hs).value == pytest.approx(
        high.bounds[0, 1]
    )


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (ec.presets.example_record(years=1), {}, "needs 2 variables, .* names="),
        (np.ones((50, 2)), {}, "at least 100 "),
        (np.full((500, 2), np.nan), {}, "must be finite"),
        (np.zeros((500, 2)), {}, "encloses nothing"),
        (SEA, {"names": ["a", "b"]}, "names is for a sample"),
    ],
)
def test_bad_input(source, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ec.and_contour(source, 0.01, **options)


@pytest.mark.parametrize("kind", CONTOURS)
def test_a_directional_model(kind):
    """A Rayleigh radius in any direction has independent normal components."""
    rayleigh = {"theta": ec.Uniform(0, 2 * np.pi), "hs": ec.Weibull(np.sqrt(2), 2)}
    contour = CONTOURS[kind](ec.cartesian(ec.HierarchicalModel(rayleigh)), 1e-5)
    p, q = special.ndtr(-contour.points.T)
    np.testing.assert_allclose(of_margins(kind, p, q, p * q), 1e-5, rtol=1e-7)


def test_bounds_that_cut_off_alpha_are_noticed():
    model = ec.DensityModel(lambda a, b: np.exp(-a - b), {"a": (0, 9), "b": (0, 40)})
    with pytest.warns(ec.AccuracyWarning, match="bounds"):
        ec.or_contour(model, 1e-4)
