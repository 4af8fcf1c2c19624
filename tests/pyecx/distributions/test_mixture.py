import math
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec
from pyecx.dependence import Linear

U = np.array([-10.0, -7.0, -2.0, -0.3, 0.1, 1.0, 3.0, 7.0, 10.0])


def assert_is_mixture(mixture, components, weights, *parents, u=U):
    x = mixture.from_normal(u, *parents)
    below, above, density = (
        sum(w * getattr(c, name)(x) for c, w in zip(components, weights, strict=True))
        for name in ("cdf", "sf", "pdf")
    )
    np.testing.assert_allclose(np.where(u < 0, below, above), stats.norm.sf(abs(u)), rtol=1e-9)
    np.testing.assert_allclose(mixture.pdf(x, *parents), density, rtol=1e-11)
    np.testing.assert_allclose(mixture.to_normal(x, *parents), u, atol=1e-10)


def test_unlike_components():
    theirs = [stats.norm(-3, 1), stats.weibull_min(0.7, 3, 2), stats.t(4)]
    ours = ec.Mixture([ec.Normal(-3, 1), ec.Weibull(2, 0.7, 3), stats.t(4)], [0.5, 0.3, 0.2])
    assert_is_mixture(ours, theirs, [0.5, 0.3, 0.2])


def test_a_gap_a_rare_component_and_an_absent_one():
    parts = [ec.Uniform(0, 1), ec.Normal(50, 0.1), ec.Normal(-1e3, 1)]
    mixture = ec.Mixture(parts, [1 - 1e-9, 1e-9, 0.0])
    assert mixture.isf(5e-10) == pytest.approx(50, abs=1e-9)
    assert mixture.isf(2e-9) == pytest.approx(1 - 1e-9, abs=1e-14)
    assert mixture.ppf(1e-12) == pytest.approx(1e-12, rel=1e-8, abs=0)
    assert mixture.sf(20.0) == pytest.approx(1e-9, rel=1e-11, abs=0)
    assert mixture.pdf(20.0) == 0


def test_mixtures_nest():
    inner = ec.Mixture([ec.Normal(0, 1), ec.Normal(4, 2)], [0.5, 0.5])
    parts = [stats.norm(0, 1), stats.norm(4, 2), stats.gumbel_r(1, 2)]
    assert_is_mixture(ec.Mixture([inner, ec.Gumbel(1, 2)], [0.4, 0.6]), parts, [0.2, 0.2, 0.6])


def test_weights_and_components_with_different_parents():
    parts = [ec.Normal(Linear(0, 1), 1, given="b"), ec.Normal(5, 2)]
    for weight in (Linear(0, 2), lambda a: 2 * a):
        mixture = ec.Mixture(parts, [weight, 1.0], given="a")
        assert mixture.given == ("a", "b")
        for copy in (mixture, pickle.loads(pickle.dumps(mixture))):
            assert_is_mixture(copy, [stats.norm(-1, 1), stats.norm(5, 2)], [0.75, 0.25], 1.5, -1.0)
    forms = ec.Mixture(parts, [Linear(0, 2), 1.0], given="a")
    assert ec.Mixture(forms.components, forms.weights, given=forms.given) == forms


@pytest.mark.parametrize(("means", "start"), [((2.1, 5.54), 0.0), ((-2.5, 1.0), -math.pi)])
def test_directions_share_one_turn(means, start):
    mixture = ec.Mixture([ec.VonMises(means[0], 0.74), ec.VonMises(means[1], 13.11)], [0.2, 0.8])
    theta = start + np.linspace(0, math.tau, 41)
    expected = 0.2 * stats.vonmises.pdf(theta, 0.74, means[0])
    expected += 0.8 * stats.vonmises.pdf(theta, 13.11, means[1])
    np.testing.assert_allclose(mixture.pdf(theta), expected, rtol=1e-12)
    np.testing.assert_allclose(mixture.from_normal([-np.inf, np.inf]), theta[[0, -1]])


@given(st.floats(0.001, 0.999), st.floats(-20, 20), st.floats(0.05, 5))
def test_any_two_normals(weight, mean, std):
    parts = [ec.Normal(0, 1), ec.Normal(Linear(0, 1), std, given="m")]
    weights = [weight, 1 - weight]
    assert_is_mixture(
        ec.Mixture(parts, weights), [stats.norm(), stats.norm(mean, std)], weights, mean
    )


@pytest.mark.parametrize(
    ("components", "weights", "error", "message"),
    [
        ([], [], ValueError, "at least one component"),
        ([ec.Normal(0, 1)], [0.5, 0.5], ValueError, "1 components and 2 weights"),
        ([ec.Normal(0, 1)] * 2, [0.5, 0.6], ValueError, "sum to 1, got 1.1"),
        ([ec.Normal(0, 1)] * 2, [1.5, -0.5], ValueError, "non-negative, got -0.5"),
        ([ec.Normal(0, 1)] * 2, [math.nan, 1], ValueError, "weight 1 must be finite"),
        ([ec.Normal(0, 1)] * 2, [Linear(0, 1), 1], ValueError, "given= must name"),
        ([1.0], [1.0], TypeError, "each Mixture component"),
        (ec.Normal(0, 1), [1.0], TypeError, "components must be a sequence"),
        ([ec.Normal(0, 1)], 1.0, TypeError, "weights must be a sequence"),
    ],
)
def test_bad_input(components, weights, error, message):
    with pytest.raises(error, match=message):
        ec.Mixture(components, weights)


@pytest.mark.parametrize(
    ("std", "weight", "message"),
    [
        (1.0, Linear(1, 1), "weight 1 must be non-negative"),
        (Linear(1, 1), 0.5, "component 1's std"),
    ],
)
def test_an_undefined_mixture_names_its_fault(std, weight, message):
    mixture = ec.Mixture([ec.Normal(0, std, given="a"), ec.Normal(3, 1)], [weight, 0.5])
    model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": mixture})
    with pytest.raises(ValueError, match=f"b is undefined at a = -1.*{message}"):
        ec.iform_contour(model, 1e-3)
