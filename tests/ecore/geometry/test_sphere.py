import numpy as np
import pytest
from scipy import stats
from scipy.spatial import KDTree

from ecore.geometry import sphere
from ecore.maps.ball import ball_extremes


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_points_leave_no_gaps(d):
    points = sphere.sphere_points(3000, d)
    np.testing.assert_allclose(np.linalg.norm(points, axis=1), 1, rtol=1e-15)
    np.testing.assert_allclose(points.T @ points / 3000, np.eye(d) / d, atol=3e-3)
    probes = sphere.normalise(np.random.default_rng(0).normal(size=(20_000, d)))
    assert KDTree(points).query(probes)[0].max() < 1.3 * sphere.spacing(3000, d)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("alpha", [0.4, 1e-4, 1e-12])
def test_ball_probability(d, alpha):
    radius = sphere.ball_radius(alpha, d)
    assert stats.chi(d).sf(radius) == pytest.approx(alpha, rel=1e-12, abs=0)
    assert sphere.outside_ball(radius, d) == pytest.approx(alpha, rel=1e-12, abs=0)


@pytest.mark.parametrize("d", [2, 3, 5])
def test_extremes_of_an_ellipsoid(d):
    random = np.random.default_rng(d)
    matrix, directions = random.normal(size=(d, d)), random.normal(size=(6, d))
    farthest = ball_extremes(lambda u: u @ matrix.T, 3.0, directions)
    wanted = 3 * np.linalg.norm(directions @ matrix, axis=1)
    np.testing.assert_allclose((farthest * directions).sum(axis=1), wanted, rtol=1e-10)


@pytest.mark.parametrize("d", [1, 2, 3, 5])
def test_an_image_in_blocks_is_the_whole_image(d):
    whole = 2 * sphere.sphere_points(70_001, d)
    np.testing.assert_array_equal(sphere.sphere_image(lambda u: 2 * u, 70_001, d), whole)
