"""The farthest points of a surface in given directions, from starts near them."""

import numpy as np

from ecore.search.ascent import climb
from ecore.types import Array, Indices, PointMap


def leaders(x: Array, directions: Array, count: int) -> Indices:
    """(m, count): the rows of x that lie farthest in each direction."""
    rows = []
    for start in range(0, len(directions), 128):
        reach = directions[start : start + 128] @ x.T
        if count == 1:
            rows.append(reach.argmax(axis=1)[:, None])
        else:
            rows.append(np.argpartition(reach, -count, axis=1)[:, -count:])
    return np.vstack(rows)


def climb_farthest(
    image: PointMap,
    snap: PointMap,
    starts: Array,
    directions: Array,
    step: Array | float,
    shrink_to: float,
) -> Array:
    """The best summit in each of m directions, from (m, count, d) starts."""
    m, count, d = starts.shape
    weights = np.repeat(directions, count, axis=0)
    summits, reach = climb(
        image, snap, starts.reshape(-1, d), step, weights=weights, shrink_to=shrink_to
    )
    return image(summits.reshape(m, count, d)[np.arange(m), reach.reshape(m, count).argmax(axis=1)])
