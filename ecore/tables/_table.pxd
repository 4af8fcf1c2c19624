cdef class Table:
    cdef const int[::1] child
    cdef const double[::1] doubt, starts
    cdef const double[:, ::1] series
    cdef int n_dim, n_nodes, n_roots
    cdef double reach, trusted

    cdef const double* collapse(self, int cell, const double* s, double* out) noexcept nogil
    cdef int root(self, const double* u, int axes, double* s) noexcept nogil
    cdef double start(self, int cell, const double* s) noexcept nogil
    cdef double value(self, const double* u) noexcept nogil
    cdef double inverse(self, const double* row, double* slope) noexcept nogil
