"""The von Mises distribution, whose tails are integrals over arcs to full relative accuracy."""

import numpy as np

from libc.math cimport (
    INFINITY, M_PI, NAN, asin, erfc, exp, fabs, floor, isnan, log, log1p, sin, sqrt
)

from ecore.distributions._family cimport Inverted, each
from ecore.simd._vector cimport (
    EC_EXP, EC_FROM_NORMAL, EC_LOGPDF, EC_NDTRI_EXP, EC_SIN, EC_STRIP
)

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
    cdef double top = sin(near / 2) ** 2, total = 0, end
    cdef double t[2 * N]
    cdef int j
    if not length > 0:
        return -INFINITY
    if 2 * kappa * (1 - top) > DEPTH:
        end = 2 * asin(sqrt(top + DEPTH / (2 * kappa)))
        length = min(length, end - near)
    for j in range(N):
        t[j] = length * NODES[j] / 2
        t[N + j] = near + t[j]
    each(EC_SIN, 2 * N, t, t)
    for j in range(N):
        t[j] *= -2 * kappa * t[N + j]  # kappa (cos(near + 2 t) - cos(near)), without cancellation
    each(EC_EXP, N, t, t)
    for j in range(N):
        total += WEIGHTS[j] * t[j]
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


cdef void log_totals(Py_ssize_t n, const double* kappa, double* out) noexcept nogil:
    """log of the integral of exp(kappa (cos t - 1)) over a turn; NaN for an invalid kappa."""
    cdef double known = NAN, value = NAN
    cdef Py_ssize_t i
    for i in range(n):
        if kappa[i] != known:
            known = kappa[i]
            value = log(2 * M_PI * scaled_bessel(known)) if 0 <= known < INFINITY else NAN
        out[i] = value


cdef double log_tail(
    double x, double mean, double kappa, double start, double total, double* sign
) noexcept nogil:
    """The log of the lesser tail beyond x; `sign` becomes 1 for the lower and -1 for the upper."""
    cdef double origin[2]
    cdef double length[2]
    x = min(max(x, start), start + 2 * M_PI)
    # The density is even, so the upper tail is the arc from the mirror image of its end.
    origin[0], length[0] = start - mean, x - start
    origin[1], length[1] = mean - start, start + 2 * M_PI - x
    cdef int side = length[0] > origin[1] - 2 * M_PI * floor(origin[1] / (2 * M_PI))
    cdef double tail = log_arc(origin[side], length[side], kappa) - total
    if tail > -0.1:  # so near 1 that its complement would lose digits
        side = 1 - side
        tail = log_arc(origin[side], length[side], kappa) - total
    sign[0] = 1 - 2 * side
    return tail


cdef class VonMisesFamily(Inverted):
    """Its parameters are the mean, kappa and, unless it is `centred`, the start of the turn."""

    cdef bint centred

    def __init__(self, centred):
        self.centred, self.n_parameters = centred, 2 if centred else 3
        self.is_monotone = centred  # a larger kappa draws every quantile towards the mean

    def __reduce__(self):
        return VonMisesFamily, (self.centred,)

    cdef int bracket(
        self, Py_ssize_t n, const double* u, const double** p, double* low, double* high, double* x
    ) except -1 nogil:
        cdef double mean, kappa, sine, tail, inset, peak
        cdef Py_ssize_t i
        log_totals(n, p[1], x)
        for i in range(n):
            mean, kappa = p[0][i], p[1][i]
            low[i] = (mean - M_PI if self.centred else p[2][i]) + 0 * (x[i] + mean)
            high[i] = low[i] + 2 * M_PI
            tail = 0.5 * erfc(fabs(u[i]) / sqrt(2))
            # Close to an end of the turn the density is constant.
            inset = tail * exp(x[i] + 2 * kappa * sin((low[i] - mean) / 2) ** 2)
            if inset * (1 + kappa) < 0.5:
                x[i] = high[i] - inset if u[i] > 0 else low[i] + inset
                continue
            # 2 sqrt(kappa) sin((x - mean) / 2) is nearly normal, and at kappa 0 x is uniform.
            sine = u[i] / (2 * sqrt(kappa))
            peak = mean - 2 * M_PI * floor((mean - low[i]) / (2 * M_PI))
            x[i] = 2 * asin(sine) if fabs(sine) < 0.9 else M_PI * (1 - 2 * tail) * (
                1 if u[i] > 0 else -1
            )
            x[i] = min(max(peak + x[i], low[i] + 1e-3), high[i] - 1e-3)
        return 0

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        cdef double total[EC_STRIP]
        cdef double start[EC_STRIP]
        cdef double t[EC_STRIP]
        cdef const double* mean = p[0]
        cdef const double* kappa = p[1]
        cdef const double* given = mean if self.centred else p[2]
        cdef double value, shift = M_PI if self.centred else 0
        cdef Py_ssize_t i
        if operation == EC_FROM_NORMAL:
            return self.invert(n, x, p, out)
        log_totals(n, kappa, total)
        for i in range(n):
            total[i] += 0 * mean[i]
            start[i] = given[i] - shift
            t[i] = (x[i] - mean[i]) / 2
        if operation == EC_LOGPDF:
            each(EC_SIN, n, t, t)
            for i in range(n):
                value = -2 * kappa[i] * t[i] * t[i]
                value = -INFINITY if x[i] < start[i] else value
                out[i] = (-INFINITY if x[i] > start[i] + 2 * M_PI else value) - total[i]
            return 0
        for i in range(n):
            if isnan(x[i] + total[i]):
                out[i] = NAN
            else:
                out[i] = log_tail(x[i], mean[i], kappa[i], start[i], total[i], &t[i])
        each(EC_NDTRI_EXP, n, out, out)
        for i in range(n):
            out[i] *= t[i]
        return 0
