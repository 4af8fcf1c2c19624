"""The integral of a von Mises density over an arc, to full relative accuracy."""

import numpy as np

from libc.math cimport INFINITY, M_PI, NAN, asin, exp, fabs, floor, log, log1p, sin, sqrt

cdef enum:
    N = 24

cdef double NODES[N]
cdef double WEIGHTS[N]
_nodes, _weights = np.polynomial.legendre.leggauss(N)
NODES[:] = ((_nodes + 1) / 2).tolist()
WEIGHTS[:] = (_weights / 2).tolist()

cdef double DEPTH = 36  # exp(-36) is below the rounding of a sum


cdef double slope(double near, double length, double kappa) noexcept nogil:
    """log of the integral of exp(kappa (cos t - 1)) from `near` on, within [0, pi]."""
    cdef double top = sin(near / 2) ** 2, total = 0, t, end
    cdef int j
    if not length > 0:
        return -INFINITY
    if 2 * kappa * (1 - top) > DEPTH:
        end = 2 * asin(sqrt(top + DEPTH / (2 * kappa)))
        length = min(length, end - near)
    for j in range(N):
        t = length * NODES[j] / 2
        # cos(near + 2 t) - cos(near), without cancellation
        total += WEIGHTS[j] * exp(-2 * kappa * sin(near + t) * sin(t))
    return log(total * length) - 2 * kappa * top


cdef inline double log_add(double a, double b) noexcept nogil:
    if a < b:
        a, b = b, a
    return a + log1p(exp(b - a)) if b > -INFINITY else a


cdef double log_arc(double start, double length, double kappa) noexcept nogil:
    """log of the integral of exp(kappa (cos t - 1)) from `start` over `length` in [0, 2 pi]."""
    cdef double turns = floor(start / M_PI), at = start - turns * M_PI, total = -INFINITY, piece
    cdef bint falling = turns == 2 * floor(turns / 2)
    for _ in range(3):  # the density is monotone on each half turn
        piece = min(length, M_PI - at)
        total = log_add(total, slope(at if falling else M_PI - at - piece, piece, kappa))
        length, at, falling = length - piece, 0, not falling
    return total


cdef double scaled_bessel(double kappa) noexcept nogil:
    """I0(kappa) exp(-kappa), from the power series or, for large kappa, the asymptotic one."""
    cdef double term = 1, total = 1, k = 0
    while term > 1e-17 * total:
        k += 1
        term *= (kappa / (2 * k)) ** 2 if kappa < 25 else (2 * k - 1) ** 2 / (8 * k * kappa)
        total += term
    return total * exp(-kappa) if kappa < 25 else total / sqrt(2 * M_PI * kappa)


def log_total(const double[::1] kappa):
    """log of the integral of exp(kappa (cos t - 1)) over a turn."""
    result = np.empty(kappa.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(kappa.shape[0]):
            out[i] = log(2 * M_PI * scaled_bessel(kappa[i])) if kappa[i] >= 0 else NAN
    return result


def log_tails(const double[:, ::1] table):
    """The log probabilities below and above x, from rows of x, mean, kappa, start and log_total."""
    result = np.full((2, table.shape[1]), np.nan)
    cdef double[:, ::1] out = result
    cdef double x, mean, kappa, start, peak
    cdef double origin[2]
    cdef double length[2]
    cdef Py_ssize_t i
    cdef int side
    with nogil:
        for i in range(table.shape[1]):
            x, mean, kappa, start = table[0, i], table[1, i], table[2, i], table[3, i]
            if not (x == x and fabs(mean) < INFINITY and 0 <= kappa < INFINITY):
                continue
            x = min(max(x, start), start + 2 * M_PI)
            # The density is even, so the upper tail is the arc from the mirror image of its end.
            origin[0], length[0] = start - mean, x - start
            origin[1], length[1] = mean - start, start + 2 * M_PI - x
            peak = origin[1] - 2 * M_PI * floor(origin[1] / (2 * M_PI))
            side = length[0] > peak
            out[side, i] = log_arc(origin[side], length[side], kappa) - table[4, i]
            if out[side, i] < -0.1:
                out[1 - side, i] = log1p(-exp(out[side, i]))
            else:
                out[1 - side, i] = log_arc(origin[1 - side], length[1 - side], kappa) - table[4, i]
    return result
