"""The farthest points of a surface in given directions, refined between its known points."""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry.sphere import normalise, spacing, sphere_points
from ecore.maps.protocol import require_defined
from ecore.search.ascent import climb
from ecore.types import Array, PointMap

#: Points tried on a sphere before climbing, by dimension.
_SCAN = {1: 2, 2: 1024, 3: 4096, 4: 8192, 5: 16384}


def axis_directions(d: int) -> Array:
    """(2 d, d): down each axis, then up each."""
    return np.vstack([-np.eye(d), np.eye(d)]) + 0.0


def _leaders(x: Array, directions: Array, count: int) -> NDArray[np.intp]:
    """(m, count): the rows of x that lie farthest in each direction."""
    rows = []
    for start in range(0, len(directions), 128):
        reach = directions[start : start + 128] @ x.T
        if count == 1:
            rows.append(reach.argmax(axis=1)[:, None])
        else:
            rows.append(np.argpartition(reach, -count, axis=1)[:, -count:])
    return np.vstack(rows)


def _farthest(
    image: PointMap,
    snap: PointMap,
    starts: Array,
    directions: Array,
    step: Array | float,
    shrink_to: float,
) -> Array:
    m, count, d = starts.shape
    weights = np.repeat(directions, count, axis=0)
    summits, reach = climb(
        image, snap, starts.reshape(-1, d), step, weights=weights, shrink_to=shrink_to
    )
    return image(summits.reshape(m, count, d)[np.arange(m), reach.reshape(m, count).argmax(axis=1)])


def extremes(points: Array, snap: PointMap) -> Array:
    """The farthest surface point in each of `axis_directions`, from points on the surface."""
    n, d = points.shape
    directions = axis_directions(d)
    starts = points[_leaders(points, directions, min(n, 1 if d == 1 else 3))]
    if d == 1:
        return starts[:, 0]
    step = np.ptp(points, axis=0) * min(spacing(n, d), 0.5) / 2
    return _farthest(lambda x: x, snap, starts, directions, step, 1e-7)


def ball_extremes(
    image: PointMap, radius: float, directions: Array, *, starts: int = 4, shrink_to: float = 1e-7
) -> Array:
    """For each direction, the farthest point in the image of the sphere of that radius."""
    d = directions.shape[1]
    u = radius * sphere_points(_SCAN[d], d)
    x = require_defined(u, image(u))
    leaders = _leaders(x, directions, 1 if d == 1 else starts)
    if d == 1:
        return x[leaders[:, 0]]
    step = radius * spacing(len(u), d)
    return _farthest(
        image, lambda v: radius * normalise(v), u[leaders], directions, step, shrink_to
    )
