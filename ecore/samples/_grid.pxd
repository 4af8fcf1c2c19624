from ecore.simd._sampling cimport ec_grid


cdef class Grid:
    cdef ec_grid layout
    cdef readonly object origin, scale, bins
