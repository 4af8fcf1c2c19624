import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special

from ecore.exceedance.directions import Circle, Sphere


def integrate(rule, function, target):
    """Refine to the target, and yield each rule's value and error."""
    while True:
        values = function(rule.directions)
        yield rule.weights @ values, rule.error(values)
        if rule.error(values) <= target:
            return
        rule = rule.refined(values, target, 2**20)


@given(st.floats(0, math.tau), st.floats(0.05, 3))
def test_circle_bounds_its_error_at_jumps(centre, half):
    def arc(directions):
        return 1.0 * ([math.cos(centre), math.sin(centre)] @ directions > math.cos(half))

    for value, error in integrate(Circle(20), arc, 1e-8):
        assert abs(value - half / math.pi) <= error


@given(st.floats(0, math.tau), st.floats(1, 2000))
def test_circle_bounds_its_error_at_a_smooth_peak(centre, kappa):
    def peak(directions):
        return np.exp(kappa * ([math.cos(centre), math.sin(centre)] @ directions - 1))

    for value, error in integrate(Circle(20), peak, 1e-9):
        assert abs(value - special.i0e(kappa)) <= error + 1e-14


@pytest.mark.parametrize("d", [3, 4, 5, 6])
def test_sphere_bounds_its_error_on_a_cap(d):
    exact = special.betainc((d - 1) / 2, 0.5, 1 - 0.6**2) / 2
    for seed in range(3):
        for value, error in integrate(
            Sphere(d, seed), lambda u: 1.0 * (u.sum(axis=0) > 0.6 * math.sqrt(d)), 0.03 * exact
        ):
            assert abs(value - exact) <= error
