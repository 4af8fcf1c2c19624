"""Samples that are read a block at a time: arrays, and thinned views of any sample.

A block is column-major, with variable j at j * BLOCK. Four more columns of scratch follow the
variables, and then a column of row numbers.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from ecore.maps._chain cimport BLOCK, aligned
from ecore.simd._vector cimport EC_MAX_DIM, kernels

import numpy as np


cdef double[::1] new_block(Source source):
    return aligned((source.n_dim + 5) * BLOCK)


cdef int64_t* block_rows(double* block, int n_dim) noexcept nogil:
    return <int64_t*>(block + (n_dim + 4) * BLOCK)


cdef class Source:
    """`n` points of `n_dim` variables, of which `batch` are best read at once."""

    cdef int fill(self, int64_t start, Py_ssize_t n, double* block) except -1 nogil:
        """Read n consecutive rows."""
        cdef int64_t* rows = block_rows(block, self.n_dim)
        cdef Py_ssize_t i
        for i in range(n):
            rows[i] = start + i
        return self.gather(rows, n, block)

    cdef Py_ssize_t fill_outside(
        self, double radius, int64_t* start, int64_t stop, double* block
    ) except -1 nogil:
        """Read some rows from `start` on, move it past them, and return how many are in the block.

        A model's sample may leave out rows that lie within `radius` in standard normal space.
        """
        cdef Py_ssize_t count = min(self.batch, stop - start[0])
        self.fill(start[0], count, block)
        start[0] += count
        return count

    cdef int gather(self, int64_t* rows, Py_ssize_t n, double* block) except -1 nogil:
        """Read n rows, given in ascending order."""
        with gil:
            raise NotImplementedError

    cdef int in_place(self, int64_t row, const double** axes) noexcept nogil:
        """Point at a row's doubles, and return the step to the next: 1 in columns, `n_dim` in rows,
        or 0 if they are not stored in either way."""
        return 0

    def inner_radius(self, planes, limit):
        """A radius, up to `limit`, for `fill_outside` to leave out only points in the planes."""
        return 0.0

    def piece(self, start, stop):
        """(source, start, stop) for those rows, with no more than another process needs."""
        return self, start, stop

    def rows(self, start, stop):
        """Those rows as an array."""
        out = np.empty((stop - start, self.n_dim))
        self.read(start, out)
        return out

    def read(self, int64_t start, double[:, ::1] out):
        """Write the rows from `start` on to `out`."""
        cdef double[::1] block = new_block(self)
        cdef Py_ssize_t done = 0, count
        with nogil:
            while done < out.shape[0]:
                count = min(self.batch, out.shape[0] - done)
                self.fill(start + done, count, &block[0])
                kernels().join(count, self.n_dim, &block[0], BLOCK, &out[done, 0])
                done += count


cdef class ArraySource(Source):
    """Columns of numbers, of any type and stride. They are never copied whole."""

    cdef tuple columns
    cdef const char* base[EC_MAX_DIM]
    cdef Py_ssize_t step[EC_MAX_DIM]
    cdef int width[EC_MAX_DIM]  # 8 or 4 for the floats that are read directly, otherwise 0
    cdef bint interleaved

    def __init__(self, columns):
        self.columns = tuple(columns)
        self.n, self.n_dim, self.batch = len(self.columns[0]), len(self.columns), 512
        if self.n_dim > EC_MAX_DIM or any([c.shape != (self.n,) for c in self.columns]):
            raise ValueError(f"a sample needs up to {EC_MAX_DIM} columns of equal length")
        self.interleaved = True
        for j, column in enumerate(self.columns):
            self.base[j], self.step[j] = <const char*><size_t>column.ctypes.data, column.strides[0]
            direct = column.dtype in (np.float64, np.float32) and column.flags.aligned
            self.width[j] = column.itemsize if direct else 0
            self.batch = self.batch if direct else BLOCK
            self.interleaved &= (
                direct
                and self.width[j] == self.width[0]
                and self.step[j] == self.n_dim * self.width[0]
                and self.base[j] == self.base[0] + <int>j * self.width[0]
            )

    def __reduce__(self):
        return ArraySource, (self.columns,)

    def piece(self, start, stop):
        return ArraySource([column[start:stop] for column in self.columns]), 0, stop - start

    cdef int in_place(self, int64_t row, const double** axes) noexcept nogil:
        cdef int j, step = self.n_dim if self.interleaved else 1
        for j in range(self.n_dim):
            if self.width[j] != 8 or self.step[j] != 8 * step:
                return 0
            axes[j] = <const double*>self.base[j] + row * step
        return step

    cdef int fill(self, int64_t start, Py_ssize_t n, double* block) except -1 nogil:
        cdef int j, d = self.n_dim if self.interleaved else 1
        for j in range(self.n_dim):
            if self.width[j] == 0 or self.step[j] != d * self.width[j]:
                return Source.fill(self, start, n, block)
        for j in range(self.n_dim // d):
            if self.width[j] == 8:
                kernels().split_doubles(
                    n, d, self.base[j] + start * self.step[j], block + j * BLOCK, BLOCK
                )
            else:
                kernels().split_floats(
                    n, d, self.base[j] + start * self.step[j], block + j * BLOCK, BLOCK
                )
        return 0

    cdef int gather(self, int64_t* rows, Py_ssize_t n, double* block) except -1 nogil:
        cdef Py_ssize_t i
        cdef int j
        for j in range(self.n_dim):
            if self.width[j] == 8:
                for i in range(n):
                    block[j * BLOCK + i] = (<double*>(self.base[j] + rows[i] * self.step[j]))[0]
            elif self.width[j] == 4:
                for i in range(n):
                    block[j * BLOCK + i] = (<float*>(self.base[j] + rows[i] * self.step[j]))[0]
            else:
                with gil:
                    convert(self.columns[j], rows, n, block + j * BLOCK)
        return 0


cdef convert(column, int64_t* rows, Py_ssize_t n, double* out):
    cdef double[::1] values = column[np.asarray(<int64_t[:n]>rows)].astype(np.float64)
    memcpy(out, &values[0], n * sizeof(double))


cdef inline int64_t choice(int64_t stratum, int shift, uint64_t salt) noexcept nogil:
    """Which of a stratum's 2^shift rows is kept: the top bits of a multiplicative hash."""
    cdef uint64_t mixed = (<uint64_t>stratum + (salt << 48) + 1) * 0x9E3779B97F4A7C15ULL
    mixed = (mixed ^ (mixed >> 31)) * 0xD6E8FEB86659FD93ULL
    mixed = (mixed ^ (mixed >> 29)) * 0xD6E8FEB86659FD93ULL
    return <int64_t>(mixed >> (64 - shift))


cpdef int64_t kept_before(int64_t row, int shift, uint64_t salt):
    """How many of the rows before this one a ThinnedSource keeps."""
    cdef int64_t stratum = row >> shift
    return stratum + (choice(stratum, shift, salt) < row - (stratum << shift))


cdef class ThinnedSource(Source):
    """One row, chosen at random, from each run of 2^shift.

    Whatever the order of the rows, the number kept from any subset of them varies no more than
    a binomial count. A parent that is part of a larger sample gives its `offset` in that sample.
    """

    cdef Source parent
    cdef int shift
    cdef uint64_t salt
    cdef int64_t offset, first

    def __init__(self, Source parent not None, int shift, uint64_t salt, int64_t offset=0):
        self.parent, self.shift, self.salt, self.offset = parent, shift, salt, offset
        self.first = kept_before(offset, shift, salt)
        self.n = kept_before(offset + parent.n, shift, salt) - self.first
        self.n_dim, self.batch = parent.n_dim, parent.batch

    def __reduce__(self):
        return ThinnedSource, (self.parent, self.shift, self.salt, self.offset)

    cdef int gather(self, int64_t* rows, Py_ssize_t n, double* block) except -1 nogil:
        cdef Py_ssize_t i
        cdef int64_t stratum
        for i in range(n):
            stratum = rows[i] + self.first
            rows[i] = (stratum << self.shift) + choice(stratum, self.shift, self.salt) - self.offset
        return self.parent.gather(rows, n, block)
