from libc.stdint cimport int32_t, int64_t, uint32_t


cdef extern from "kernels.h" nogil:
    ctypedef struct ec_grid:
        double origin[5]
        double scale[5]
        int32_t bins[5]

    ctypedef struct ec_brackets:
        Py_ssize_t count
        const double* directions
        const double* low
        const double* high

    ctypedef struct ec_sampling:
        void (*locate)(
            Py_ssize_t, int, const double*, Py_ssize_t, const ec_grid*, int32_t*
        ) noexcept nogil
        Py_ssize_t (*uncleared)(
            Py_ssize_t, const int32_t*, const uint32_t*, int32_t*, const char*, int
        ) noexcept nogil
        Py_ssize_t (*straddle)(
            int, const ec_brackets*, const double*, const double*, int64_t, int64_t*, double*
        ) noexcept nogil
        Py_ssize_t (*within)(
            Py_ssize_t, int, const double*, Py_ssize_t, const ec_brackets*, Py_ssize_t, int64_t*,
            double*
        ) noexcept nogil
        void (*overshoot)(
            Py_ssize_t, int, const double*, Py_ssize_t, const double*, double*
        ) noexcept nogil
