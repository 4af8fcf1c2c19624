"""IFORM and ISORM contours."""

import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec

VANEM = ec.presets.vanem2012()
HS = stats.weibull_min(1.471, loc=0.8888, scale=2.776)


def chain_of_normals(d):
    """Each variable is 0.8 of the one before plus noise, and has unit variance."""
    variables = {"x0": ec.Normal(0, 1)}
    for j in range(1, d):
        variables[f"x{j}"] = ec.Normal(ec.dependence.Linear(0, 0.8), 0.6, given=f"x{j - 1}")
    return ec.HierarchicalModel(variables)


@pytest.mark.parametrize("alpha", [0.4, 1e-2, 1e-6, 1e-12])
@pytest.mark.parametrize("method", ["iform", "isorm"])
def test_against_scipy(method, alpha):
    contour = getattr(ec, f"{method}_contour")(VANEM, alpha, n_points=72)
    radius = stats.norm.isf(alpha) if method == "iform" else stats.chi(2).isf(alpha)
    u = radius * np.exp(2j * np.pi * np.arange(72) / 72)
    tail = stats.norm.sf(np.abs(u.real))
    hs = np.where(u.real > 0, HS.isf(tail), HS.ppf(tail))
    tz = np.exp(0.1 + 1.489 * hs**0.1901 + (0.04 + 0.1748 * np.exp(-0.2243 * hs)) * u.imag)
    np.testing.assert_allclose(contour.points, np.column_stack([hs, tz]), rtol=1e-12)
    assert (contour.method, contour.alpha, contour.names) == (method, alpha, ("hs", "tz"))


@given(exponent=st.floats(-12, -0.4), shape=st.floats(0.7, 4))
def test_contours_nest_and_reach_the_marginal_quantile(exponent, shape):
    alpha = 10**exponent
    model = ec.HierarchicalModel({**VANEM.variables, "hs": ec.Weibull(2, shape, 0.5)})
    inner, outer = ec.iform_contour(model, [alpha, alpha / 2])
    assert inner.bounds[0, 1] == pytest.approx(0.5 + 2 * (-np.log(alpha)) ** (1 / shape))
    for around in (inner, outer, ec.isorm_contour(model, alpha)):
        assert around.contains(inner.points).all()
    assert not inner.contains(outer.points[outer.points[:, 0] > 0.501]).any()


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
def test_bounds_are_the_true_extremes_however_few_the_points(d):
    for make, radius in [
        (ec.iform_contour, stats.norm.isf(1e-5)),
        (ec.isorm_contour, stats.chi(d).isf(1e-5)),
    ]:
        contour = make(chain_of_normals(d), 1e-5, n_points=7)
        np.testing.assert_allclose(contour.bounds, [[-radius, radius]] * d, rtol=1e-9)


def test_faces_enclose_the_ellipsoid():
    contour = ec.iform_contour(chain_of_normals(3), 1e-3)
    volume = np.linalg.det(contour.points[contour.faces]).sum() / 6
    assert volume == pytest.approx(4 / 3 * np.pi * stats.norm.isf(1e-3) ** 3 * 0.36, rel=0.01)


def test_long_edges_get_more_points_unless_a_count_is_given():
    step = ec.Normal(lambda a: 8 * np.tanh(50 * a), 1, given="a")
    model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": step})
    assert len(ec.iform_contour(model, 1e-3, n_points=360).points) == 360
    assert len(ec.iform_contour(VANEM, 1e-5).points) == 360
    ring = ec.iform_contour(model, 1e-3).points
    assert (np.abs(ring - np.roll(ring, 1, axis=0)) <= 0.03 * np.ptp(ring, axis=0)).all()
    u = model.to_normal(ring) @ [1, 1j]
    np.testing.assert_allclose(np.abs(u), stats.norm.isf(1e-3))
    assert (np.angle(u[1:] / u[:-1]) > 0).all()


def test_a_contour_of_a_model_with_lambdas_pickles():
    second = ec.Normal(lambda a: a**2, 1, given="a")
    contour = ec.isorm_contour(ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": second}), 1e-2)
    copy = pickle.loads(pickle.dumps(contour))
    np.testing.assert_array_equal(copy.parts[0], contour.points)
    assert copy.contains([[2, 4], [2, 0]]).tolist() == [True, False]
    assert not copy.points.flags.writeable


def test_a_dependence_undefined_where_the_contour_goes_is_named():
    model = ec.HierarchicalModel({**VANEM.variables, "hs": ec.Weibull(2.776, 1.471, loc=-0.1)})
    with pytest.raises(ValueError, match=r"tz is undefined at hs = -0\.\d+: its mu"):
        ec.iform_contour(model, 1e-5)


@pytest.mark.parametrize(
    ("model", "alpha", "options", "error", "message"),
    [
        (VANEM, 0, {}, ValueError, "alpha must be above 0 and below 0.5, got 0"),
        (VANEM, [0.1, np.nan], {}, ValueError, "alpha .* got nan"),
        (VANEM, [], {}, ValueError, "at least one probability"),
        (VANEM, "0.1", {}, TypeError, "alpha must be a number"),
        (VANEM, 0.1, {"n_points": 10**9}, ValueError, "limit of 10,000,000"),
        (VANEM, 0.1, {"order": ["hs", "tp"]}, ValueError, "order must list each"),
        (np.ones((9, 2)), 0.1, {}, TypeError, "model must be a pyecx model"),
    ],
)
def test_bad_input(model, alpha, options, error, message):
    with pytest.raises(error, match=message):
        ec.iform_contour(model, alpha, **options)
