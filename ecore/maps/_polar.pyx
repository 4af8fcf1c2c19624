"""Between points of the plane, and their radii and angles."""

from libc.math cimport M_PI, floor

from ecore.simd._vector cimport kernels

import numpy as np


def to_polar(const double[::1] x, const double[::1] y, double start, double turn):
    """The radii of points, and their angles from `start` on, in a unit with that many to a turn."""
    cdef Py_ssize_t i, n = x.shape[0]
    if y.shape[0] != n:
        raise ValueError("x and y must be equally long")
    result = np.empty((2, n))
    cdef double[:, ::1] out = result
    cdef double angle, unit = turn / (2 * M_PI), shift = turn * floor(start / turn + 0.5)
    if n:
        with nogil:
            kernels().to_polar(n, &x[0], &y[0], &out[0, 0], &out[1, 0])
            for i in range(n):
                angle = out[1, i] * unit + shift
                out[1, i] = angle + (turn if angle < start else 0.0)
    return result


def to_plane(const double[::1] radius, const double[::1] angle, double radians):
    """The inverse of `to_polar`, for a unit of that many radians."""
    cdef Py_ssize_t i, n = radius.shape[0]
    if angle.shape[0] != n:
        raise ValueError("radius and angle must be equally long")
    result = np.empty((2, n))
    cdef double[:, ::1] out = result
    if n:
        with nogil:
            for i in range(n):
                out[1, i] = radians * angle[i]
            kernels().to_plane(n, &radius[0], &out[1, 0], &out[0, 0], &out[1, 0])
    return result
