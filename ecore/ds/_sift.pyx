"""Reads a sample and keeps its outer points: those that an interior table does not clear."""

from libc.stdint cimport int64_t, uint32_t

from ecore.maps._chain cimport BLOCK
from ecore.samples._sources cimport Source, new_block
from ecore.simd._sampling cimport ec_interior
from ecore.simd._vector cimport kernels

import numpy as np


cdef class Interior:
    """A table of cells (see ec_interior in sampling_kernels.h), and the radius of a ball in
    standard normal space, whose points all lie within some half-spaces."""

    cdef ec_interior table
    cdef const uint32_t[::1] columns
    cdef readonly object origin, sign
    cdef readonly double radius
    cdef tuple arguments

    def __init__(self, origin, sign, scale, shift, bins, columns, radius):
        self.arguments = origin, sign, scale, shift, bins, columns, radius
        self.origin, self.sign, self.columns, self.radius = origin, sign, columns, radius
        self.table.columns = &self.columns[0]
        for j in range(len(origin)):
            self.table.origin[j], self.table.sign[j] = origin[j], sign[j]
            self.table.scale[j], self.table.shift[j] = scale[j], shift[j]
            self.table.bins[j] = bins[j]

    def __reduce__(self):
        return Interior, self.arguments

    def sift(self, Source source not None, int64_t start, int64_t stop, Py_ssize_t most):
        """(points, faces, row): the outer points of the rows from `start` to `row`, which is `stop`
        unless about `most` were found first. The two rows of `faces` count the points that lie
        beyond each axis's origin, and those exactly at it."""
        cdef int d = source.n_dim, j
        points, faces = np.empty((most + BLOCK, d)), np.zeros((2, d), np.int64)
        cdef double[:, ::1] kept = points
        cdef int64_t[:, ::1] counts = faces
        cdef double[::1] block = new_block(source)
        cdef const double* x
        cdef double sign, origin
        cdef Py_ssize_t count, stride, beyond, i, n = 0
        with nogil:
            while start < stop and n < most:
                x, stride = <const double*>source.address(start), 0
                if x != NULL:
                    count = min(<int64_t>BLOCK, stop - start)
                    start += count
                else:
                    count = source.fill_outside(self.radius, &start, stop, &block[0])
                    x, stride = &block[0], BLOCK
                n += kernels().sampling.sift(
                    count, d, x, stride, &self.table, &kept[n, 0], &counts[1, 0]
                )
            for j in range(d):
                sign, origin, beyond = self.table.sign[j], self.table.origin[j], 0
                for i in range(n):
                    beyond += sign * kept[i, j] < sign * origin
                counts[0, j] = beyond
        # A view would hold on to all the room that was not needed.
        return points[:n] if 2 * n > most else points[:n].copy(), faces, start
