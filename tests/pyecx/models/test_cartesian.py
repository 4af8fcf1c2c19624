import math
import pickle

import numpy as np
import pytest
from scipy import stats

import pyecx as ec
from ecore.geometry.sphere import sphere_points
from pyecx.dependence import Linear

RAYLEIGH = ec.Weibull(math.sqrt(2), 2)


def plane(**variables):
    return ec.cartesian(ec.HierarchicalModel(variables))


@pytest.mark.parametrize(
    "variables",
    [
        {"theta": ec.Uniform(0, math.tau), "hs": RAYLEIGH},
        {"hs": RAYLEIGH, "theta": ec.Uniform(-math.pi, math.pi)},
        {"theta": ec.Uniform(1, 1 + 2 * math.tau), "hs": RAYLEIGH},
    ],
    ids=["angle first", "radius first", "two turns"],
)
def test_a_rayleigh_radius_gives_the_standard_normal(variables):
    model = plane(**variables)
    assert model.names == model.order == ("hs_x", "hs_y")
    u = np.vstack([[0, 0], *(radius * sphere_points(16, 2) for radius in (0.5, 7.0))])
    np.testing.assert_allclose(model.pdf(u), stats.norm.pdf(u).prod(axis=1), rtol=1e-12)
    np.testing.assert_allclose(model.from_normal(u), u, atol=1e-7)
    np.testing.assert_allclose(model.to_normal(u), u, atol=1e-7)
    offsets = ec.ds_contour(model, 1e-6, directions=24).offsets
    np.testing.assert_allclose(offsets, stats.norm.isf(1e-6), atol=1e-7)


def test_a_wrapped_angle_sums_over_its_turns():
    model = plane(theta=ec.Normal(1, 2), hs=ec.LogNormal(0, 0.4))
    wrapped = stats.norm.pdf(-2.5 + math.tau * np.arange(-5, 6), 1, 2).sum()
    expected = wrapped * stats.lognorm.pdf(2, 0.4) / 2
    assert model.pdf([2 * math.cos(-2.5), 2 * math.sin(-2.5)]) == pytest.approx(
        expected, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("loc", [0.0, 0.5], ids=["infinite at the origin", "infinite on a rim"])
def test_a_sample_becomes_standard_normal(loc):
    model = plane(theta=ec.VonMises(1, 2), hs=ec.Weibull(2, 0.9, loc))
    u = model.to_normal(model.sample(1000, seed=2))
    assert min(stats.kstest(z, "norm").pvalue for z in (*u.T, u.sum(axis=1) / 2**0.5)) > 0.01


def test_later_variables_keep_their_conditional_distributions():
    tz = ec.Normal(lambda hs, theta: hs + np.sin(theta), 1, given=("hs", "theta"))
    model = plane(theta=ec.Uniform(0, math.tau), hs=RAYLEIGH, tz=tz, w=ec.Normal(5, 1))
    assert model.names == ("hs_x", "hs_y", "tz", "w")
    u = 3 * sphere_points(30, 4)
    hs = np.hypot(u[:, 0], u[:, 1])
    x = np.c_[u[:, :2], hs + u[:, 1] / hs + u[:, 2], 5 + u[:, 3]]
    for variant in (model, model.reordered(["hs_y", "hs_x", "tz", "w"])):
        np.testing.assert_allclose(variant.from_normal(u), x, atol=1e-6)
        np.testing.assert_allclose(variant.to_normal(x), u, atol=1e-6)


def test_only_the_rosenblatt_transform_has_a_limit():
    model = plane(a=ec.Normal(0, 1), b=ec.Normal(0, 1), theta=ec.Uniform(0, 1), hs=RAYLEIGH)
    assert model.sample(3, seed=1).shape == (3, 4)
    with pytest.raises(ValueError, match="the limit is 3"):
        ec.iform_contour(model, 1e-3)


def test_is_a_value():
    polar = ec.HierarchicalModel({"d": ec.Uniform(0, 1), "v": RAYLEIGH})
    model = ec.cartesian(polar, radius="v", angle="d")
    assert model.names == ("v_x", "v_y")
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model
    np.testing.assert_array_equal(copy.sample(5, seed=1), model.sample(5, seed=1))


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ({}, {"radius": "tz"}, "radius must be one of theta, hs"),
        ({}, {"angle": "hs"}, "must be different"),
        ({"theta": ec.Uniform(0, 360)}, {}, "must be in radians"),
        ({"hs": ec.Normal(3, 1)}, {}, "never be negative"),
        ({"hs_x": ec.Normal(3, 1)}, {}, "must not repeat"),
        ({"hs": ec.Weibull(Linear(0, -1), 1, given="theta")}, {}, "scale must be positive"),
    ],
)
def test_bad_input(variables, options, message):
    model = ec.HierarchicalModel({"theta": ec.Uniform(0, 1), "hs": RAYLEIGH} | variables)
    with pytest.raises(ValueError, match=message):
        ec.cartesian(model, **options)


def test_needs_a_model():
    with pytest.raises(TypeError, match="must be a pyecx model"):
        ec.cartesian(np.zeros((3, 2)))
