"""Evaluates a `Spline`: its density, its normal score and the inverse, without the GIL.

A strip of points goes through one stage at a time, so that the compiler can vectorise the stages
that read no table.
"""

from libc.math cimport INFINITY, NAN, fabs, floor
from libc.string cimport memcpy

from ecore.distributions._family cimport Family
from ecore.simd._vector cimport (
    EC_EXP, EC_FROM_NORMAL, EC_LOG, EC_LOGPDF, EC_NDTR, EC_NDTRI, EC_STRIP, EC_TO_NORMAL, kernels
)

import numpy as np

from ecore.splines.hull import Hull

KINDS = ("positive", "signed", "periodic")

cdef enum:
    POSITIVE, SIGNED, PERIODIC

cdef enum:
    # Levels of the score at which the search for its cell has a place to start.
    GUESSES = 256

cdef double SIXTH = 1.0 / 6
cdef double LOG_ROOT_TWO_PI = 0.9189385332046728


cdef struct Axis:
    int kind
    int n_cells
    double low
    double high
    double shift
    double growth


cdef struct Strip:
    # The first of the 4 (or 4 x 4) rows of coefficients that bear on each point, and their weights.
    int row[EC_STRIP]
    double weights[2][4][EC_STRIP]
    double location[EC_STRIP]
    double scale[EC_STRIP]
    # Each point's cell, and the cubic there in powers of the position within it.
    double cell[EC_STRIP]
    double cubic[4][EC_STRIP]


cdef inline double clip(double x, double low, double high) noexcept nogil:
    """NaN gives `low`, so that the result is always safe as an index."""
    x = x if x > low else low
    return x if x < high else high


cdef inline void mix(
    const Strip* strip, Py_ssize_t i, int n_parents, const double* table, int width, int stride,
    int count, double* out
) noexcept nogil:
    """`count` neighbouring columns of a table, interpolated to the parents of point i."""
    cdef int a, b, k
    cdef double weight
    table += strip.row[i] * width
    if n_parents == 0:
        for k in range(count):
            out[k] = table[k]
    elif n_parents == 1:
        for k in range(count):
            out[k] = (
                (strip.weights[0][0][i] * table[k] + strip.weights[0][1][i] * table[width + k])
                + (strip.weights[0][2][i] * table[2 * width + k]
                   + strip.weights[0][3][i] * table[3 * width + k])
            )
    else:
        for k in range(count):
            out[k] = 0
        for a in range(4):
            for b in range(4):
                weight = strip.weights[0][a][i] * strip.weights[1][b][i]
                for k in range(count):
                    out[k] += weight * table[(a * stride + b) * width + k]


cdef double bisect(const Strip* strip, Py_ssize_t i, double z) noexcept nogil:
    """Where a point's rising cubic is z, for the few that Newton's method misses."""
    cdef double t = 0.5, step = 0.25
    if strip.cubic[2][i] == 0 and strip.cubic[3][i] == 0:
        return (z - strip.cubic[0][i]) / strip.cubic[1][i]
    while step > 1e-17:
        t += step if value_at(strip, i, t) < z else -step
        step /= 2
    return t if z == z else NAN


cdef inline double value_at(const Strip* s, Py_ssize_t i, double t) noexcept nogil:
    return s.cubic[0][i] + t * (s.cubic[1][i] + t * (s.cubic[2][i] + t * s.cubic[3][i]))


cdef inline double slope_at(const Strip* s, Py_ssize_t i, double t) noexcept nogil:
    return s.cubic[1][i] + t * (2 * s.cubic[2][i] + 3 * t * s.cubic[3][i])


cdef class SplineKernel(Family):
    cdef readonly object spline
    cdef object hull
    cdef int n_parents, stride
    cdef Axis own
    cdef Axis axes[2]
    cdef double calm, least, lowest, highest
    # A row holds a cubic for each cell, between a straight line for either tail.
    cdef const double[:, ::1] cubics
    cdef const double[:, ::1] moments
    cdef const int[:, ::1] guesses

    def __cinit__(self, spline):
        self.spline = spline
        self.n_parameters = self.n_parents = len(spline.kinds) - 1
        shape = spline.coefficients.shape
        self.stride = shape[1] if self.n_parents == 2 else 0
        self.own = Axis(KINDS.index(spline.kinds[0]), shape[self.n_parents] - 3,
                        spline.spans[0, 0], spline.spans[0, 1], 0, 0)
        for k in range(self.n_parents):
            self.axes[k] = Axis(KINDS.index(spline.kinds[k + 1]), shape[k] - 3,
                                spline.spans[k + 1, 0], spline.spans[k + 1, 1],
                                spline.shifts[k], spline.growth[k])
        self.calm, self.least = spline.calm, spline.least
        cubics = spline.cubics()
        self.cubics = cubics.reshape(len(cubics), -1)
        self.moments = np.column_stack([spline.location.ravel(), spline.scale.ravel()])
        self.lowest, self.highest = (0, 1) if self.own.kind == PERIODIC else (-6, 6)
        levels = np.linspace(self.lowest, self.highest, 2 * GUESSES + 1)[1::2]
        self.guesses = np.array([row[1:, 0].searchsorted(levels) for row in cubics], dtype=np.intc)

    def __reduce__(self):
        return SplineKernel, (self.spline,)

    def enclose(self, u, parents):
        """An interval that holds the values for intervals of the score and of the parents."""
        if self.hull is None:
            self.hull = Hull(self.spline)
        return self.hull.enclose(u, parents)

    cdef void place(self, Py_ssize_t n, const double** parents, Strip* strip) noexcept nogil:
        """Find each point's rows, weights, location and scale."""
        cdef double s[EC_STRIP]
        cdef double pair[2]
        cdef double t, r, per_cell, period
        cdef Axis axis
        cdef Py_ssize_t i
        cdef int k, cell, stride = self.stride
        cdef const double* moments = &self.moments[0, 0]
        for i in range(n):
            strip.row[i] = 0
            strip.location[i] = 0
        for k in range(self.n_parents):
            axis = self.axes[k]
            period = axis.high - axis.low
            per_cell = axis.n_cells / period
            if axis.kind == POSITIVE:
                for i in range(n):
                    s[i] = (0 if parents[k][i] < 0 else parents[k][i]) + axis.shift
                kernels().function[EC_LOG](n, s, s)
            elif axis.kind == PERIODIC:
                for i in range(n):
                    s[i] = parents[k][i] - period * floor((parents[k][i] - axis.low) / period)
            else:
                for i in range(n):
                    s[i] = parents[k][i]
            for i in range(n):
                t = s[i] - axis.high
                strip.location[i] += axis.growth * (0 if t < 0 else t)  # NaN passes
                t = clip((s[i] - axis.low) * per_cell, 0, axis.n_cells)
                cell = <int>clip(t, 0, axis.n_cells - 1)
                strip.row[i] = strip.row[i] * stride + cell
                t -= cell
                r = 1 - t
                strip.weights[k][0][i] = SIXTH * r * r * r
                strip.weights[k][1][i] = 4 * SIXTH + t * t * (0.5 * t - 1)
                strip.weights[k][2][i] = 4 * SIXTH + r * r * (0.5 * r - 1)
                strip.weights[k][3][i] = SIXTH * t * t * t
        k = self.n_parents
        for i in range(n):
            mix(strip, i, k, moments, 2, stride, 2, pair)
            strip.location[i] += pair[0]
            strip.scale[i] = pair[1]

    cdef void score(self, Py_ssize_t n, Strip* strip, double* y, double* slope) noexcept nogil:
        """Replace y by the spline's value there, and give its derivative."""
        cdef const double* cubics = &self.cubics[0, 0]
        cdef int last = self.own.n_cells + 1, width = 4 * (last + 1), k
        cdef int n_parents = self.n_parents, stride = self.stride
        cdef double per_cell = self.own.n_cells / (self.own.high - self.own.low), t
        cdef double start = self.own.low * per_cell
        cdef int cells[EC_STRIP]
        cdef double c[4]
        cdef Py_ssize_t i
        for i in range(n):
            slope[i] = per_cell / strip.scale[i]
            y[i] = (y[i] - strip.location[i]) * slope[i] - start
            cells[i] = <int>clip(y[i] + 1, 0, last)
            y[i] -= cells[i] - 1 if cells[i] else 0
        for i in range(n):
            mix(strip, i, n_parents, cubics + 4 * cells[i], width, stride, 4, c)
            for k in range(4):
                strip.cubic[k][i] = c[k]
        for i in range(n):
            t = y[i] if fabs(y[i]) < INFINITY else 0
            slope[i] *= slope_at(strip, i, t)
            y[i] = value_at(strip, i, t) + (y[i] - t)  # infinities and NaN pass

    cdef void invert(
        self, Py_ssize_t n, Strip* strip, const double* z, double* y, double* slope
    ) noexcept nogil:
        """Where the spline's value is z, and unless `slope` is NULL its derivative there."""
        cdef const double* cubics = &self.cubics[0, 0]
        cdef const int* guesses = &self.guesses[0, 0]
        cdef int last = self.own.n_cells + 1, width = 4 * (last + 1), cell, k
        cdef int n_parents = self.n_parents, stride = self.stride
        cdef int middle = 0 if n_parents == 0 else stride + 1
        cdef double per_level = GUESSES / (self.highest - self.lowest), lowest = self.lowest
        cdef double low = self.own.low, step = (self.own.high - low) / self.own.n_cells
        cdef double c[4]
        cdef double t[EC_STRIP]
        cdef double change[EC_STRIP]
        cdef Py_ssize_t i
        for i in range(n):
            k = <int>clip((z[i] - lowest) * per_level, 0, GUESSES - 1)
            cell = guesses[(strip.row[i] + middle) * GUESSES + k]
            mix(strip, i, n_parents, cubics + 4 * cell, width, stride, 4, c)
            if z[i] < c[0]:
                while cell > 0 and z[i] < c[0]:
                    cell -= 1
                    mix(strip, i, n_parents, cubics + 4 * cell, width, stride, 4, c)
            else:
                while cell < last and z[i] > (c[0] + c[1] + c[2] + c[3] if cell else c[0]):
                    cell += 1
                    mix(strip, i, n_parents, cubics + 4 * cell, width, stride, 4, c)
            strip.cell[i] = cell - 1 if cell else 0
            for k in range(4):
                strip.cubic[k][i] = c[k]
        for i in range(n):
            t[i] = (z[i] - strip.cubic[0][i]) / (
                strip.cubic[1][i] + strip.cubic[2][i] + strip.cubic[3][i]
            )
        for _ in range(4):
            for i in range(n):
                change[i] = (value_at(strip, i, t[i]) - z[i]) / slope_at(strip, i, t[i])
                t[i] -= change[i]
        for i in range(n):
            # The error after a step of Newton's method is about the square of the step.
            if not (fabs(change[i]) < 1e-7 and fabs(t[i] - 0.5) < 0.500001):
                t[i] = bisect(strip, i, z[i])
        for i in range(n):
            y[i] = strip.location[i] + strip.scale[i] * (low + step * (strip.cell[i] + t[i]))
        for i in range(0 if slope == NULL else n):
            slope[i] = slope_at(strip, i, t[i]) / (strip.scale[i] * step)

    cdef void quantile(
        self, Py_ssize_t n, Strip* strip, const double* u, double* out, double* logs
    ) noexcept nogil:
        """The values for normal scores, and unless `logs` is NULL the log density there."""
        cdef double z[EC_STRIP]
        cdef int kind = self.own.kind
        cdef double low = self.own.low, high = self.own.high
        cdef Py_ssize_t i
        if kind == PERIODIC:
            kernels().function[EC_NDTR](n, u, z)
        else:
            memcpy(z, u, n * sizeof(double))  # `out` may be `u`
        self.invert(n, strip, z, out, logs)
        if logs != NULL:
            kernels().function[EC_LOG](n, logs, logs)
            for i in range(0 if kind == PERIODIC else n):
                logs[i] -= (out[i] if kind == POSITIVE else 0) + 0.5 * z[i] * z[i] + LOG_ROOT_TWO_PI
                logs[i] = -INFINITY if fabs(z[i]) == INFINITY else logs[i]
        if kind == POSITIVE:
            kernels().function[EC_EXP](n, out, out)
        for i in range(n if kind == PERIODIC else 0):
            out[i] = low if out[i] < low else (high if out[i] > high else out[i])

    cdef int from_normal_logpdf(
        self, Py_ssize_t n, const double* u, const double** parents, double* out, double* logs
    ) except -1 nogil:
        cdef Strip strip
        self.place(n, parents, &strip)
        self.quantile(n, &strip, u, out, logs)
        return 0

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** parents, double* out
    ) except -1 nogil:
        cdef Strip strip
        self.place(n, parents, &strip)
        if operation == EC_FROM_NORMAL:
            self.quantile(n, &strip, x, out, NULL)
        elif self.own.kind == PERIODIC:
            self.apply_periodic(operation, n, &strip, x, out)
        else:
            self.apply_linear(operation, n, &strip, x, out)
        return 0

    cdef void apply_linear(
        self, int operation, Py_ssize_t n, Strip* strip, const double* x, double* out
    ) noexcept nogil:
        """The spline is the normal score of x, or of its logarithm."""
        cdef double z[EC_STRIP]
        cdef double slope[EC_STRIP]
        cdef double values[EC_STRIP]
        cdef bint positive = self.own.kind == POSITIVE
        cdef Py_ssize_t i
        if positive:
            for i in range(n):
                values[i] = 0 if x[i] < self.least else (self.calm if x[i] <= 0 else x[i])
            kernels().function[EC_LOG](n, values, z)
        else:
            for i in range(n):
                z[i] = x[i]
        for i in range(n):
            values[i] = z[i] if positive else 0
        self.score(n, strip, z, slope)
        if operation == EC_TO_NORMAL:
            for i in range(n):
                out[i] = z[i]
            return
        kernels().function[EC_LOG](n, slope, slope)
        for i in range(n):
            out[i] = slope[i] - values[i] - 0.5 * z[i] * z[i] - LOG_ROOT_TWO_PI
            out[i] = -INFINITY if fabs(z[i]) == INFINITY else out[i]

    cdef void apply_periodic(
        self, int operation, Py_ssize_t n, Strip* strip, const double* x, double* out
    ) noexcept nogil:
        """The spline is the probability from the start of the turn to x."""
        cdef double p[EC_STRIP]
        cdef double slope[EC_STRIP]
        cdef double low = self.own.low, high = self.own.high
        cdef Py_ssize_t i
        for i in range(n):
            p[i] = x[i]
        self.score(n, strip, p, slope)
        if operation == EC_LOGPDF:
            for i in range(n):
                slope[i] = 0 if x[i] < low or x[i] > high else (slope[i] if p[i] == p[i] else NAN)
            kernels().function[EC_LOG](n, slope, out)
            return
        for i in range(n):
            if low <= x[i] <= high and p[i] == p[i]:
                # Both ends of the turn are observed, so they have finite scores.
                p[i] = clip(p[i], 1e-16, 1 - 1e-16)
            elif x[i] < low or x[i] > high:
                p[i] = x[i] > high
        kernels().function[EC_NDTRI](n, p, out)
