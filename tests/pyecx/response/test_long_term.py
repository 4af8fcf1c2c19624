import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, interpolate, special

import pyecx as ec

PLANE = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(0, 1)})


def above(hs):
    return math.exp(-(((hs - 0.8888) / 2.776) ** 1.471))


def band(tz, half_width, low, high=45.0):
    """Under the sea state model, the probability of low < hs < high and a period near tz."""

    def strip(turn):
        # The cosine takes the square roots out of the band's ends.
        hs = low + (high - low) * (1 - math.cos(turn)) / 2
        mu, sigma = 0.1 + 1.489 * hs**0.1901, 0.04 + 0.1748 * math.exp(-0.2243 * hs)
        ends = (np.log([max(tz - half_width(hs), 1e-9), tz + half_width(hs)]) - mu) / sigma
        density = 1.471 / 2.776 * ((hs - 0.8888) / 2.776) ** 0.471 * above(hs)
        return density * np.diff(special.ndtr(ends))[0] * (high - low) * math.sin(turn) / 2

    return integrate.quad(strip, 0, math.pi, epsabs=0, epsrel=1e-9, limit=300)[0]


def disc(hs, tz, radius):
    return band(
        tz, lambda h: math.sqrt(max(radius**2 - (h - hs) ** 2, 0)), hs - radius, hs + radius
    )


def resonance(tz, width, level):
    return band(tz, lambda hs: width * math.sqrt(hs / level - 1), level)


BLACK_BOXES = {
    "resonance": (lambda hs, tz: hs / (1 + ((tz - 9) / 0.3) ** 2), 8, lambda: resonance(9, 0.3, 8)),
    "sharp resonance": (
        lambda hs, tz: hs / (1 + ((tz - 13) / 0.04) ** 2),
        10,
        lambda: resonance(13, 0.04, 10),
    ),
    "peak on a slope": (
        lambda hs, tz: hs * (1 + np.exp(-(((tz - 9) / 0.05) ** 2))),
        16,
        lambda: above(16) + band(9, lambda hs: 0.05 * math.sqrt(-math.log(16 / hs - 1)), 8, 16),
    ),
    "jumps": (lambda hs, tz: hs * (abs(tz - 9) < 0.3), 8, lambda: band(9, lambda hs: 0.3, 8)),
    "two islands": (
        lambda hs, tz: 2 - np.minimum(np.hypot(hs - 8, tz - 9), np.hypot(hs - 12, tz - 12.5) / 3),
        1.9,
        lambda: disc(8, 9, 0.1) + disc(12, 12.5, 0.3),
    ),
    "island between rays": (
        lambda hs, tz: 2 - ((hs - 12) ** 2 + (tz - 12.5) ** 2) / 1e-4,
        1,
        lambda: disc(12, 12.5, 0.01),
    ),
    "stripes": (
        lambda hs, tz: np.sin(2 * hs),
        0.5,
        lambda: (
            above(0.8888)
            - above(5 * math.pi / 12)
            + sum(
                above(math.pi * (k + 1 / 12)) - above(math.pi * (k + 5 / 12)) for k in range(1, 20)
            )
        ),
    ),
    "calm seas": (lambda hs, tz: -hs, -0.889, lambda: 1 - above(0.889)),
    "far tail": (lambda hs, tz: hs, 27, lambda: above(27)),
}


def assert_covers(estimate, exact, rtol=1e-6):
    assert abs(estimate.value - exact) <= estimate.error <= rtol * abs(estimate.value)


@pytest.mark.parametrize("name", BLACK_BOXES)
def test_black_box(sea, name):
    response, level, probability = BLACK_BOXES[name]
    assert_covers(ec.failure_probability(sea, response, level), probability())
    assert_covers(ec.long_term_response(sea, response, probability()), level)


def test_table_of_simulations(sea):
    hs, tz = np.linspace(0, 40, 41), np.linspace(0, 40, 81)
    gain = 1 / (1 + 0.1 * (tz - 12) ** 2)
    table = interpolate.RegularGridInterpolator((hs, tz), hs[:, None] * gain)
    # The band's edge has a corner wherever it passes one of the table's periods.
    edges = [12 / g for g in gain[24:] if 12 / g < 40] + [40]
    exact = sum(
        band(12, lambda h: np.interp(-12 / h, -gain[24:], tz[24:] - 12), *ends)
        for ends in pairwise(edges)
    )
    assert_covers(ec.failure_probability(sea, table, 12), exact)


@settings(max_examples=6)
@given(st.floats(0, 6.3), st.floats(-0.3, 0.3), st.floats(-2.2, -1), st.floats(2, 5))
def test_ridge_that_runs_along_the_rays(angle, offset, power, level):
    width = 10**power

    def response(a, b):
        across = (b * math.cos(angle) - a * math.sin(angle) - offset) / width
        return a * math.cos(angle) + b * math.sin(angle) + 2 / (1 + across**2)

    def strip(t):
        density = sum(math.exp(-((offset + s * width * t) ** 2) / 2) for s in (-1, 1))
        return width * density / math.sqrt(math.tau) * special.ndtr(2 / (1 + t * t) - level - 2)

    edges = [0, *np.geomspace(0.3, 1e4, 10)]
    exact = sum(integrate.quad(strip, *e, epsabs=0, epsrel=1e-10)[0] for e in pairwise(edges))
    assert_covers(ec.failure_probability(PLANE, response, level + 2), exact)


@given(st.floats(-0.9, 0.9), st.floats(-12, -0.5), st.sampled_from([1, 2]))
def test_linear_response(linear, rho, power, d):
    model, response, std = linear(d, rho)
    level = -special.ndtri(10**power) * std
    assert_covers(ec.long_term_response(model, response, 10**power), level)
    assert_covers(ec.failure_probability(model, response, level), 10**power)


@pytest.mark.parametrize(("d", "alpha"), [(3, 0.1), (3, 1e-12), (4, 1e-6), (5, 1e-5)])
def test_correlated_normals(linear, d, alpha):
    model, response, std = linear(d)
    level = -special.ndtri(alpha) * std
    assert_covers(ec.long_term_response(model, response, alpha), level, 1e-3)
    rtol = 1e-3 if d < 5 else 5e-3
    assert_covers(ec.failure_probability(model, response, level, rtol=rtol), alpha, rtol)


def test_two_failure_regions_in_three_dimensions_with_any_seed(linear):
    model, response, std = linear(3)
    found = [
        ec.failure_probability(model, lambda *x: abs(response(*x)), 4 * std, rtol=3e-3, seed=seed)
        for seed in (None, None, *range(1, 7))
    ]
    assert found[0] == found[1] != found[2]
    for estimate in found:
        assert_covers(estimate, 2 * special.ndtr(-4), 3e-3)


@pytest.mark.parametrize("radius", [0.5, 0.1])
@pytest.mark.parametrize("seed", [1, 4])
def test_island_in_three_dimensions(linear, radius, seed):
    def response(a, b, c):
        return -((a - 3) ** 2 + (b - 1) ** 2 + (c + 2) ** 2)

    found = ec.failure_probability(linear(3, 0.0)[0], response, -(radius**2), rtol=3e-3, seed=seed)
    assert_covers(found, special.chndtr(radius**2, 3, 14), 3e-3)


def test_skewed_model_against_monte_carlo(wind_sea):
    def response(wind_speed, hs, tz):
        thrust = np.where(wind_speed < 25, np.minimum(wind_speed, 144 / wind_speed), 2.0)
        return 0.3 * thrust + hs / (1 + 0.2 * (tz - 7) ** 2)

    # Drawn with NumPy alone, so that the model's own transform is under test too.
    random, n = np.random.default_rng(1), 500_000
    wind = 9.5 * random.weibull(2.1, n)
    hs = (0.6 + 0.02 * wind**1.8) * random.weibull(1.6 + 0.08 * wind)
    tz = random.lognormal(1.3 + 0.45 * np.sqrt(hs) - 0.015 * wind, 0.06 + 0.15 * np.exp(-0.4 * hs))
    values = response(wind, hs, tz)

    def assert_share(events, probability):
        assert (
            abs(events.mean() - probability) < 4 * math.sqrt(probability / n) + 1e-3 * probability
        )

    assert_share(values > ec.long_term_response(wind_sea, response, 0.01).value, 0.01)
    assert_share(values > 6, ec.failure_probability(wind_sea, response, 6, rtol=1e-2).value)
    assert_share(tz > ec.return_value(wind_sea, "tz", 0.01).value, 0.01)
    contour = ec.ds_contour(wind_sea, 0.01, n_samples=10**5, directions=100, seed=1)
    outside = ~contour.contains(np.column_stack([wind, hs, tz]))
    assert_share(outside, ec.total_exceedance(contour, wind_sea, rtol=3e-3).value)
    assert_share(tz > contour.bounds[2, 1], ec.marginal_exceedance(contour, wind_sea)["tz"].value)


def test_density_model():
    model = ec.DensityModel(
        lambda a, b: np.exp(-(a * a + b * b) / 2) / math.tau, {"a": (-9, 9), "b": (-9, 9)}
    )
    found = ec.long_term_response(model, np.hypot, 1e-5)
    assert found.value == pytest.approx(math.sqrt(-2 * math.log(1e-5)), rel=1e-6)


def test_many_levels_keep_their_order_and_share_the_work(sea, eq20):
    counts = []

    def response(hs, tz):
        counts.append(len(hs))
        return eq20(hs, tz)

    alphas = [1e-4, 1e-6, 1e-5, 1e-4, 3e-5]
    levels = [level.value for level in ec.long_term_response(sea, response, alphas)]
    together = sum(counts)
    alone = [ec.long_term_response(sea, response, alpha).value for alpha in alphas]
    assert levels == pytest.approx(alone, rel=1e-6)
    assert together < (sum(counts) - together) / 2
    found = ec.failure_probability(sea, eq20, np.array(levels))
    assert [estimate.value for estimate in found] == pytest.approx(alphas, rel=2e-5, abs=0)


def test_steps_plateaus_and_infinities(sea):
    assert ec.long_term_response(sea, lambda hs, tz: np.floor(hs), above(12.5)).value == 12
    assert ec.long_term_response(sea, lambda hs, tz: np.minimum(hs, 5), 1e-4).value == 5
    assert ec.long_term_response(sea, lambda hs, tz: np.maximum(hs - 20, 0), 1e-4).value == 0
    assert_covers(ec.failure_probability(sea, lambda hs, tz: hs > 9, 0.5), above(9))
    never, always = ec.failure_probability(sea, lambda hs, tz: np.minimum(hs, 5), [5, 0])
    assert never.value == 0
    assert always.value == pytest.approx(1)

    def collapse(hs, tz):
        return np.where(hs > 12, np.inf, hs)

    assert_covers(ec.long_term_response(sea, collapse, above(10)), 10)
    assert ec.long_term_response(sea, collapse, above(13)).value == np.inf


def test_response_of_zero(linear):
    model, response, std = linear(2)
    found = ec.long_term_response(model, lambda *x: response(*x) - 4 * std, special.ndtr(-4))
    assert abs(found.value) <= found.error < 1e-6


def test_tolerance_can_be_tightened(linear):
    model, response, std = linear(2)
    assert_covers(
        ec.failure_probability(model, response, 4 * std, rtol=1e-11), special.ndtr(-4), 1e-11
    )


def test_noise_misses_the_tolerance_and_says_so(sea):
    def noisy(hs, tz):
        return hs * (1 + 1e-3 * np.sin(1e9 * hs * tz))

    with pytest.warns(ec.AccuracyWarning, match="failure probability .* misses the tol") as caught:
        found = ec.failure_probability(sea, noisy, 12)
    assert caught[0].filename == __file__
    assert found.value - found.error < above(12.012) < above(11.988) < found.value + found.error
    with pytest.warns(ec.AccuracyWarning, match="long-term response .* misses the tolerance"):
        found = ec.long_term_response(sea, noisy, above(12))
    assert abs(found.value - 12) < 0.012 < found.error


def test_a_slit_with_no_flanks_warns(sea):
    with pytest.warns(ec.AccuracyWarning):
        found = ec.failure_probability(sea, lambda hs, tz: hs * (abs(tz - 13) < 0.003), 10)
    assert abs(found.value - band(13, lambda hs: 0.003, 10)) <= found.error


def test_a_finer_resolution_finds_a_narrower_slit(linear):
    found = ec.failure_probability(
        linear(1)[0], lambda a: a + 9 * (abs(a - 1.003) < 0.0015), 5, resolution=0.002
    )
    assert_covers(found, special.ndtr(1.0045) - special.ndtr(1.0015) + special.ndtr(-5))


def test_many_threads_at_once(sea, eq20):
    alone = ec.long_term_response(sea, eq20, 1e-5)
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(lambda _: ec.long_term_response(sea, eq20, 1e-5), range(8)))
    assert found == [alone] * 8


def test_model_undefined_where_it_matters(sea):
    model = ec.HierarchicalModel(
        {**sea.variables, "tz": ec.Normal(8, lambda hs: 9 - hs, given="hs")}
    )
    with pytest.raises(ValueError, match="tz is undefined at hs = 9"):
        ec.long_term_response(model, lambda hs, tz: hs + tz, 1e-5)


@pytest.mark.parametrize(
    ("function", "level", "options", "message"),
    [
        (ec.long_term_response, 0, {}, "alpha must be above 0 and below 1, got 0"),
        (ec.long_term_response, [], {}, "alpha must hold at least one"),
        (ec.failure_probability, math.nan, {}, "capacity must be finite, got nan"),
        (ec.failure_probability, [], {}, "capacity must hold at least one"),
        (ec.failure_probability, 1, {"rtol": 1e-15}, "rtol must be at least 1e-12"),
        (ec.failure_probability, 1, {"resolution": 1e-6}, "resolution must be at least 0.002"),
        (ec.failure_probability, 1, {"seed": -1}, "seed must be from 0"),
    ],
)
def test_bad_arguments_are_refused_before_any_call(sea, function, level, options, message):
    with pytest.raises(ValueError, match=message):
        function(sea, lambda hs, tz: pytest.fail("called"), level, **options)


@pytest.mark.parametrize(
    "response",
    [
        lambda a, b, c: a + 0.5 * b * c,
        lambda a, b, c: a + 1.5 * np.sin(2 * b),
        lambda a, b, c: np.where(np.abs(np.hypot(a, b) - 3.6) < 0.3, 9, c),
    ],
    ids=["monotone", "wavy", "shell"],
)
def test_screening_changes_no_result(linear, monkeypatch, response):
    def find():
        return ec.failure_probability(linear(3, 0.0)[0], response, 4.5, rtol=2e-3, seed=2).value

    monkeypatch.setattr("ecore.exceedance.cubature._CHUNK", 256)
    screened = find()
    monkeypatch.setattr("ecore.exceedance.cubature._PILOTS", 1)
    assert screened == pytest.approx(find(), rel=1e-9, abs=0)
