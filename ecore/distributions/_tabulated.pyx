"""A distribution with fixed parameters, read from a table of its quantiles where that is exact."""

from libc.math cimport NAN, fabs, isfinite, isnan
from libc.stdlib cimport free

from ecore.distributions._family cimport FAR, Family, allocate, each
from ecore.simd._vector cimport EC_FROM_NORMAL, EC_LOG, EC_LOGPDF
from ecore.tables._table cimport Table

import numpy as np

from ecore.tables.table import tabulate

# A probability of 1e-19, down to which a SciPy family is checked. The table's cells beyond it only
# show an iteration that a tail is negligible.
cdef double TRUSTED = 9


cdef class Tabulated(Family):
    """`family` at the numbers `parameters`, with no parameters of its own.

    The table is built when first needed. It serves within TRUSTED standard deviations, where it is
    good to `tolerance` in the normal score; elsewhere the family itself is asked. If the family
    holds that `far`, it goes on to FAR.
    """

    cdef Family family
    cdef tuple parameters
    cdef double tolerance, reach
    cdef const double[:, ::1] columns
    cdef Table table
    cdef bint built

    def __init__(self, Family family not None, parameters, tolerance, far):
        self.reach = FAR if far else TRUSTED
        self.family, self.parameters, self.tolerance = family, tuple(parameters), tolerance
        self.batch = family.batch
        self.columns = np.repeat(np.array(self.parameters, float)[:, None], self.batch, axis=1)

    def __reduce__(self):
        return Tabulated, (self.family, self.parameters, self.tolerance, self.reach == FAR)

    def _quantiles(self, heads, which, u):
        return self.family("from_normal", u, self.parameters)

    cdef int build(self) except -1:
        table = tabulate(
            self._quantiles, self.tolerance, n_dim=1, reach=self.reach,
            n_roots=4 * <int>self.reach, n_nodes=16, depth=6, most_cells=364 + 4 * <int>self.reach
        )
        if not self.built:  # another thread may be reading the one that it built meanwhile
            self.table, self.built = table, True
        return 0

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        cdef int k, m = self.family.n_parameters
        cdef Py_ssize_t i, missed = 0
        cdef double score, slope
        cdef double* rest = <double*>allocate(n * (8 + sizeof(Py_ssize_t)) + m * sizeof(x))
        cdef Py_ssize_t* rows = <Py_ssize_t*>(rest + n)
        cdef const double** fixed = <const double**>(rows + n)
        for k in range(m):
            fixed[k] = &self.columns[k, 0]
        try:
            if operation == EC_LOGPDF:
                return self.family.apply(operation, n, x, fixed, out)
            if not self.built:
                with gil:
                    self.build()
            for i in range(n):
                rest[missed], rows[missed] = x[i], i
                if operation == EC_FROM_NORMAL:
                    score = x[i]
                    out[i] = self.table.value(&score)
                else:
                    out[i] = score = self.table.inverse(x + i, &slope)
                missed += not (fabs(score) < TRUSTED and isfinite(out[i]) or isnan(rest[missed]))
            if missed:
                self.family.apply(operation, missed, rest, fixed, rest)
            for i in range(missed):
                out[rows[i]] = rest[i]
        finally:
            free(rest)
        return 0

    cdef int rough_score(
        self, Py_ssize_t n, const double* x, const double** p, double* z, double* logs
    ) except -1 nogil:
        """The density comes from the table's slope, so the family is seldom asked."""
        cdef Py_ssize_t i, missed = 0
        if not self.built:
            with gil:
                self.build()
        for i in range(n):
            logs[i] = 1
            z[i] = self.table.inverse(x + i, logs + i)
            z[i] = z[i] if isfinite(z[i]) or self.reach == FAR else NAN
            missed += isnan(z[i]) != 0
        each(EC_LOG, n, logs, logs)
        for i in range(n):
            logs[i] = -0.5 * z[i] * z[i] - logs[i] - 0.9189385332046728  # log(2 pi) / 2
        if not missed:
            return 0
        cdef double* rest = <double*>allocate(3 * missed * sizeof(double))
        cdef Py_ssize_t k = 0
        try:
            for i in range(n):
                if isnan(z[i]):
                    rest[k], k = x[i], k + 1
            Family.rough_score(self, missed, rest, p, rest + missed, rest + 2 * missed)
            k = missed
            for i in range(n):
                if isnan(z[i]):
                    z[i], logs[i], k = rest[k], rest[k + missed], k + 1
        finally:
            free(rest)
        return 0


cdef class Shifted(Family):
    """A distribution with no parameters, moved along by the one parameter of this family."""

    cdef Family family

    def __init__(self, Family family not None):
        self.family, self.n_parameters, self.batch = family, 1, family.batch
        self.is_monotone = True

    def __reduce__(self):
        return Shifted, (self.family,)

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        cdef const double* shift = p[0]
        cdef bint quantiles = operation == EC_FROM_NORMAL
        cdef Py_ssize_t i
        for i in range(n):
            out[i] = x[i] - (0 if quantiles else shift[i]) + 0 * shift[i]  # NaN unless finite
        self.family.apply(operation, n, out, NULL, out)
        for i in range(n if quantiles else 0):
            out[i] += shift[i]
        return 0
