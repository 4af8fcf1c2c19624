"""The generalised Pareto likelihood, and its maximum within bounds on the shape.

Excesses y are in units of the largest. With theta = shape / scale, log(1 + theta y) / theta is
exponential with mean `scale`. So the data enter only by `total`, the sum of those terms, and the
best scale for a theta is known. The search is in t = log(1 + theta), which has no edge.
"""

from libc.math cimport INFINITY, asinh, expm1, fabs, log, sinh

import numpy as np

from ecore.simd._vector cimport EC_LOG, kernels

cdef enum:
    # Factors that are multiplied before a logarithm is taken: e^(24 FARTHEST) is a double.
    FACTORS = 24
    # Values of t in the first look for the maximum, and in each closer one.
    SCAN = 32
    ZOOM = 8

# The limit on |t|. A fit has about shape x log(n), so this is far beyond any.
cdef double FARTHEST = 25
# Below this theta three terms of a series give `total` more exactly than a product does.
cdef double SMALL = 1e-4
# The width in t at which a parabola finishes the search. Narrower, rounding would move its top.
cdef double PARABOLIC = 2e-4


cdef Sample sample_of(const double* y, Py_ssize_t n, double low, double high) noexcept nogil:
    cdef Sample s
    cdef Py_ssize_t i
    cdef double share
    s.y, s.n, s.largest, s.low, s.high = y, n, y[n - 1], low, high
    s.moments[0] = s.moments[1] = s.moments[2] = 0
    for i in range(n):
        share = y[i] / s.largest
        s.moments[0] += share
        s.moments[1] += share * share
        s.moments[2] += share * share * share
    return s


cdef void search_range(const Sample* s, double* first, double* last) noexcept nogil:
    """The ends of t, which has the sign of the shape."""
    first[0] = -FARTHEST if s.low < 0 else 0
    last[0] = FARTHEST if s.high > 0 else 0


cdef void profile(const Sample* s, Py_ssize_t count, const double* t, double* theta, double* total,
                  double* scale, double* log_likelihood) noexcept nogil:
    """At each t: theta, the total, the best scale within the bounds, and its log likelihood."""
    cdef double product[MAX_NODES]
    cdef double slope[MAX_NODES]
    cdef double share, shape
    cdef Py_ssize_t i, j
    for j in range(count):
        theta[j] = slope[j] = expm1(t[j])
        total[j], product[j] = 0, 1
    for i in range(s.n):
        share = s.y[i] / s.largest
        for j in range(count):
            product[j] *= 1 + slope[j] * share
        if i % FACTORS == FACTORS - 1 or i == s.n - 1:
            kernels().function[EC_LOG](count, product, product)
            for j in range(count):
                total[j] += product[j]
                product[j] = 1
    for j in range(count):
        if fabs(theta[j]) < SMALL:
            total[j] = s.moments[0] - theta[j] * (s.moments[1] / 2 - theta[j] * s.moments[2] / 3)
        else:
            total[j] /= theta[j]
        scale[j] = total[j] / s.n
        shape = theta[j] * scale[j]
        if not s.low <= shape <= s.high:
            scale[j] = min(max(shape, s.low), s.high) / theta[j]
        log_likelihood[j] = -INFINITY
        if 0 < scale[j] < INFINITY:
            log_likelihood[j] = -s.n * log(scale[j]) - total[j] * (1 / scale[j] + theta[j])


cdef (double, double) _maximum(const Sample* s) noexcept nogil:
    """The shape and the scale."""
    cdef double t[SCAN]
    cdef double theta[SCAN]
    cdef double total[SCAN]
    cdef double scale[SCAN]
    cdef double height[SCAN]
    cdef double first, last, bend
    cdef Py_ssize_t j, best, count = SCAN
    search_range(s, &first, &last)
    first, last = asinh(first), asinh(last)
    for j in range(count):
        t[j] = sinh(first + (last - first) * j / (count - 1))
    while True:
        profile(s, count, t, theta, total, scale, height)
        best = 0
        for j in range(count):
            if height[j] > height[best]:
                best = j
        first, last = t[max(best - 1, 0)], t[min(best + 1, count - 1)]
        if last - first < PARABOLIC * min(1.0, max(fabs(t[best]), SMALL)):
            break
        count = ZOOM
        for j in range(count):
            t[j] = first + (last - first) * j / (count - 1)
    if 0 < best < count - 1:
        bend = 2 * height[best] - height[best - 1] - height[best + 1]
        if 0 < bend < INFINITY:
            t[best] += (last - first) / 4 * (height[best + 1] - height[best - 1]) / bend
    t[0] = t[best]
    profile(s, 1, t, theta, total, scale, height)
    # The likelihood of the uniform distribution, 1, is only approached as t falls without end.
    if s.low <= -1 and height[0] < 0:
        return -1, s.largest
    if fabs(theta[0]) < 1e-12:  # on a bound of 0, but for rounding
        return 0, scale[0] * s.largest
    return theta[0] * scale[0], scale[0] * s.largest


def maximum_likelihood(const double[:, ::1] excesses, const Py_ssize_t[::1] counts, double low,
                       double high, const double[:, ::1] log_storms):
    """The shapes, the scales, and the (m, p) excesses that one in exp(log_storms) passes.

    Each row starts with its ascending excesses. One that has none gives zeros.
    """
    cdef Py_ssize_t m = counts.shape[0], k, p
    cdef Sample s
    shapes, scales, levels = np.zeros(m), np.zeros(m), np.zeros((m, log_storms.shape[1]))
    cdef double[::1] shape = shapes, scale = scales
    cdef double[:, ::1] level = levels
    with nogil:
        for k in range(m):
            if counts[k] == 0:
                continue
            s = sample_of(&excesses[k, 0], counts[k], low, high)
            shape[k], scale[k] = _maximum(&s)
            for p in range(level.shape[1]):
                level[k, p] = scale[k] * (
                    expm1(shape[k] * log_storms[k, p]) / shape[k] if shape[k] else log_storms[k, p]
                )
    return shapes, scales, levels
