"""An index from a direction to the few faces of a polytope that a ray in it can leave by."""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc, realloc

import numpy as np

from ecore.geometry._planes import overshoot

# Bits for each axis of a side of the cube, by dimension: 1,000 to 40,000 cells in all.
cdef int BITS[6]
BITS[:] = [0, 0, 8, 6, 4, 3]
# A face is left out of a cell only where it lies this far behind another: more than rounding.
cdef double CLEAR = 1e-12


cdef enum:
    # Faces are tried so many at a time, and a cell with no more is not worth dividing.
    FEW = 4
    # Points whose cells are found together, so that the look-ups overlap in time.
    STRIP = 128


cdef class FaceIndex:
    """`overshoot` for faces (pole, 1), bit for bit, at a cost that hardly grows with their number.

    Each side of a box about the origin, with the half-widths `extent`, is cut into a grid. A cell
    lists the faces that may give the largest pole . x for a point x seen through it.
    """

    cdef const double[:, ::1] faces
    cdef const double[:, ::1] poles
    cdef const double[::1] shrink
    cdef int[:, ::1] ranges
    cdef int* lists
    cdef Py_ssize_t used, room
    cdef int d, size

    def __cinit__(self, faces, extent):
        self.faces = np.ascontiguousarray(faces)
        self.d = len(extent)
        if not 2 <= self.d <= 5 or self.faces.shape[1] != self.d + 1 or not len(faces):
            raise ValueError("an index needs faces in two to five dimensions")
        self.poles, self.shrink = np.ascontiguousarray(faces[:, :self.d] * extent), 1 / extent
        self.size = 1 << BITS[self.d]
        self.ranges = np.empty((2 * self.d << BITS[self.d] * (self.d - 1), 2), np.intc)
        cdef int[::1] every = np.arange(len(faces), dtype=np.intc)
        cdef int corner[5]
        cdef int widths[5]
        cdef int side, j
        for side in range(2 * self.d):
            for j in range(self.d):
                corner[j], widths[j] = 0, 1 if j == side // 2 else self.size
            self.divide(side, corner, widths, &every[0], every.shape[0])

    def __dealloc__(self):
        free(self.lists)

    def __reduce__(self):
        return FaceIndex, (np.array(self.faces), 1 / np.array(self.shrink))

    cdef int cull(
        self, int side, const int* corner, const int* widths, const int* given, int n, int* kept
    ) noexcept:
        """Keep the faces that the leader at a block's middle does not pass all over the block."""
        cdef double middle[5]
        cdef double half[5]
        cdef double reach, best = -INFINITY, lead, difference
        cdef int i, j, leader = given[0], count = 0
        for j in range(self.d):
            half[j] = <double>widths[j] / self.size
            middle[j] = 2.0 * corner[j] / self.size - 1 + half[j]
        middle[side // 2], half[side // 2] = 1 - 2 * (side % 2), 0
        for i in range(n):
            reach = 0
            for j in range(self.d):
                reach += self.poles[given[i], j] * middle[j]
            if reach > best:
                best, leader = reach, given[i]
        for i in range(n):
            lead = 0
            for j in range(self.d):
                difference = self.poles[leader, j] - self.poles[given[i], j]
                lead += difference * middle[j] - fabs(difference) * half[j]
            kept[count] = given[i]
            count += lead <= CLEAR * fabs(best)
        return count

    cdef int divide(self, int side, int* corner, int* widths, const int* given, int n) except -1:
        cdef int* kept = <int*>malloc(n * sizeof(int))
        cdef int j, axis = 0
        if kept == NULL:
            raise MemoryError
        try:
            n = self.cull(side, corner, widths, given, n, kept)
            for j in range(self.d):
                axis = j if widths[j] > widths[axis] else axis
            if n <= FEW or widths[axis] == 1:
                return self.store(side, corner, widths, kept, n)
            widths[axis] //= 2
            self.divide(side, corner, widths, kept, n)
            corner[axis] += widths[axis]
            self.divide(side, corner, widths, kept, n)
            corner[axis] -= widths[axis]
            widths[axis] *= 2
        finally:
            free(kept)
        return 0

    cdef int store(
        self, int side, const int* corner, const int* widths, const int* kept, int n
    ) except -1:
        cdef int* larger
        cdef int i, j, step, rest, cell, cells = 1
        cdef int padded = (n + FEW - 1) // FEW * FEW
        if self.used + padded > self.room:
            larger = <int*>realloc(self.lists, 2 * (self.used + padded) * sizeof(int))
            if larger == NULL:
                raise MemoryError
            self.lists, self.room = larger, 2 * (self.used + padded)
        for i in range(padded):
            self.lists[self.used + i] = kept[min(i, n - 1)] * (self.d + 1)
        for j in range(self.d):
            cells *= widths[j]
        for i in range(cells):
            cell, rest = side, i
            for step in range(1, self.d):
                j = (side // 2 + step) % self.d
                cell = cell * self.size + corner[j] + rest % widths[j]
                rest //= widths[j]
            self.ranges[cell, 0], self.ranges[cell, 1] = self.used, self.used + padded
        self.used += padded
        return 0

    cdef inline bint fill(
        self, const int d, const double[:, :] x, const double* origin, Py_ssize_t first, int n,
        double* out
    ) noexcept nogil:
        """The overshoots of n points. True if one has no direction, and is left at -inf."""
        cdef double points[STRIP][5]
        cdef int starts[STRIP]
        cdef int ends[STRIP]
        cdef double y[10]
        cdef double best[FEW]
        cdef double length, total, value, half = 0.5 * self.size
        cdef const double* faces = &self.faces[0, 0]
        cdef const double* face
        cdef int p, i, j, k, axis, cell, last = self.size - 1
        cdef bint odd = False
        for p in range(n):
            length, total, axis = 0, 0, 0
            for j in range(d):
                points[p][j] = x[first + p, j] - origin[j]
                y[j] = y[j + d] = points[p][j] * self.shrink[j]
                total += fabs(y[j])
                axis += (fabs(y[j]) > length) * (j - axis)
                length = max(length, fabs(y[j]))
            if not 1e-300 < total < 1e300:
                starts[p], ends[p], odd = 0, 0, True
                continue
            cell, length = 2 * axis + (y[axis] < 0), half / length
            for j in range(1, d):
                cell = cell * self.size + min(<int>(y[axis + j] * length + half), last)
            starts[p], ends[p] = self.ranges[cell, 0], self.ranges[cell, 1]
        for p in range(n):
            for k in range(FEW):
                best[k] = -INFINITY
            i = starts[p]
            while i < ends[p]:
                for k in range(FEW):
                    face = faces + self.lists[i + k]
                    value = -face[d]
                    for j in range(d):
                        value += face[j] * points[p][j]
                    best[k] = max(best[k], value)
                i += FEW
            out[p] = max(max(best[0], best[1]), max(best[2], best[3]))
        return odd

    def overshoot(self, points, const double[::1] origin):
        """For each of the (n, d) points, the largest pole . (x - origin) - 1."""
        cdef const double[:, :] x = points
        if x.shape[1] != self.d or origin.shape[0] != self.d:
            raise ValueError(f"faces of {self.d} variables do not fit points of {x.shape[1]}")
        result = np.empty(x.shape[0])
        cdef double[::1] out = result
        cdef Py_ssize_t strip, first
        cdef int n
        cdef bint odd = False
        with nogil:
            for strip in range((x.shape[0] + STRIP - 1) // STRIP):
                first = strip * STRIP
                n = min(STRIP, x.shape[0] - first)
                # A constant dimension lets the compiler unroll the loops.
                if self.d == 2:
                    odd |= self.fill(2, x, &origin[0], first, n, &out[first])
                elif self.d == 3:
                    odd |= self.fill(3, x, &origin[0], first, n, &out[first])
                else:
                    odd |= self.fill(self.d, x, &origin[0], first, n, &out[first])
        if odd:
            rows = result == -INFINITY
            result[rows] = overshoot(points[rows] - np.asarray(origin), np.asarray(self.faces))
        return result
