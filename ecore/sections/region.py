"""The boundary of a region in one to five dimensions: interval ends, rings, a mesh or points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ecore.geometry.axes import axis_directions, extremes
from ecore.sections.frame import Frame, find_frame, lattice
from ecore.sections.lines import PRECISION, first_crossing, scan
from ecore.sections.mesh import mesh
from ecore.sections.trace import summits, trace
from ecore.types import Array, Indices, PointMap

# By dimension: the lines along each side of the frame, and the samples on each line.
_LINES = {1: (1, 257), 2: (50, 41), 4: (11, 13), 5: (6, 11)}
_MESH_NODES = 24
# Most points to snap are very near, and need only the first of these sets of steps.
_SNAP_LADDERS = np.array([0.0, 0.004]), np.array([0.0, 0.015, 0.06, 0.125, 0.25, 0.5, 1.0, 2.0])


@dataclass(frozen=True)
class Boundary:
    """Points on a region's boundary, with their rings in 2-D and their triangles in 3-D."""

    frame: Frame
    points: Array
    rings: list[Array] | None = None
    faces: Indices | None = None

    @staticmethod
    def at(point: Array) -> Boundary:
        """The boundary of a region that has shrunk to ``point``."""
        k = len(point)
        points = np.tile(point, (k + 1, 1))
        frame = Frame(point, np.diag(np.abs(point) + 1e-300), np.ones(k), np.empty((0, k)))
        faces = np.array([[0, 1, 2]]) if k == 3 else None
        return Boundary(frame, points, [points] if k == 2 else None, faces)


def boundary(
    field: PointMap, box: Array, hints: Array, corners: Array | None = None
) -> Boundary | None:
    """The boundary of ``field <= 0``, or None if that is empty; see `find_frame`.

    ``corners`` are points known to lie on it, which it keeps unless it is a mesh.
    """
    frame = find_frame(field, box, hints)
    if frame is None:
        return None
    view, k = frame.view(field), len(box)
    rings, faces = None, None
    if k == 1:
        points = frame.to_x(_interval_ends(view, frame))
    elif k == 3:
        vertices, faces = mesh(view, lattice(frame.extent, _MESH_NODES))
        points = frame.to_x(vertices)
    else:
        known = np.vstack([_crossings(view, frame.extent), frame.boundary])
        if corners is not None:
            # Where the field is steep, rounding in the change of coordinates puts some outside.
            given = frame.to_w(corners)
            known = np.vstack([given[view(given) <= 100 * PRECISION], known])
        points = frame.to_x(known)
        if k == 2:
            traced = trace(view, known, float(frame.extent.max()), frame.rounding)
            rings = [frame.to_x(ring) for ring in traced]
            points = np.vstack([np.empty((0, 2)), *rings])
    if len(points) <= k:
        return Boundary.at(frame.to_x(frame.boundary[:1])[0])
    return Boundary(frame, points, rings, faces)


def snap(field: PointMap, region: Boundary, x: Array) -> Array:
    """Each point moved to the nearest boundary point along an axis of the region's frame."""
    frame, k = region.frame, x.shape[1]
    w, snapped, lost = frame.to_w(x), np.empty_like(x), np.arange(len(x))
    for ladder in _SNAP_LADDERS:
        axes = np.tile(axis_directions(k), (len(lost), 1))
        origins = np.repeat(w[lost], 2 * k, axis=0)
        line, found = first_crossing(frame.view(field), origins, axes, ladder, group=2 * k)
        snapped[lost[line // (2 * k)]] = frame.to_x(found)
        lost = np.delete(lost, line // (2 * k))
        if not len(lost):
            return snapped
    from scipy.spatial import KDTree

    snapped[lost] = region.points[KDTree(frame.to_w(region.points)).query(w[lost])[1]]
    return snapped


def farthest(field: PointMap, region: Boundary) -> Array:
    """(2 k, k): the boundary points where each coordinate is least, then where each is greatest."""
    frame, k = region.frame, region.points.shape[1]
    if k == 1 or len(frame.boundary) == 0:
        return region.points[[*region.points.argmin(axis=0), *region.points.argmax(axis=0)]]
    if region.rings is None:
        return extremes(region.points, lambda x: snap(field, region, x))
    rings = [frame.to_w(ring) for ring in region.rings]
    return frame.to_x(summits(frame.view(field), rings, axis_directions(2) @ frame.basis.T))


def _crossings(field: PointMap, extent: Array) -> Array:
    """Where a grid of lines along every axis crosses the boundary."""
    k = len(extent)
    n_lines, n_steps = _LINES[k]
    across = lattice(np.ones(k - 1), n_lines).reshape(-1, k - 1)
    unit = np.vstack([np.insert(across, axis, 0.0, axis=1) for axis in range(k)])
    for _ in range(8):
        directions = np.repeat(np.diag(extent), len(across), axis=0)
        line, _, points = scan(field, unit * extent, directions, np.linspace(-1.0, 1.0, n_steps))
        # A tip too thin for `find_frame` to see may still cross the grid's outermost lines.
        touched = (np.abs(unit[line]) == 1).any(axis=0)
        if not touched.any():
            break
        extent = np.where(touched, 1.3 * extent, extent)
    return points


def _interval_ends(field: PointMap, frame: Frame) -> Array:
    known = np.unique(frame.boundary)
    steps = np.union1d(lattice(frame.extent, _LINES[1][1]), (known[1:] + known[:-1]) / 2)
    return scan(field, np.zeros((1, 1)), np.ones((1, 1)), steps)[2]
