"""Samples of a model that exist only as a seed: any row can be drawn at any time."""

from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ecore._chain cimport BLOCK, Chain
from ecore._vector cimport EC_EXP, EC_STRIP, kernels
from ecore.sampling._sources cimport Source

import pickle

import numpy as np

from ecore.maps import UndefinedError

cdef enum:
    # Streams of the generator. Each pair of variables takes one, and each attempt at a radius.
    NORMAL_STREAMS = 0
    DIRECTION_STREAMS = 16
    RADIUS_STREAMS = 32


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
    """n independent points of a model. Row i depends on the seed and i alone."""

    cdef object maps
    cdef Chain chain
    cdef uint64_t seed
    cdef tuple arguments
    cdef bytes pickled

    def __init__(self, maps, n, seed):
        self.maps, self.chain, self.seed, self.arguments = maps, maps.chain, seed, (n, seed)
        self.n, self.n_dim, self.batch = n, maps.n_dim, BLOCK

    def __reduce__(self):
        if self.pickled is None:
            import cloudpickle  # a model may hold lambdas

            self.pickled = cloudpickle.dumps(self.maps)
        return _restore, (type(self), self.pickled, self.arguments)

    cdef void normals(
        self, uint32_t stream, const int64_t* rows, Py_ssize_t n, double* u
    ) noexcept nogil:
        cdef int pair
        for pair in range((self.n_dim + 1) // 2):
            kernels().normals(
                self.seed, stream + pair, n, rows, u + 2 * pair * BLOCK, u + (2 * pair + 1) * BLOCK
            )

    cdef void strip(self, const int64_t* rows, Py_ssize_t n, double* u) noexcept nogil:
        """The standard normal points of up to EC_STRIP rows."""
        self.normals(NORMAL_STREAMS, rows, n, u)

    cdef void draw(self, const int64_t* rows, Py_ssize_t n, double* block) noexcept nogil:
        cdef Py_ssize_t start = 0
        while start < n:
            self.strip(rows + start, min(<Py_ssize_t>EC_STRIP, n - start), block + start)
            start += EC_STRIP

    cdef points(self, Py_ssize_t n, double* block):
        return np.asarray(<double[:self.n_dim, :BLOCK]>block)[:, :n].T

    cdef int gather(self, int64_t* rows, Py_ssize_t n, double* block) except -1 nogil:
        cdef int j
        self.draw(rows, n, block)
        if self.chain is not None:
            self.chain.transform(block, n, block + self.n_dim * BLOCK)
        else:
            with gil:
                points = self.points(n, block)
                points[:] = self.maps.transport(points.copy())
        for j in range(self.n_dim):
            if not kernels().all_finite(n, block + j * BLOCK):
                with gil:
                    failed = ~np.isfinite(self.points(n, block)).all(axis=1)
                    self.draw(rows, n, block)
                    raise UndefinedError(self.points(n, block)[failed])
        return 0


cdef class ShellSource(ModelSource):
    """The points of a sample that lie in given shells of standard normal space, outermost first.

    Shell k lies between radii[k] and radii[k + 1], and holds the rows before ends[k].
    """

    cdef const double[::1] radii
    cdef const int64_t[::1] ends

    def __init__(self, maps, radii, ends, seed):
        ModelSource.__init__(self, maps, ends[len(ends) - 1], seed)
        self.radii, self.ends, self.arguments = radii, ends, (radii, ends, seed)

    cdef void strip(self, const int64_t* rows, Py_ssize_t n, double* u) noexcept nogil:
        cdef double radius[EC_STRIP]
        cdef double length[EC_STRIP]
        cdef Py_ssize_t i
        cdef int j
        self.draw_radii(rows, n, radius)
        self.normals(DIRECTION_STREAMS, rows, n, u)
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
