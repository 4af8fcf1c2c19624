"""The integral of a von Mises density over an arc, to full relative accuracy."""

import numpy as np

from libc.math cimport INFINITY, M_PI, NAN, asin, exp, floor, log, log1p, sin, sqrt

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


def log_arc(const double[:] start, const double[:] length, const double[:] kappa):
    """log of the integral of exp(kappa (cos t - 1)) from `start` over `length` in [0, 2 pi]."""
    result = np.empty(start.shape[0])
    cdef double[::1] out = result
    cdef double at, left, piece, turns
    cdef bint falling
    cdef Py_ssize_t i
    with nogil:
        for i in range(start.shape[0]):
            left = length[i]
            if not (-INFINITY < start[i] < INFINITY and left >= 0 and kappa[i] >= 0):
                out[i] = NAN
                continue
            turns = floor(start[i] / M_PI)
            at, falling = start[i] - turns * M_PI, turns == 2 * floor(turns / 2)
            out[i] = -INFINITY
            for _ in range(3):  # the density is monotone on each half turn
                piece = min(left, M_PI - at)
                out[i] = log_add(
                    out[i], slope(at if falling else M_PI - at - piece, piece, kappa[i])
                )
                left, at, falling = left - piece, 0, not falling
    return result
