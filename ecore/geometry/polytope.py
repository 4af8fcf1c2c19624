"""Convex polytopes in one to five dimensions, between their half-spaces and their vertices.

Planes are rows (normal, offset), as in ecore.geometry._planes. `Polytope` takes any units; the
functions below it want coordinates of order one.
"""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry._faces import FaceIndex
from ecore.geometry._planes import convex_ring, overshoot
from ecore.geometry.sphere import hull_triangles
from ecore.types import Array

#: A polytope whose largest inner ball is smaller than this has no inside to speak of. It is about
#: the root of the rounding error, so that vertices found from poles keep half their digits.
THIN = 1e-7
#: Points times faces that cost about as much as an index of the faces, by dimension.
_WORTH_INDEX = {2: 3e5, 3: 1e7, 4: 1e8, 5: 3e8}


class Polytope:
    """The points that lie in every one of some half-spaces, given the variables' rough sizes.

    Without an inside, the planes move out just far enough to leave one.
    """

    def __init__(self, planes: Array, widths: Array) -> None:
        scaled = unit_planes(planes * np.append(widths, 1.0))
        centre, depth = inner_ball(scaled)
        scaled[:, -1] += max(THIN - depth, 0.0)
        vertices, poles = intersect(scaled, centre)
        self.vertices, self.centre, self.widths = vertices * widths, centre * widths, widths
        #: Whether the half-spaces as given have no point in common.
        self.empty = depth < -THIN
        #: Rows (pole, 1) of the faces, with pole . (x - centre) <= 1 inside.
        self.faces = np.column_stack([poles / widths, np.ones(len(poles))])
        self._work = 0
        self._index: FaceIndex | None = None

    def excess(self, x: Array) -> Array:
        """How far points lie beyond the surface, as a share of its distance from the centre."""
        if self._index is None:
            self._work += len(x) * len(self.faces)
            if self._work < _WORTH_INDEX.get(len(self.centre), np.inf) or len(self.faces) < 64:
                return overshoot(x - self.centre, self.faces)
            self._index = FaceIndex(self.faces, np.ptp(self.vertices, axis=0))
        return self._index.overshoot(x, self.centre)

    def onto_surface(self, x: Array) -> Array:
        """Points moved to the surface along their rays from the centre."""
        reach = 1 + self.excess(x)[:, None]
        along = (x - self.centre) / np.where(reach > 0, reach, 1.0)
        return np.where(reach > 0, self.centre + along, self.vertices[0])

    def extremes(self) -> Array:
        """(2 d, d): the vertices where each variable is smallest, then where each is largest."""
        return self.vertices[np.append(self.vertices.argmin(0), self.vertices.argmax(0))]

    def extent(self, directions: Array) -> Array:
        """The size along each direction of a box that holds the polytope and is `widths` wide."""
        return np.abs(directions) @ np.maximum(np.ptp(self.vertices, axis=0), self.widths)

    def triangles(self) -> NDArray[np.intp]:
        """In 3-D, the surface as rows of `vertices`, anticlockwise from outside."""
        return hull_triangles(self._scaled_vertices())

    def slice_planes(self, fixed: dict[int, float]) -> Array | None:
        """The half-spaces on the other variables where some are fixed; None if a face that is
        parallel to the cut excludes it."""
        held, free = list(fixed), [j for j in range(len(self.centre)) if j not in fixed]
        normals = self.faces[:, free]
        offsets = 1 - self.faces[:, held] @ (list(fixed.values()) - self.centre[held])
        parallel = np.abs(normals * self.widths[free]).max(axis=1) < 1e-12
        if (offsets[parallel] < -1e-9).any():
            return None
        return np.column_stack([normals, offsets + normals @ self.centre[free]])[~parallel]

    def projection_planes(self, columns: list[int]) -> Array:
        """The half-spaces of the projection on some of the variables."""
        planes = hull(self._scaled_vertices()[:, columns])[1]
        normals = planes[:, :-1] / np.ptp(self.vertices, axis=0)[columns]
        return np.column_stack([normals, planes[:, -1] + normals @ self.centre[columns]])

    def _scaled_vertices(self) -> Array:
        return (self.vertices - self.centre) / np.ptp(self.vertices, axis=0)


def unit_planes(planes: Array) -> Array:
    """The same half-spaces, with normals of unit length."""
    columns = planes.T.copy()  # NumPy reduces across long rows far faster than along short ones
    columns /= np.abs(columns[:-1]).max(axis=0)  # so that no square overflows
    return (columns / np.sqrt(np.square(columns[:-1]).sum(axis=0))).T.copy()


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
        lengths = np.hypot(*poles.T)
        order = np.lexsort((lengths, np.arctan2(poles[:, 1], poles[:, 0])))
        first = lengths[order].argmax()
        poles = poles[np.concatenate([order[first:], order[:first]])]
        poles = poles[convex_ring(poles)]
        edges = np.concatenate([poles[1:], poles[:1]]) - poles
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
