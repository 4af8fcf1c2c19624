"""Runs a chain of conditional distributions on the vector kernels.

A step is ``(family, parents, parameters)``. `parents` are the columns that it is conditional on.
With a name from FAMILIES, each parameter is a number, a ``(form, column, coefficients)`` triple,
or a function of the parents. With family None, `parameters` are three functions of
``(values, *parents)``: from_normal, to_normal and logpdf. Python functions are called once a block
and everything else runs without the GIL.
"""

from libc.math cimport INFINITY, isinf, isnan
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from ecore.simd._vector cimport (
    EC_FROM_NORMAL, EC_LOGPDF, EC_STRIP, EC_TO_NORMAL, ec_family, ec_kernels, kernels
)

import numpy as np

FAMILIES = ("weibull", "lognormal", "normal", "uniform", "exponentiated_weibull", "gumbel")
FORMS = ("linear", "power", "exponential", "log_sqrt", "hyperbolic", "logistic", "fourier")
OPERATIONS = ("from_normal", "to_normal", "logpdf")

cdef enum:
    CONSTANT = -1
    CALLBACK = -2
    WEIBULL = 0
    FROM_SURVIVAL = -1  # an operation of the Weibull family alone


cdef double[::1] aligned(Py_ssize_t n):
    """Room for n values, where vectors do not straddle cache lines."""
    cdef double[::1] memory = np.empty(n + 8)
    cdef Py_ssize_t skip = (64 - <size_t>&memory[0] % 64) % 64 // 8
    return memory[skip:skip + n]


def family(name, operation, values, parameters):
    """One operation of a compiled family, broadcast over values and parameters."""
    arrays = np.broadcast_arrays(values, *parameters, *[0.0] * (3 - len(parameters)))
    table = np.array(arrays, dtype=np.float64, order="C")
    cdef double[:, ::1] x = table.reshape(4, table.size // 4)
    cdef int code = FAMILIES.index(name), which = OPERATIONS.index(operation)
    cdef Py_ssize_t i = 0, n = x.shape[1]
    with nogil:
        while i < n:
            kernels().family[code][which](
                min(<Py_ssize_t>EC_STRIP, n - i), &x[0, i], &x[1, i], &x[2, i], &x[3, i], &x[0, i]
            )
            i += EC_STRIP
    return table[0, ...].copy()


cdef class Chain:
    def __cinit__(self, steps):
        cdef double[::1] held
        cdef Parameter* parameter
        self.steps = tuple(steps)
        self.n_dim = len(self.steps)
        self.coefficients = []
        self.compiled = <Step*>calloc(self.n_dim, sizeof(Step))
        if self.compiled == NULL:
            raise MemoryError
        for j, (name, _, parameters) in enumerate(self.steps):
            self.compiled[j].family = CALLBACK if name is None else FAMILIES.index(name)
            for slot in range(3):
                parameter = &self.compiled[j].parameters[slot]
                value = parameters[slot] if slot < len(parameters) else 0.0
                if callable(value):
                    parameter.kind = CALLBACK
                    continue
                if isinstance(value, tuple):
                    parameter.kind, parameter.parent = FORMS.index(value[0]), value[1]
                    held = np.array(value[2], dtype=np.float64)
                else:
                    parameter.kind = CONSTANT
                    held = aligned(EC_STRIP)
                    held[:] = <double>value
                self.coefficients.append(held)
                parameter.coefficients = &held[0]
                parameter.n_coefficients = held.shape[0]

    def __dealloc__(self):
        free(self.compiled)

    def __reduce__(self):
        return Chain, (self.steps,)

    cdef int call(
        self, int operation, int j, int slot, const double* block, Py_ssize_t stride,
        Py_ssize_t n, double* out
    ) except -1:
        """Call parameter `slot` of step j or, for slot -1, the step's own function."""
        cdef double[::1] view
        _, parents, functions = self.steps[j]
        arguments = []
        for column in (parents if slot >= 0 else (j, *parents)):
            # A copy, because the function may keep or change its argument.
            arguments.append(np.empty(n))
            view = arguments[len(arguments) - 1]
            memcpy(&view[0], block + <int>column * stride, n * sizeof(double))
        result = np.empty(n)
        with np.errstate(all="ignore"):
            result[:] = functions[slot if slot >= 0 else operation](*arguments)
        view = result
        memcpy(out, &view[0], n * sizeof(double))
        return 0

    cdef int step(
        self, int operation, int j, const double* block, Py_ssize_t stride, Py_ssize_t n,
        double* scratch, double* out
    ) except -1 nogil:
        """Apply step j to column j of the block. `scratch` holds three more columns."""
        cdef const ec_kernels* vector = kernels()
        cdef Step* step = &self.compiled[j]
        cdef Parameter* parameter
        cdef const double* values[3]
        cdef Py_ssize_t start = 0, count
        cdef int slot
        if step.family == CALLBACK:
            with gil:
                return self.call(operation, j, -1, block, stride, n, out)
        cdef ec_family kernel = vector.weibull_from_survival
        if operation != FROM_SURVIVAL:
            kernel = vector.family[step.family][operation]
        for slot in range(3):
            if step.parameters[slot].kind == CALLBACK:
                with gil:
                    self.call(operation, j, slot, block, stride, n, scratch + slot * stride)
        while start < n:
            count = min(<Py_ssize_t>EC_STRIP, n - start)
            for slot in range(3):
                parameter = &step.parameters[slot]
                if parameter.kind == CONSTANT:
                    values[slot] = parameter.coefficients
                elif parameter.kind == CALLBACK:
                    values[slot] = scratch + slot * stride + start
                else:
                    values[slot] = scratch + slot * stride
                    vector.form[parameter.kind](
                        count, block + parameter.parent * stride + start,
                        parameter.coefficients, parameter.n_coefficients, scratch + slot * stride
                    )
            kernel(count, block + j * stride + start, values[0], values[1], values[2], out + start)
            start += count
        return 0

    cdef bint takes_survival(self, int j) noexcept nogil:
        return self.compiled[j].family == WEIBULL

    cdef int transform(
        self, double* block, Py_ssize_t n, double* scratch, bint survival
    ) except -1 nogil:
        """Turn a block of standard normal points into the model's, in place.

        With `survival`, each column that `takes_survival` holds survival probabilities instead.
        """
        cdef int j, operation
        for j in range(self.n_dim):
            operation = FROM_SURVIVAL if survival and self.takes_survival(j) else EC_FROM_NORMAL
            self.step(operation, j, block, BLOCK, n, scratch, block + j * BLOCK)
        return 0

    cdef evaluate(self, int operation, points):
        cdef const double[:, :] x = np.asarray(points, dtype=np.float64)
        cdef Py_ssize_t n = x.shape[0], stride = min(<Py_ssize_t>BLOCK, n), start = 0, count, i
        cdef int d = self.n_dim, j, width = 1 if operation == EC_LOGPDF else d
        if x.shape[1] != d:
            raise ValueError(f"points must have {d} columns, got {x.shape[1]}")
        result = np.empty(n * width)
        cdef double[::1] out = result
        cdef double* block = <double*>malloc((2 * d + 3) * stride * sizeof(double) + 1)
        if block == NULL:
            raise MemoryError
        cdef double* values = block if operation == EC_FROM_NORMAL else block + d * stride
        try:
            with nogil:
                while start < n:
                    count = min(stride, n - start)
                    for j in range(d):
                        for i in range(count):
                            block[j * stride + i] = x[start + i, j]
                        self.step(
                            operation, j, block, stride, count, block + 2 * d * stride,
                            values + j * stride
                        )
                    if operation == EC_LOGPDF:
                        add_logs(values, stride, d, count, &out[start])
                    else:
                        if operation == EC_TO_NORMAL:
                            settle_outside(values, stride, d, count)
                        for j in range(d):
                            for i in range(count):
                                out[(start + i) * d + j] = values[j * stride + i]
                    start += count
        finally:
            free(block)
        return result if operation == EC_LOGPDF else result.reshape(n, d)

    def from_normal(self, u):
        return self.evaluate(EC_FROM_NORMAL, u)

    def to_normal(self, x):
        return self.evaluate(EC_TO_NORMAL, x)

    def logpdf(self, x):
        return self.evaluate(EC_LOGPDF, x)


cdef void add_logs(
    const double* values, Py_ssize_t stride, int d, Py_ssize_t n, double* out
) noexcept nogil:
    """Outside one variable's support the density is 0, whatever the other factors are."""
    cdef Py_ssize_t i
    cdef int j
    cdef double term
    memcpy(out, values, n * sizeof(double))
    for j in range(1, d):
        for i in range(n):
            term = values[j * stride + i]
            out[i] = -INFINITY if (out[i] == -INFINITY) | (term == -INFINITY) else out[i] + term


cdef void settle_outside(double* u, Py_ssize_t stride, int d, Py_ssize_t n) noexcept nogil:
    """A parameter may be undefined outside its parent's support; that is no fault of the model."""
    cdef Py_ssize_t i
    cdef int j, earlier
    for j in range(1, d):
        for i in range(n):
            if isnan(u[j * stride + i]):
                for earlier in range(j):
                    if isinf(u[earlier * stride + i]):
                        u[j * stride + i] = 0
