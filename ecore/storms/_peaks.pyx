"""The storm peaks of a series' projections on several directions at once.

A peak is the largest value within the separation on either side, and of equal ones the first. The
rows are cut into blocks of under half the separation. Only a block's maximum can then be a peak,
and only two blocks on either side can hold a higher value near it, so the maxima settle most cases.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    MAX_DIM = 5
    # Directions that share one pass over the rows.
    LANES = 16
    # Blocks whose maxima are held at once, which keeps them in the L1 cache.
    STRIP = 192
    HALO = 2

BATCH = LANES


cdef struct Series:
    const double* x  # columns, n apart
    const int64_t* seconds
    const Py_ssize_t* starts
    Py_ssize_t n, n_blocks
    int d
    double separation


def block_starts(const int64_t[::1] seconds, double separation):
    """The first row of each block, and then the number of rows."""
    cdef Py_ssize_t i, count = 1, n = seconds.shape[0]
    starts = np.zeros(<Py_ssize_t>min(n, 2 * (seconds[n - 1] - seconds[0]) / separation + 1) + 1,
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


cdef inline double _dot(int d, const double* u, Py_ssize_t step, const double* x,
                        Py_ssize_t stride) noexcept nogil:
    """Every projection sums in this order, so that equal rows give equal bits."""
    cdef double total = u[0] * x[0]
    if d > 1:
        total += u[step] * x[stride]
    if d > 2:
        total += u[2 * step] * x[2 * stride]
    if d > 3:
        total += u[3 * step] * x[3 * stride]
    if d > 4:
        total += u[4 * step] * x[4 * stride]
    return total


cdef inline double _larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline void _maxima_in(int d, const Series* s, Py_ssize_t block, const double* u,
                            Py_ssize_t lanes, double* out) noexcept nogil:
    """The loop over directions vectorises. It takes four rows a turn, to load them less often."""
    cdef double top[LANES]
    cdef double rows[4][MAX_DIM]
    cdef Py_ssize_t i = s.starts[block], last = s.starts[block + 1] - 1, j, k, r
    for k in range(LANES):
        top[k] = -INFINITY
    while i <= last:
        for r in range(4):
            for j in range(d):
                rows[r][j] = s.x[j * s.n + min(i + r, last)]
        for k in range(lanes):
            top[k] = _larger(top[k], _larger(
                _larger(_dot(d, u + k, LANES, rows[0], 1), _dot(d, u + k, LANES, rows[1], 1)),
                _larger(_dot(d, u + k, LANES, rows[2], 1), _dot(d, u + k, LANES, rows[3], 1)),
            ))
        i += 4
    for k in range(LANES):
        out[k] = top[k]


cdef void _maxima(const Series* s, Py_ssize_t block, const double* u, Py_ssize_t lanes,
                  double* out) noexcept nogil:
    """A block's largest projection on each direction. Each dimension compiles to its own loop."""
    cdef Py_ssize_t k
    if not 0 <= block < s.n_blocks:
        for k in range(LANES):
            out[k] = -INFINITY
    elif s.d == 1:
        _maxima_in(1, s, block, u, lanes, out)
    elif s.d == 2:
        _maxima_in(2, s, block, u, lanes, out)
    elif s.d == 3:
        _maxima_in(3, s, block, u, lanes, out)
    elif s.d == 4:
        _maxima_in(4, s, block, u, lanes, out)
    else:
        _maxima_in(5, s, block, u, lanes, out)


cdef inline double _shield(const Series* s, Py_ssize_t block) noexcept nogil:
    """0 if all of this block and the next are within the separation of each other, else infinity.

    Subtracted from one block's maximum, it leaves a level that a peak in the other must reach.
    """
    if not 0 <= block < s.n_blocks - 1:
        return INFINITY
    cdef int64_t span = s.seconds[s.starts[block + 2] - 1] - s.seconds[s.starts[block]]
    return 0.0 if span <= s.separation else INFINITY


cdef bint _is_peak(const Series* s, Py_ssize_t block, const double* u,
                   const double* maxima) noexcept nogil:
    """Whether maxima[0] is a peak. Rows are read only in the blocks whose maxima rival it."""
    cdef double value = maxima[0]
    cdef Py_ssize_t row = -1, i, away
    for away in range(1, HALO + 1):
        if maxima[-away * LANES] < value and maxima[away * LANES] <= value:
            continue
        if row < 0:
            row = s.starts[block]
            while _dot(s.d, u, LANES, s.x + row, s.n) < value:
                row += 1
        if maxima[-away * LANES] >= value:
            for i in range(s.starts[block - away + 1] - 1, s.starts[block - away] - 1, -1):
                if s.seconds[row] - s.seconds[i] > s.separation:
                    break
                if _dot(s.d, u, LANES, s.x + i, s.n) >= value:
                    return False
        if maxima[away * LANES] > value:
            for i in range(s.starts[block + away], s.starts[block + away + 1]):
                if s.seconds[i] - s.seconds[row] > s.separation:
                    break
                if _dot(s.d, u, LANES, s.x + i, s.n) > value:
                    return False
    return True


def find_peaks(const double[:, ::1] x, const int64_t[::1] seconds, const Py_ssize_t[::1] starts,
               double separation, const double[:, ::1] directions, double[:, ::1] peaks):
    """Fill each row of `peaks` with one direction's, in time order, and return their numbers.

    `x` is (d, n) and finite, there are at most BATCH directions, and `peaks` has room for all.
    """
    cdef Series s = Series(&x[0, 0], &seconds[0], &starts[0], x.shape[1], starts.shape[0] - 1,
                           x.shape[0], separation)
    cdef Py_ssize_t lanes = directions.shape[0], first = 0, size, found, b, c, j, k
    cdef double u[MAX_DIM * LANES]
    cdef double maxima[(STRIP + 2 * HALO) * LANES]
    cdef double shields[STRIP + 1]
    cdef Py_ssize_t candidates[STRIP]
    cdef const double* at
    if lanes > LANES or s.d > MAX_DIM or directions.shape[1] != s.d:
        raise ValueError(f"directions must be at most {LANES} rows of {s.d} numbers")
    counts = np.zeros(lanes, dtype=np.intp)
    cdef Py_ssize_t[::1] count = counts
    with nogil:
        for k in range(lanes):
            for j in range(s.d):
                u[j * LANES + k] = directions[k, j]
        while first < s.n_blocks:
            size = min(<Py_ssize_t>STRIP, s.n_blocks - first)
            for b in range(size + 2 * HALO):
                _maxima(&s, first + b - HALO, u, lanes, maxima + b * LANES)
            for b in range(size + 1):
                shields[b] = _shield(&s, first + b - 1)
            for k in range(lanes):
                found = 0
                for b in range(size):  # without a branch, which would often be mispredicted
                    at = maxima + (b + HALO) * LANES + k
                    candidates[found] = b
                    found += ((at[0] > at[-LANES] - shields[b])
                              & (at[0] >= at[LANES] - shields[b + 1]))
                for c in range(found):
                    at = maxima + (candidates[c] + HALO) * LANES + k
                    if _is_peak(&s, first + candidates[c], u + k, at):
                        peaks[k, count[k]] = at[0]
                        count[k] += 1
            first += size
    return counts
