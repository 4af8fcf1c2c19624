import math
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec
from pyecx.dependence import Linear, Power

VANEM = ec.presets.vanem2012()


def three_variables():
    return ec.HierarchicalModel(
        {
            "a": ec.Weibull(2, 1.5),
            "b": ec.Normal(Linear(0, 1), 1, given="a"),
            "c": ec.Normal(lambda b, a: b - 2 * a, Power(1, 1, 0.5, on="a"), given=("b", "a")),
        }
    )


def test_vanem2012_is_eq_14_to_16():
    hs, tz = np.array([1.0, 4.0, 15.0]), np.array([4.0, 8.0, 13.0])
    first = stats.weibull_min(1.471, 0.8888, 2.776)
    second = stats.lognorm(
        0.04 + 0.1748 * np.exp(-0.2243 * hs), 0, np.exp(0.1 + 1.489 * hs**0.1901)
    )
    u = stats.norm.isf(np.c_[first.sf(hs), second.sf(tz)])
    np.testing.assert_allclose(VANEM.pdf(np.c_[hs, tz]), first.pdf(hs) * second.pdf(tz), rtol=1e-12)
    np.testing.assert_allclose(VANEM.to_normal(np.c_[hs, tz]), u, rtol=1e-11)
    np.testing.assert_allclose(VANEM.from_normal(u), np.c_[hs, tz], rtol=1e-12)
    assert (VANEM.names, VANEM.order, VANEM.n_dim) == (("hs", "tz"), ("hs", "tz"), 2)


@given(st.lists(st.floats(-7, 7), min_size=3, max_size=3))
def test_several_parents_arrive_in_the_order_given(u):
    model = three_variables()
    a, b, c = model.from_normal(u)[0]
    assert b == pytest.approx(a + u[1], abs=1e-12)
    assert c == pytest.approx(b - 2 * a + (1 + a**0.5) * u[2], abs=1e-12)
    np.testing.assert_allclose(model.to_normal([a, b, c])[0], u, atol=1e-11)


def test_points_come_in_many_forms():
    expected = VANEM.pdf(np.array([[3.0, 7.0]]))
    for x in ([3, 7], [[3, 7]], {"tz": [7], "hs": [3]}, np.array([[3, 7]], np.float32)):
        np.testing.assert_array_equal(VANEM.pdf(x), expected)
    assert VANEM.from_normal(np.empty((0, 2))).shape == (0, 2)


def test_outside_the_support():
    x = [[-1.0, 5.0], [3.0, -1.0]]  # mu is undefined at the first
    assert (VANEM.pdf(x) == 0).all()
    assert np.isinf(VANEM.to_normal(x)).any(axis=1).all()


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        ([1, 2, 3], ValueError, r"shape \(n, 2\)"),
        ([[1, 2], [np.nan, 2]], ValueError, "row 1"),
        ({"hs": [1]}, ValueError, "column 'tz'"),
        ([["a", "b"]], TypeError, "array of numbers"),
    ],
)
def test_bad_points(x, error, message):
    for method in (VANEM.pdf, VANEM.to_normal, VANEM.from_normal):
        with pytest.raises(error, match=message):
            method(x)


@pytest.mark.parametrize(
    ("variables", "error", "message"),
    [
        ([ec.Normal(0, 1)], TypeError, "must map names"),
        ({}, ValueError, "from 1 to the limit of 5"),
        (dict.fromkeys("abcdef", ec.Normal(0, 1)), ValueError, "limit of 5"),
        ({1: ec.Normal(0, 1)}, TypeError, "non-empty strings"),
        ({"a": 3.0}, TypeError, "variable 'a' must be"),
        ({"a": ec.Normal(0, 1, given="a")}, ValueError, "earlier variables"),
        ({"a": ec.Normal(0, 1, given="b"), "b": ec.Normal(0, 1)}, ValueError, "got 'b'"),
    ],
)
def test_bad_variables(variables, error, message):
    with pytest.raises(error, match=message):
        ec.HierarchicalModel(variables)


def test_a_form_must_choose_among_several_parents():
    with pytest.raises(ValueError, match="needs on="):
        ec.Normal(Linear(0, 1), 1, given=("a", "b"))
    with pytest.raises(ValueError, match="must be one of a, b, got 'c'"):
        ec.Normal(Linear(0, 1, on="c"), 1, given=("a", "b"))


def conditional(std):
    return ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(0, std, given="a")})


def test_callables():
    u = [[1.0, 1.0], [2.0, 1.0]]

    def meddling(a):
        a += 1
        return a

    np.testing.assert_allclose(conditional(lambda a: 2).from_normal(u), [[1, 2], [2, 2]])
    np.testing.assert_allclose(conditional(meddling).from_normal(u), [[1, 2], [2, 3]])
    for function in (math.exp, lambda: 1.0, lambda a: np.ones(3)):
        with pytest.raises(ValueError, match="std must be a NumPy-vectorised function of a"):
            conditional(function).from_normal(u)


def test_an_undefined_parameter_is_named_with_its_place():
    model = conditional(Linear(1, 1))
    for method in (model.pdf, model.to_normal, model.from_normal):
        with pytest.raises(ValueError, match="b is undefined at a = -2: its std must be positive"):
            method([[0, 0], [-2, 0]])


def test_is_immutable_and_owns_its_variables():
    variables = dict(VANEM.variables)
    model = ec.HierarchicalModel(variables)
    variables.clear()
    assert model == VANEM
    assert hash(model) == hash(VANEM)
    with pytest.raises(AttributeError, match="immutable"):
        model.names = ("a", "b")
    with pytest.raises(TypeError):
        model.variables["hs"] = ec.Normal(0, 1)


def test_pickles_with_its_lambdas():
    model = three_variables()
    x = model.sample(5, seed=1)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).sample(5, seed=1), x)
