"""The posterior of a generalised Pareto tail, by quadrature, and the levels that follow from it.

The prior is 1 / scale, times a density of the shape within its bounds. That is flat over the usual
shapes, and falls on either side as a normal density does. The nodes are even in t (see _pareto)
over the range that holds the posterior. For each t the scale is nearly inverse gamma, so its
Gauss-Legendre nodes can be placed without a search.
"""

from libc.math cimport INFINITY, asinh, fabs, isfinite, log, log1p, sinh, sqrt

import numpy as np

from ecore.simd._vector cimport EC_EXP, EC_NDTR, EC_STRIP, kernels
from ecore.storms._pareto cimport MAX_NODES, Sample, profile, sample_of, search_range

cdef enum:
    # Values of t in each look for the posterior's range.
    SCAN = 24
    MAX_SCALES = 48

# The fall in log density at which the range ends. What lies beyond is too little to move the
# level of one storm in a million.
cdef double DEPTH = 20
# The scale's nodes reach this many standard deviations.
cdef double REACH = 5
# Equal bounds on the shape are set this far apart, which leaves something to integrate over.
cdef double NARROWEST = 1e-6


cdef void _apply(int function, Py_ssize_t n, double* x) noexcept nogil:
    cdef Py_ssize_t start = 0
    while start < n:
        kernels().function[function](min(<Py_ssize_t>EC_STRIP, n - start), x + start, x + start)
        start += EC_STRIP


cdef class Posterior:
    """Weighted nodes for one tail at a time, in units of its largest excess.

    A mean is smooth in the nodes and needs few. A quantile counts them, and needs `fine` ones.
    """

    cdef double low, high, usual_low, usual_high, fall
    cdef Py_ssize_t n_t, n_scales, n
    cdef double theta[MAX_NODES]
    cdef double[::1] abscissa, log_rule
    # For each node: its weight, 1 / scale, and room to work.
    cdef double[::1] weight, decay, work

    def __init__(self, double low, double high, double usual_low, double usual_high, double fall,
                 bint fine):
        self.low, self.high = low, max(high, low + NARROWEST)
        self.usual_low, self.usual_high, self.fall = usual_low, usual_high, fall
        self.n_t = MAX_NODES if fine else 48
        self.abscissa, self.log_rule = _RULES[fine]
        self.n_scales = self.abscissa.shape[0]
        self.weight, self.decay, self.work = np.empty((3, self.n_t * self.n_scales))

    cdef inline double _log_prior(self, double shape) noexcept nogil:
        cdef double z = max(self.usual_low - shape, shape - self.usual_high, 0.0) / self.fall
        return -0.5 * z * z

    cdef (double, double) _range(self, const Sample* s) noexcept nogil:
        """The ends of t, narrowed until the posterior fills most of what is between them."""
        cdef double t[SCAN]
        cdef double total[SCAN]
        cdef double scale[SCAN]
        cdef double height[SCAN]
        cdef double first, last, top
        cdef Py_ssize_t j, left = 0, right = 0
        search_range(s, &first, &last)
        first, last = asinh(first), asinh(last)
        while 2 * (right - left) < SCAN:
            for j in range(SCAN):
                t[j] = sinh(first + (last - first) * j / (SCAN - 1))
            profile(s, SCAN, t, self.theta, total, scale, height)
            top = -INFINITY
            for j in range(SCAN):
                if isfinite(height[j]):
                    height[j] += t[j] + log(scale[j]) + self._log_prior(self.theta[j] * scale[j])
                    top = max(top, height[j])
            left, right = 0, SCAN - 1
            while height[left + 1] < top - DEPTH and height[left] < top - DEPTH:
                left += 1
            while height[right - 1] < top - DEPTH and height[right] < top - DEPTH:
                right -= 1
            first, last = asinh(t[left]), asinh(t[right])
        return t[left], t[right]

    cdef (double, double) _place(self, const Sample* s) noexcept nogil:
        """Set the nodes, and return the mean shape and scale."""
        cdef double t[MAX_NODES]
        cdef double total[MAX_NODES]
        cdef double scale[MAX_NODES]
        cdef double height[MAX_NODES]
        cdef double first, last, least, most, theta, base, top = -INFINITY
        cdef double mass = 0, mean_shape = 0, mean_scale = 0, reach = REACH / sqrt(s.n)
        cdef Py_ssize_t i, j, size = self.n_t * self.n_scales
        cdef double* weight
        cdef double* decay
        self.n = s.n
        first, last = self._range(s)
        for j in range(self.n_t):
            t[j] = first + (last - first) * (j + 0.5) / self.n_t
        profile(s, self.n_t, t, self.theta, total, scale, height)
        for j in range(self.n_t):
            weight, decay = &self.weight[j * self.n_scales], &self.decay[j * self.n_scales]
            theta = self.theta[j]
            # The logarithm of the scale is skewed to the right.
            least, most = log(scale[j]) - reach, log(scale[j]) + reach * (1 + reach / 3)
            if theta != 0:
                most = min(most, log(max(s.low / theta, s.high / theta)))
                if s.low * s.high > 0:
                    least = max(least, log(min(s.low / theta, s.high / theta)))
            for i in range(self.n_scales):
                weight[i] = -least - (most - least) * self.abscissa[i]
            kernels().function[EC_EXP](self.n_scales, weight, decay)
            base = t[j] - theta * total[j] + log(most - least)
            for i in range(self.n_scales):
                weight[i] = (base + self.log_rule[i] + (s.n - 1) * weight[i] - total[j] * decay[i]
                             + self._log_prior(theta / decay[i]))
                top = max(top, weight[i])
        weight = &self.weight[0]
        for i in range(size):
            weight[i] -= top
        _apply(EC_EXP, size, weight)
        for j in range(self.n_t):
            base = 0
            for i in range(j * self.n_scales, (j + 1) * self.n_scales):
                mass += weight[i]
                base += weight[i] / self.decay[i]
            mean_scale += base
            mean_shape += base * self.theta[j]
        for i in range(size):
            weight[i] /= mass
        return mean_shape / mass, mean_scale / mass

    cdef double _mean(self, int function, double y, double factor, double shift) noexcept nogil:
        """The mean of function(factor x hazard + shift), where exp(-hazard) is P(excess > y)."""
        cdef Py_ssize_t i, j, size = self.n_t * self.n_scales
        cdef double* work = &self.work[0]
        cdef const double* decay = &self.decay[0]
        cdef const double* weight = &self.weight[0]
        cdef double theta, reduced, a = 0, b = 0, c = 0, d = 0
        for j in range(self.n_t):
            theta = self.theta[j]
            if theta * y <= -1:
                reduced = y * INFINITY
            else:
                reduced = log1p(theta * y) / theta if theta else y
            reduced *= factor
            for i in range(j * self.n_scales, (j + 1) * self.n_scales):
                work[i] = reduced * decay[i] + shift
        _apply(function, size, work)
        for i in range(0, size, 4):
            a += weight[i] * work[i]
            b += weight[i + 1] * work[i + 1]
            c += weight[i + 2] * work[i + 2]
            d += weight[i + 3] * work[i + 3]
        return (a + b) + (c + d)

    cdef double _miss(self, double y, double log_storms, double fractile) noexcept nogil:
        """Rises with y through 0: at the predictive level, or at a fractile of the true level."""
        if fractile == 0:
            return -log(max(self._mean(EC_EXP, y, -1, 0), 1e-300)) - log_storms
        # The logarithm of a rate that was counted from n storms has a variance of 1 / n.
        return self._mean(EC_NDTR, y, sqrt(self.n), -sqrt(self.n) * log_storms) - fractile

    cdef double _level(self, double log_storms, double fractile) noexcept nogil:
        """The root of `_miss`: bracketed by doubling, then by Anderson and Bjorck's secants."""
        cdef double a = 0, b = 1, y, miss, shrink
        cdef double miss_a = self._miss(a, log_storms, fractile), miss_b
        cdef int _
        if fabs(miss_a) < 1e-11:
            return 0
        if miss_a > 0:
            b = -0.25
        miss_b = self._miss(b, log_storms, fractile)
        while miss_a * miss_b > 0 and fabs(b) < 1e100:
            a, miss_a, b = b, miss_b, 2 * b
            miss_b = self._miss(b, log_storms, fractile)
        for _ in range(100):
            if fabs(miss_b) < 1e-11 or fabs(b - a) < 1e-12:
                break
            y = b - miss_b * (b - a) / (miss_b - miss_a)
            miss = self._miss(y, log_storms, fractile)
            if miss * miss_b < 0:
                a, miss_a = b, miss_b
            else:
                shrink = 1 - miss / miss_b
                miss_a *= shrink if shrink > 0.1 else 0.5
            b, miss_b = y, miss
        return b

    def levels(self, const double[:, ::1] excesses, const Py_ssize_t[::1] counts,
               const double[:, ::1] log_storms, const double[::1] fractiles):
        """The mean shapes and scales, and (f, m, p) excesses that one in exp(log_storms) passes.

        A fractile of 0 stands for the predictive level, which is passed that often on average over
        the posterior. Each row starts with its ascending excesses. One that has none gives zeros.
        """
        cdef Py_ssize_t m = counts.shape[0], k, p, f
        cdef Sample s
        shapes, scales = np.zeros(m), np.zeros(m)
        levels = np.zeros((fractiles.shape[0], m, log_storms.shape[1]))
        cdef double[::1] shape = shapes, scale = scales
        cdef double[:, :, ::1] level = levels
        with nogil:
            for k in range(m):
                if counts[k] == 0:
                    continue
                s = sample_of(&excesses[k, 0], counts[k], self.low, self.high)
                shape[k], scale[k] = self._place(&s)
                scale[k] *= s.largest
                for f in range(level.shape[0]):
                    for p in range(level.shape[2]):
                        level[f, k, p] = s.largest * self._level(log_storms[k, p], fractiles[f])
        return shapes, scales, levels


def _rule(count):
    """Gauss-Legendre nodes on (0, 1), and the logarithms of their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, np.log(weights)


_RULES = _rule(16), _rule(MAX_SCALES)
