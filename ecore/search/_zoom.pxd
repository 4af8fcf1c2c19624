cdef double aim(
    const double* f, int width, bint by_bump, double* centre, double* spacing, int next_width
) noexcept nogil
