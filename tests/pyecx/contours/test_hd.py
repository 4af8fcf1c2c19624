"""Highest density contours of one and two variables."""

import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, special, stats

import pyecx as ec
from pyecx.dependence import Exponential, Linear, Power

VANEM = ec.presets.vanem2012()
UNIT = ec.Normal(0, 1)


def pair(x, y):
    return ec.HierarchicalModel({"x": x, "y": y})


def sea_states(shape):
    tz = VANEM.variables["tz"]
    return ec.HierarchicalModel({"hs": ec.Weibull(2.776, shape, 0.8888), "tz": tz})


def benchmark_a():
    tz = ec.LogNormal(
        Power(1.49546, 0.18067, 0.73343), Exponential(0, 0.3033, -0.23701), given="hs"
    )
    return ec.HierarchicalModel({"hs": ec.Weibull(0.51909, 0.87006, 0.38762), "tz": tz})


def modes(means, weights):
    return pair(ec.Mixture([ec.Normal(mean, 1) for mean in means], weights), UNIT)


def area(ring):
    x, y = (ring - ring[0]).T
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def along_edges(ring):
    share = (1 - np.cos(np.pi * np.arange(32) / 32))[:, None] / 2
    return (ring[:, None] + share * (np.roll(ring, -1, axis=0) - ring)[:, None]).reshape(-1, 2)


def outside_polygon(contour):
    """Green's theorem on the unit square of the Rosenblatt transform; it uses no density."""
    terms = [1.0]
    for ring in contour.parts:
        p, q = special.ndtr(contour.model.to_normal(along_edges(ring))).T
        terms.extend((np.roll(p, -1) - p) * (q + np.roll(q, -1)) / 2)
    return math.fsum(terms)


def crosses_itself(rings):
    a = np.vstack(rings)
    b = np.vstack([np.roll(ring, -1, axis=0) for ring in rings])

    def side(p):
        left = (b - a)[:, None, 0] * (p[:, 1] - a[:, None, 1])
        right = (b - a)[:, None, 1] * (p[:, 0] - a[:, None, 0])
        return np.sign(left - right) * (np.abs(left - right) > 1e-15)

    straddles = side(a) * side(b) < 0
    return (straddles & straddles.T).any()


def assert_sound(contour, n_parts=1):
    assert len(contour.parts) == n_parts
    assert outside_polygon(contour) / contour.alpha == pytest.approx(1, abs=1e-3)
    assert contour.contains(contour.points).all()
    assert not crosses_itself(contour.parts)


@pytest.mark.parametrize(
    ("alpha", "level", "largest"),
    [
        (1e-1, 1.286292e-2, 7.45135),
        (1e-2, 1.300350e-3, 10.39391),
        (1e-3, 1.290834e-4, 12.84779),
        (1e-4, 1.269456e-5, 15.03681),
        (1e-5, 1.241563e-6, 17.05272),
        (1e-6, 1.210384e-7, 18.94332),
    ],
)
def test_sea_state_references(alpha, level, largest):
    contour = ec.hd_contour(VANEM, alpha)
    assert contour.density_level / level == pytest.approx(1, abs=1e-5)
    assert contour.bounds[0, 1] == contour.points[:, 0].max() == pytest.approx(largest, abs=2e-5)
    # Next to the lowest hs, one rounding of it moves the density by a few parts in 10^4.
    np.testing.assert_allclose(VANEM.pdf(contour.points), contour.density_level, rtol=5e-4)
    clear = contour.points[contour.points[:, 0] > 0.889]
    np.testing.assert_allclose(VANEM.pdf(clear), contour.density_level, rtol=1e-7)
    assert_sound(contour)


@pytest.mark.parametrize(("other", "largest"), [(ec.Uniform(-3, 3), 2.302585), (UNIT, 3.125694)])
def test_figure_13(other, largest):
    contour = ec.hd_contour(pair(ec.Weibull(1, 1), other), 0.1)
    assert contour.bounds[0] == pytest.approx([0, largest], abs=1e-5)
    if other is not UNIT:
        assert contour.bounds[1] == pytest.approx([-3, 3], abs=1e-14)
        assert area(contour.points) == pytest.approx(6 * largest, rel=1e-5, abs=0)
    assert_sound(contour)


@pytest.mark.parametrize(("shape", "heights", "odds"), [(1, 1.09832, 4.014), (3, 1.05176, 13.157)])
def test_figure_16(shape, heights, odds):
    largest = ec.hd_contour(sea_states(shape), 1e-6).bounds[0, 1]
    marginal = stats.weibull_min(shape, 0.8888, 2.776)
    assert largest / marginal.isf(1e-6) == pytest.approx(heights, abs=1e-5)
    assert 1e-6 / marginal.sf(largest) == pytest.approx(odds, abs=1e-3)


def test_the_directional_model_has_a_hole():
    polar = ec.presets.mackay2021_directional()
    alpha = ec.exceedance_probability(1, 3)
    contour = ec.hd_contour(ec.cartesian(polar), alpha)
    assert contour.density_level == pytest.approx(2.44848e-5, rel=1e-4, abs=0)
    outer, hole = contour.parts
    assert area(outer) > 0
    assert area(hole) == pytest.approx(-math.pi / 4, rel=2e-3, abs=0)
    assert not crosses_itself(contour.parts)
    np.testing.assert_allclose(contour.model.pdf(contour.points), contour.density_level, rtol=1e-6)
    assert contour.contains([[0, 0], [0.4, 0], [1, 0], [30, 0]]).tolist() == [0, 0, 1, 0]

    inside = 0.0
    for ring in contour.parts:
        x, y = along_edges(ring).T
        angles = np.column_stack([np.arctan2(y, x) % math.tau, np.hypot(x, y)])
        p, q = special.ndtr(polar.to_normal(angles)).T
        inside += ((np.roll(p, -1) - p + 0.5) % 1 - 0.5) @ (q + np.roll(q, -1)) / 2
    assert 1 - inside == pytest.approx(alpha, rel=1e-3, abs=0)
    # Table 4: the largest hs, as an omnidirectional capacity, fails 0.0737 times as often as alpha.
    largest, theta = np.hypot(*outer.T).max(), np.arange(2000) * math.tau / 2000
    u = polar.to_normal(np.column_stack([theta, np.full_like(theta, largest)]))
    weights = np.exp(polar.variables["theta"].logpdf(theta)) * math.tau / 2000
    assert weights @ special.ndtr(-u[:, 1]) / alpha == pytest.approx(0.0737, abs=1e-4)


def test_a_circle_of_directions_has_no_seam():
    polar = ec.HierarchicalModel({"theta": ec.Uniform(0, math.tau), "hs": ec.Weibull(2, 2)})
    contour = ec.hd_contour(ec.cartesian(polar), 1e-3)
    assert len(contour.parts) == 1
    np.testing.assert_allclose(np.hypot(*contour.points.T), 2 * math.log(1e3) ** 0.5, rtol=1e-6)


@given(
    log_alpha=st.floats(math.log(1e-12), math.log(0.4)),
    slope=st.floats(-30, 30),
    scales=st.tuples(st.floats(-4, 4), st.floats(-4, 4)),
)
def test_correlated_normals_in_any_units(log_alpha, slope, scales):
    alpha, (sx, sy) = math.exp(log_alpha), 10.0 ** np.array(scales)
    model = pair(ec.Normal(5 * sx, sx), ec.Normal(Linear(0, slope * sy / sx), sy, given="x"))
    contour = ec.hd_contour(model, alpha)
    radius = math.sqrt(-2 * log_alpha)
    assert contour.density_level * math.tau * sx * sy / alpha == pytest.approx(1, abs=1e-5)
    half = radius * np.array([sx, sy * math.hypot(1, slope)])
    np.testing.assert_allclose(np.ptp(contour.bounds, axis=1) / 2, half, rtol=1e-6)
    lost = math.pi * radius**2 * sx * sy - area(contour.points)
    assert 0 < lost * contour.density_level < 1e-3 * alpha


AWKWARD = {
    "sea states": lambda: VANEM,
    "infinite edge": benchmark_a,
    "shape 0.5": lambda: sea_states(0.5),
    "shape 1.1": lambda: sea_states(1.1),
    "two infinite edges": lambda: pair(ec.Weibull(1, 0.6), ec.Weibull(1, 0.8)),
    "strip": lambda: pair(ec.Weibull(1, 1), ec.Uniform(-3, 3)),
    "wedge": lambda: pair(ec.Weibull(1, 2), ec.Uniform(0, Linear(0, 1), given="x")),
    "star": lambda: pair(ec.LogNormal(0, 1.5), ec.LogNormal(0, 1)),
    "funnel": lambda: pair(ec.Normal(0, 3), ec.Normal(0, lambda x: np.exp(x / 2), given="x")),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_polygons_hold_their_probability(name):
    for contour in ec.hd_contour(AWKWARD[name](), [0.4, 1e-3, 1e-9, 1e-12]):
        assert_sound(contour)


@pytest.mark.parametrize(("shift", "stretch"), [(1, 0), (0, 2)])
def test_a_parameter_that_steps(shift, stretch):
    y = ec.Normal(lambda x: shift * (x > 0.7), lambda x: 1 + stretch * (x > 0.7), given="x")
    for contour in ec.hd_contour(pair(UNIT, y), [0.4, 1e-6]):
        assert len(contour.parts) == 1
        assert outside_polygon(contour) == pytest.approx(contour.alpha, rel=1e-3, abs=0)


def test_an_infinite_edge():
    model = benchmark_a()
    contour = ec.hd_contour(model, ec.exceedance_probability(50, 1))
    assert contour.bounds[0, 0] == 0.38762
    clear = contour.points[contour.points[:, 0] > 0.38763]
    np.testing.assert_allclose(model.pdf(clear), contour.density_level, rtol=1e-6)
    assert contour.contains([[0.38762, 5], [0.38762, 90], [0.38, 5]]).tolist() == [1, 0, 0]


@given(st.floats(0.6, 4), st.floats(0, 0.4), st.floats(0.05, 0.5), st.floats(-9, -0.5))
def test_any_sea_state_model(shape, decay, sigma, exponent):
    tz = ec.LogNormal(Power(1.2, 0.4, 0.5), Exponential(0.01, sigma, -decay), given="hs")
    model = ec.HierarchicalModel({"hs": ec.Weibull(2, shape, 0.3), "tz": tz})
    assert_sound(ec.hd_contour(model, 10**exponent))


def two_normals(x, y):
    return (np.exp(-(x**2) / 2) + np.exp(-((x - 12) ** 2) / 2)) * np.exp(-(y**2) / 2) / (4 * np.pi)


@pytest.mark.parametrize("as_density", [False, True])
def test_two_modes_give_two_rings(as_density):
    model = modes([0, 12], [0.5, 0.5])
    if as_density:
        model = ec.DensityModel(two_normals, {"x": (-np.inf, np.inf), "y": (-np.inf, np.inf)})
    contour = ec.hd_contour(model, 1e-3)
    assert contour.density_level == pytest.approx(1e-3 / (4 * np.pi), rel=2e-4, abs=0)
    rings = sorted(contour.parts, key=lambda ring: ring[0, 0])
    for ring, centre in zip(rings, (0, 12), strict=True):
        assert area(ring) > 0
        radii = np.hypot(ring[:, 0] - centre, ring[:, 1])
        np.testing.assert_allclose(radii, math.sqrt(-2 * math.log(1e-3)), rtol=2e-5)
    assert contour.contains([[0, 0], [6, 0], [12, 0]]).tolist() == [1, 0, 1]
    assert_sound(contour, 2)


@pytest.mark.parametrize(
    ("means", "weights", "alpha", "n_parts"),
    [
        ([0, 5], [0.5, 0.5], 0.4, 2),
        ([0, 5], [0.5, 0.5], 1e-3, 1),
        ([0, 100], [0.9, 0.1], 0.4, 1),
        ([0, 100], [0.9, 0.1], 1e-6, 2),
        ([0, 20, 40], [0.6, 0.001, 0.399], 1e-3, 3),
    ],
)
def test_every_piece_is_found(means, weights, alpha, n_parts):
    assert_sound(ec.hd_contour(modes(means, weights), alpha), n_parts)


def test_a_gap_in_the_support():
    x = ec.Mixture([ec.Uniform(0, 1), ec.Uniform(2, 4)], [0.5, 0.5])
    contour = ec.hd_contour(pair(x, UNIT), 0.01)
    ranges = sorted((ring[:, 0].min(), ring[:, 0].max()) for ring in contour.parts)
    np.testing.assert_allclose(ranges, [(0, 1), (2, 4)], atol=1e-9)
    assert_sound(contour, 2)


def test_a_density_with_a_bounded_support():
    cone = ec.DensityModel(
        lambda x, y: np.maximum(0, 1 - np.hypot(x, y)) * 3 / np.pi, {"x": (-2, 2), "y": (-2, 2)}
    )
    radius = optimize.brentq(lambda r: 1 - 3 * r**2 + 2 * r**3 - 0.01, 0, 1)
    np.testing.assert_allclose(np.hypot(*ec.hd_contour(cone, 0.01).points.T), radius, rtol=1e-5)


def test_a_flat_density_warns_and_is_enclosed():
    with pytest.warns(ec.AccuracyWarning, match="flat.*leaves 0"):
        contour = ec.hd_contour(pair(ec.Uniform(0, 1), ec.Uniform(-3, 3)), 0.1)
    assert contour.density_level == pytest.approx(1 / 6, rel=1e-12, abs=0)
    assert area(contour.points) == pytest.approx(6, rel=1e-6, abs=0)
    assert contour.contains([[0.5, 0], [1, 3], [1.01, 0]]).tolist() == [1, 1, 0]


def test_a_polygon_that_cannot_follow_a_curved_edge_warns():
    model = pair(UNIT, ec.Weibull(1, 1, lambda x: x * x / 4, given="x"))
    assert outside_polygon(ec.hd_contour(model, 1e-3)) == pytest.approx(1e-3, rel=1e-3, abs=0)
    with pytest.warns(ec.AccuracyWarning, match="polygon of the HD contour at alpha = 1e-10"):
        ec.hd_contour(model, 1e-10)


@pytest.mark.parametrize("rtol", [0.05, 1e-5, 1e-6])
def test_rtol(rtol):
    contour = ec.hd_contour(VANEM, 1e-3, rtol=rtol)
    assert outside_polygon(contour) == pytest.approx(1e-3, rel=rtol, abs=0)


def test_the_reported_error_covers_the_true_one():
    for contour in ec.hd_contour(pair(ec.Weibull(1, 1), ec.Weibull(1, 1)), [0.3, 1e-4, 1e-11]):
        exact = stats.gamma(2).sf(-math.log(contour.density_level))
        total = ec.total_exceedance(contour, contour.model)
        assert abs(total.value - exact) <= total.error < 1e-3 * exact


def test_many_alphas_match_single_ones_with_fewer_evaluations():
    seen = []

    def mu(hs):
        seen.append(len(hs))
        return 0.1 + 1.489 * hs**0.1901

    model = ec.HierarchicalModel(
        {"hs": ec.Weibull(2.8, 1.5), "tz": ec.LogNormal(mu, 0.1, given="hs")}
    )
    alphas = [1e-5, 1e-4, 3e-5, 1e-5]
    singles = [ec.hd_contour(model, alpha) for alpha in alphas]
    separately, seen[:] = sum(seen), []
    together = ec.hd_contour(model, np.array(alphas))
    assert sum(seen) < 0.6 * separately
    for many, one in zip(together, singles, strict=True):
        assert many.alpha == one.alpha
        np.testing.assert_allclose(many.bounds, one.bounds, rtol=1e-6, atol=1e-9)


def test_snapping_finds_the_level_set():
    contour = ec.hd_contour(VANEM, 1e-4)
    near = contour.points[contour.points[:, 0] > 1.5][::7]
    snapped = contour._snap(near * np.random.default_rng(0).uniform(0.99, 1.01, near.shape))
    np.testing.assert_allclose(VANEM.pdf(snapped), contour.density_level, rtol=1e-8)
    assert np.abs(snapped - near).max() < 0.3


def test_pickles_and_threads():
    contour = ec.hd_contour(VANEM, 1e-4)
    copy = pickle.loads(pickle.dumps(contour))
    assert (copy.method, copy.density_level) == ("hd", contour.density_level)
    assert copy.contains([[3, 7], [30, 7]]).tolist() == [True, False]
    assert not copy.parts[0].flags.writeable
    with ThreadPoolExecutor(4) as executor:
        for other in executor.map(lambda n: ec.hd_contour(VANEM, 1e-4, threads=n), [1, 2, 3, 4]):
            np.testing.assert_array_equal(other.points, contour.points)


def test_two_variables_import_no_scipy():
    code = "import sys, pyecx as ec; ec.hd_contour(ec.presets.vanem2012(), 1e-5).bounds;"
    subprocess.run([sys.executable, "-c", code + "assert 'scipy' not in sys.modules"], check=True)


def test_a_model_may_be_undefined_only_where_the_contour_does_not_go():
    tz = ec.LogNormal(lambda hs: np.where(hs < 14, 2.0, np.nan), 0.2, given="hs")
    model = ec.HierarchicalModel({"hs": ec.Weibull(2.776, 1.471), "tz": tz})
    assert ec.hd_contour(model, 0.01).bounds[0, 1] < 11
    for alpha in (1e-4, 1e-8):
        with pytest.raises(ValueError, match=r"tz is undefined at hs = 14.*mu"):
            ec.hd_contour(model, alpha)


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((VANEM, 0), {}, ValueError, "alpha must be above 0"),
        ((VANEM, [0.1, np.nan]), {}, ValueError, "alpha must be"),
        ((VANEM, 1e-20), {}, ValueError, "limit of 1e-15"),
        ((VANEM, 0.1), {"rtol": 0}, ValueError, "rtol must be at least 1e-06"),
        ((VANEM, 0.1), {"threads": 0}, ValueError, "threads must be"),
        ((np.zeros((9, 2)), 0.1), {}, TypeError, "model must be a pyecx model"),
    ],
)
def test_bad_arguments(arguments, options, error, message):
    with pytest.raises(error, match=message):
        ec.hd_contour(*arguments, **options)


def interval_ends(distribution, alpha):
    return ec.hd_contour(ec.HierarchicalModel({"x": distribution}), alpha).points[:, 0]


@pytest.mark.parametrize("alpha", [0.4, 1e-3, 1e-12])
def test_one_variable(alpha):
    z = -special.ndtri(alpha / 2)
    assert interval_ends(ec.Normal(2, 3), alpha) == pytest.approx(
        [2 - 3 * z, 2 + 3 * z], rel=1e-6, abs=0
    )
    for shape in (0.5, 1):
        upper = 1 + 2 * (-math.log(alpha)) ** (1 / shape)
        assert interval_ends(ec.Weibull(2, shape, 1), alpha) == pytest.approx(
            [1, upper], rel=1e-6, abs=0
        )
    weibull, (low, high) = stats.weibull_min(3), interval_ends(ec.Weibull(1, 3), alpha)
    assert weibull.pdf(low) / weibull.pdf(high) == pytest.approx(1, abs=1e-6)
    assert (weibull.cdf(low) + weibull.sf(high)) / alpha == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("peak", "ends"), [(0, (0, 0.8)), (0.5, (0.1, 0.9)), (1, (0.2, 1))])
def test_figure_11(peak, ends):
    assert interval_ends(stats.triang(peak), 0.04) == pytest.approx(ends, abs=1e-6)


def test_several_intervals():
    x = ec.Mixture([ec.Normal(0, 1), ec.Normal(50, 1)], [0.5, 0.5])
    contour, z = ec.hd_contour(ec.HierarchicalModel({"x": x}), 0.05), 1.959964
    assert contour.points[:, 0] == pytest.approx([-z, z, 50 - z, 50 + z], abs=1e-6)
    assert contour.contains([0, 25, 50]).tolist() == [1, 0, 1]
    with pytest.warns(ec.AccuracyWarning, match="flat"):
        assert interval_ends(ec.Uniform(1, 3), 0.1) == pytest.approx([1, 3], abs=1e-14)
