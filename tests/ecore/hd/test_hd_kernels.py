import numpy as np
import pytest
from scipy import stats

from ecore.geometry import sobol
from ecore.hd import _chords, _mass
from ecore.search._roots import solve


def test_sobol_points_are_scipys():
    ours = sobol.cube_points(0, 4096, np.zeros((1, 4), dtype=np.int64))[0]
    index = np.arange(4096)
    theirs = stats.qmc.Sobol(4, scramble=False).random(4096)  # in Gray code order
    np.testing.assert_allclose(ours[index ^ (index >> 1)], theirs, rtol=0, atol=1e-9)


@pytest.mark.parametrize("d", [3, 4, 5])
@pytest.mark.parametrize("inside", [True, False])
def test_mass_of_a_ball_about_an_offset_centre(d, inside):
    centre, radius, n = np.full(d, 0.2), 4.0, 1 << 14
    masses = _mass.outside(
        centre,
        sobol.directions(0, n, d, 1, seed=3),
        np.full(n, inside, dtype=np.uint8),
        np.ones(n, dtype=np.intp),
        np.full(n, radius),
    )
    beyond = stats.ncx2.sf(radius**2, d, centre @ centre)
    assert masses.mean() == pytest.approx(beyond if inside else 1 - beyond, rel=5e-4, abs=0)


@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: 1 - x**2, 1.0),
        (lambda x: np.where(x < 0.7, 2.0, -np.inf), 0.7),
        (lambda x: np.where(x < 1.3, 0.0, -1.0), 1.3),  # a plateau at the level is inside
        (lambda x: np.where(x < 0.4, 1.0, np.nan), 0.4),
    ],
)
def test_roots_lie_inside_by_a_hair(function, root):
    inside, outside = np.zeros((3, 1)), np.array([[1.5], [2.0], [30.0]])
    ends = function(inside[:, 0]), function(outside[:, 0])
    share, heights = solve(lambda x: function(x[:, 0]), 0.0, inside, outside, *ends)
    np.testing.assert_allclose(share[0] * outside[:, 0], root, rtol=2e-8)
    assert (heights[0] >= 0).all()


def test_slivers_of_a_circle():
    n = 200
    angle = 2 * np.pi * np.arange(n) / n
    x, after = np.column_stack([np.cos(angle), np.sin(angle)]), (np.arange(n) + 1) % n
    area, depth = _chords.slivers(x, after, np.full(n, 1 / n), 0.0)
    assert area.sum() == pytest.approx(np.pi - n / 2 * np.sin(2 * np.pi / n), rel=1e-3, abs=0)
    np.testing.assert_allclose(depth, 1 - np.cos(np.pi / n), rtol=1e-3)


def test_looking_ahead_finds_the_same_roots_in_fewer_calls():
    calls = []

    def cliffs(points):
        calls.append(len(points))
        x, edge = points.T
        return np.where(x < edge, 0.4 - x * x, -np.inf)

    edges = np.linspace(0.05, 0.95, 20)
    ends = [np.column_stack([np.full(20, x), edges]) for x in (0.0, 1.0)]
    arguments = cliffs, 0.0, *ends, np.full(20, 0.4), np.full(20, -np.inf)
    plain, count = solve(*arguments), len(calls)
    np.testing.assert_array_equal(solve(*arguments, ahead=True), plain)
    np.testing.assert_allclose(plain[0][0], np.minimum(edges, 0.4**0.5), rtol=1e-7)
    assert len(calls) - count < 0.4 * count
