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
    reach = np.einsum("ikp,ip->ik", image(starts.reshape(-1, d)).reshape(m, count, -1), directions)

    # Starts within two steps of a farther one are on its hill.
    gaps = (starts[:, :, None] - starts[:, None]) / np.where(step, step, 1.0)
    near = np.einsum("ijkp,ijkp->ijk", gaps, gaps) < 4
    groups, ranks = np.nonzero(~(near & (reach[:, None] > reach[..., None])).any(axis=2))
    summits, heights = climb(
        image,
        snap,
        starts[groups, ranks],
        step,
        weights=directions[groups],
        shrink_to=shrink_to,
        values=reach[groups, ranks],
        quadratic=True,
    )
    order = np.lexsort((-heights, groups))
    return image(summits[order[groups[order].searchsorted(np.arange(m))]])
