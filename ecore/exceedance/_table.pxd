# Numba's cache does not notice a change to these rows: touch ecore/response/kernels.py too.
cpdef enum:
    SAMPLES = 9
    RAY = 9  # the ray's index
    START = 10  # the radius of the first sample
    STEP = 11  # the distance between samples
    INNER = 12  # the probability beyond the first sample, if every ray were this one
    OUTER = 13  # the same beyond the last sample; zero in a ray's last cell, which has no end
    LOW = 14  # the least sample
    HIGH = 15  # the greatest sample
    ROUGH = 16  # the largest sixth difference: a bound on the error of interpolation
    BEND = 17  # how far the function may turn beyond its samples; zero where plainly monotone
    HIDDEN = 18  # the height of a narrow peak whose flanks would explain ROUGH
    ROWS = 19


cdef double chi_tail(double radius, int n_dim) noexcept nogil
cdef void describe_cell(double* cell, Py_ssize_t stride, double width, double factor) noexcept nogil
cdef bint is_suspect(const double* cell, Py_ssize_t stride, double level) noexcept nogil
