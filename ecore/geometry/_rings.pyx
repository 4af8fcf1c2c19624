"""Geometry of regions bounded by closed 2-D rings, under the even-odd rule."""

from libc.math cimport INFINITY, fabs, sqrt

import numpy as np


cdef void locate(
    const double[:, ::1] edges, double x, double y, double* distance, double* foot
) noexcept nogil:
    cdef Py_ssize_t e
    cdef double best = INFINITY, dx, dy, px, py, along, squared
    cdef bint inside = False
    foot[0], foot[1] = edges[0, 0], edges[0, 1]
    for e in range(edges.shape[0]):
        px, py = x - edges[e, 0], y - edges[e, 1]
        dx, dy = edges[e, 2] - edges[e, 0], edges[e, 3] - edges[e, 1]
        if (edges[e, 1] > y) != (edges[e, 3] > y) and px < dx * py / dy:
            inside = not inside
        along = min(max((px * dx + py * dy) * edges[e, 4], 0.0), 1.0)
        squared = (px - along * dx) ** 2 + (py - along * dy) ** 2
        if squared < best:
            best = squared
            foot[0], foot[1] = edges[e, 0] + along * dx, edges[e, 1] + along * dy
    distance[0] = -sqrt(best) if inside else sqrt(best)


cdef tuple measure(rings, points):
    ends = np.vstack([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings])
    # Each axis is measured in the rings' own extent, so that units do not matter.
    origin = ends[:, :2].min(axis=0)
    extent = ends[:, :2].max(axis=0) - origin
    extent[extent == 0] = 1.0
    ends = (ends - np.tile(origin, 2)) / np.tile(extent, 2)
    squared = ((ends[:, 2:] - ends[:, :2]) ** 2).sum(axis=1)
    cdef const double[:, ::1] edges = np.ascontiguousarray(
        np.column_stack([ends, 1 / np.maximum(squared, 1e-300)])
    )
    cdef const double[:, :] x = (np.asarray(points, dtype=np.float64) - origin) / extent
    distances, feet = np.empty(x.shape[0]), np.empty((x.shape[0], 2))
    cdef double[::1] distance = distances
    cdef double[:, ::1] foot = feet
    cdef Py_ssize_t i
    with nogil:
        for i in range(x.shape[0]):
            locate(edges, x[i, 0], x[i, 1], &distance[i], &foot[i, 0])
    return distances, feet * extent + origin


def long_edges(const double[:, :] ring, double share):
    """The vertices whose edge to the next spans more than that share of either axis's extent."""
    cdef Py_ssize_t i, j, after, n = ring.shape[0]
    cdef double low, high
    cdef double allowed[2]
    for j in range(2):
        low, high = INFINITY, -INFINITY
        for i in range(n):
            low, high = min(low, ring[i, j]), max(high, ring[i, j])
        allowed[j] = share * (high - low)
    found = []
    for i in range(n):
        after = i + 1 if i + 1 < n else 0
        for j in range(2):
            if fabs(ring[after, j] - ring[i, j]) > allowed[j]:
                found.append(i)
                break
    return np.array(found, np.intp)


def signed_distance(rings, x):
    """Distance to the nearest edge, negative inside, with each axis in units of the extent."""
    return measure(rings, x)[0]


def nearest(rings, x):
    """The nearest point of the rings to each row of x, in the same measure."""
    return measure(rings, x)[1]
