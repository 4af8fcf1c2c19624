"""The inside of a set of half-spaces, as a table that drops a point by one look-up.

The table's grid starts exactly on one face of the box that the axes' half-spaces enclose, so that
points tied on that face, such as zeros, are dropped too. Its bins widen away from that face as far
as the sample is skewed. See ec_interior in sampling_kernels.h.
"""

from libc.math cimport INFINITY, NAN, ceil, fabs, log2
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from ecore.maps._chain cimport BLOCK
from ecore.samples._sources cimport Source, new_block
from ecore.simd._sampling cimport ec_interior
from ecore.simd._vector cimport EC_MAX_DIM, kernels

import numpy as np

from ecore.geometry._planes import overshoot

cdef enum:
    LAST_AXIS = (1 << 16) - 1  # bins
    MANTISSA = 20  # its bits in the high half of a double
    ROWS_PER_COLUMN = 256  # a column costs about as much to work out as to sift these

#: The most columns, by dimension. In 2-D the busy part of the table stays in the L1 cache.
COLUMNS = {1: 1, 2: 2048, 3: 128**2, 4: 32**3, 5: 12**4}
#: Bounds the relative rounding of a projection, and of a place on the grid, many times over.
cdef double ROUNDING = 1e-14
cdef int64_t ONE = <int64_t>0x3FF << 52


cdef inline double edge(int64_t bin, int shift) noexcept:
    """Where a bin starts on the grid."""
    cdef int64_t bits = (bin << shift + 32) + ONE
    cdef double start
    memcpy(&start, &bits, 8)
    return start - 1


cdef inline int64_t bin_of(double place, int shift) noexcept:
    cdef int64_t bits
    place = 1 + max(place, 0.0)
    memcpy(&bits, &place, 8)
    return (bits - ONE) >> shift + 32


cdef class Interior:
    """The cells where no projection is above its offset, as finely as n points repay.

    The directions end with `axis_directions`, and `sketch` is a few points of the sample. Rows of a
    model's sample that lie within `radius` in standard normal space are dropped too. So are copies
    of the grid's corner, such as rows of zeros, but for enough to fill every rank to `deepest`.
    """

    cdef ec_interior table
    cdef const uint32_t[::1] columns
    cdef readonly double radius
    cdef int64_t deepest
    cdef int d

    def __init__(self, directions, const double[:] offsets, sketch, n, deepest, double radius):
        self.d, self.deepest, self.radius = directions.shape[1], deepest, radius
        cdef int d = self.d, j
        cdef int side = round(min(COLUMNS[d], n / ROWS_PER_COLUMN) ** (1.0 / max(d - 1, 1)))
        cdef Py_ssize_t m = offsets.shape[0]
        cdef bint usable = len(sketch) > 0 and (d == 1 or side >= 4)
        for j in range(d):
            usable = usable and self.lay_out(
                j, -offsets[m - 2 * d + j], offsets[m - d + j], sketch[:, j],
                side if j < d - 1 else LAST_AXIS
            )
        planes = self.on_grid(directions, offsets) if usable else None
        if usable and np.isfinite(planes).all():
            self.columns = self.cleared(planes, side)
        else:
            self.columns = np.zeros(1, np.uint32)
            for j in range(d):
                self.table.origin[j], self.table.sign[j], self.table.bins[j] = NAN, 1, 0
        self.table.columns = &self.columns[0]

    def __reduce__(self):
        table = (<char*>&self.table)[:sizeof(ec_interior)]
        return _restore, (table, np.asarray(self.columns), self.radius, self.deepest, self.d)

    def face(self, int j):
        """The outward direction and the offset of the face at an axis's origin."""
        return -self.table.sign[j] * np.eye(self.d)[j], -self.table.sign[j] * self.table.origin[j]

    cdef bint lay_out(self, int j, double lower, double upper, values, int bins) except -1:
        """Place an axis's bins; False if the box has no width to speak of."""
        cdef double width = upper - lower, median, octaves
        if not 1e-9 * max(fabs(lower), fabs(upper)) + 1e-290 < width < INFINITY:
            return False
        cdef const double[::1] x = np.sort(values)
        cdef Py_ssize_t n = x.shape[0], i, at_lower = 0, at_upper = 0
        for i in range(n):
            at_lower, at_upper = at_lower + (x[i] <= lower), at_upper + (x[i] >= upper)
        # The grid starts on the face with more ties, or else on the one nearer to the median.
        cdef bint rising = x[n // 2] - lower <= width / 2
        rising = at_lower > at_upper if abs(at_lower - at_upper) > 2 else rising
        i = max(n - (at_lower if rising else at_upper) - 1, 0) // 2
        median = (x[n - 1 - i] - lower if rising else upper - x[i]) / width
        # Even bins serve until the median lies within an eighth of the box from the face.
        octaves = max(min(-log2(max(median, 1e-9)) - 2, bins / 4.0), 1.0)
        self.table.origin[j], self.table.sign[j] = (lower, 1) if rising else (upper, -1)
        self.table.shift[j], self.table.bins[j] = MANTISSA - <int>ceil(log2(bins / octaves)), bins
        self.table.scale[j] = edge(bins, self.table.shift[j]) / width
        return True

    cdef on_grid(self, const double[:, :] directions, const double[:] offsets):
        """The half-spaces in the grid's coordinates, tilted and moved in by more than rounding.

        Those of the faces at its origin hold for every point on it, and are left out.
        """
        cdef const ec_interior* grid = &self.table
        result = np.empty((directions.shape[0], self.d + 1))
        cdef double[:, ::1] planes = result
        cdef double u, room, size, longest, tilt
        cdef Py_ssize_t i, j, count = 0, used, outward
        for i in range(directions.shape[0]):
            room, size, longest, used, outward = offsets[i], fabs(offsets[i]), 0, 0, 0
            for j in range(self.d):
                u = directions[i, j]
                used, outward = used + (u != 0), outward + (u == -grid.sign[j])
                room, size = room - u * grid.origin[j], size + fabs(u * grid.origin[j])
                tilt = ROUNDING * (1 + (1 << MANTISSA - grid.shift[j]))
                planes[count, j] = (u * grid.sign[j] + tilt * fabs(u)) / grid.scale[j]
                longest = max(longest, fabs(planes[count, j]))
            planes[count, self.d] = room - ROUNDING * size - 1e-320
            for j in range(self.d + 1):
                planes[count, j] /= longest
            count += not (used == outward == 1 and room >= 0)
        return result[:count]

    cdef uint32_t[::1] cleared(self, planes, int side):
        """Along each edge of a column, each half-space bounds the last axis from above or below.
        What is inside on all its edges is inside, since the region is convex."""
        cdef int k = self.d - 1, j, shift = self.table.shift[k]
        cdef Py_ssize_t n = int(side + 1) ** int(k), i, stride = n
        cdef double[:, ::1] corners = np.empty((n, k))
        for j in range(k):
            stride //= side + 1
            for i in range(n):
                corners[i, j] = edge(i // stride % (side + 1), self.table.shift[j])
        last = planes[:, k].copy()
        planes[:, k] = planes[:, k + 1]
        bounds = planes[:, :k + 1] / np.maximum(np.abs(last), 1e-30)[:, None]
        cdef double[::1] bottom = overshoot(corners, bounds[last < 0])
        cdef double[::1] minus_top = overshoot(corners, bounds[last >= 0])
        for _ in range(k):
            for i in range(n):
                if i // stride % (side + 1) == side:
                    bottom[i] = minus_top[i] = INFINITY
                else:
                    bottom[i] = max(bottom[i], bottom[i + stride])
                    minus_top[i] = max(minus_top[i], minus_top[i + stride])
            stride *= side + 1
        cdef uint32_t[::1] columns = np.empty(n, np.uint32)
        cdef int64_t first, stop
        for i in range(n):
            first = min(bin_of(bottom[i], shift) + 1, <int64_t>LAST_AXIS) if bottom[i] > 0 else 0
            stop = min(bin_of(-minus_top[i], shift), <int64_t>LAST_AXIS)
            columns[i] = (first << 16) + max(stop - first, 0)
        return columns

    def sift(self, Source source not None, int64_t start, int64_t stop, Py_ssize_t most):
        """(points, faces, row): the outer points of the rows from `start` to `row`, which is `stop`
        unless about `most` were found first. The two rows of `faces` count the points that lie
        beyond each axis's origin, and those exactly at it."""
        cdef int d = self.d, j, step
        points, faces = np.empty((min(most, BLOCK) + BLOCK, d)), np.zeros((2, d + 1), np.int64)
        cdef double[:, ::1] kept = points
        cdef int64_t[:, ::1] counts = faces
        cdef double[::1] block = new_block(source)
        cdef const double* x[EC_MAX_DIM]
        cdef double sign, origin
        cdef Py_ssize_t count, beyond, i, n = 0, copies = 0
        with nogil:
            while start < stop and n + copies < most:
                step = source.in_place(start, x)
                if step:
                    count = min(<int64_t>BLOCK, stop - start)
                    start += count
                else:
                    count = source.fill_outside(self.radius, &start, stop, &block[0])
                    for j in range(d):
                        x[j] = &block[j * BLOCK]
                n += kernels().sampling.sift(
                    count, d, x, step or 1, &self.table, &kept[n, 0], &counts[1, 0]
                )
                copies = min(counts[1, d], self.deepest + 1)
                if n + copies + BLOCK > kept.shape[0] < most + BLOCK:
                    with gil:
                        points, full = np.empty((most + BLOCK, d)), points
                        points[:n] = full[:n]
                        kept = points
            for j in range(d):
                sign, origin, beyond = self.table.sign[j], self.table.origin[j], 0
                for i in range(n):
                    beyond += sign * kept[i, j] < sign * origin
                for i in range(n, n + copies):
                    kept[i, j] = origin
                counts[0, j] = beyond
        n += copies
        # A view would hold on to all the room that was not needed.
        return points[:n] if 2 * n > len(points) else points[:n].copy(), faces[:, :d], start


def _restore(bytes table, columns, double radius, int64_t deepest, int d):
    cdef Interior interior = Interior.__new__(Interior)
    memcpy(&interior.table, <const char*>table, sizeof(ec_interior))
    interior.columns, interior.radius = columns, radius
    interior.deepest, interior.d = deepest, d
    interior.table.columns = &interior.columns[0]
    return interior
