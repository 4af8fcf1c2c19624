"""Tail probabilities and quantiles from the panels that `_mesh.Mesh.export` gives.

Each tail is summed from its own end. Within a panel, the probability over a fraction s of it is
s times a series, not a difference of two, so that it keeps its digits as s goes to zero.
"""

import numpy as np

from libc.math cimport INFINITY, exp, expm1, fabs, isnan, log, log1p

cdef enum:
    N = 24
    LO = 0
    HI = 1
    ANCHOR = 2
    BELOW = 3
    ABOVE = 4
    SERIES = 5


cdef void expand(const double* row, bint upper, double* density, double* mean) noexcept nogil:
    """The series of the density and of its running mean, counted from one end of the panel."""
    cdef double integral[N + 1]
    cdef int k
    for k in range(N):
        density[k] = -row[SERIES + k] if upper and k % 2 else row[SERIES + k]
    for k in range(1, N + 1):
        integral[k] = density[k - 1] * (2 if k == 1 else 1) - (density[k + 1] if k + 1 < N else 0)
        integral[k] /= 2 * k
    # Divide the integral by 1 + t, from the highest term down.
    mean[N] = mean[N + 1] = 0
    for k in range(N, 0, -1):
        mean[k - 1] = 2 * (integral[k] - mean[k]) - mean[k + 1]
    mean[0] /= 2


cdef inline double series_at(const double* c, double s) noexcept nogil:
    cdef double t = 2 * s - 1, b1 = 0, b2 = 0
    cdef int k
    for k in range(N - 1, 0, -1):
        b1, b2 = (c[k] - b2) + 2 * t * b1, b1
    return c[0] - b2 + t * b1


cdef inline (double, double) both_at(const double* c, const double* d, double s) noexcept nogil:
    """Two series in the time of one, since each step waits for the one before."""
    cdef double t = 2 * s - 1, b1 = 0, b2 = 0, d1 = 0, d2 = 0
    cdef int k
    for k in range(N - 1, 0, -1):
        b1, b2 = (c[k] - b2) + 2 * t * b1, b1
        d1, d2 = (d[k] - d2) + 2 * t * d1, d1
    return c[0] - b2 + t * b1, d[0] - d2 + t * d1


cdef double fraction(const double* row, bint upper, double x) noexcept nogil:
    cdef double start = row[HI if upper else LO], end = row[LO if upper else HI]
    cdef double reach = start - row[ANCHOR], ratio
    if isnan(reach):
        return (x - start) / (end - start)
    ratio = (x - row[ANCHOR]) / reach
    ratio = log1p((x - start) / reach) if ratio > 0.5 else log(ratio)
    return ratio / log((end - row[ANCHOR]) / reach)


cdef double position(const double* row, bint upper, double s) noexcept nogil:
    cdef double start = row[HI if upper else LO], end = row[LO if upper else HI]
    cdef double reach = start - row[ANCHOR], power
    if isnan(reach):
        return start + s * (end - start)
    power = s * log((end - row[ANCHOR]) / reach)
    return start + reach * expm1(power) if power > -0.7 else row[ANCHOR] + reach * exp(power)


cdef double solve(const double* density, const double* mean, double mass) noexcept nogil:
    """The fraction of a panel that holds `mass`: Newton's method on its logarithm."""
    cdef double lo = 0, hi = 1, s, held, height, step, whole = series_at(mean, 1)
    cdef double last = INFINITY, before = INFINITY
    if not mass > 0:
        return 0
    if mass >= whole:
        return 1
    s = mass / whole
    for _ in range(200):
        held, height = both_at(mean, density, s)
        held *= s
        if held < mass:
            lo = s
        else:
            hi = s
        step = log(mass / held) * held / (s * height)
        s = s * (1 + step) if step > -0.1 else s * exp(step)
        if fabs(step) < 1e-8:
            break
        # Newton's method can circle within the bracket, so its steps must shrink.
        if not lo < s < hi or (lo > 0 and fabs(step) > before / 2):
            s, step = (lo + hi) / 2, INFINITY
            if hi - lo < 1e-15 * hi:
                break
        last, before = fabs(step), last
    return min(s, 1.0)


def quantile(const Py_ssize_t[::1] starts, const double[:, ::1] rows, const Py_ssize_t[::1] line,
             const double[::1] tail, const unsigned char[::1] upper):
    """The x with probability `tail` below it, or above it where `upper`. NaN on an empty line."""
    result = np.full(line.shape[0], np.nan)
    cdef double[::1] x = result
    cdef double density[N]
    cdef double mean[N + 2]
    cdef Py_ssize_t i, lo, hi, middle, expanded = -1
    cdef bint up
    with nogil:
        for i in range(line.shape[0]):
            lo, hi, up = starts[line[i]], starts[line[i] + 1] - 1, upper[i]
            if hi < lo or isnan(tail[i]):
                continue
            while lo < hi:
                middle = (lo + hi) // 2
                if rows[middle, ABOVE] > tail[i] if up else rows[middle + 1, BELOW] <= tail[i]:
                    lo = middle + 1
                else:
                    hi = middle
            if expanded != 2 * lo + up:
                expanded = 2 * lo + up
                expand(&rows[lo, 0], up, density, mean)
            x[i] = position(&rows[lo, 0], up,
                            solve(density, mean, tail[i] - rows[lo, ABOVE if up else BELOW]))
    return result


def tail(const Py_ssize_t[::1] starts, const double[:, ::1] rows, const Py_ssize_t[::1] line,
         const double[::1] x):
    """The lesser of the probabilities below and above x, and whether it is the one above."""
    tails, sides = np.full(line.shape[0], np.nan), np.zeros(line.shape[0], np.uint8)
    cdef double[::1] p = tails
    cdef unsigned char[::1] upper = sides
    cdef double density[N]
    cdef double mean[N + 2]
    cdef double s, inner
    cdef Py_ssize_t i, lo, hi, middle
    cdef bint up
    with nogil:
        for i in range(line.shape[0]):
            lo, hi = starts[line[i]], starts[line[i] + 1] - 1
            if hi < lo or isnan(x[i]):
                continue
            while lo < hi:
                middle = (lo + hi) // 2
                if rows[middle, HI] < x[i]:
                    lo = middle + 1
                else:
                    hi = middle
            up = rows[lo, ABOVE] < rows[lo, BELOW]
            for _ in range(2):
                s = fraction(&rows[lo, 0], up, min(max(x[i], rows[lo, LO]), rows[lo, HI]))
                expand(&rows[lo, 0], up, density, mean)
                inner = min(max(series_at(mean, s) * s, 0.0), max(series_at(mean, 1), 0.0))
                if s > 0 and inner == 0:  # a panel too light to have been resolved
                    inner = 1e-300
                p[i], upper[i] = rows[lo, ABOVE if up else BELOW] + inner, up
                if p[i] <= 0.5:
                    break
                up = not up
    return tails, sides.view(np.bool_)
