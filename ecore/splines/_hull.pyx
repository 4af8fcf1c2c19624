"""The extremes of a spline's inverse over blocks of its rows."""

from libc.math cimport INFINITY

import numpy as np


def largest(
    const double[:, :, ::1] values, const double[::1] grid, const double[:, ::1] location,
    const double[:, ::1] scale, const Py_ssize_t[:, :, :, ::1] blocks, const double[::1] levels
):
    """For each level, a bound on location + scale w where any mixture of a block's rows has it.

    Each row has rising `values` on a `grid` of w, which ends at infinity. blocks[0, i, axis] are
    the first row and one past the last, and blocks[1] the same for the location and the scale.
    """
    result = np.empty(levels.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t i, a, b, j, last = grid.shape[0] - 1
    with nogil:
        for i in range(levels.shape[0]):
            j = 0
            for a in range(blocks[0, i, 0, 0], blocks[0, i, 0, 1]):
                for b in range(blocks[0, i, 1, 0], blocks[0, i, 1, 1]):
                    while j < last and not values[a, b, j] >= levels[i]:
                        j += 1
            out[i] = -INFINITY
            for a in range(blocks[1, i, 0, 0], blocks[1, i, 0, 1]):
                for b in range(blocks[1, i, 1, 0], blocks[1, i, 1, 1]):
                    out[i] = max(out[i], location[a, b] + scale[a, b] * grid[j])
    return result
