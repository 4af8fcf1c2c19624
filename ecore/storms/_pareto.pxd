cdef enum:
    # The most values of t that are evaluated together.
    MAX_NODES = 128


cdef struct Sample:
    const double* y  # ascending excesses
    Py_ssize_t n
    double largest
    double moments[3]  # sums of the first powers of y / largest
    double low, high  # bounds on the shape


cdef Sample sample_of(const double* y, Py_ssize_t n, double low, double high) noexcept nogil
cdef void search_range(const Sample* s, double* first, double* last) noexcept nogil
cdef void profile(const Sample* s, Py_ssize_t count, const double* t, double* theta, double* total,
                  double* scale, double* log_likelihood) noexcept nogil
