import gc
import math
import pickle
import weakref

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import optimize, special

import pyecx as ec

PLANE = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(0, 1)})


@settings(max_examples=8)
@given(st.floats(0, 6.3), st.integers(3, 400))
def test_refined_between_any_number_of_points(angle, n_points):
    contour = ec.iform_contour(PLANE, 1e-4, n_points=n_points)
    largest = ec.max_response(contour, lambda a, b: a * math.cos(angle) + b * math.sin(angle))
    assert largest.value == pytest.approx(contour.radius, rel=1e-10)
    assert largest.point / contour.radius == pytest.approx([np.cos(angle), np.sin(angle)], abs=1e-5)


@pytest.mark.parametrize("width", [1e-2, 1e-4])
@pytest.mark.parametrize("period", [9.0, 11.3])
def test_sharp_resonance_on_a_slope(sea, period, width):
    contour = ec.iform_contour(sea, 1e-5)

    def point(angle):
        return sea.from_normal(contour.radius * np.array([np.cos(angle), np.sin(angle)]))[0]

    hs = point(optimize.brentq(lambda angle: point(angle)[1] - period, -1.5, 0, xtol=1e-14))[0]
    largest = ec.max_response(
        contour, lambda h, t: h * (1 + 1.5 / (1 + ((t - period) / width) ** 2))
    )
    assert largest.value == pytest.approx(2.5 * hs, rel=1e-4)
    assert largest.value >= 2.5 * hs * (1 - 1e-9)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
def test_linear_response_on_spheres(linear, d):
    model, response, std = linear(d)
    largest = ec.max_response(ec.iform_contour(model, 1e-5, n_points=50), response)
    assert largest.value == pytest.approx(-special.ndtri(1e-5) * std, rel=1e-9)
    assert largest.value == pytest.approx(response(*largest.point), rel=1e-14)


@pytest.mark.parametrize("d", [2, 3])
def test_linear_response_on_a_density_level(linear, d):
    model, response, std = linear(d)
    contour = ec.hd_contour(model, 1e-4)
    radius = math.sqrt(2 * math.log(model.pdf(np.zeros(d))[0] / contour.density_level))
    assert ec.max_response(contour, response).value == pytest.approx(radius * std, rel=1e-8)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_within_the_face_of_a_box(linear, d):
    axes = np.vstack([np.eye(d), -np.eye(d)])
    box = ec.ds_contour(linear(d)[0], 0.01, n_samples=10**5, seed=1, directions=axes)
    largest = ec.max_response(box, lambda a, *rest: a - sum((x - 0.3) ** 2 for x in rest))
    assert largest.point == pytest.approx([box.bounds[0, 1]] + [0.3] * (d - 1), abs=1e-4)


def test_every_piece_is_searched():
    pieces = ec.Mixture([ec.Normal(-6, 1), ec.Normal(6, 1)], [0.9, 0.1])
    contour = ec.hd_contour(ec.HierarchicalModel({"a": pieces, "b": ec.Normal(0, 1)}), 0.01)
    assert len(contour.parts) == 2
    for sign, bound in zip((-1, 1), contour.bounds[0], strict=True):
        largest = ec.max_response(contour, lambda a, b, sign=sign: sign * a)
        assert largest.point[0] == pytest.approx(bound, abs=1e-4)


def test_slice(wind_sea):
    cut = ec.iform_contour(wind_sea, 1e-4).slice(wind_speed=15)
    assert ec.max_response(cut, lambda hs, tz: hs).value == pytest.approx(
        cut.bounds[0, 1], rel=1e-6
    )


@pytest.mark.parametrize("d", [1, 2, 3, 5])
@pytest.mark.parametrize("place", [0.2, 0.99])
def test_larger_inside_warns(linear, d, place):
    contour = ec.iform_contour(linear(d, 0.0)[0], 1e-4)

    def response(a, *rest):
        return 1 - (a - place * contour.radius) ** 2 - sum(x * x for x in rest)

    with pytest.warns(ec.AccuracyWarning, match="larger inside the IFORM contour") as caught:
        largest = ec.max_response(contour, response)
    assert caught[0].filename == __file__
    assert largest.value == pytest.approx(1 - ((1 - place) * contour.radius) ** 2)


def test_narrow_peak_inside_warns(sea):
    def response(hs, tz):
        return hs + 30 / (1 + ((hs - 5) ** 2 + (tz - 8) ** 2) / 0.1**2)

    with pytest.warns(ec.AccuracyWarning, match=r"larger inside .*\(35.* at hs = 5"):
        ec.max_response(ec.iform_contour(sea, 1e-5), response)


def test_only_the_contours_region_is_asked_for(sea):
    contour = ec.isorm_contour(sea, 1e-3)
    wider = ec.isorm_contour(sea, 0.999e-3)

    def response(hs, tz):
        return np.where(wider.contains(np.column_stack([hs, tz])), np.minimum(hs, 5), np.nan)

    assert ec.max_response(contour, response).value == 5


def test_result(sea, eq18):
    largest = ec.max_response(ec.iform_contour(sea, ec.exceedance_probability(50, 6)), eq18)
    assert str(largest).startswith("14.51331 at hs = 15.03")
    assert f"{largest:.2f}" == "14.51"
    assert float(pickle.loads(pickle.dumps(largest))) == largest.value
    with pytest.raises(TypeError, match="contour must be one pyecx contour"):
        ec.max_response(sea, eq18)


def tent(x, half_width):
    return np.maximum(0, 1 - np.abs(x) / half_width)


@settings(max_examples=6)
@given(st.integers(3, 5), st.integers(0, 2**16), st.floats(-0.6, 0.6), st.floats(-2.2, -1.5))
def test_narrow_ridge_in_any_direction(linear, d, seed, offset, power):
    """On a sphere, the crest is a smaller sphere, on which a slope has a known maximum."""
    contour = ec.iform_contour(linear(d, 0.0)[0], 1e-5)
    across, along = np.linalg.qr(np.random.default_rng(seed).normal(size=(d, 2)))[0].T

    def response(*x):
        x = np.array(x)
        return along @ x + 3 * tent(across @ x - offset * contour.radius, 10**power)

    exact = contour.radius * math.sqrt(1 - offset**2) + 3
    assert ec.max_response(contour, response).value == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("d", [3, 4])
def test_crossing_ridges(linear, d):
    contour = ec.iform_contour(linear(d, 0.0)[0], 1e-5)

    def response(a, b, c, *rest):
        return c + 2 / (1 + ((a - 1) / 0.02) ** 2) + 2 / (1 + ((b + 2) / 0.02) ** 2)

    exact = math.sqrt(contour.radius**2 - 5) + 4
    assert ec.max_response(contour, response).value == pytest.approx(exact, rel=1e-4)


def test_narrow_ridge_on_a_density_level(linear):
    model = linear(3, 0.0)[0]
    contour = ec.hd_contour(model, 1e-3)
    squared = 2 * math.log(model.pdf(np.zeros(3))[0] / contour.density_level)
    largest = ec.max_response(contour, lambda a, b, c: c + 3 * tent(a + b - 2, 0.03))
    assert largest.value == pytest.approx(math.sqrt(squared - 2) + 3, rel=1e-6)


def test_a_search_that_is_still_rising_warns(linear, monkeypatch):
    monkeypatch.setattr("ecore.search.ridges._ROUNDS", 1)
    monkeypatch.setattr("ecore.response.peak._CLIMB_ROUNDS", 6)
    contour = ec.iform_contour(linear(5, 0.0)[0], 1e-5)
    with pytest.warns(ec.AccuracyWarning, match="may be above .* still rising"):
        ec.max_response(contour, lambda a, b, c, d, e: a + b - c + d + 9 * tent(e + a - 1, 0.02))


def test_contour_of_a_record():
    storm = ec.direct_iform_contour(
        ec.presets.example_record(years=10), return_period=5, variables=["hs", "tz"]
    )
    largest = ec.max_response(
        storm, ec.Normal(lambda hs, tz: hs + tz, 1, given=("hs", "tz")), fractile=0.9
    )
    assert largest.value == pytest.approx(storm.points.sum(axis=1).max() + special.ndtri(0.9))


def test_a_searched_contour_can_be_freed(sea):
    contour = ec.ds_contour(sea, 1e-3)
    ec.max_response(contour, lambda hs, tz: hs)
    alive = weakref.ref(contour)
    del contour
    gc.collect()
    assert alive() is None
