"""Points in nested boxes, so that a projection visits only those near the value that is wanted.

The points are sorted along a Z-order curve, and each box holds a run of them. All boxes of a level
hold equally many, so the ranks of their ends bracket the ranks of the points (see project.h).
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, fabs, nextafter
from libc.stdint cimport int32_t, int64_t, uint32_t

from ecore.maps._chain cimport aligned
from ecore.simd._sampling cimport EC_FAN, EC_LEAF, ec_bracket, ec_tree
from ecore.simd._vector cimport EC_LANES, EC_MAX_DIM, kernels

import numpy as np

from ecore.samples.errors import NotFiniteError


cdef extern from "prefetch.h" nogil:
    void ec_prefetch(const void*)


cdef enum:
    MOST_KEY_BITS = 20  # the counts of more cells would not stay in the cache
    SKETCH = 128  # points that place the curve's grid
    AHEAD = 16  # points whose places are loading while one is written


cdef class Tree:
    """Built from a list of (n, d) arrays in C order, which it does not keep."""

    cdef ec_tree tree
    cdef list memory
    cdef readonly Py_ssize_t n
    cdef Py_ssize_t leaves

    def __init__(self, parts, int d):
        parts = [part for part in parts if len(part)]
        self.n, self.tree.d = sum([len(part) for part in parts]), d
        self.leaves = self.n // EC_LEAF + 1
        cdef double[::1] points = aligned(self.leaves * EC_LEAF * d)
        points[(self.leaves - 1) * EC_LEAF * d:] = NAN
        if self.n:
            scatter(parts, z_order(parts, self.n, d), &points[0])
        self.memory, self.tree.leaves = [points], &points[0]
        self.add_boxes()

    cdef add_boxes(self):
        cdef int d = self.tree.d, j, level = 0
        cdef Py_ssize_t count = self.leaves, groups, k, last
        cdef double[::1] boxes
        cdef double* box
        cdef const double* x
        while level == 0 or count > 1:
            groups = (count + EC_FAN - 1) // EC_FAN
            boxes, last = aligned(groups * 2 * d * EC_FAN), count - 1
            boxes[(groups - 1) * 2 * d * EC_FAN:] = NAN
            with nogil:
                for k in range(count):
                    box = &boxes[k // EC_FAN * 2 * d * EC_FAN + k % EC_FAN]
                    for j in range(d):
                        if k == last:  # never full
                            box[j * EC_FAN], box[(d + j) * EC_FAN] = -DBL_MAX, DBL_MAX
                        elif level == 0:
                            x = self.tree.leaves + (k * d + j) * EC_LEAF
                            box[j * EC_FAN] = least(x, EC_LEAF)
                            box[(d + j) * EC_FAN] = most(x, EC_LEAF)
                        else:
                            x = self.tree.boxes[level - 1] + (2 * k * d + j) * EC_FAN
                            box[j * EC_FAN] = least(x, EC_FAN)
                            box[(d + j) * EC_FAN] = most(x + d * EC_FAN, EC_FAN)
            self.memory.append(boxes)
            self.tree.boxes[level] = &boxes[0]
            count, level = groups, level + 1
        self.tree.levels = level

    cdef double[::1] room(self, int copies):
        """Room for the kernel's work, and then `copies` lists of every projection."""
        cdef Py_ssize_t work = 5 * (self.leaves + EC_FAN + EC_LANES)
        return np.empty(work + copies * (self.leaves * EC_LEAF + EC_LANES))

    def select(
        self, const double[:, ::1] directions, const int64_t[:, ::1] ranks, const double[::1] floors
    ):
        """(m, g, k): each direction's projections at g rows of k ascending ranks from the largest.

        One that is below its direction's floor, or past the last point, gives some value below it.
        """
        result = np.empty((directions.shape[0], ranks.shape[0], ranks.shape[1]))
        cdef double[:, :, ::1] out = result
        cdef double[::1] work = self.room(2)
        cdef double* values = &work[5 * (self.leaves + EC_FAN + EC_LANES)]
        cdef double* spare = values + self.leaves * EC_LEAF + EC_LANES
        cdef ec_bracket bracket
        cdef Py_ssize_t i, g, count, first, stop, k = ranks.shape[1]
        with nogil:
            for i in range(directions.shape[0]):
                for g in range(ranks.shape[0]):
                    bracket = ec_bracket(
                        nextafter(floors[i], -INFINITY), INFINITY, ranks[g, 0], ranks[g, k - 1], 0
                    )
                    count = kernels().sampling.project(
                        &self.tree, self.leaves, &directions[i, 0], &bracket, values, &work[0]
                    )
                    first, stop = 0, k
                    while first < k and ranks[g, first] < bracket.above:
                        out[i, g, first] = bracket.high
                        first += 1
                    while stop > first and ranks[g, stop - 1] >= bracket.above + count:
                        stop -= 1
                        out[i, g, stop] = bracket.low
                    kernels().sampling.select(
                        count, values, spare, stop - first, &ranks[g, 0] + first, bracket.above,
                        &out[i, g, 0] + first
                    )
        return result

    def within(
        self, const double[:, ::1] directions, const double[::1] low, const double[::1] high
    ):
        """(counts, sizes, values). The rows of `counts` are each direction's projections above
        `high`, equal to it, and equal to `low` but not to `high`. `values` are those strictly
        between, `sizes` of them for each direction in turn."""
        cdef Py_ssize_t m = directions.shape[0], i, k, count, kept = 0
        tally, result = np.zeros((4, m), np.int64), np.empty(1 << 15)
        cdef int64_t[:, ::1] counts = tally
        cdef double[::1] out = result, work = self.room(1)
        cdef double* values = &work[5 * (self.leaves + EC_FAN + EC_LANES)]
        cdef ec_bracket bracket
        with nogil:
            for i in range(m):
                bracket = ec_bracket(
                    nextafter(low[i], -INFINITY), nextafter(high[i], INFINITY), 0, -1, 0
                )
                count = kernels().sampling.project(
                    &self.tree, self.leaves, &directions[i, 0], &bracket, values, &work[0]
                )
                if kept + count > out.shape[0]:
                    with gil:
                        result = np.concatenate([result[:kept], np.empty(2 * (kept + count))])
                        out = result
                counts[0, i], counts[3, i] = bracket.above, -kept
                for k in range(count):
                    if low[i] < values[k] < high[i]:
                        out[kept] = values[k]
                        kept += 1
                    else:
                        counts[1 if values[k] == high[i] else 2, i] += 1
                counts[3, i] += kept
        return tally[:3], tally[3], result[:kept].copy()


cdef inline double least(const double* x, int n) noexcept nogil:
    cdef double even = x[0], odd = x[1]
    cdef int i
    for i in range(2, n, 2):
        even, odd = min(even, x[i]), min(odd, x[i + 1])
    return min(even, odd)


cdef inline double most(const double* x, int n) noexcept nogil:
    cdef double even = x[0], odd = x[1]
    cdef int i
    for i in range(2, n, 2):
        even, odd = max(even, x[i]), max(odd, x[i + 1])
    return max(even, odd)


cdef uint32_t[::1] z_order(list parts, Py_ssize_t n, int d):
    """Each point's place in the order of its cell along the curve.

    The grid lies over t / (1 + |t|), which keeps heavy tails from emptying most of it.
    """
    cdef int bits = max(min(int(n).bit_length(), <int>MOST_KEY_BITS) // d, 1), j
    sketch = np.sort(np.concatenate([part[::n // SKETCH + 1] for part in parts]), axis=0) / 2
    lower, upper = sketch[len(sketch) // 16], sketch[len(sketch) - 1 - len(sketch) // 16]
    cdef const double[::1] centre, half
    with np.errstate(invalid="ignore"):
        centre = lower + upper
        half = np.maximum(np.where(upper > lower, upper - lower, np.ptp(sketch, axis=0)), 1e-300)
    cdef uint32_t[::1] spread = np.zeros(1 << bits, np.uint32)
    cdef uint32_t[::1] starts = np.zeros(1 << bits * d, np.uint32)
    cdef uint32_t[::1] places = np.empty(n + AHEAD, np.uint32)
    cdef const double[:, ::1] x
    cdef double t, middle = 0.5 * (1 << bits), last = (1 << bits) - 1
    cdef uint32_t key, size, total = 0
    cdef Py_ssize_t i, done = 0
    for i in range(1, 1 << bits):
        spread[i] = spread[i >> 1] << d | i & 1
    for x in parts:
        with nogil:
            if not kernels().all_finite(x.shape[0] * d, &x[0, 0]):
                with gil:
                    raise NotFiniteError
            for i in range(x.shape[0]):
                key = 0
                for j in range(d):
                    t = x[i, j] - centre[j]
                    t = middle + middle * (t / (half[j] + fabs(t)))
                    key = key << 1 | spread[<int32_t>(t if t < last else last)]
                places[done + i] = key
            done += x.shape[0]
    with nogil:
        for i in range(n):
            starts[places[i]] += 1
        for i in range(starts.shape[0]):
            size = starts[i]
            starts[i] = total
            total += size
        for i in range(n):
            key = places[i]
            places[i] = starts[key]
            starts[key] += 1
    places[n:] = 0
    return places


cdef scatter(list parts, const uint32_t[::1] places, double* leaves):
    cdef const double[:, ::1] x
    cdef const uint32_t* place = &places[0]
    cdef Py_ssize_t i, j, d, here, later
    for x in parts:
        with nogil:
            d = x.shape[1]
            for i in range(x.shape[0]):
                here = place[i] // EC_LEAF * EC_LEAF * d + place[i] % EC_LEAF
                later = place[i + AHEAD] // EC_LEAF * EC_LEAF * d + place[i + AHEAD] % EC_LEAF
                for j in range(d):
                    ec_prefetch(leaves + later + j * EC_LEAF)
                    leaves[here + j * EC_LEAF] = x[i, j]
            place += x.shape[0]
