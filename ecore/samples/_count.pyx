"""Counts the points of a sample that lie outside a region or beyond bounds."""

from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t, uint8_t

from ecore.maps._chain cimport BLOCK
from ecore.simd._vector cimport EC_MAX_DIM, EC_STRIP, kernels
from ecore.samples._grid cimport Grid
from ecore.samples._sources cimport Source, new_block

import numpy as np

from ecore.samples.errors import NotFiniteError


cdef extern from "prefetch.h" nogil:
    void ec_prefetch(const void*)


INSIDE, OUTSIDE, UNSURE = 0, 1, 2

cdef enum:
    HELD = 32768  # points handed to `contains` at once


cdef int read_finite(Source source, int64_t start, Py_ssize_t n, double* block) except -1 nogil:
    cdef int j
    source.fill(start, n, block)
    for j in range(source.n_dim):
        if not kernels().all_finite(n, block + j * BLOCK):
            with gil:
                raise NotFiniteError
    return 0


def first_not_finite(Source source not None, int64_t start, int64_t stop):
    """(row - start, point) for the first point that is not finite, or None."""
    cdef double[::1] block = new_block(source)
    cdef int64_t row = start
    cdef Py_ssize_t count, i
    cdef int j
    try:
        with nogil:
            while row < stop:
                count = min(source.batch, stop - row)
                read_finite(source, row, count, &block[0])
                row += count
    except NotFiniteError:
        for i in range(count):
            point = [block[j * BLOCK + i] for j in range(source.n_dim)]
            if not all([isfinite(value) for value in point]):
                return row + i - start, point
    return None


def count_beyond(
    const double[::1] bounds, double sign, Source source not None, int64_t start, int64_t stop
):
    """For each variable, how many points have sign * x above sign * bound."""
    result = np.zeros(source.n_dim, np.int64)
    cdef int64_t[::1] counts = result
    cdef double[::1] block = new_block(source)
    cdef const double* x
    cdef double bound
    cdef Py_ssize_t count, i, beyond
    cdef int j
    with nogil:
        while start < stop:
            count = min(source.batch, stop - start)
            read_finite(source, start, count, &block[0])
            for j in range(source.n_dim):
                x, bound, beyond = &block[j * BLOCK], sign * bounds[j], 0
                for i in range(count):
                    beyond += sign * x[i] > bound
                counts[j] += beyond
            start += count
    return result


def count_outside(
    contains, Grid grid, const uint8_t[::1] table, Source source not None, int64_t start,
    int64_t stop
):
    """How many points lie outside. `table` classes the grid's cells; `contains` does the rest."""
    cdef int d = source.n_dim, j
    unsure = np.empty((HELD + BLOCK, d))
    cdef double[:, ::1] held = unsure
    cdef double[::1] block = new_block(source)
    cdef int32_t cell[EC_STRIP]
    cdef int32_t keep[EC_STRIP]
    cdef const uint8_t* classes = &table[0]
    cdef const double* axes[EC_MAX_DIM]
    cdef bint in_rows
    cdef Py_ssize_t count, first, size, i, kept, n_held
    cdef int64_t outside = 0
    while start < stop:
        n_held = 0
        with nogil:
            while start < stop and n_held < HELD:
                count, first = min(source.batch, stop - start), 0
                read_finite(source, start, count, &block[0])
                while first < count:
                    size, kept = min(<Py_ssize_t>EC_STRIP, count - first), 0
                    in_rows = source.in_place(start + first, axes) == d
                    kernels().sampling.locate(size, d, &block[first], BLOCK, &grid.layout, cell)
                    for i in range(size):
                        if i % 4 == 0 and in_rows:
                            ec_prefetch(axes[0] + d * (2 * source.batch + i))
                        j = classes[cell[i]]
                        keep[kept] = i
                        kept += j >> 1
                        outside += j & 1
                    for i in range(kept):
                        for j in range(d):
                            held[n_held + i, j] = block[j * BLOCK + first + keep[i]]
                    n_held += kept
                    first += size
                start += count
        if n_held:
            outside += n_held - np.count_nonzero(contains(unsure[:n_held]))
    return outside
