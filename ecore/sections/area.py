"""The area inside rings whose vertices lie on a curve."""

from collections.abc import Sequence

import numpy as np

from ecore.types import Array, PointMap

# With this many edges, a smooth arc differs from its parabola by about 1e-10 of the area.
_FEWEST_EDGES = 1000


def polygon_area(ring: Array) -> float:
    """Positive for an anticlockwise ring."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def enclosed_area(rings: Sequence[Array], snap: PointMap) -> float:
    """The area inside the curve, less its holes. `snap` moves nearby points onto it."""
    total = 0.0
    for ring in rings:
        while True:
            coarse, middles = polygon_area(ring), snap((ring + np.roll(ring, -1, axis=0)) / 2)
            ring = np.hstack([ring, middles]).reshape(-1, 2)
            if len(middles) >= _FEWEST_EDGES:
                break
        # A parabola's segment is 4/3 of the triangle inside it.
        total += coarse + 4 / 3 * (polygon_area(ring) - coarse)
    return total
