from libc.stdint cimport int64_t, uint64_t


cdef class Source:
    cdef readonly int64_t n
    cdef readonly int n_dim
    cdef readonly Py_ssize_t batch

    cdef int fill(self, int64_t start, Py_ssize_t n, double* block) except -1 nogil
    cdef Py_ssize_t fill_outside(
        self, double radius, int64_t* start, int64_t stop, double* block
    ) except -1 nogil
    cdef int gather(self, int64_t* rows, Py_ssize_t n, double* block) except -1 nogil
    cdef int in_place(self, int64_t row, const double** axes) noexcept nogil


cdef double[::1] new_block(Source source)
cdef int64_t* block_rows(double* block, int n_dim) noexcept nogil
