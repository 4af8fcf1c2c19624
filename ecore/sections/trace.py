"""Ordered rings on the boundary of a region in the plane, by Delaunay refinement.

Boundary points are triangulated, and the triangles whose centroids are inside make up a polygon.
Where an edge of it strays from the boundary, a new boundary point is added. Unlike a grid, this
follows thin tips and corners, and its rings never cross.
"""

from __future__ import annotations

import numpy as np

from ecore.sections.lines import Indices, first_crossing
from ecore.types import Array, PointMap

#: How far an edge's middle may lie from the boundary, as a share of its ring's mean radius.
TOLERANCE = 1e-4

_LADDER = np.array([0.0, 0.002, 0.02, 0.1, 0.3, 0.6, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0])
_CORNERS = np.array([[1.0, 0.9], [-0.9, 1.0], [-1.0, -0.9], [0.9, -1.0]])
_MOST_POINTS = 20_000


def trace(field: PointMap, boundary: Array, size: float) -> list[Array]:
    """Rings, pieces anticlockwise and holes clockwise, from ``boundary`` points on each of them.

    The region lies within about ``size`` of the origin.
    """
    # Qhull cannot tell points apart that are much closer than this.
    finest = 1e-6 * size
    _, first = np.unique(np.rint(boundary / finest), axis=0, return_index=True)
    points = np.vstack([8 * size * _CORNERS, boundary[first]])
    tested = np.empty(0, np.intp)
    rings: list[Indices] = []
    for _ in range(40):
        start, end, apex = _outline(field, points)
        rings = _link(start, end, points)
        length = np.hypot(*(points[end] - points[start]).T)
        allowed = np.empty(len(start))
        for ring in rings:
            allowed[ring] = max(TOLERANCE * length[ring].sum() / (2 * np.pi), finest)
        rings = [start[ring] for ring in rings]
        key = start * len(_CORNERS) * _MOST_POINTS + end
        new = ~np.isin(key, tested) & (length > allowed)
        if not new.any() or len(points) > _MOST_POINTS:
            break
        tested = np.concatenate([tested, key[new]])
        added = _between(field, *(points[i[new]] for i in (start, end, apex)), allowed[new])
        if not len(added):
            break
        points = np.vstack([points, added])
    return _tidy([points[ring] for ring in rings])


def _outline(field: PointMap, points: Array) -> tuple[Indices, Indices, Indices]:
    """The edges that have an inside triangle on their left only, and that triangle's apex."""
    from scipy.spatial import Delaunay

    mesh = Delaunay(points)
    corners = mesh.simplices.astype(np.intp)
    inside = np.zeros(len(corners) + 1, bool)  # The last entry answers for "no neighbour".
    real = np.flatnonzero(corners.min(axis=1) >= len(_CORNERS))
    if len(real):
        inside[real] = field(points[corners[real]].mean(axis=1)) <= 0
    i, j = np.nonzero(inside[:-1, None] & ~inside[mesh.neighbors])
    return corners[i, (j + 1) % 3], corners[i, (j + 2) % 3], corners[i, j]


def _link(start: Indices, end: Indices, points: Array) -> list[Indices]:
    """Each ring's edges in order. Where rings touch, an edge is followed by the leftmost turn."""
    by_start, by_end = np.argsort(start, kind="stable"), np.argsort(end, kind="stable")
    following = np.empty(len(start), np.intp)
    following[by_end] = by_start
    heading = (points[end] - points[start]) @ np.array([1, 1j])
    for vertex in np.flatnonzero(np.bincount(start) > 1):
        leaving = np.flatnonzero(start == vertex)
        for edge in np.flatnonzero(end == vertex):
            following[edge] = leaving[np.angle(heading[leaving] / heading[edge]).argmax()]
    rings, successor = [], dict(enumerate(following.tolist()))
    while successor:
        ring, edge = [], next(iter(successor))
        while edge in successor:
            ring.append(edge)
            edge = successor.pop(edge)
        rings.append(np.array(ring))
    return rings


def _between(field: PointMap, a: Array, b: Array, apex: Array, allowed: Array) -> Array:
    """Boundary points for those edges from ``a`` to ``b`` that stray further than ``allowed``."""
    middle, edge = (a + b) / 2, b - a
    length = np.hypot(*edge.T)
    outward = edge[:, ::-1] * [1.0, -1.0]
    inside = field(middle) <= 0
    normal = np.where(inside[:, None], outward, -outward)
    # An edge that cuts off a thin tip is rarely square to it, but its triangle points along it.
    median = middle - apex
    median *= (length / np.maximum(np.hypot(*median.T), 1e-300))[:, None]
    owner = np.concatenate([np.arange(len(a)), np.flatnonzero(inside)])
    line, found = first_crossing(field, middle[owner], np.vstack([normal, median[inside]]), _LADDER)
    owner = owner[line]
    stray = ((found - middle[owner]) * normal[owner]).sum(axis=1) / length[owner]
    # On a smooth arc the normal's point splits the edge evenly, and so is preferred.
    merit = np.where(line < len(a), stray, stray / 2)
    order = np.lexsort((-merit, owner))
    best = order[np.unique(owner[order], return_index=True)[1]]
    return found[best[merit[best] > allowed[owner[best]]]]


def _tidy(rings: list[Array]) -> list[Array]:
    """The rings, largest first, without the crumbs that are left in the very tip of a cusp."""
    areas = np.array([_area(ring) for ring in rings])
    order = np.argsort(-np.abs(areas))
    return [rings[i] for n, i in enumerate(order) if n == 0 or len(rings[i]) >= 8]


def _area(ring: Array) -> float:
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
