from libc.stdint cimport int64_t, uint32_t, uint64_t

from ecore.simd._sampling cimport ec_sampling


cdef extern from "kernels.h" nogil:
    enum:
        EC_STRIP
        EC_MAX_DIM
        EC_LANES
        EC_BATCH
        EC_EXP
        EC_LOG
        EC_NDTR
        EC_LOG_NDTR
        EC_NDTRI
        EC_NDTRI_EXP
        EC_SIN
        EC_FROM_NORMAL
        EC_TO_NORMAL
        EC_LOGPDF

    ctypedef void (*ec_function)(Py_ssize_t, const double*, double*) noexcept nogil
    ctypedef void (*ec_family)(
        Py_ssize_t, const double*, const double*, const double*, const double*, double*
    ) noexcept nogil
    ctypedef void (*ec_form)(Py_ssize_t, const double*, const double*, int, double*) noexcept nogil
    ctypedef void (*ec_random)(
        uint64_t, uint32_t, Py_ssize_t, const int64_t*, double*, double*
    ) noexcept nogil

    ctypedef struct ec_kernels:
        ec_function function[7]
        ec_family family[6][3]
        ec_form form[8]
        ec_random uniforms
        ec_random normals
        ec_family weibull_from_survival
        void (*split_doubles)(Py_ssize_t, int, const void*, double*, Py_ssize_t) noexcept nogil
        void (*split_floats)(Py_ssize_t, int, const void*, double*, Py_ssize_t) noexcept nogil
        void (*join)(Py_ssize_t, int, const double*, Py_ssize_t, double*) noexcept nogil
        int (*all_finite)(Py_ssize_t, const double*) noexcept nogil
        void (*to_plane)(Py_ssize_t, const double*, const double*, double*, double*) noexcept nogil
        void (*to_polar)(Py_ssize_t, const double*, const double*, double*, double*) noexcept nogil
        ec_sampling sampling
        void (*block_maxima)(
            int, const double*, Py_ssize_t, const Py_ssize_t*, Py_ssize_t, const double*,
            double*, double*
        ) noexcept nogil

    const ec_kernels* ec_path(int path)


cdef const ec_kernels* kernels() noexcept nogil
