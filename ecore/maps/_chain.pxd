cdef enum:
    # Points in a block. A block is column-major: variable j starts at j * BLOCK. It fits the L2
    # cache, and is long enough to hide the cost of calling a Python function on it.
    BLOCK = 8192


cdef struct Parameter:
    int kind  # a form's code, CONSTANT or CALLBACK
    int parent
    int n_coefficients
    double* coefficients


cdef struct Step:
    int family  # a closed form's code, or CALLBACK for any other family
    int n_parameters
    Parameter* parameters
    void* kernel  # the Family


cdef class Chain:
    cdef readonly tuple steps
    cdef readonly int n_dim
    cdef Step* compiled
    cdef list held
    cdef Py_ssize_t batch

    cdef int step(
        self, int operation, int j, const double* block, Py_ssize_t stride, Py_ssize_t n,
        double* scratch, double* out
    ) except -1 nogil
    cdef int run(
        self, int operation, int j, const double* block, Py_ssize_t stride, Py_ssize_t n,
        double* scratch, double* out, double* logs
    ) except -1 nogil
    cdef int call(
        self, int j, int slot, const double* block, Py_ssize_t stride, Py_ssize_t n, double* out
    ) except -1
    cdef bint takes_survival(self, int j) noexcept nogil
    cdef int transform(
        self, double* block, Py_ssize_t n, double* scratch, bint survival
    ) except -1 nogil
    cdef evaluate(self, int operation, points, bint with_logs)


cdef double[::1] aligned(Py_ssize_t n)
