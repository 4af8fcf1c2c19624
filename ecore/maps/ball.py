"""The farthest points in a model's image of a standard normal sphere."""

import math

import numpy as np

from ecore.geometry.sphere import normalise, spacing, sphere_points
from ecore.maps.protocol import require_defined
from ecore.search import _zoom
from ecore.search.extremes import climb_farthest, leaders
from ecore.simd._vector import all_finite
from ecore.types import Array, Indices, PointMap

#: Points tried on a sphere before refining, by dimension.
_SCAN = {1: 2, 2: 1024, 3: 4096, 4: 8192, 5: 16384}
#: The most local maxima that are refined in each direction.
_STARTS = 4


def ball_extremes(
    image: PointMap,
    radius: float,
    directions: Array,
    *,
    noise: float = 0.0,
    known: Array | None = None,
) -> Array:
    """For each direction, the farthest point in the image of the sphere of that radius.

    `noise` is the image's error in standard deviations. `known`, the image of any number of
    `sphere_points`, takes the place of a fresh scan.
    """
    d = directions.shape[1]
    u = radius * sphere_points(_SCAN[d] if known is None else len(known), d)
    x = require_defined(u, image(u)) if known is None else known
    if d == 1:
        return x[leaders(x, directions, 1)[:, 0]]
    if d == 2:
        return _around_circle(image, radius, x, directions, noise)
    # Near a maximum, a move changes the value by its square: smaller ones see only noise.
    finest, step = max(1e-7, noise**0.5), radius * spacing(len(u), d)
    starts = u[leaders(x, directions, _STARTS)]
    return climb_farthest(image, lambda v: radius * normalise(v), starts, directions, step, finest)


def _around_circle(
    image: PointMap, radius: float, x: Array, directions: Array, noise: float
) -> Array:
    reach, limits = directions @ x.T, np.array([0, len(x)], np.intp)
    starts = [_zoom.leads(values, limits, _STARTS, False, 2.0) for values in reach]
    groups = np.array([j for j, rows in enumerate(starts) for _ in rows], np.intp)
    first = np.array([rows[0] for rows in starts])
    found, turn, aims = x.take(first, axis=0), 2j * math.pi / len(x), directions[groups, :, None]

    def evaluate(curves: Indices, places: Array) -> tuple[Array, Array]:
        points = image((radius * np.exp(turn * places)).view(np.float64).reshape(-1, 2))
        values = (points.reshape(len(curves), -1, 2) @ aims[curves]).ravel()
        return values if all_finite(values) else np.where(np.isnan(values), -np.inf, values), points

    # A numerical transform pays for each point, and any other for each call.
    width = 9 if noise else 17
    _zoom.zoom(
        evaluate,
        np.concatenate(starts),
        1.0,
        np.zeros(len(groups), np.uint8),
        groups,
        reach.max(axis=1),
        found,
        width=width,
        first_width=width,
        finest=max(1e-8, noise),
        reach=1.0,
        rtol=max(1e-14, noise),
    )
    return found
