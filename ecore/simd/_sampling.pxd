from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t


cdef extern from "kernels.h" nogil:
    enum:
        EC_LEAF
        EC_FAN
        EC_LISTS
        EC_NODES
        EC_RULES

    ctypedef struct ec_grid:
        double origin[5]
        double scale[5]
        int32_t bins[5]

    ctypedef struct ec_interior:
        double origin[5]
        double sign[5]
        double scale[5]
        uint32_t shift[5]
        uint32_t bins[5]
        const uint32_t* columns

    ctypedef struct ec_tree:
        int d
        int levels
        const double* leaves
        const double* boxes[10]

    ctypedef struct ec_bracket:
        double low
        double high
        int64_t first
        int64_t last
        int64_t above
        int64_t guesses

    ctypedef struct ec_sampling:
        void (*locate)(
            Py_ssize_t, int, const double*, Py_ssize_t, const ec_grid*, int32_t*
        ) noexcept nogil
        Py_ssize_t (*beyond_radius)(
            uint64_t, int, unsigned, int64_t, double, int64_t*
        ) noexcept nogil
        Py_ssize_t (*sift)(
            Py_ssize_t, int, const double**, int, const ec_interior*, double*, int64_t*
        ) noexcept nogil
        void (*z_order)(
            Py_ssize_t, int, const double*, const double*, const double*, int, uint32_t*
        ) noexcept nogil
        Py_ssize_t (*project)(
            const ec_tree*, Py_ssize_t, const double*, ec_bracket*, double*, double*
        ) noexcept nogil
        void (*select)(
            Py_ssize_t, double*, double*, int, const int64_t*, int64_t, double*
        ) noexcept nogil
        void (*crossings)(const double*, const double*, double, double*, double*) noexcept nogil
        void (*panel_sums)(const double*, const double*, const double*, double*) noexcept nogil
        void (*overshoot)(
            Py_ssize_t, int, const double*, Py_ssize_t, const double*, double*
        ) noexcept nogil
