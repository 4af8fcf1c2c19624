"""Moves points onto the boundary of a region."""

import numpy as np

from ecore.sections.lines import first_crossing
from ecore.types import Array, PointMap

#: Distances tried, in the surface's extent: finely near the point, where the boundary usually is.
_LADDER = np.concatenate([[0.0], 4.0 ** np.arange(-9, -2), [0.04, 0.08, 0.15, 0.3, 0.6]])


def snap(excess: PointMap, points: Array, x: Array) -> Array:
    """The nearest boundary point along any axis, or else the nearest of the boundary `points`."""
    d = x.shape[1]
    extent = np.ptp(points, axis=0)
    axes = np.tile(np.vstack([np.eye(d), -np.eye(d)]), (len(x), 1))
    origins = np.repeat(x / extent, 2 * d, axis=0)
    line, found = first_crossing(lambda w: excess(w * extent), origins, axes, _LADDER, 2 * d)
    snapped = np.full_like(x, np.nan)
    snapped[line // (2 * d)] = found * extent
    lost = np.isnan(snapped[:, 0])
    if lost.any():
        from scipy.spatial import KDTree

        snapped[lost] = points[KDTree(points / extent).query(x[lost] / extent)[1]]
    return snapped
