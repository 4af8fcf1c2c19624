"""A distribution with fixed parameters, read from a table of its quantiles where that is exact."""

from libc.math cimport isfinite
from libc.stdlib cimport free

from ecore.distributions._family cimport Family, allocate
from ecore.simd._vector cimport EC_FROM_NORMAL, EC_LOGPDF
from ecore.tables._table cimport Table

import numpy as np

from ecore.tables.table import tabulate


cdef class Tabulated(Family):
    """`family` at the numbers `parameters`, with no parameters of its own.

    The table is built when first needed. It reaches 9 standard deviations, a probability of
    1e-19, and is good to `tolerance` in the normal score; elsewhere the family itself is asked.
    """

    cdef Family family
    cdef tuple parameters
    cdef double tolerance
    cdef const double[:, ::1] columns
    cdef Table table
    cdef bint built

    def __init__(self, Family family not None, parameters, tolerance):
        self.family, self.parameters, self.tolerance = family, tuple(parameters), tolerance
        self.batch = family.batch
        self.columns = np.repeat(np.array(self.parameters, float)[:, None], self.batch, axis=1)

    def __reduce__(self):
        return Tabulated, (self.family, self.parameters, self.tolerance)

    def _quantiles(self, heads, which, u):
        return self.family("from_normal", u, self.parameters)

    cdef int build(self) except -1:
        table = tabulate(
            self._quantiles, self.tolerance, n_dim=1, reach=9.0, n_roots=36,
            n_nodes=16, depth=6, most_cells=400
        )
        if not self.built:  # another thread may be reading the one that it built meanwhile
            self.table, self.built = table, True
        return 0

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        cdef int k, m = self.family.n_parameters
        cdef Py_ssize_t i, missed = 0
        cdef double value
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
                    value = self.table.value(x + i)
                else:
                    value = self.table.inverse(x + i)
                out[i] = value
                missed += not isfinite(value)
            if missed:
                self.family.apply(operation, missed, rest, fixed, rest)
            for i in range(missed):
                out[rows[i]] = rest[i]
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
