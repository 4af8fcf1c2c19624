"""Families of one-variable distributions, as compiled code calls them."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_SQRT1_2, NAN, copysign, erfc, exp, fabs, isnan, nextafter
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from ecore.simd._vector cimport EC_EXP, EC_FROM_NORMAL, EC_LOGPDF, EC_STRIP, EC_TO_NORMAL, kernels

import numpy as np

FAMILIES = ("weibull", "lognormal", "normal", "uniform", "exponentiated_weibull", "gumbel")
OPERATIONS = ("from_normal", "to_normal", "logpdf")

cdef double LOG_SQRT_2PI = 0.9189385332046728


cdef void* allocate(size_t size) except NULL nogil:
    cdef void* memory = malloc(size + 1)
    if memory == NULL:
        with gil:
            raise MemoryError
    return memory


cdef void each(int function, Py_ssize_t n, const double* x, double* out) noexcept nogil:
    """One of the vector kernels' functions, on any number of values."""
    cdef Py_ssize_t i = 0
    while i < n:
        kernels().function[function](min(<Py_ssize_t>EC_STRIP, n - i), x + i, out + i)
        i += EC_STRIP


cdef int call_python(
    object function, Py_ssize_t n, const double** columns, int n_columns, double* out
) except -1:
    """Call a function on copies of some columns, since it may keep or change its arguments."""
    arguments = np.empty((n_columns + 1, n))
    cdef double[:, ::1] view = arguments
    cdef int k
    for k in range(n_columns):
        memcpy(&view[k, 0], columns[k], n * sizeof(double))
    with np.errstate(all="ignore"):
        arguments[n_columns] = function(*[arguments[k] for k in range(n_columns)])
    memcpy(out, &view[n_columns, 0], n * sizeof(double))
    return 0


cdef class Family:
    """The three OPERATIONS of a distribution whose `n_parameters` vary from value to value.

    A subclass defines `apply`, which takes from 1 to `batch` values x and the column p[k] of each
    parameter. It gives NaN where they are invalid. `out` may be x. A result must not depend on
    the other values of its call. It `is_monotone` if its quantiles are, in each parameter.
    """

    def __cinit__(self):
        self.batch = EC_STRIP

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int from_normal_logpdf(
        self, Py_ssize_t n, const double* u, const double** p, double* out, double* logs
    ) except -1 nogil:
        """The values for normal scores, and the log density there."""
        self.apply(EC_FROM_NORMAL, n, u, p, out)
        return self.apply(EC_LOGPDF, n, out, p, logs)

    cdef int rough_score(
        self, Py_ssize_t n, const double* x, const double** p, double* z, double* logs
    ) except -1 nogil:
        """The normal score and the log density, for a step of an iteration.

        The density may be rough, and beyond FAR a value may be taken for outside the support.
        """
        self.apply(EC_TO_NORMAL, n, x, p, z)
        return self.apply(EC_LOGPDF, n, x, p, logs)

    def __call__(self, operation, values, parameters=()):
        """One of OPERATIONS, broadcast over the values and the parameters."""
        cdef int k, which = OPERATIONS.index(operation)
        if len(parameters) != self.n_parameters:
            raise TypeError(f"{self.n_parameters} parameters are needed, got {len(parameters)}")
        shape = np.broadcast_shapes(*map(np.shape, (values, *parameters)))
        result, table = np.empty(shape), np.empty((self.n_parameters + 1, *shape))
        for k, column in enumerate((values, *parameters)):
            table[k] = column
        cdef double[::1] out = result.reshape(-1)
        cdef Py_ssize_t i = 0, n = out.shape[0]
        cdef const double[:, ::1] x = table.reshape(self.n_parameters + 1, n)
        cdef const double** p = <const double**>allocate(self.n_parameters * sizeof(double*))
        try:
            with nogil:
                while i < n:
                    for k in range(self.n_parameters):
                        p[k] = &x[k + 1, i]
                    self.apply(which, min(self.batch, n - i), &x[0, i], p, &out[i])
                    i += self.batch
        finally:
            free(p)
        return result


cdef class ClosedForm(Family):
    """One of FAMILIES, which the vector kernels hold."""

    cdef readonly str name
    cdef int code

    def __init__(self, name):
        self.name, self.code, self.is_monotone = name, FAMILIES.index(name), True
        self.n_parameters = 3 if name.endswith("weibull") else 2

    def __reduce__(self):
        return ClosedForm, (self.name,)

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        cdef Py_ssize_t i = 0
        while i < n:
            kernels().family[self.code][operation](
                min(<Py_ssize_t>EC_STRIP, n - i), x + i, p[0] + i, p[1] + i,
                p[self.n_parameters - 1] + i, out + i
            )
            i += EC_STRIP
        return 0


cdef class PythonFamily(Family):
    """A function of ``(values, *parameters)`` for each of OPERATIONS.

    `enclose` bounds the quantiles, given an interval of scores and a list of the parameters'.
    """

    cdef tuple functions
    cdef readonly object enclose

    def __init__(self, functions, n_parameters, is_monotone=False, enclose=None):
        self.is_monotone, self.enclose = is_monotone, enclose
        self.functions, self.n_parameters, self.batch = tuple(functions), n_parameters, PYTHON_BATCH

    def __reduce__(self):
        return PythonFamily, (self.functions, self.n_parameters, self.is_monotone, self.enclose)

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        cdef const double** columns = <const double**>allocate((self.n_parameters + 1) * sizeof(x))
        columns[0] = x
        memcpy(columns + 1, p, self.n_parameters * sizeof(x))
        try:
            with gil:
                return call_python(
                    self.functions[operation], n, columns, self.n_parameters + 1, out
                )
        finally:
            free(columns)


cdef struct Root:
    Py_ssize_t row
    double u, low, high
    double x, miss, slope  # of the step before; miss is infinite unless that step gained


cdef inline double midpoint(double low, double high) noexcept nogil:
    """Halfway in the order of floating-point numbers, so that 64 halvings end any search."""
    cdef double a = fabs(low), b = fabs(high), middle
    cdef int64_t first, second, order
    if high - low < min(a, b):
        return low + (high - low) / 2
    memcpy(&first, &a, 8)
    memcpy(&second, &b, 8)
    order = (first if low > 0 else -first) // 2 + (second if high > 0 else -second) // 2
    first = order if order > 0 else -order
    memcpy(&middle, &first, 8)
    return copysign(middle, <double>order)


cdef inline bint advance(
    Root* r, double* x, double z, double log_density, double slope, int step
) noexcept nogil:
    """Move x, whose normal score is z, towards the root; True at the end. `slope` is dx / dz."""
    cdef double now = x[0], miss = z - r.u, size = fabs(miss), before = fabs(r.miss)
    cdef double guess = now - miss * slope, gap, chord, bend, side, linear
    cdef bint inside, done = size < 1e-14
    if isnan(miss):
        x[0] = NAN
        return True
    r.low = now if miss < 0 else r.low
    r.high = now if miss > 0 else r.high
    if before < INFINITY:  # the cubic through this point and the last, with their slopes
        gap = 1 / (r.miss - miss)
        chord = (r.x - now) * gap
        bend = miss * gap * (chord - slope - r.miss * gap * (r.slope + slope - 2 * chord))
        guess += miss * bend if fabs(bend) < 0.7 * slope else 0
    if size < 1e-8:
        done |= log_density < INFINITY and fabs(guess - now) <= 2 * DBL_EPSILON * fabs(now)
    elif not r.low <= guess <= r.high or fabs(guess - now) <= 64 * DBL_EPSILON * fabs(now):
        # At the end of a support it is the probability that is nearly linear, not its score.
        side = M_SQRT1_2 if r.u > 0 else -M_SQRT1_2
        linear = now + copysign(0.5, side) * (erfc(side * z) - erfc(side * r.u)) * exp(-log_density)
        guess = guess if r.low <= guess <= r.high else linear
        done |= log_density < INFINITY and fabs(linear - now) <= 2 * DBL_EPSILON * fabs(now)
    inside = r.low <= guess <= r.high
    # A step this small that has shrunk this fast leaves an error below rounding.
    done |= inside and size < 1e-8 and size < 1e-3 * before and before < 1
    if r.high - r.low <= 2 * DBL_EPSILON * fabs(now) + 1e-300:
        done |= nextafter(r.low, r.high) >= r.high
    if done:
        x[0] = guess if inside else now
    elif inside and guess != now and size < before / 2:
        x[0], r.x, r.miss, r.slope = guess, now, miss, slope
    else:
        x[0] = midpoint(r.low, r.high) if step % 3 == 2 else r.low / 2 + r.high / 2
        r.miss = INFINITY
    return done


cdef class Inverted(Family):
    """A family whose quantiles take an iteration: Newton's method, kept within a bracket.

    A subclass defines `bracket`, and its `apply` hands EC_FROM_NORMAL to `invert`.
    """

    cdef int bracket(
        self, Py_ssize_t n, const double* u, const double** p, double* low, double* high, double* x
    ) except -1 nogil:
        """Bounds on the quantile at each normal score u, and a first guess x."""
        with gil:
            raise NotImplementedError

    cdef int invert(
        self, Py_ssize_t n, const double* u, const double** p, double* out
    ) except -1 nogil:
        cdef int k, step, m = self.n_parameters
        cdef Py_ssize_t i, kept, near, live = 0
        cdef Root* roots = <Root*>allocate(n * (sizeof(Root) + (m + 4) * 8) + m * sizeof(u))
        cdef double* x = <double*>(roots + n)
        cdef double* z = x + n
        cdef double* logs = z + n
        cdef double* slope = logs + n
        cdef double** open_p = <double**>(slope + (m + 1) * n)  # the parameters of the open rows
        cdef double low, high, start
        try:
            self.bracket(n, u, p, z, logs, x)
            for i in range(n):
                low, high = z[i], logs[i]
                start = low if x[i] < low else high if x[i] > high else x[i]
                if fabs(u[i]) < INFINITY and low < high and not isnan(start):
                    roots[live], x[live] = Root(i, u[i], low, high, 0, INFINITY, 0), start
                    live += 1
                else:
                    start = start if low <= high and not isnan(u[i]) else NAN
                    out[i] = low if u[i] == -INFINITY else high if u[i] == INFINITY else start
            for step in range(200):  # every third step at worst is one of midpoint's 64
                if not live:
                    break
                near = 0
                for i in range(live):  # those too far out for `rough_score` go last
                    if fabs(roots[i].u) < 8.5:
                        if i != near:
                            roots[i], roots[near] = roots[near], roots[i]
                            x[i], x[near] = x[near], x[i]
                        near += 1
                for k in range(m):
                    open_p[k] = slope + (k + 1) * n
                    for i in range(live):
                        open_p[k][i] = p[k][roots[i].row]
                if near:
                    self.rough_score(near, x, <const double**>open_p, z, logs)
                if near < live:
                    for k in range(m):
                        open_p[k] += near
                    Family.rough_score(
                        self, live - near, x + near, <const double**>open_p, z + near, logs + near
                    )
                for i in range(live):
                    slope[i] = -0.5 * z[i] * z[i] - logs[i] - LOG_SQRT_2PI
                each(EC_EXP, live, slope, slope)
                kept = 0
                for i in range(live):
                    k = advance(roots + i, x + i, z[i], logs[i], slope[i], step)
                    out[roots[i].row] = x[kept] = x[i]
                    roots[kept] = roots[i]
                    kept += not k
                live = kept
        finally:
            free(roots)
        return 0


cdef class Bracketed(Inverted):
    """A family with no quantiles of its own, and three more parameters: two bounds and a guess."""

    cdef Family family

    def __init__(self, Family family not None):
        self.family, self.n_parameters, self.batch = family, family.n_parameters + 3, family.batch

    cdef int bracket(
        self, Py_ssize_t n, const double* u, const double** p, double* low, double* high, double* x
    ) except -1 nogil:
        p += self.family.n_parameters
        memcpy(low, p[0], n * sizeof(double))
        memcpy(high, p[1], n * sizeof(double))
        memcpy(x, p[2], n * sizeof(double))
        return 0

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        if operation == EC_FROM_NORMAL:
            return self.invert(n, x, p, out)
        return self.family.apply(operation, n, x, p, out)
