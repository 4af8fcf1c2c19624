"""Runs a chain of conditional distributions on the vector kernels.

A step is ``(family, parents, parameters)``. `parents` are the columns that it is conditional on.
`family` is a `Family` or the name of a closed form. Each parameter is a number, a column's index in
a tuple, a ``(form, column, coefficients)`` triple, or a function of the parents. Python functions
are called once a block and everything else runs without the GIL.
"""

from libc.math cimport INFINITY, NAN, isfinite, isinf, isnan
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from ecore.distributions._family cimport Family, allocate, call_python
from ecore.simd._vector cimport (
    EC_FROM_NORMAL, EC_LOGPDF, EC_MAX_DIM, EC_STRIP, EC_TO_NORMAL, kernels
)

import numpy as np

from ecore.distributions._family import FAMILIES, ClosedForm

FORMS = (
    "linear", "power", "exponential", "log_sqrt", "hyperbolic", "logistic", "fourier",
    "fourier_degrees",
)

cdef enum:
    CONSTANT = -1
    CALLBACK = -2
    COLUMN = -3
    FEW = 3  # the most parameters of a closed form
    WEIBULL = 0
    FROM_SURVIVAL = -1  # an operation of the Weibull family alone


cdef double[::1] aligned(Py_ssize_t n):
    """Room for n values, where vectors do not straddle cache lines."""
    cdef double[::1] memory = np.empty(n + 8)
    cdef Py_ssize_t skip = (64 - <size_t>&memory[0] % 64) % 64 // 8
    return memory[skip:skip + n]


cdef inline const double* column_of(
    const Parameter* parameter, const double* block, Py_ssize_t stride, Py_ssize_t start,
    Py_ssize_t n, double* scratch
) noexcept nogil:
    """A parameter at n rows from `start`. A function's values are in its `scratch` already."""
    cdef Py_ssize_t i = 0
    if parameter.kind == CONSTANT:
        return parameter.coefficients
    if parameter.kind == CALLBACK:
        return scratch + start
    cdef const double* parent = block + parameter.parent * stride + start
    if parameter.kind == COLUMN:
        return parent
    while i < n:
        kernels().form[parameter.kind](
            min(<Py_ssize_t>EC_STRIP, n - i), parent + i, parameter.coefficients,
            parameter.n_coefficients, scratch + i
        )
        i += EC_STRIP
    return scratch


cdef class Chain:
    def __cinit__(self, steps):
        cdef double[::1] numbers
        cdef Parameter* parameter
        cdef Step* step
        cdef Family kernel
        self.steps = tuple(steps)
        self.n_dim = len(self.steps)
        self.held, self.batch = [], 2 * EC_STRIP  # within the L1 cache, unless Python is called
        self.compiled = <Step*>calloc(self.n_dim, sizeof(Step))
        if self.compiled == NULL:
            raise MemoryError
        for j, (family, _, parameters) in enumerate(self.steps):
            step, closed = &self.compiled[j], isinstance(family, str)
            kernel = ClosedForm(family) if closed else family
            if len(parameters) != kernel.n_parameters:
                raise ValueError(f"step {j} needs {kernel.n_parameters} parameters")
            self.held.append(kernel)
            self.batch = max(self.batch, min(kernel.batch, <Py_ssize_t>BLOCK))
            step.family, step.kernel = FAMILIES.index(family) if closed else CALLBACK, <void*>kernel
            step.n_parameters = len(parameters)
            step.parameters = <Parameter*>allocate((len(parameters) + FEW) * sizeof(Parameter))
            for slot in range(max(step.n_parameters, FEW)):
                parameter = &step.parameters[slot]
                value = parameters[slot] if slot < len(parameters) else 0.0
                if callable(value):
                    parameter.kind, self.batch = CALLBACK, BLOCK
                    continue
                if not isinstance(value, tuple):
                    parameter.kind = CONSTANT
                    numbers = aligned(kernel.batch)
                    numbers[:] = <double>value
                elif len(value) == 1:
                    parameter.kind, parameter.parent = COLUMN, value[0]
                    continue
                else:
                    parameter.kind, parameter.parent = FORMS.index(value[0]), value[1]
                    numbers = np.array(value[2], dtype=np.float64)
                self.held.append(numbers)
                parameter.coefficients, parameter.n_coefficients = &numbers[0], numbers.shape[0]

    def __dealloc__(self):
        for j in range(self.n_dim if self.compiled != NULL else 0):
            free(self.compiled[j].parameters)
        free(self.compiled)

    def __reduce__(self):
        return Chain, (self.steps,)

    cdef int call(
        self, int j, int slot, const double* block, Py_ssize_t stride, Py_ssize_t n, double* out
    ) except -1:
        """Call the function that is parameter `slot` of step j."""
        cdef const double* columns[EC_MAX_DIM]
        _, parents, functions = self.steps[j]
        for k, column in enumerate(parents):
            columns[k] = block + <int>column * stride
        return call_python(functions[slot], n, columns, len(parents), out)

    cdef int step(
        self, int operation, int j, const double* block, Py_ssize_t stride, Py_ssize_t n,
        double* scratch, double* out
    ) except -1 nogil:
        """Apply step j to column j of the block. `scratch` holds three more columns."""
        return self.run(operation, j, block, stride, n, scratch, out, NULL)

    cdef int run(
        self, int operation, int j, const double* block, Py_ssize_t stride, Py_ssize_t n,
        double* scratch, double* out, double* logs
    ) except -1 nogil:
        """As `step`; `logs`, if not NULL, gets the log density at the results of from_normal."""
        cdef Step* step = &self.compiled[j]
        cdef const double* few[FEW]
        cdef const double** values = few
        cdef const double* x = block + j * stride
        cdef Py_ssize_t start = 0, count, room = stride, batch = (<Family>step.kernel).batch
        cdef int slot, m = step.n_parameters
        if m > FEW:
            values = <const double**>allocate(m * (n + 1) * sizeof(double))
            scratch, room = <double*>values + m, n
        try:
            for slot in range(m if n else 0):
                if step.parameters[slot].kind == CALLBACK:
                    with gil:
                        self.call(j, slot, block, stride, n, scratch + slot * room)
            while start < n:
                count = min(batch, n - start)
                for slot in range(m):
                    values[slot] = column_of(
                        &step.parameters[slot], block, stride, start, count, scratch + slot * room
                    )
                if operation == FROM_SURVIVAL:
                    kernels().weibull_from_survival(
                        count, x + start, values[0], values[1], values[2], out + start
                    )
                elif logs != NULL:
                    (<Family>step.kernel).from_normal_logpdf(
                        count, x + start, values, out + start, logs + start
                    )
                else:
                    (<Family>step.kernel).apply(operation, count, x + start, values, out + start)
                start += count
        finally:
            if m > FEW:
                free(values)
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

    cdef evaluate(self, int operation, points, bint with_logs):
        """The (n, d) results of an operation, the (n,) log densities, or both."""
        cdef const double[:, :] x = np.asarray(points, dtype=np.float64)
        cdef Py_ssize_t n = x.shape[0], stride = min(self.batch, n), start = 0, count, i
        cdef int d = self.n_dim, j
        if x.shape[1] != d:
            raise ValueError(f"points must have {d} columns, got {x.shape[1]}")
        cdef bint mapped = operation != EC_LOGPDF
        result, densities = np.empty((n, d)) if mapped else None, np.empty(n) if with_logs else None
        cdef double[:, ::1] out = result
        cdef double[::1] logs = densities
        cdef double* block = <double*>allocate((2 * d + 3) * stride * sizeof(double))
        cdef double* second = block + d * stride
        cdef double* values = block if operation == EC_FROM_NORMAL else second
        try:
            with nogil:
                while start < n:
                    count = min(stride, n - start)
                    for j in range(d):
                        for i in range(count):
                            block[j * stride + i] = x[start + i, j]
                        self.run(
                            operation, j, block, stride, count, block + 2 * d * stride,
                            values + j * stride,
                            second + j * stride if mapped and with_logs else NULL
                        )
                    if with_logs:
                        add_logs(second, stride, d, count, &logs[start])
                    if mapped and with_logs:
                        blank_undefined(values, stride, d, count, &logs[start])
                    if operation == EC_TO_NORMAL:
                        settle_outside(values, stride, d, count)
                    if mapped:
                        kernels().join(count, d, values, stride, &out[start, 0])
                    start += count
        finally:
            free(block)
        return (result, densities) if mapped and with_logs else result if mapped else densities

    def from_normal(self, u):
        return self.evaluate(EC_FROM_NORMAL, u, False)

    def from_normal_logpdf(self, u):
        """`from_normal` and the log density there, both NaN in a row that is not finite."""
        return self.evaluate(EC_FROM_NORMAL, u, True)

    def to_normal(self, x):
        return self.evaluate(EC_TO_NORMAL, x, False)

    def logpdf(self, x):
        return self.evaluate(EC_LOGPDF, x, True)


cdef void blank_undefined(
    double* x, Py_ssize_t stride, int d, Py_ssize_t n, double* logs
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int j, k
    for j in range(d):
        for i in range(0 if kernels().all_finite(n, x + j * stride) else n):
            if not isfinite(x[j * stride + i]):
                logs[i] = NAN
                for k in range(d):
                    x[k * stride + i] = NAN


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
