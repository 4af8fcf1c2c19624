"""Points in nested boxes, so that a projection visits only those near the value that is wanted.

The points are sorted along a Z-order curve, and each box holds a run of them. All boxes of a level
hold equally many, so the ranks of their ends bracket the ranks of the points (see project.h).
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, nextafter
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free

from ecore.distributions._family cimport allocate
from ecore.maps._chain cimport aligned
from ecore.simd._sampling cimport EC_FAN, EC_LEAF, EC_LISTS, ec_bracket, ec_tree
from ecore.simd._vector cimport EC_LANES, EC_MAX_DIM, kernels

from functools import partial
from itertools import accumulate

import numpy as np

from ecore import pool
from ecore.samples.errors import NotFiniteError


cdef extern from "prefetch.h" nogil:
    void ec_prefetch(const void*)


cdef enum:
    MOST_KEY_BITS = 20  # the counts of more cells would not stay in the cache
    SKETCH = 128  # points that place the curve's grid
    WORTH_THREADS = 1 << 18  # points that take some milliseconds
    AHEAD = 16  # points whose places are loading while one is written


cdef class Scratch:
    """Room for the kernel's lists, and twice for every projection. Few of its pages are ever
    touched, so it does not come from NumPy, which would ask for huge ones."""

    cdef double* lists
    cdef double* values
    cdef double* spare

    def __cinit__(self, Py_ssize_t leaves):
        cdef Py_ssize_t lists = EC_LISTS * (leaves + EC_FAN + EC_LANES)
        cdef Py_ssize_t values = leaves * EC_LEAF + EC_LANES
        self.lists = <double*>allocate((lists + 2 * values) * sizeof(double))
        self.values, self.spare = self.lists + lists, self.lists + lists + values

    def __dealloc__(self):
        free(self.lists)


cdef class Tree:
    """Built from a list of (n, d) arrays in C order, which it does not keep."""

    cdef ec_tree tree
    cdef list memory
    cdef readonly Py_ssize_t n
    cdef Py_ssize_t leaves

    def __init__(self, parts, int d, threads=1):
        parts = [part for part in parts if len(part)]
        self.n, self.tree.d = sum([len(part) for part in parts]), d
        self.leaves = self.n // EC_LEAF + 1
        cdef double[::1] points = aligned(self.leaves * EC_LEAF * d)
        points[(self.leaves - 1) * EC_LEAF * d:] = NAN
        if self.n:
            task = partial(scatter, z_order(parts, self.n, d), points)
            numbered = list(zip(parts, accumulate(map(len, parts), initial=0)))
            list(pool.run(task, numbered, threads=threads if self.n > WORTH_THREADS else 1))
        self.memory, self.tree.leaves = [points], &points[0]
        self.add_boxes()

    cdef add_boxes(self):
        cdef int d = self.tree.d, j, level = 0
        cdef Py_ssize_t count = self.leaves, row = d * EC_FAN, groups, k
        cdef double[::1] boxes
        cdef double* box
        cdef const double* x
        while level == 0 or count > 1:
            groups = (count + EC_FAN - 1) // EC_FAN
            boxes = aligned(groups * 3 * row)
            boxes[(groups - 1) * 3 * row:] = NAN
            with nogil:
                for k in range(count):
                    for j in range(d):
                        box = &boxes[k // EC_FAN * 3 * row + j * EC_FAN + k % EC_FAN]
                        if k == count - 1:  # never full
                            box[0], box[row], box[2 * row] = -DBL_MAX, DBL_MAX, 0
                        elif level == 0:
                            x = self.tree.leaves + (k * d + j) * EC_LEAF
                            box[0], box[row] = least(x, EC_LEAF), most(x, EC_LEAF)
                            box[2 * row] = x[random_below(EC_LEAF, k)]
                        else:
                            x = self.tree.boxes[level - 1] + 3 * k * row + j * EC_FAN
                            box[0], box[row] = least(x, EC_FAN), most(x + row, EC_FAN)
                            box[2 * row] = x[2 * row + random_below(EC_FAN, k)]
            self.memory.append(boxes)
            self.tree.boxes[level] = &boxes[0]
            count, level = groups, level + 1
        self.tree.levels = level

    def select(
        self, const double[:, ::1] directions, const int64_t[:, ::1] ranks, const double[::1] floors
    ):
        """(m, g, k): each direction's projections at g rows of k ascending ranks from the largest.

        One that is below its direction's floor, or past the last point, gives some value below it.
        """
        result = np.empty((directions.shape[0], ranks.shape[0], ranks.shape[1]))
        cdef double[:, :, ::1] out = result
        cdef Scratch scratch = Scratch(self.leaves)
        cdef Py_ssize_t i, g
        with nogil:
            for i in range(directions.shape[0]):
                for g in range(ranks.shape[0]):
                    self.select_one(
                        &directions[i, 0], floors[i], ranks.shape[1], &ranks[g, 0], scratch,
                        &out[i, g, 0]
                    )
        return result

    cdef void select_one(
        self, const double* direction, double floor, int k, const int64_t* ranks, Scratch scratch,
        double* out
    ) noexcept nogil:
        cdef ec_bracket bracket
        cdef Py_ssize_t count
        cdef int first, stop, guesses
        for guesses in range(0, -2, -1):  # where a guess has missed, go again by proof alone
            bracket = ec_bracket(
                nextafter(floor, -INFINITY), INFINITY, ranks[0], ranks[k - 1], 0, guesses
            )
            count = kernels().sampling.project(
                &self.tree, self.leaves, direction, &bracket, scratch.values, scratch.lists
            )
            first, stop = 0, k
            while first < k and ranks[first] < bracket.above:
                out[first], first = bracket.high, first + 1
            while stop > first and ranks[stop - 1] >= bracket.above + count:
                out[stop - 1], stop = bracket.low, stop - 1
            if stop - first == k or bracket.guesses <= 0:
                break
        kernels().sampling.select(
            count, scratch.values, scratch.spare, stop - first, ranks + first, bracket.above,
            out + first
        )

    def within(
        self, const double[:, ::1] directions, const double[::1] low, const double[::1] high
    ):
        """(counts, sizes, values). The rows of `counts` are each direction's projections above
        `high`, equal to it, and equal to `low` but not to `high`. `values` are those strictly
        between, `sizes` of them for each direction in turn."""
        cdef Py_ssize_t m = directions.shape[0], i, k, count, kept = 0
        tally, result = np.zeros((4, m), np.int64), np.empty(1 << 15)
        cdef int64_t[:, ::1] counts = tally
        cdef double[::1] out = result
        cdef Scratch scratch = Scratch(self.leaves)
        cdef double* values = scratch.values
        cdef ec_bracket bracket
        with nogil:
            for i in range(m):
                bracket = ec_bracket(
                    nextafter(low[i], -INFINITY), nextafter(high[i], INFINITY), 0, -1, 0, -1
                )
                count = kernels().sampling.project(
                    &self.tree, self.leaves, &directions[i, 0], &bracket, values, scratch.lists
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


cdef inline Py_ssize_t random_below(Py_ssize_t n, Py_ssize_t seed) noexcept nogil:
    cdef uint32_t mixed = <uint32_t>seed * <uint32_t>0x9E3779B1
    return ((mixed ^ mixed >> 15) * <uint32_t>0x85EBCA6B >> 16) % n


cdef void measure(list parts, Py_ssize_t n, int j, double* centre, double* scale):
    """The middle of an axis and the inverse of its half-width, from a few of the points."""
    cdef double values[2 * (SKETCH + EC_LANES)]
    cdef double ends[4]
    cdef const double[:, ::1] x
    cdef Py_ssize_t i = 0, count = 0
    for x in parts:
        while i < x.shape[0]:
            values[count], count, i = x[i, j] / 2, count + 1, i + n // SKETCH + 1
        i -= x.shape[0]
    cdef int64_t[4] ranks = [0, count // 16, count - 1 - count // 16, count - 1]
    kernels().sampling.select(count, values, values + SKETCH + EC_LANES, 4, ranks, 0, ends)
    centre[0] = ends[1] + ends[2]
    scale[0] = 1 / max(ends[1] - ends[2] if ends[1] > ends[2] else ends[0] - ends[3], 1e-300)


cdef uint32_t[::1] z_order(list parts, Py_ssize_t n, int d):
    """Each point's place in the order of its cell along the curve."""
    cdef int bits = max(min(int(n).bit_length(), <int>MOST_KEY_BITS) // d, 1), j
    cdef double centre[EC_MAX_DIM]
    cdef double scale[EC_MAX_DIM]
    cdef uint32_t[::1] starts = np.zeros(1 << bits * d, np.uint32)
    cdef uint32_t[::1] places = np.empty(n + AHEAD, np.uint32)
    cdef const double[:, ::1] x
    cdef uint32_t key, size, total = 0
    cdef Py_ssize_t i, done = 0
    for x in parts:
        if not kernels().all_finite(x.shape[0] * d, &x[0, 0]):
            raise NotFiniteError
    for j in range(d):
        measure(parts, n, j, centre + j, scale + j)
    for x in parts:
        with nogil:
            kernels().sampling.z_order(x.shape[0], d, &x[0, 0], centre, scale, bits, &places[done])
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


def scatter(const uint32_t[::1] places, double[::1] leaves, part):
    """Write a part, given as (points, the number of its first), to its places."""
    cdef const double[:, ::1] x = part[0]
    cdef const uint32_t* place = &places[<Py_ssize_t>part[1]]
    cdef Py_ssize_t i, j, d = x.shape[1], here, later
    with nogil:
        for i in range(x.shape[0]):
            here = place[i] // EC_LEAF * EC_LEAF * d + place[i] % EC_LEAF
            later = place[i + AHEAD] // EC_LEAF * EC_LEAF * d + place[i + AHEAD] % EC_LEAF
            for j in range(d):
                ec_prefetch(&leaves[later + j * EC_LEAF])
                leaves[here + j * EC_LEAF] = x[i, j]
