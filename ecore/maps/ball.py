"""The farthest points in a model's image of a standard normal sphere."""

from ecore.geometry.sphere import normalise, spacing, sphere_points
from ecore.maps.protocol import require_defined
from ecore.search import _circle
from ecore.search.extremes import climb_farthest, leaders
from ecore.types import Array, PointMap

#: Points tried on a sphere before refining, by dimension.
_SCAN = {1: 2, 2: 1024, 3: 4096, 4: 8192, 5: 16384}
#: Beyond 2-D, how many of the farthest points in each direction are climbed from.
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
        # A numerical transform pays for each point, and any other for each call.
        width, finest, rtol = 9 if noise else 17, max(1e-8, noise), max(1e-14, noise)
        return _circle.farthest(image, radius, x, directions, width, finest, rtol)
    # Near a maximum, a move changes the value by its square: smaller ones see only noise.
    finest, step = max(1e-7, noise**0.5), radius * spacing(len(u), d)
    starts = u[leaders(x, directions, _STARTS)]
    return climb_farthest(image, lambda v: radius * normalise(v), starts, directions, step, finest)
