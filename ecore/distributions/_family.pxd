cdef enum:
    # The batch of a family that calls Python: long enough to hide the cost of the call.
    PYTHON_BATCH = 8192
    # A tail beyond this score, 2e-33, is below the rounding of any tail within 8.5.
    FAR = 12


cdef class Family:
    cdef readonly int n_parameters
    cdef readonly Py_ssize_t batch
    cdef readonly bint is_monotone

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil
    cdef int from_normal_logpdf(
        self, Py_ssize_t n, const double* u, const double** p, double* out, double* logs
    ) except -1 nogil
    cdef int rough_score(
        self, Py_ssize_t n, const double* x, const double** p, double* z, double* logs
    ) except -1 nogil


cdef class Inverted(Family):
    cdef int bracket(
        self, Py_ssize_t n, const double* u, const double** p, double* low, double* high, double* x
    ) except -1 nogil
    cdef int invert(
        self, Py_ssize_t n, const double* u, const double** p, double* out
    ) except -1 nogil


cdef void* allocate(size_t size) except NULL nogil
cdef void each(int function, Py_ssize_t n, const double* x, double* out) noexcept nogil
cdef int call_python(
    object function, Py_ssize_t n, const double** columns, int n_columns, double* out
) except -1
