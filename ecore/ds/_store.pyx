"""The values kept for each direction, and their order statistics."""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from ecore.simd._vector cimport EC_LANES, kernels

import numpy as np


cdef struct Pile:
    double* values
    Py_ssize_t size
    Py_ssize_t capacity


cdef class Store:
    """One growing array for each slot, given the number of values that each expects."""

    cdef Pile* piles
    cdef Py_ssize_t m
    cdef const double[::1] expected

    def __cinit__(self, expected):
        self.expected = expected
        self.piles = <Pile*>calloc(len(expected), sizeof(Pile))
        if self.piles == NULL:
            raise MemoryError
        self.m = len(expected)

    def __dealloc__(self):
        for slot in range(self.m):
            free(self.piles[slot].values)
        free(self.piles)

    cdef int grow(self, Py_ssize_t slot, Py_ssize_t size) except -1 nogil:
        cdef Pile* pile = &self.piles[slot]
        cdef Py_ssize_t capacity = <Py_ssize_t>(1.3 * max(self.expected[slot], size)) + EC_LANES
        cdef void* grown = realloc(pile.values, capacity * sizeof(double))
        if grown == NULL:
            with gil:
                raise MemoryError
        pile.values, pile.capacity = <double*>grown, capacity
        return 0

    def add(self, const int64_t[::1] sizes, const double[::1] values):
        """Add `sizes` of the values to each slot in turn."""
        cdef Py_ssize_t slot, start = 0
        cdef Pile* pile
        with nogil:
            for slot in range(self.m):
                if sizes[slot] == 0:
                    continue
                pile = &self.piles[slot]
                if pile.size + sizes[slot] + EC_LANES > pile.capacity:
                    self.grow(slot, pile.size + sizes[slot])
                memcpy(pile.values + pile.size, &values[start], sizes[slot] * sizeof(double))
                pile.size += sizes[slot]
                start += sizes[slot]

    def sizes(self):
        return [self.piles[slot].size for slot in range(self.m)]

    def select(self, Py_ssize_t first, const int64_t[:, ::1] ranks, double[:, ::1] out):
        """For the slots from `first` on, the values at ascending ranks (0 is the largest).

        Where a rank is out of range, `out` is left as it is. A slot can be asked only once.
        """
        cdef Py_ssize_t i, start, stop, largest = 0
        cdef Pile* pile
        for i in range(ranks.shape[0]):
            largest = max(largest, self.piles[first + i].size)
        cdef double[::1] spare = np.empty(largest + EC_LANES)
        with nogil:
            for i in range(ranks.shape[0]):
                pile, start, stop = &self.piles[first + i], 0, ranks.shape[1]
                while start < stop and ranks[i, start] < 0:
                    start += 1
                while start < stop and ranks[i, stop - 1] >= pile.size:
                    stop -= 1
                kernels().sampling.select(
                    pile.size, pile.values, &spare[0], stop - start, &ranks[i, 0] + start, 0,
                    &out[i, 0] + start
                )
