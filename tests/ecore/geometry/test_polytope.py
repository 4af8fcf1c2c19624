import itertools

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import linprog

from ecore.geometry import polytope
from ecore.geometry._planes import overshoot
from ecore.geometry.axes import axis_directions
from ecore.geometry.sphere import normalise, sphere_points


@given(seed=st.integers(0, 9999), d=st.integers(1, 5), m=st.integers(0, 40))
def test_vertices_solve_linear_programmes(seed, d, m):
    random = np.random.default_rng(seed)
    normals = np.vstack([axis_directions(d), normalise(random.normal(size=(m, d)))])
    offsets = random.lognormal(size=len(normals)) + normals @ random.normal(0, 5, d)
    planes = np.column_stack([normals, offsets])
    centre, depth = polytope.inner_ball(planes)
    vertices, _ = polytope.intersect(planes, centre)
    assert depth > 0
    np.testing.assert_allclose(overshoot(vertices, planes), 0, atol=1e-10)
    goal = random.normal(size=d)
    best = linprog(goal, A_ub=normals, b_ub=offsets, bounds=(None, None)).fun
    assert (vertices @ goal).min() == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_planes_that_only_touch_add_no_vertices(d):
    normals = np.vstack([axis_directions(d)] * 2 + [sphere_points(200, d)])
    planes = np.column_stack([normals, np.abs(normals).sum(axis=1)])
    vertices, _ = polytope.intersect(planes, np.full(d, 0.1))
    assert sorted(map(tuple, vertices.round(9))) == list(itertools.product([-1, 1], repeat=d))


def test_disjoint_half_spaces_have_a_negative_depth():
    planes = np.column_stack([axis_directions(2), [-3, 9, 1, 9]])
    assert polytope.inner_ball(planes)[1] == pytest.approx(-1)


@pytest.mark.parametrize("d", [1, 2, 3, 5])
def test_surround_origin(d):
    assert polytope.surround_origin(axis_directions(d))
    assert polytope.surround_origin(normalise(np.vstack([np.eye(d), -np.ones(d)])))
    assert not polytope.surround_origin(np.tile(axis_directions(d)[1:], (2, 1)))


def test_overshoot(vector_path):
    random = np.random.default_rng(0)
    x, planes = random.normal(size=(40_001, 3)), random.normal(size=(7, 4))
    wanted = (x @ planes[:, :3].T - planes[:, 3]).max(axis=1)
    np.testing.assert_allclose(overshoot(x, planes), wanted, atol=1e-14)
