import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize

from ecore.maps.ball import ball_extremes
from ecore.search.brent import brent
from ecore.search.summits import Grid


@given(st.floats(0.2, 5), st.floats(0.05, 0.95), st.floats(-12, -2))
def test_brent_takes_the_steps_of_scipy(power, root, digits):
    def function(x):
        return x**power - root**power

    expected = optimize.brentq(function, 0, 1, xtol=10**digits)
    assert brent(function, 0, 1, 10**digits) == pytest.approx(expected, rel=1e-12, abs=0)


@given(st.floats(0, math.tau), st.sampled_from([0.5, 1.0, 2.0, 4.0]))
def test_farthest_point_of_a_circle_at_a_cusp_or_on_a_plateau(angle, power):
    def image(u):
        turn = np.angle((u[:, 0] + 1j * u[:, 1]) * np.exp(-1j * angle))
        return np.column_stack([1 - np.abs(turn) ** power, turn])

    ((height, _),) = ball_extremes(image, 2.0, np.array([[1.0, 0.0]]))
    assert 1 - height < max(1e-10**power, 1e-13)


def test_the_higher_of_two_summits_wins_though_its_samples_are_lower():
    step = math.tau / 1024

    def image(u):
        turn = np.arctan2(u[:, 1], u[:, 0])
        hills = 1 - 100 * turn**2, 1.0001 - 100 * (turn - 100.5 * step) ** 2
        return np.column_stack([np.maximum(*hills), turn])

    ((height, _),) = ball_extremes(image, 1.0, np.array([[1.0, 0.0]]))
    assert height == pytest.approx(1.0001, rel=1e-12)


@pytest.mark.parametrize(("d", "size"), [(1, 256), (2, 48), (4, 12)])
def test_summits_have_no_higher_sample_in_a_touching_cell(d, size):
    random = np.random.default_rng(d)
    points, values = random.random((600, d)), random.normal(size=600)
    grid = Grid(np.zeros(d), np.ones(d))
    cells = grid.cells(points)
    places = np.floor(points * size)
    touching = np.abs(places[:, None] - places).max(axis=2) <= 1
    expected = np.flatnonzero(~(touching & (values > values[:, None])).any(axis=1))
    assert sorted(grid.summits(grid.tops((cells, values)), cells, values)) == expected.tolist()
