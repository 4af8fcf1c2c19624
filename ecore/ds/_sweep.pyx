"""One pass over some rows: for each direction, count the projections above a bracket and keep
those within it.

Most points lie below every bracket, and one table look-up drops them. The rest are sorted into
small boxes, and a box is projected only on the directions whose bracket it meets.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from ecore.maps._chain cimport BLOCK, aligned
from ecore.simd._sampling cimport ec_brackets, ec_grid
from ecore.simd._vector cimport EC_LANES, EC_MAX_DIM, EC_STRIP, kernels
from ecore.samples._grid cimport Grid
from ecore.samples._sources cimport Source, new_block

import numpy as np

from ecore.samples.errors import NotFiniteError

cdef enum:
    HELD = 65536  # points sorted at once
    BUCKETS = 2048
    SORTED = HELD + BUCKETS * EC_LANES
    BOX = 512  # the most points in a box


cdef class Sweep:
    """Called with (source, start, stop), it returns (counts, slots, values).

    The rows of `counts` are the projections above `high`, equal to it, and equal to `low` but not
    to `high`. `values` are those strictly between, and `slots` their directions. `centre` and
    `half` describe the box that the brackets roughly enclose, and `table` is an interior table
    on `grid`, or None.
    """

    cdef tuple arguments
    cdef const double[:, ::1] padded
    cdef ec_brackets brackets
    cdef Py_ssize_t m
    cdef const double[::1] centre, half
    cdef Grid grid
    cdef const uint32_t[::1] table

    def __init__(self, directions, low, high, centre, half, grid, table):
        self.arguments = directions, low, high, centre, half, grid, table
        self.centre, self.half, self.grid, self.table = centre, half, grid, table
        cdef Py_ssize_t d = directions.shape[1]
        self.m = len(directions)
        padded = np.zeros((d + 2, self.m + (EC_LANES - self.m % EC_LANES) % EC_LANES))
        padded[d:] = np.inf
        padded[:d, :self.m], padded[d, :self.m], padded[d + 1, :self.m] = directions.T, low, high
        self.padded = padded
        self.brackets = ec_brackets(
            padded.shape[1], &self.padded[0, 0], &self.padded[d, 0], &self.padded[d + 1, 0]
        )

    def __reduce__(self):
        return Sweep, self.arguments

    def __call__(self, Source source not None, int64_t start, int64_t stop):
        cdef double[::1] block = new_block(source)
        cdef Tally tally = Tally(self, source.n_dim)
        cdef Py_ssize_t count, i
        cdef const char* ahead
        with nogil:
            while start < stop:
                count = min(source.batch, stop - start)
                source.fill(start, count, &block[0])
                i = 0
                while i < count:
                    ahead = source.address(start + i + 2 * source.batch)
                    tally.sift(&block[i], min(<Py_ssize_t>EC_STRIP, count - i), ahead)
                    i += EC_STRIP
                start += count
            tally.flush()
        return (
            np.array(tally.counts)[:, :self.m],
            np.array(tally.slots[:tally.kept]),
            np.array(tally.values[:tally.kept]),
        )


@cython.final
cdef class Tally:
    """The working memory of one call."""

    cdef Sweep sweep
    cdef int d
    cdef Py_ssize_t n_held, kept
    cdef double[::1] held, ordered
    cdef int32_t[::1] bucket, slots
    cdef double[::1] straddling, values
    cdef int64_t[:, ::1] counts

    def __init__(self, Sweep sweep, int d):
        self.sweep, self.d = sweep, d
        self.held, self.ordered = aligned(d * HELD), aligned(d * SORTED)
        self.bucket = np.empty(HELD, np.int32)
        self.straddling = np.empty(sweep.brackets.count + EC_LANES)
        self.counts = np.zeros((3, sweep.brackets.count), np.int64)
        self.slots, self.values = np.empty(1 << 15, np.int32), np.empty(1 << 15)

    cdef int sift(self, const double* x, Py_ssize_t n, const char* ahead) except -1 nogil:
        """Hold the points that the table does not clear, while the rows at `ahead` load."""
        cdef int32_t cell[EC_STRIP]
        cdef int32_t keep[EC_STRIP]
        cdef double* held
        cdef Py_ssize_t i, count = 0
        cdef int j
        if self.sweep.grid is None:
            for count in range(n):
                keep[count] = count
            count = n
        else:
            kernels().sampling.locate(n, self.d, x, BLOCK, &self.sweep.grid.layout, cell)
            count = kernels().sampling.uncleared(
                n, cell, &self.sweep.table[0], keep, ahead, 0 if ahead == NULL else 8 * self.d
            )
        if self.n_held + count > HELD:
            self.flush()
        for j in range(self.d):
            held = &self.held[j * HELD] + self.n_held
            for i in range(count):
                held[i] = x[j * BLOCK + keep[i]]
        self.n_held += count
        return 0

    cdef int flush(self) except -1 nogil:
        """Sort the held points into buckets, and count each."""
        cdef int32_t starts[BUCKETS + 1]
        cdef int32_t ends[BUCKETS]
        cdef int32_t* bucket = &self.bucket[0]
        cdef double* ordered = &self.ordered[0]
        cdef const double* held = &self.held[0]
        cdef Py_ssize_t i, b, place, n = self.n_held, buckets
        cdef int j
        for j in range(self.d):
            if not kernels().all_finite(n, held + j * HELD):
                with gil:
                    raise NotFiniteError
        buckets = self.assign_buckets()
        memset(ends, 0, buckets * sizeof(int32_t))
        for i in range(n):
            ends[bucket[i]] += 1
        starts[0] = 0
        for b in range(buckets):
            starts[b + 1] = starts[b] + (ends[b] + EC_LANES - 1) // EC_LANES * EC_LANES
            ends[b] = starts[b]
        for i in range(n):
            b = bucket[i]
            bucket[i] = ends[b]
            ends[b] += 1
        for j in range(self.d):
            for i in range(n):
                ordered[j * SORTED + bucket[i]] = held[j * HELD + i]
        for b in range(buckets):
            for i in range(ends[b], starts[b + 1]):
                for j in range(self.d):
                    ordered[j * SORTED + i] = NAN
            place = starts[b]
            while place < ends[b]:
                self.count_box(ordered + place, min(<Py_ssize_t>BOX, ends[b] - place))
                place += BOX
        self.n_held = 0
        return 0

    cdef Py_ssize_t assign_buckets(self) noexcept nogil:
        """Lay a grid over t / (1 + |t|), which keeps heavy tails from emptying most of it."""
        cdef double squashed[EC_MAX_DIM * EC_STRIP]
        cdef double centre, half, t
        cdef const double* x
        cdef ec_grid grid
        cdef Py_ssize_t i, count, start = 0, most = min(self.n_held // 24, <Py_ssize_t>BUCKETS)
        cdef int j, bins = 1
        while (bins + 1) ** self.d <= most:
            bins += 1
        for j in range(self.d):
            grid.origin[j], grid.scale[j], grid.bins[j] = -1, bins / 2.0, bins
        while start < self.n_held:
            count = min(<Py_ssize_t>EC_STRIP, self.n_held - start)
            for j in range(self.d):
                centre, half = self.sweep.centre[j], self.sweep.half[j]
                x = &self.held[j * HELD + start]
                for i in range(count):
                    t = x[i] - centre
                    squashed[j * EC_STRIP + i] = t / (half + fabs(t))
            kernels().sampling.locate(count, self.d, squashed, EC_STRIP, &grid, &self.bucket[start])
            start += count
        return <Py_ssize_t>(bins ** self.d)

    cdef int count_box(self, const double* x, Py_ssize_t n) except -1 nogil:
        cdef double least[EC_MAX_DIM]
        cdef double most[EC_MAX_DIM]
        cdef double found[BOX + EC_LANES]
        cdef double low, high, value
        cdef const ec_brackets* brackets = &self.sweep.brackets
        cdef int64_t* above = &self.counts[0, 0]
        cdef Py_ssize_t i, k, slot, count, kept
        cdef int j
        for j in range(self.d):
            low, high = INFINITY, -INFINITY
            for i in range(n):
                low, high = min(x[j * SORTED + i], low), max(x[j * SORTED + i], high)
            least[j], most[j] = low, high
        for k in range(
            kernels().sampling.straddle(
                self.d, brackets, least, most, n, above, &self.straddling[0]
            )
        ):
            slot = <Py_ssize_t>self.straddling[k]
            if slot >= self.sweep.m:
                break
            count = kernels().sampling.within(n, self.d, x, SORTED, brackets, slot, above, found)
            if self.kept + count > self.values.shape[0]:
                with gil:
                    self.grow()
            low, high, kept = brackets.low[slot], brackets.high[slot], self.kept
            for i in range(count):
                value = found[i]
                if low < value < high:
                    self.slots[kept], self.values[kept] = slot, value
                    kept += 1
                else:
                    self.counts[1 if value == high else 2, slot] += 1
            self.kept = kept
        return 0

    cdef grow(self):
        cdef int32_t[::1] slots = np.empty(4 * self.slots.shape[0], np.int32)
        cdef double[::1] values = np.empty(4 * self.slots.shape[0])
        slots[:self.kept] = self.slots[:self.kept]
        values[:self.kept] = self.values[:self.kept]
        self.slots, self.values = slots, values
