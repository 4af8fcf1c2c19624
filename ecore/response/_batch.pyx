"""The arguments of a user's function, and the check of its results, each in one pass."""

from libc.math cimport fabs, isnan

import numpy as np


def columns(const double[:, :] x, const double[:, :] controls, const double[:, ::1] ranges):
    """A new (d, n + k) array: the columns of the n rows of x, then those of the k controls.

    With it comes whether any row lies outside the (d, 2) `ranges`.
    """
    cdef Py_ssize_t i, j, first, n = x.shape[0]
    result = np.empty((x.shape[1], n + controls.shape[0]))
    cdef double[:, ::1] out = result
    cdef double low, high, value
    cdef bint beyond = False
    with nogil:
        # In blocks, so that the rows are still in the cache for their later columns.
        for first in range(0, n, 512):
            for j in range(x.shape[1]):
                low, high = ranges[j, 0], ranges[j, 1]
                for i in range(first, min(first + 512, n)):
                    out[j, i] = value = x[i, j]
                    if value < low or value > high:
                        beyond = True
        for i in range(controls.shape[0]):
            for j in range(x.shape[1]):
                out[j, n + i] = controls[i, j]
    return result, beyond


def widen(const double[:, :] x, double[:, ::1] ranges, double margin):
    """The rows of x at the ends of its columns, where those lie outside the (d, 2) `ranges`.

    Such a range is widened past that end by the share `margin` of the column's own.
    """
    cdef Py_ssize_t i, j, least, most
    cdef double low, high
    rows = set()
    for j in range(x.shape[1]):
        least, most, low, high = 0, 0, x[0, j], x[0, j]
        for i in range(x.shape[0]):
            if x[i, j] < low:
                least, low = i, x[i, j]
            if x[i, j] > high:
                most, high = i, x[i, j]
        if low < ranges[j, 0]:
            ranges[j, 0] = low - margin * (high - low)
            rows.add(least)
        if high > ranges[j, 1]:
            ranges[j, 1] = high + margin * (high - low)
            rows.add(most)
    return sorted(rows)


def agree(const double[:] values, const double[::1] expected, double rtol):
    """Whether the last values are the expected ones, to `rtol` of themselves or of a typical one.

    A value near zero may be the difference of two that are like the others.
    """
    cdef Py_ssize_t i, first = values.shape[0] - expected.shape[0]
    cdef double typical = -1
    for i in range(expected.shape[0]):
        if values[first + i] != expected[i]:
            if typical < 0:
                typical = np.median(np.nan_to_num(np.abs(expected), posinf=0.0))
            if not fabs(values[first + i] - expected[i]) <= rtol * max(
                min(fabs(expected[i]), fabs(values[first + i])), typical
            ):
                return False
    return True


def first_nan(const double[:] values):
    """The first place of a NaN, or -1."""
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        if isnan(values[i]):
            return i
    return -1
