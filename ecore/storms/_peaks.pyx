"""The storm peaks of a series' projections on several directions at once.

A peak is the largest value within the separation on either side, and of equal ones the first. The
rows are cut into blocks of under half the separation. Only a block's maximum can then be a peak,
and only two blocks on either side can hold a higher value near it, so the maxima settle most cases.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

from ecore.simd._vector cimport EC_BATCH, EC_MAX_DIM, kernels

cdef enum:
    # Blocks whose maxima are held at once, which keeps them in the L1 cache.
    STRIP = 96
    HALO = 2

BATCH = EC_BATCH


cdef struct Series:
    const double* x  # columns, n apart
    const int64_t* seconds
    const Py_ssize_t* starts
    Py_ssize_t n, n_blocks
    int d
    int64_t separation


def block_starts(const int64_t[::1] seconds, int64_t separation):
    """The first row of each block, and then the number of rows."""
    cdef Py_ssize_t i, count = 1, n = seconds.shape[0]
    starts = np.zeros(<Py_ssize_t>min(n, 2 * (seconds[n - 1] - seconds[0]) // separation + 1) + 1,
                      dtype=np.intp)
    cdef Py_ssize_t[::1] start = starts
    cdef int64_t first = seconds[0]
    with nogil:
        for i in range(1, n):
            if 2 * (seconds[i] - first) >= separation:
                start[count], first = i, seconds[i]
                count += 1
        start[count] = n
    return starts[:count + 1]


cdef inline double _projection(const Series* s, const double* u, Py_ssize_t row) noexcept nogil:
    """In the order of the vector kernel's sum, which gives the same bits."""
    cdef double total = u[0] * s.x[row]
    cdef int j
    for j in range(1, EC_MAX_DIM):  # a fixed count unrolls
        if j == s.d:
            break
        total += u[j * EC_BATCH] * s.x[j * s.n + row]
    return total


cdef inline double _allowance(const Series* s, Py_ssize_t block) noexcept nogil:
    """How far a peak in this block or the next may fall short of the other's maximum.

    Not at all, if all their rows are within the separation of each other.
    """
    if not 0 <= block < s.n_blocks - 1:
        return INFINITY
    cdef int64_t span = s.seconds[s.starts[block + 2] - 1] - s.seconds[s.starts[block]]
    return 0.0 if span <= s.separation else INFINITY


cdef bint _is_peak(const Series* s, Py_ssize_t block, const double* u, const double* maxima,
                   const double* places) noexcept nogil:
    """Whether maxima[0] is a peak. Rows are read only in the blocks whose maxima rival it.

    A search stops before the rival's place, which is outside the window, so it needs no other end.
    """
    cdef double value = maxima[0]
    cdef Py_ssize_t row = <Py_ssize_t>places[0], last = s.starts[block + 1] - 1, i, away
    cdef bint first = _projection(s, u, row) == value
    cdef bint second = _projection(s, u, min(row + 1, last)) == value
    cdef bint third = _projection(s, u, min(row + 2, last)) == value
    cdef int64_t time = s.seconds[row + 3 - first - (first | second) - (first | second | third)]
    cdef int64_t earliest = time - s.separation, latest = time + s.separation
    for away in range(1, HALO + 1):
        if maxima[-away * EC_BATCH] >= value:
            if s.seconds[<Py_ssize_t>places[-away * EC_BATCH]] >= earliest:
                return False
            i = s.starts[block - away + 1] - 1
            while s.seconds[i] >= earliest:
                if _projection(s, u, i) >= value:
                    return False
                i -= 1
        if maxima[away * EC_BATCH] > value:
            i = min(<Py_ssize_t>places[away * EC_BATCH] + 3, s.n - 1)
            if s.seconds[i] <= latest:
                return False
            i = s.starts[block + away]
            while s.seconds[i] <= latest:
                if _projection(s, u, i) > value:
                    return False
                i += 1
    return True


cdef void _maxima(const Series* s, Py_ssize_t first, Py_ssize_t stop, const double* u,
                  double* maxima, double* places) noexcept nogil:
    """Of the blocks from `first` to `stop`. Those beyond the series rival nothing."""
    cdef Py_ssize_t i, low = max(first, 0), high = min(stop, s.n_blocks)
    cdef Py_ssize_t skipped = (low - first) * EC_BATCH
    for i in range(skipped):
        maxima[i] = -INFINITY
    for i in range((high - first) * EC_BATCH, (stop - first) * EC_BATCH):
        maxima[i] = -INFINITY
    kernels().block_maxima(s.d, s.x, s.n, s.starts + low, high - low, u, maxima + skipped,
                           places + skipped)


def find_peaks(const double[:, ::1] x, const int64_t[::1] seconds, const Py_ssize_t[::1] starts,
               int64_t separation, const double[:, ::1] directions, double[:, ::1] peaks):
    """Start each row of `peaks` with one direction's, in any order, and return their numbers.

    `x` is (d, n) and finite, there are at most BATCH directions, and `peaks` has room for all.
    """
    cdef Series s = Series(&x[0, 0], &seconds[0], &starts[0], x.shape[1], starts.shape[0] - 1,
                           x.shape[0], separation)
    cdef Py_ssize_t lanes = directions.shape[0], first = 0, size, n_sure, n_unsure, b, c, j, k
    cdef double u[EC_MAX_DIM * EC_BATCH]
    cdef double maxima[(STRIP + 2 * HALO) * EC_BATCH]
    cdef double places[(STRIP + 2 * HALO) * EC_BATCH]
    cdef double allowance[STRIP + 1]
    cdef double sure[STRIP]
    cdef Py_ssize_t unsure[STRIP]
    cdef const double* at
    cdef bint possible, certain
    if lanes > EC_BATCH or s.d > EC_MAX_DIM or directions.shape[1] != s.d:
        raise ValueError(f"directions must be at most {EC_BATCH} rows of {s.d} numbers")
    counts = np.zeros(lanes, dtype=np.intp)
    cdef Py_ssize_t[::1] count = counts
    with nogil:
        for k in range(EC_BATCH):
            for j in range(s.d):
                u[j * EC_BATCH + k] = directions[k, j] if k < lanes else 0
        while first < s.n_blocks:
            size = min(<Py_ssize_t>STRIP, s.n_blocks - first)
            _maxima(&s, first - HALO, first + size + HALO, u, maxima, places)
            for b in range(size + 1):
                allowance[b] = _allowance(&s, first + b - 1)
            for k in range(lanes):
                # Two sieves without a branch, which would often be mispredicted.
                n_unsure = 0
                for b in range(size):
                    at = maxima + (b + HALO) * EC_BATCH + k
                    possible = ((at[0] > at[-EC_BATCH] - allowance[b])
                                & (at[0] >= at[EC_BATCH] - allowance[b + 1]))
                    unsure[n_unsure] = b
                    n_unsure += possible
                n_sure = j = 0
                for c in range(n_unsure):
                    b = unsure[c]
                    at = maxima + (b + HALO) * EC_BATCH + k
                    certain = ((at[0] > max(at[-EC_BATCH], at[-2 * EC_BATCH]))
                               & (at[0] >= max(at[EC_BATCH], at[2 * EC_BATCH])))
                    sure[n_sure], unsure[j] = at[0], b
                    n_sure += certain
                    j += not certain
                for c in range(j):
                    b = (unsure[c] + HALO) * EC_BATCH + k
                    sure[n_sure] = maxima[b]
                    n_sure += _is_peak(&s, first + unsure[c], u + k, maxima + b, places + b)
                for c in range(n_sure):
                    peaks[k, count[k] + c] = sure[c]
                count[k] += n_sure
            first += size
    return counts
