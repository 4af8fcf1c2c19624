"""Ordered rings on the boundary of a region in the plane, by Delaunay refinement.

Boundary points are triangulated, and the triangles whose centroids are inside make up a polygon.
Where an edge of it strays from the boundary, a new boundary point is added. Unlike a grid, this
follows thin tips and corners, and its rings never cross.
"""

from __future__ import annotations

import numpy as np

from ecore.sections.area import polygon_area
from ecore.sections.lines import first_crossing
from ecore.types import Array, Indices, PointMap

#: How far an edge's middle may lie from the boundary, as a share of its ring's mean radius.
TOLERANCE = 1e-4

_LADDER = np.array([0.0, 0.002, 0.02, 0.1, 0.3, 0.6, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0])
_CORNERS = np.array([[1.0, 0.9], [-0.9, 1.0], [-1.0, -0.9], [0.9, -1.0]])
_MOST_POINTS = 20_000


def trace(field: PointMap, boundary: Array, size: float, rounding: float) -> list[Array]:
    """Rings, pieces anticlockwise and holes clockwise, from ``boundary`` points on each of them.

    The region lies within about ``size`` of the origin, and its boundary is rough by ``rounding``.
    """
    # Qhull cannot tell points apart that are much closer than this.
    finest = max(1e-6 * size, min(4 * rounding, 0.1 * size))
    _, first = np.unique(np.rint(boundary / finest), axis=0, return_index=True)
    points = np.vstack([8 * size * _CORNERS, boundary[first]])
    tested = np.empty(0, np.intp)
    rings: list[Indices] = []
    for _ in range(24):
        start, end, apex = _outline(field, points)
        rings = _link(start, end, points)
        edges = (points[end] - points[start]) @ np.array([1, 1j])
        length, allowed = np.abs(edges), np.empty(len(start))
        for ring in rings:
            allowed[ring] = max(TOLERANCE * length[ring].sum() / (2 * np.pi), finest)
            # Past a sharp turn, a tip that is thinner than the tolerance may run on a long way.
            sharp = (edges[ring] * np.roll(edges[ring], 1).conj()).real < 0
            allowed[ring[sharp | np.roll(sharp, -1)]] = finest
        rings = [start[ring] for ring in rings]
        key = start * len(_CORNERS) * _MOST_POINTS + end
        new = ~np.isin(key, tested) & (length > allowed)
        if not new.any() or len(points) > _MOST_POINTS:
            break
        tested = np.concatenate([tested, key[new]])
        added = _between(
            field, points[start[new]], points[end[new]], points[apex[new]], allowed[new]
        )
        if not len(added):
            break
        points = np.vstack([points, added])
    return _tidy([points[ring] for ring in rings], 10 * finest)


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
        for edge in np.flatnonzero(end == vertex).tolist():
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
    middle, length = (a + b) / 2, np.hypot(*(b - a).T)
    outward = (b - a)[:, ::-1] * [1.0, -1.0]
    # An edge that cuts off a thin tip is rarely square to it, but its triangle points along it.
    median = middle - apex
    median *= (length / np.maximum(np.hypot(*median.T), 1e-300))[:, None]
    rays = np.concatenate([outward, -outward, median])
    rise = np.concatenate([length, length, (median * outward).sum(axis=1) / length])
    owner = np.tile(np.arange(len(a)), 3)
    # Each ray starts where it is `allowed` away from the edge, so most edges need no search. On a
    # smooth arc the normal's point splits the edge evenly, so the median must gain twice as much.
    handicap = np.repeat([1.0, 1.0, 2.0], len(a))
    starts = (
        middle[owner]
        + rays * (handicap * allowed[owner] / np.maximum(rise, allowed[owner]))[:, None]
    )
    strays = np.flatnonzero((field(starts) <= 0) == np.repeat([True, False, True], len(a)))
    if not len(strays):
        return starts[:0]
    line, found = first_crossing(field, starts[strays], rays[strays], _LADDER)
    owner, handicap = owner[strays[line]], handicap[strays[line]]
    gain = np.abs(((found - middle[owner]) * outward[owner]).sum(axis=1)) / length[owner] / handicap
    order = np.lexsort((-gain, owner))
    best = order[np.unique(owner[order], return_index=True)[1]]
    return found[best[gain[best] >= allowed[owner[best]]]]


def summits(field: PointMap, rings: list[Array], directions: Array) -> Array:
    """The boundary point farthest in each direction, by zooming in on the rings' best vertices."""
    arcs = np.vstack([np.stack([np.roll(r, 1, 0), r, np.roll(r, -1, 0)], axis=1) for r in rings])
    reach = np.einsum("nij,mj->mni", arcs, directions)
    peaks = np.where(reach.argmax(axis=2) == 1, reach[:, :, 1], -np.inf)
    peaks[np.arange(len(directions)), reach[:, :, 1].argmax(axis=1)] = np.inf
    arcs = arcs[np.argsort(-peaks, axis=1)[:, :3].ravel()]
    toward = np.repeat(directions, 3, axis=0)
    shares = np.linspace(0.0, 1.0, 16, endpoint=False)[:, None]
    for _ in range(4):
        edges = np.diff(arcs, axis=1)[:, :, None]
        points = (arcs[:, :2, None] + shares * edges).reshape(-1, 2)
        outward = np.repeat(edges, len(shares), axis=2).reshape(-1, 2)[:, ::-1] * [1.0, -1.0]
        inside = field(points) <= 0
        rays = np.where(inside[:, None], outward, -outward)
        line, found = first_crossing(field, points, rays, _LADDER)
        points[line], inside[line] = found, True
        points = np.concatenate([points.reshape(len(arcs), -1, 2), arcs[:, 2:]], axis=1)
        reach = np.einsum("nij,nj->ni", points[:, :-1], toward)
        reach[~inside.reshape(reach.shape)] = -np.inf
        best = 1 + reach[:, 1:].argmax(axis=1)
        arcs = points[np.arange(len(arcs))[:, None], best[:, None] + np.arange(-1, 2)]
    tips = arcs[:, 1].reshape(-1, 3, 2)
    return tips[np.arange(len(tips)), np.einsum("mij,mj->mi", tips, directions).argmax(axis=1)]


def _tidy(rings: list[Array], thinnest: float) -> list[Array]:
    """The rings, largest first, without the crumbs that are left in the very tip of a cusp."""
    ordered = sorted(rings, key=lambda ring: -abs(polygon_area(ring)))
    return ordered[:1] + [
        ring
        for ring in ordered[1:]
        if len(ring) >= 8 and abs(polygon_area(ring)) > thinnest * np.ptp(ring, axis=0).max()
    ]
