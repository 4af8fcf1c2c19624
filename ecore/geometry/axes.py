"""The farthest points of a surface along each axis, refined between its known points."""

from functools import cache

import numpy as np

from ecore.geometry.sphere import spacing
from ecore.search.extremes import climb_farthest, leaders
from ecore.types import Array, PointMap


@cache
def axis_directions(d: int) -> Array:
    """(2 d, d): down each axis, then up each."""
    directions = np.vstack([-np.eye(d), np.eye(d)]) + 0.0
    directions.flags.writeable = False
    return directions


def extremes(points: Array, snap: PointMap) -> Array:
    """The farthest surface point in each of `axis_directions`, from points on the surface."""
    n, d = points.shape
    directions = axis_directions(d)
    starts = points[leaders(points, directions, min(n, 1 if d == 1 else 3))]
    if d == 1:
        return starts[:, 0]
    step = np.ptp(points, axis=0) * min(spacing(n, d), 0.5) / 2
    return climb_farthest(lambda x: x, snap, starts, directions, step, 1e-7)
