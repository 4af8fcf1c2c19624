"""Points on a level set of three to five variables, and a closed mesh in three."""

from collections.abc import Iterator

import numpy as np

from ecore.hd.field import Field
from ecore.hd.rays import Indices, Rays
from ecore.sphere import sphere_points, sphere_triangles
from ecore.types import Array

_POINTS = {3: 4000, 4: 5000, 5: 10000}


def surface(field: Field, radius: float, levels: Array) -> Iterator[tuple[Array, Indices | None]]:
    """For each level, points on the region's boundary and, in 3-D, their triangles."""
    d = field.n_dim
    rays = Rays(field, radius)
    numbers = rays.add(sphere_points(_POINTS[d], d))
    for level in levels:
        found = rays.crossings(level, numbers)
        x, seam = found.x, np.zeros(len(found.x), dtype=bool)
        if found.on_wall.any():
            x[found.on_wall], seam[found.on_wall] = field.past_walls(level, found.u[found.on_wall])
        yield x[~seam], sphere_triangles(len(x)) if d == 3 else None
