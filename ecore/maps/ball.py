"""The farthest points in a model's image of a standard normal sphere."""

from ecore.geometry.sphere import normalise, spacing, sphere_points
from ecore.maps.protocol import require_defined
from ecore.search.extremes import climb_farthest, leaders
from ecore.types import Array, PointMap

#: Points tried on a sphere before climbing, by dimension.
_SCAN = {1: 2, 2: 1024, 3: 4096, 4: 8192, 5: 16384}


def ball_extremes(
    image: PointMap, radius: float, directions: Array, *, starts: int = 4, shrink_to: float = 1e-7
) -> Array:
    """For each direction, the farthest point in the image of the sphere of that radius."""
    d = directions.shape[1]
    u = radius * sphere_points(_SCAN[d], d)
    x = require_defined(u, image(u))
    rows = leaders(x, directions, 1 if d == 1 else starts)
    if d == 1:
        return x[rows[:, 0]]
    step = radius * spacing(len(u), d)
    return climb_farthest(
        image, lambda v: radius * normalise(v), u[rows], directions, step, shrink_to
    )
