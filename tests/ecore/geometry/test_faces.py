import pickle

import numpy as np
import pytest

from ecore.geometry import overshoot, sphere_points
from ecore.geometry._faces import FaceIndex


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_index_gives_the_bits_of_a_search_of_all_faces(d):
    random = np.random.default_rng(d)
    extent = 10.0 ** np.arange(d)
    poles = sphere_points(300, d) * random.uniform(0.95, 1, (300, 1)) / extent
    faces, origin = np.column_stack([poles, np.ones(300)]), random.normal(size=d)
    # Whole numbers lie on the borders between cells, and at the origin itself.
    x = (
        np.vstack([random.normal(size=(3000, d)), random.integers(-2, 3, (500, d))]) * extent
        + origin
    )
    x[0], x[1] = origin, 1e305
    index = FaceIndex(faces, extent)
    np.testing.assert_array_equal(index.overshoot(x, origin), overshoot(x - origin, faces))
    np.testing.assert_allclose(
        index.overshoot(x[2:], origin), ((x[2:] - origin) @ poles.T).max(axis=1) - 1, atol=1e-13
    )
    if d == 2:
        copy = pickle.loads(pickle.dumps(index))
        np.testing.assert_array_equal(copy.overshoot(x, origin), index.overshoot(x, origin))
