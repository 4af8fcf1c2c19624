"""Convex polytopes in one to five dimensions, between their half-spaces and their vertices.

Planes are rows (normal, offset), as in ecore.geometry._planes. Coordinates should be of order one.
"""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry._planes import convex_ring
from ecore.types import Array

#: A polytope whose largest inner ball is smaller than this has no inside to speak of.
THIN = 1e-7


def unit_planes(planes: Array) -> Array:
    """The same half-spaces, with normals of unit length."""
    planes = planes / np.abs(planes[:, :-1]).max(axis=1)[:, None]  # so that no square overflows
    return planes / np.linalg.norm(planes[:, :-1], axis=1)[:, None]


def surround_origin(normals: Array) -> bool:
    """Whether half-spaces with these unit normals leave a bounded region."""
    m, d = normals.shape
    if m <= d:
        return False
    if d == 1:
        return bool(normals.min() < 0 < normals.max())
    if d == 2:
        angles = np.sort(np.arctan2(normals[:, 1], normals[:, 0]))
        return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() < np.pi - 1e-12)
    from scipy.optimize import nnls

    # Then, and only then, each corner of a simplex about the origin is a positive sum of them.
    return all(nnls(normals.T, corner)[1] < 1e-9 for corner in [*np.eye(d), -np.ones(d)])


def inner_ball(planes: Array) -> tuple[Array, float]:
    """A point well inside unit planes, and its distance from the nearest.

    The distance is negative if they have no point in common.
    """
    normals, offsets = planes[:, :-1], planes[:, -1]
    system = np.column_stack([normals, np.ones(len(planes))])
    # The ball that fits the planes best in the mean is nearly always central, and costs nothing.
    *centre, mean = np.linalg.lstsq(system.T @ system, system.T @ offsets, rcond=None)[0]
    slack = offsets - normals @ centre
    if slack.min() > max(0.01 * mean, THIN):
        return np.array(centre), float(slack.min())
    from scipy.optimize import linprog

    goal = -np.eye(system.shape[1])[-1]
    tolerance = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    move = linprog(goal, A_ub=system, b_ub=slack, bounds=(None, None), options=tolerance).x
    if move is None:
        raise ValueError("the half-spaces do not enclose a region")
    return centre + move[:-1], float((slack - normals @ move[:-1]).min())


def intersect(planes: Array, centre: Array) -> tuple[Array, Array]:
    """The vertices (anticlockwise in 2-D), and the poles of the planes that are not redundant.

    A plane's pole p makes its half-space p . (x - centre) <= 1. The poles' convex hull has a facet
    for each vertex.
    """
    poles = planes[:, :-1] / (planes[:, -1] - planes[:, :-1] @ centre)[:, None]
    if len(centre) == 1:
        poles = np.array([[poles.min()], [poles.max()]])
        return centre + 1 / poles, poles
    if len(centre) == 2:
        poles = poles[np.lexsort((np.hypot(*poles.T), np.arctan2(poles[:, 1], poles[:, 0])))]
        poles = np.roll(poles, -np.hypot(*poles.T).argmax(), axis=0)
        poles = poles[convex_ring(poles)]
        edges = np.roll(poles, -1, axis=0) - poles
        turn = poles[:, 0] * edges[:, 1] - poles[:, 1] * edges[:, 0]
        return centre + edges[:, ::-1] * [1, -1] / turn[:, None], poles
    corners, facets = hull(poles)
    return centre + facets[:, :-1] / facets[:, -1:], poles[corners]


def hull(points: Array) -> tuple[NDArray[np.intp], Array]:
    """The rows of `points` that are corners of their convex hull, and its unit planes."""
    if points.shape[1] == 1:
        ends = np.array([points.argmin(), points.argmax()])
        return ends, np.array([[-1.0, -points.min()], [1.0, points.max()]])
    from scipy.spatial import ConvexHull, QhullError

    try:
        found = ConvexHull(points)
    except QhullError:
        # Many nearly coincident facets: Qhull then moves the points by about their rounding.
        found = ConvexHull(points, qhull_options="QJ")
    planes = np.unique(found.equations, axis=0)  # a facet that is no simplex comes in pieces
    planes[:, -1] *= -1
    return found.vertices, planes
