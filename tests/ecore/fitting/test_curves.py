import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize

from ecore.fitting import curves
from ecore.fitting.sample import EstimationError

X = np.arange(0.25, 8, 0.5)
OPEN = (-np.inf, np.inf)
CASES = {
    curves.linear: (lambda a, b: a + b * X, (1.0, -0.3)),
    curves.power: (lambda a, b, c: a + b * X**c, (0.1, 1.489, 0.1901)),
    curves.exponential: (lambda a, b, c: a + b * np.exp(c * X), (0.04, 0.1748, -0.2243)),
    curves.hyperbolic: (lambda a, b, c: a + b / (1 + c * X), (0.02, 0.32, 0.4)),
    curves.logistic: (lambda a, b, c, d: a + b / (1 + np.exp(c * (X - d))), (1, 1.4, -1.2, 3)),
    curves.log_linear: (lambda a, b: np.log(a + b * X), (3.6, 5.8)),
    curves.fourier: (lambda a, b, c: a + b * np.cos(X) + c * np.sin(X), (2.0, 0.3, -0.8)),
}
each_curve = pytest.mark.parametrize("fit", CASES, ids=lambda f: f.__name__)


def points(y):
    return curves.Points(X, y, np.ones_like(X))


@each_curve
def test_exact_values_give_back_the_coefficients(fit):
    formula, truth = CASES[fit]
    found = fit(points(formula(*truth)), [OPEN] * len(truth))
    np.testing.assert_allclose(np.abs(found[2:]), np.abs(truth[2:]), rtol=1e-6)
    np.testing.assert_allclose(formula(*found), formula(*truth), rtol=1e-7)


@each_curve
def test_each_held_coefficient_is_kept_and_the_rest_are_as_good_as_scipys(fit):
    formula, truth = CASES[fit]
    y = formula(*truth) * (1 + 0.01 * np.random.default_rng(1).standard_normal(len(X)))
    for i, value in enumerate(truth):
        found = fit(points(y), [(value, value) if j == i else OPEN for j in range(len(truth))])
        assert found[i] == value
        peer = optimize.least_squares(
            lambda rest, i=i: formula(*np.insert(rest, i, truth[i])) - y, np.delete(truth, i)
        )
        assert np.sum((formula(*found) - y) ** 2) <= 2 * peer.cost * (1 + 1e-7)


@given(st.integers(0, 2**32), st.lists(st.floats(-2, 2), min_size=4, max_size=4, unique=True))
def test_a_bounded_line_is_the_constrained_minimum(seed, ends):
    rng = np.random.default_rng(seed)
    y, weights = rng.normal(rng.normal(), 1, len(X)), rng.uniform(0.1, 5, len(X))
    bounds = [tuple(sorted(ends[:2])), tuple(sorted(ends[2:]))]
    design, target = np.column_stack([X**0, X]) * np.sqrt(weights)[:, None], y * np.sqrt(weights)
    peer = optimize.lsq_linear(design, target, np.transpose(bounds), method="bvls").x
    np.testing.assert_allclose(curves.linear(curves.Points(X, y, weights), bounds), peer, atol=1e-8)


def test_a_flat_curve_stays_finite_beyond_the_points():
    a, b, c = curves.exponential(points(np.full_like(X, 0.2)), [(0, np.inf), (0, np.inf), OPEN])
    assert a + b * np.exp(c * 1000) == pytest.approx(0.2)


def test_a_power_of_negative_values_is_refused():
    with pytest.raises(EstimationError, match="undefined below zero"):
        curves.power(curves.Points(X - 1, X, X), [OPEN] * 3)


def test_a_curve_does_not_explode_to_fit_one_end_slice():
    x, y = np.arange(1.25, 4, 0.5), np.array([0.27, 0.21, 0.2, 0.25, 0.21, 0.22])
    bounds = [(0, np.inf), (0, np.inf), (-np.inf, np.inf)]
    a, b, c = curves.exponential(curves.Points(x, y, np.ones(6)), bounds)
    assert a + b * np.exp(c * 0.7) < 0.3
    a, b, c = curves.power(curves.Points(x, y[::-1], np.ones(6)), bounds)
    assert a + b * 12**c < 0.5
