"""Half-spaces, each a row (normal, offset) that stands for normal . x <= offset."""

from cpython.exc cimport PyErr_CheckSignals

from ecore.simd._vector cimport EC_MAX_DIM, EC_STRIP, kernels

import numpy as np


def overshoot(points, planes):
    """For each of the (n, d) points, the largest normal . x - offset; -inf if there is no plane."""
    cdef const double[:, :] x = points
    cdef const double[:, ::1] rows = np.ascontiguousarray(planes)
    cdef double strip[EC_MAX_DIM * EC_STRIP]
    cdef Py_ssize_t i, j, count, start = 0, n = x.shape[0], d = x.shape[1]
    if rows.shape[1] != d + 1 or d > EC_MAX_DIM:
        raise ValueError(f"planes of {rows.shape[1] - 1} variables do not fit points of {d}")
    if rows.shape[0] == 0 or d == 0:
        return np.full(n, -np.min(planes[:, d], initial=np.inf))
    result = np.empty(n)
    cdef double[::1] out = result
    while start < n:
        with nogil:
            while True:
                count = min(<Py_ssize_t>EC_STRIP, n - start)
                for j in range(d):
                    for i in range(count):
                        strip[j * EC_STRIP + i] = x[start + i, j]
                kernels().sampling.overshoot(
                    count, d, strip, rows.shape[0], &rows[0, 0], &out[start]
                )
                start += count
                if start == n or start % (128 * EC_STRIP) == 0:
                    break
        PyErr_CheckSignals()
    return result


def convex_ring(const double[:, ::1] points):
    """The rows that form the hull of points sorted by angle about the origin, which is inside.

    The first point must be on the hull. Points within rounding of an edge are dropped.
    """
    result = np.empty(points.shape[0] + 1, np.intp)
    cdef Py_ssize_t[::1] ring = result
    cdef Py_ssize_t i, k, size = 0
    cdef double ax, ay, bx, by, px, py
    for k in range(points.shape[0] + 1):
        i = k % points.shape[0]
        while size > 1:
            px, py = points[ring[size - 1], 0], points[ring[size - 1], 1]
            ax, ay = px - points[ring[size - 2], 0], py - points[ring[size - 2], 1]
            bx, by = points[i, 0] - px, points[i, 1] - py
            if ax * by - ay * bx > 1e-13 * (abs(px) + abs(py)) * (
                abs(ax) + abs(ay) + abs(bx) + abs(by)
            ):
                break
            size -= 1
        ring[size] = i
        size += 1
    return result[:size - 1]
