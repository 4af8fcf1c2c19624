import itertools
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pyecx as ec
from ecore.geometry.sphere import sphere_points
from pyecx.dependence import Exponential, Linear

FIG_7 = ec.HierarchicalModel(
    {"x1": ec.Weibull(1, 3), "x2": ec.Normal(Linear(0, 1), Exponential(0.1, 1, -1), given="x1")}
)


def normal_model(**parents):
    """Unit normals with mean 0.8 times their parent, and their covariance."""
    names, steps = list(parents), np.eye(len(parents))
    for name, parent in parents.items():
        if parent:
            steps[names.index(name)] += 0.8 * steps[names.index(parent)]
    variables = {n: ec.Normal(Linear(0, 0.8) if p else 0, 1, given=p) for n, p in parents.items()}
    return ec.HierarchicalModel(variables), steps @ steps.T


def assert_is_cholesky(model, covariance, order, tolerance, n=50):
    columns = [model.names.index(name) for name in order]
    u = np.vstack([radius * sphere_points(n, model.n_dim) for radius in (1.0, 7.0)])
    x = np.empty(u.shape)
    x[:, columns] = u[:, columns] @ np.linalg.cholesky(covariance[np.ix_(columns, columns)]).T
    reordered = model.reordered(order)
    assert (reordered.names, reordered.order) == (model.names, tuple(order))
    np.testing.assert_allclose(reordered.from_normal(u), x, atol=tolerance)
    np.testing.assert_allclose(reordered.to_normal(x), u, atol=tolerance)
    np.testing.assert_array_equal(reordered.pdf(x), model.pdf(x))


@pytest.mark.parametrize("n", [50, 2000], ids=["integrals", "table"])
def test_two_normals(n):
    assert_is_cholesky(*normal_model(a=None, b="a"), ["b", "a"], 1e-7, n)


def test_three_normals_backwards():
    assert_is_cholesky(*normal_model(a=None, b="a", c="b"), ["c", "b", "a"], 1e-5)


def test_an_order_that_keeps_parents_first_is_exact():
    model, covariance = normal_model(a=None, b="a", c="a", d="c", e=None)
    for order in itertools.permutations("bcde"):
        if order.index("c") < order.index("d"):
            assert_is_cholesky(model, covariance, ["a", *order], 1e-13, 6)


def test_five_variables_integrate_only_the_pairs_that_swap():
    assert_is_cholesky(*normal_model(a=None, b="a", c=None, d="c", e="b"), list("dbeac"), 1e-7)


def test_too_many_variables_are_refused_at_once():
    model, _ = normal_model(a=None, b="a", c="b", d="c")
    with pytest.raises(ValueError, match=r"needs 4 variables .* the limit is 3"):
        ec.iform_contour(model, 1e-3, order=list("dcba"))


@pytest.mark.parametrize("order", [["x1"], ["x1", "x1"], ["x1", "y"], "x1"])
def test_bad_order(order):
    with pytest.raises(ValueError, match="order must"):
        FIG_7.reordered(order)


@pytest.mark.parametrize(
    ("alpha", "on_contour", "marginal"),
    [
        (1e-1, (-0.01918, 1.58437), (0.05484, 1.65384)),
        (1e-5, (-3.03616, 3.49667), (-2.92602, 3.44082)),
    ],
)
def test_fig_7(alpha, on_contour, marginal):
    np.testing.assert_allclose(ec.iform_contour(FIG_7, alpha).bounds[1], on_contour, atol=6e-6)
    # With x2 first, the contour reaches its marginal quantiles.
    other = ec.iform_contour(FIG_7, alpha, order=["x2", "x1"])
    np.testing.assert_allclose(other.bounds[1], marginal, atol=6e-6)


def test_fig_7_conditional_against_quadrature():
    u = 4.26 * sphere_points(7, 2)
    for (u1, _), (x1, x2) in zip(u, FIG_7.reordered(["x2", "x1"]).from_normal(u), strict=True):

        def density(h, x2=x2):
            std = 0.1 + np.exp(-h)
            return h * h * np.exp(-(h**3) - ((x2 - h) / std) ** 2 / 2) / std

        below, above = (integrate.quad(density, *ends, epsabs=0)[0] for ends in [(0, x1), (x1, 6)])
        assert stats.norm.ppf(below / (below + above)) == pytest.approx(u1, abs=1e-7)


def test_only_the_rosenblatt_methods_change():
    other = pickle.loads(pickle.dumps(FIG_7.reordered(["x2", "x1"])))
    assert other == FIG_7.reordered(["x2", "x1"])
    assert other.reordered(["x1", "x2"]) == FIG_7
    np.testing.assert_array_equal(other.sample(9, seed=1), FIG_7.sample(9, seed=1))
    for method in (ec.ds_contour, ec.hd_contour):
        np.testing.assert_allclose(
            method(other, 1e-4).bounds, method(FIG_7, 1e-4).bounds, atol=1e-4
        )
    contour = ec.isorm_contour(other, 1e-4)
    # Under its own model the answer is a formula, so integrate under a twin in disguise.
    twin = ec.HierarchicalModel(
        {**FIG_7.variables, "x2": ec.Normal(lambda x1: x1, FIG_7.variables["x2"].std, given="x1")}
    )
    assert ec.total_exceedance(contour, twin).value == pytest.approx(1e-4, rel=1e-3, abs=0)
    level = ec.long_term_response(other, lambda x1, x2: x2, 1e-5).value
    assert level == pytest.approx(3.44082, abs=6e-6)


def test_an_undefined_parameter_is_named_once_it_matters():
    model = ec.HierarchicalModel(
        {"a": ec.Weibull(2, 1.5), "b": ec.Normal(0, Linear(1, -0.1), given="a")}
    )
    model = model.reordered(["b", "a"])
    assert np.isfinite(ec.iform_contour(model, 0.1, n_points=12).points).all()
    with pytest.raises(ValueError, match=r"b is undefined at a = 1.*std must be positive"):
        ec.iform_contour(model, 1e-5, n_points=12)


def test_lost_probability_warns():
    needle = ec.Mixture(
        [ec.Normal(0, 1), ec.Normal(Linear(0.123, 0.1), 1e-9, given="a")], [0.99, 0.01]
    )
    model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": needle})
    with pytest.warns(ec.AccuracyWarning, match="total probability of 0.99"):
        ec.iform_contour(model, 1e-3, n_points=4, order=["b", "a"])
