"""From sorted peaks to a threshold and the excesses over it."""

from libc.math cimport fabs

import numpy as np

# Peaks this close, as a share of their size, differ only by the rounding of a projection.
cdef double TIED = 1e-12


cdef void _spread_ties(double* peaks, Py_ssize_t n, double tolerance) noexcept nogil:
    """Spread each run of equal values evenly over the interval that rounds to it.

    That reaches half way to the nearer of the next values.
    """
    cdef Py_ssize_t first = 0, stop, i
    cdef double value, below = 0, step
    while first < n:
        value, stop = peaks[first], first + 1
        while stop < n and peaks[stop] - value <= tolerance:
            stop += 1
        if 1 < stop - first < n:
            step = value - below if first else peaks[stop] - value
            if stop < n:
                step = min(step, peaks[stop] - value)
            for i in range(first, stop):
                peaks[i] = value + step * ((i - first + 0.5) / (stop - first) - 0.5)
        below, first = value, stop


def to_excesses(double[:, ::1] peaks, const Py_ssize_t[::1] counts, double quantile, bint spread):
    """Replace the start of each row of ascending peaks by its ascending excesses.

    Return the thresholds, the numbers of excesses, and the numbers of distinct values that the
    peaks above the quantile had. With `spread`, tied peaks are first spread over their step.
    """
    cdef Py_ssize_t m = counts.shape[0], k, n, i, below, first
    cdef double place, tolerance
    cdef double* row
    thresholds, sizes, distincts = np.empty(m), np.empty(m, np.intp), np.ones(m, np.intp)
    cdef double[::1] threshold = thresholds
    cdef Py_ssize_t[::1] size = sizes, distinct = distincts
    with nogil:
        for k in range(m):
            row, n = &peaks[k, 0], counts[k]
            tolerance = TIED * max(fabs(row[0]), fabs(row[n - 1]))
            # The i-th of n peaks stands at i / (n + 1).
            place = min(max(quantile * (n + 1) - 1, 0), n - 1)
            below = <Py_ssize_t>place
            for i in range(below + 2, n):
                distinct[k] += row[i] - row[i - 1] > tolerance
            if spread:
                _spread_ties(row, n, tolerance)
            threshold[k] = row[below] + (place - below) * (row[min(below + 1, n - 1)] - row[below])
            first = below
            while first < n and row[first] - threshold[k] <= tolerance:
                first += 1
            size[k] = n - first
            for i in range(size[k]):
                row[i] = row[first + i] - threshold[k]
    return thresholds, sizes, distincts
