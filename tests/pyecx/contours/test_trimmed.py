"""`limit_steepness` and `area`."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pyecx as ec

SEA = ec.presets.vanem2012()


def limit(tz):
    return np.interp(tz, [6, 12], [1 / 10, 1 / 15]) * 9.81 * tz**2 / (2 * np.pi)


@pytest.mark.parametrize("method", [ec.iform_contour, ec.ds_contour, ec.hd_contour])
@pytest.mark.parametrize("names", [("hs", "tz"), ("tz", "hs")])
def test_only_the_steep_part_goes(method, names):
    whole = method(SEA, 1e-5)
    trimmed = pickle.loads(pickle.dumps(ec.limit_steepness(whole.project(*names))))
    x = np.random.default_rng(0).uniform(0, 20, (20_000, 2))
    wanted = whole.contains(x) & (x[:, 0] <= limit(x[:, 1]))
    assert 0 < wanted.sum() < whole.contains(x).sum()
    np.testing.assert_array_equal(trimmed.contains({"hs": x[:, 0], "tz": x[:, 1]}), wanted)
    hs, tz = (trimmed.points[:, names.index(name)] for name in ("hs", "tz"))
    assert (hs - limit(tz)).max() == pytest.approx(0, abs=1e-9)
    assert trimmed.contains(trimmed.points).all()
    assert trimmed.bounds[names.index("hs"), 1] == pytest.approx(whole.bounds[0, 1], rel=1e-9)


def test_the_area_under_the_limit_of_a_box():
    rows = np.repeat([[0.0, 3.0], [0.0, 9.0], [6.0, 3.0], [6.0, 9.0]], 50, axis=0)
    box = ec.ds_contour(
        rows, 0.1, names=["hs", "tz"], directions=[[1, 0], [0, 1], [-1, 0], [0, -1]]
    )
    assert box.area == pytest.approx(36, rel=1e-13)
    wanted = integrate.quad(lambda tz: min(limit(tz), 6), 3, 9, points=[6], epsrel=1e-9)[0]
    trimmed = ec.limit_steepness(box)
    assert trimmed.area == pytest.approx(wanted, rel=1e-5)
    assert trimmed.slice(tz=4).points[:, 0] == pytest.approx([0, limit(4)], abs=1e-9)
    assert ec.max_response(trimmed, lambda hs, tz: hs / tz**2).value == pytest.approx(limit(1))


@pytest.mark.parametrize("others", [1, 3])
def test_more_variables(others):
    model = ec.HierarchicalModel(
        {**SEA.variables, **dict.fromkeys("abc"[:others], ec.Normal(0, 1))}
    )
    whole = ec.iform_contour(model, 1e-5)
    trimmed = ec.limit_steepness(whole)
    steepness = trimmed.points[:, 0] - limit(trimmed.points[:, 1])
    assert steepness.max() == pytest.approx(0, abs=1e-9)
    assert whole.contains(trimmed.points).all()
    flat = ec.limit_steepness(ec.iform_contour(SEA, 1e-5))
    cut = trimmed.slice(**dict.fromkeys("abc"[:others], 0))
    assert cut.area == pytest.approx(flat.area, rel=1e-5)


def test_te_counts_as_nine_tenths_of_tp():
    def trimmed(name, scale):
        model = ec.HierarchicalModel({"hs": ec.Weibull(3, 2), name: ec.Normal(9 * scale, scale)})
        return ec.limit_steepness(ec.iform_contour(model, 1e-4))

    assert trimmed("te", 0.9).area == pytest.approx(0.9 * trimmed("tp", 1).area, rel=1e-5)


def test_what_cannot_be_trimmed():
    with pytest.raises(ValueError, match="needs a contour of hs and one of tz, tp, te"):
        ec.limit_steepness(ec.iform_contour(SEA, 0.01).project("hs"))
    in_cm = ec.HierarchicalModel({"hs": ec.Normal(300, 10), "tz": ec.Normal(7, 1)})
    with pytest.raises(ValueError, match="whole contour lies above"):
        ec.limit_steepness(ec.iform_contour(in_cm, 0.01))


@pytest.mark.parametrize("n_points", [None, 8])
def test_the_area_is_the_curve_s_and_not_the_polygon_s(n_points):
    model = ec.HierarchicalModel({"a": ec.Normal(1, 2), "b": ec.Normal(1e3, 0.1)})
    area = ec.iform_contour(model, 1e-3, n_points=n_points).area
    assert area == pytest.approx(np.pi * 0.2 * stats.norm.isf(1e-3) ** 2, rel=1e-9)


def test_the_area_of_two_pieces():
    twin = ec.Mixture([ec.Normal(0, 1), ec.Normal(30, 1)], [0.5, 0.5])
    contour = ec.hd_contour(ec.HierarchicalModel({"a": twin, "b": ec.Normal(0, 1)}), 1e-2)
    squared_radius = -2 * np.log(4 * np.pi * contour.density_level)
    assert contour.area == pytest.approx(2 * np.pi * squared_radius, rel=1e-6)
    with pytest.raises(AttributeError, match="area needs a contour of 2 variables"):
        _ = contour.project("a").area
