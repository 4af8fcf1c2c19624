"""Samples of a model that exist only as a seed: any row can be drawn at any time."""

from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ecore.maps._chain cimport BLOCK, Chain
from ecore.simd._vector cimport EC_EXP, EC_STRIP, kernels
from ecore.samples._sources cimport Source, block_rows

import pickle

import numpy as np

from ecore.simd._vector import ndtri
from ecore.maps.protocol import UndefinedError
from ecore.samples.inner_ball import proved_radius

cdef enum:
    # Streams of the generator: one for each variable, each pair of a direction's components, and
    # each attempt at a radius.
    VARIABLE_STREAMS = 0
    DIRECTION_STREAMS = 16
    RADIUS_STREAMS = 32
    RUN = 2 * EC_STRIP  # rows that share their positions


def uniforms(uint64_t seed, uint32_t stream, const int64_t[::1] positions):
    """(n, 2): the generator's two uniform numbers at each position."""
    cdef int64_t held[EC_STRIP]
    cdef double first[EC_STRIP]
    cdef double second[EC_STRIP]
    cdef Py_ssize_t i, count, start = 0
    result = np.empty((positions.shape[0], 2))
    cdef double[:, ::1] out = result
    while start < positions.shape[0]:
        count = min(<Py_ssize_t>EC_STRIP, positions.shape[0] - start)
        memcpy(held, &positions[start], count * sizeof(int64_t))
        kernels().uniforms(seed, stream, count, held, first, second)
        for i in range(count):
            out[start + i, 0], out[start + i, 1] = first[i], second[i]
        start += count
    return result


def _restore(kind, bytes maps, arguments):
    return kind(pickle.loads(maps), *arguments)


cdef class ModelSource(Source):
    """n independent points of a model. Row i depends on the seed and i alone.

    The generator gives two numbers at a position: one for its row, one for EC_STRIP rows later.
    """

    cdef object maps
    cdef Chain chain
    cdef uint64_t seed
    cdef tuple arguments
    cdef bytes pickled
    cdef bint survival

    def __init__(self, maps, n, seed):
        self.maps, self.chain, self.seed, self.arguments = maps, maps.chain, seed, (n, seed)
        self.n, self.n_dim, self.batch = n, maps.n_dim, BLOCK
        self.survival = self.chain is not None

    def __reduce__(self):
        if self.pickled is None:
            import cloudpickle  # a model may hold lambdas

            self.pickled = cloudpickle.dumps(self.maps)
        return _restore, (type(self), self.pickled, self.arguments)

    cdef bint takes_survival(self, int j) noexcept nogil:
        return self.survival and self.chain.takes_survival(j)

    cdef void pairs(
        self, int j, Py_ssize_t n, const int64_t* positions, double* first, double* second
    ) noexcept nogil:
        if self.takes_survival(j):
            kernels().uniforms(self.seed, VARIABLE_STREAMS + j, n, positions, first, second)
        else:
            kernels().normals(self.seed, VARIABLE_STREAMS + j, n, positions, first, second)

    cdef void strip(self, const int64_t* rows, Py_ssize_t n, double* u) noexcept nogil:
        """The random numbers of up to EC_STRIP rows."""
        cdef int64_t positions[EC_STRIP]
        cdef double second[EC_STRIP]
        cdef Py_ssize_t i
        cdef int j
        for i in range(n):
            positions[i] = rows[i] & ~<int64_t>EC_STRIP
        for j in range(self.n_dim):
            self.pairs(j, n, positions, u + j * BLOCK, second)
            for i in range(n):
                if rows[i] & EC_STRIP:
                    u[j * BLOCK + i] = second[i]

    cdef void draw(self, const int64_t* rows, Py_ssize_t n, double* block) noexcept nogil:
        cdef Py_ssize_t start = 0
        while start < n:
            self.strip(rows + start, min(<Py_ssize_t>EC_STRIP, n - start), block + start)
            start += EC_STRIP

    cdef points(self, Py_ssize_t n, double* block):
        return np.asarray(<double[:self.n_dim, :BLOCK]>block)[:, :n].T

    cdef int transform(self, Py_ssize_t n, double* block) except -1 nogil:
        """Turn random numbers into points; 0 if some point is not finite."""
        cdef int j
        if self.chain is not None:
            self.chain.transform(block, n, block + self.n_dim * BLOCK, self.survival)
        else:
            with gil:
                points = self.points(n, block)
                points[:] = self.maps.transport(points.copy())
        for j in range(self.n_dim):
            if not kernels().all_finite(n, block + j * BLOCK):
                return 0
        return 1

    cdef int fill(self, int64_t start, Py_ssize_t n, double* block) except -1 nogil:
        cdef int64_t positions[EC_STRIP]
        cdef Py_ssize_t i, done = 0
        cdef int j
        cdef double* u
        if start % RUN:
            return Source.fill(self, start, n, block)
        while done < n:
            for i in range(EC_STRIP):
                positions[i] = start + done + i
            for j in range(self.n_dim):
                u = block + j * BLOCK + done
                self.pairs(j, EC_STRIP, positions, u, u + EC_STRIP)
            done += RUN
        # Going the slow way again finds the points at fault.
        return self.transform(n, block) or Source.fill(self, start, n, block)

    def inner_radius(self, planes, limit):
        return proved_radius(self.maps, planes, limit, self.n)

    cdef Py_ssize_t fill_outside(
        self, double radius, int64_t* start, int64_t stop, double* block
    ) except -1 nogil:
        cdef int64_t* rows = block_rows(block, self.n_dim)
        cdef Py_ssize_t count = 0
        cdef unsigned survival = 0
        cdef int j
        if start[0] % RUN:
            stop = min(stop, start[0] - start[0] % RUN + RUN)
        if radius == 0 or stop - start[0] < RUN:
            return Source.fill_outside(self, radius, start, stop, block)
        for j in range(self.n_dim):
            survival |= self.takes_survival(j) << j
        while start[0] + RUN <= stop and count + RUN <= BLOCK:
            count += kernels().sampling.beyond_radius(
                self.seed, self.n_dim, survival, start[0], radius, rows + count
            )
            start[0] += RUN
        if count:
            self.gather(rows, count, block)
        return count

    cdef int gather(self, int64_t* rows, Py_ssize_t n, double* block) except -1 nogil:
        self.draw(rows, n, block)
        if self.transform(n, block):
            return 0
        with gil:
            failed = ~np.isfinite(self.points(n, block)).all(axis=1)
            self.draw(rows, n, block)
            u = self.points(n, block)[failed]
            raise UndefinedError(
                np.where([self.takes_survival(j) for j in range(self.n_dim)], -ndtri(u), u)
            )


cdef class ShellSource(ModelSource):
    """The points of a sample that lie in given shells of standard normal space, outermost first.

    Shell k lies between radii[k] and radii[k + 1], and holds the rows before ends[k].
    """

    cdef const double[::1] radii
    cdef const int64_t[::1] ends

    def __init__(self, maps, radii, ends, seed):
        ModelSource.__init__(self, maps, ends[len(ends) - 1], seed)
        self.radii, self.ends, self.arguments = radii, ends, (radii, ends, seed)
        self.survival = False

    def inner_radius(self, planes, limit):
        return 0.0

    cdef int fill(self, int64_t start, Py_ssize_t n, double* block) except -1 nogil:
        return Source.fill(self, start, n, block)

    cdef void strip(self, const int64_t* rows, Py_ssize_t n, double* u) noexcept nogil:
        cdef double radius[EC_STRIP]
        cdef double length[EC_STRIP]
        cdef Py_ssize_t i
        cdef int j
        self.draw_radii(rows, n, radius)
        for j in range(0, self.n_dim, 2):
            kernels().normals(
                self.seed, DIRECTION_STREAMS + j // 2, n, rows, u + j * BLOCK, u + (j + 1) * BLOCK
            )
        for i in range(n):
            length[i] = 1e-300
        for j in range(self.n_dim):
            for i in range(n):
                length[i] += u[j * BLOCK + i] * u[j * BLOCK + i]
        for i in range(n):
            radius[i] /= sqrt(length[i])
        for j in range(self.n_dim):
            for i in range(n):
                u[j * BLOCK + i] *= radius[i]

    cdef void draw_radii(self, const int64_t* rows, Py_ssize_t n, double* radius) noexcept nogil:
        """Rejection from a uniform radius: across a thin shell the chi density is nearly flat."""
        cdef int64_t pending[EC_STRIP]
        cdef Py_ssize_t place[EC_STRIP]
        cdef double trial[EC_STRIP]
        cdef double test[EC_STRIP]
        cdef double decay[EC_STRIP]
        cdef double growth[EC_STRIP]
        cdef double mode = sqrt(self.n_dim - 1), inner = 0, width = 0, peak = 0, inverse = 0
        cdef Py_ssize_t i, left, shell, first = 0
        cdef uint32_t stream = RADIUS_STREAMS
        cdef int64_t end
        cdef int _
        while self.ends[first] <= rows[0]:
            first += 1
        for i in range(n):
            pending[i], place[i] = rows[i], i
        while n:
            kernels().uniforms(self.seed, stream, n, pending, trial, test)
            shell, end = first, -1
            for i in range(n):
                if pending[i] >= end:
                    while self.ends[shell] <= pending[i]:
                        shell += 1
                    end, inner = self.ends[shell], self.radii[shell + 1]
                    width = self.radii[shell] - inner
                    peak = min(max(mode, inner), inner + width)
                    inverse = 1 / peak if peak > 0 else 0
                trial[i] = inner + width * trial[i]
                decay[i] = 0.5 * (peak - trial[i]) * (peak + trial[i])
                growth[i] = trial[i] * inverse
            kernels().function[EC_EXP](n, decay, decay)
            for _ in range(self.n_dim - 1):
                for i in range(n):
                    decay[i] *= growth[i]
            left = 0
            for i in range(n):
                radius[place[i]] = trial[i]
                pending[left], place[left] = pending[i], place[i]
                left += test[i] > decay[i]
            n = left
            stream += 1
