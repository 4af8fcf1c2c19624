"""Directions in the strata of `directions.Sphere`."""

from libc.math cimport sqrt, tan

import numpy as np


def draw(
    const Py_ssize_t[::1] faces, const double[:, :] centres, const double[:, :] halves,
    const double[:, :, ::1] shares, double area
):
    """Two pairs of opposite unit vectors in each stratum, as columns, and their weights.

    `shares` are (axis, stratum, pair), from -1 to 1, and `area` is the whole sphere's.
    """
    cdef Py_ssize_t s, ray, n = faces.shape[0]
    cdef int axis, k, normal, n_axes = centres.shape[0], n_dim = n_axes + 1
    if n_dim > 6:
        raise ValueError("strata have at most six dimensions")
    directions_array, weights_array = np.empty((n_dim, 4 * n)), np.empty(4 * n)
    cdef double[:, ::1] directions = directions_array
    cdef double[::1] weights = weights_array
    cdef double slopes[4][5]
    cdef double size, middle, turn, weight, squared, shrink
    with nogil:
        for s in range(n):
            normal, size = faces[s] // 2, 0.25 / area
            for axis in range(n_axes):
                size *= 2 * halves[axis, s]
                middle = tan(centres[axis, s])
                for k in range(2):
                    turn = tan(shares[axis, s, k] * halves[axis, s])
                    slopes[2 * k][axis] = (middle + turn) / (1 - middle * turn)
                    slopes[2 * k + 1][axis] = (middle - turn) / (1 + middle * turn)
            for k in range(4):
                ray, weight, squared = 4 * s + k, size, 1
                for axis in range(n_axes):
                    weight *= 1 + slopes[k][axis] * slopes[k][axis]
                    squared += slopes[k][axis] * slopes[k][axis]
                shrink = 1 / sqrt(squared)
                directions[normal, ray] = -shrink if faces[s] % 2 else shrink
                for axis in range(n_axes):
                    directions[(normal + 1 + axis) % n_dim, ray] = slopes[k][axis] * shrink
                    weight *= shrink
                weights[ray] = weight * shrink
    return directions_array, weights_array


def cut(const double[:, :] centres, const double[:, :] halves, const Py_ssize_t[::1] cuts):
    """The centres and half-widths after halving each stratum `cuts` times, across its widest side.

    A stratum's parts take its place, the lower half of each cut first.
    """
    cdef Py_ssize_t s, part, first = 0, total = 0
    cdef int axis, widest, level, n_axes = centres.shape[0]
    for s in range(cuts.shape[0]):
        total += <Py_ssize_t>1 << cuts[s]
    arrays = np.empty((n_axes, total)), np.empty((n_axes, total))
    cdef double[:, ::1] centre = arrays[0], half = arrays[1]
    with nogil:
        for s in range(cuts.shape[0]):
            for part in range(first, first + (<Py_ssize_t>1 << cuts[s])):
                for axis in range(n_axes):
                    centre[axis, part], half[axis, part] = centres[axis, s], halves[axis, s]
                # The bits of a part's number say on which side of each cut it lies.
                for level in range(cuts[s] - 1, -1, -1):
                    widest = 0
                    for axis in range(1, n_axes):
                        widest = axis if half[axis, part] > half[widest, part] else widest
                    half[widest, part] /= 2
                    centre[widest, part] += half[widest, part] * (
                        2 * ((part - first) >> level & 1) - 1
                    )
            first += <Py_ssize_t>1 << cuts[s]
    return arrays
