"""The offsets of many half-planes that each hold probability alpha, under a two-variable model.

On each line of a `Fibres` family the probability of a half-plane is a normal tail, so one integral
over u1 is left. Each direction keeps a mesh of the shared `Panels`. In a round, the model is
evaluated on the new panels of all directions together; then each direction either halves its worst
panels or, if the integral is good enough, moves its offset.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, NAN, copysign, exp, fabs, fmax, fmin, isfinite, sqrt
from libc.stdint cimport int32_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ecore.distributions._family cimport Family, allocate, each
from ecore.simd._sampling cimport EC_NODES as N, EC_RULES
from ecore.simd._vector cimport EC_NDTR, EC_NDTRI, EC_TO_NORMAL, kernels

import numpy as np

from ecore.ds import panels as _panels

cdef enum:
    WEIGHT = 0  # rows of `Panels.table`
    LINES = 1
    PARAMETERS = 5
    MOST_PANELS = 2000  # for one half-plane; a model that needs more gets a larger stated error
    MOST_TRIALS = 300  # enough to bisect a double several times over

#: The tolerance of a half-plane's probability as a share of alpha, and of its normal score.
cdef double TOLERANCE = 2e-7
cdef double NEGLIGIBLE = _panels.NEGLIGIBLE
#: At a kink, a panel's estimate can be half its error.
cdef double SAFETY = 5.0


cdef struct Part:
    int32_t owner, panel
    double value, error  # the value is negative until it has been worked out


cdef struct Search:
    double c, rate  # the trial offset, and the first guess at d offset / d score
    double low, high, stride
    double past_c[2]
    double past_miss[2]
    double past_stride[2]
    double offset, error
    int trials, rechecks


cdef class HalfPlanes:
    cdef object panels
    cdef Family family
    cdef const double[:, ::1] directions, rules
    cdef const double[:, :, ::1] table
    cdef const double[::1] width
    cdef const Py_ssize_t[::1] child
    cdef double alpha, beta, lost
    cdef Search* searches
    cdef Part* parts
    cdef Py_ssize_t n_parts

    def __init__(self, panels, directions, double alpha, double beta):
        self.panels, self.family, self.lost = panels, panels.family, panels.lost
        self.directions, self.alpha, self.beta = np.ascontiguousarray(directions), alpha, beta
        self.rules = _panels.RULES
        self.searches = <Search*>allocate(len(directions) * sizeof(Search))

    def __dealloc__(self):
        free(self.searches)
        free(self.parts)

    def solve(self, const double[:] start, const double[:] rate):
        """(offsets, errors), from offsets that are a little too low and their slopes."""
        cdef const Py_ssize_t[::1] first = self.panels.first
        cdef Py_ssize_t m = self.directions.shape[0], i, k
        self.n_parts = m * first.shape[0]
        self.parts = <Part*>allocate(self.n_parts * sizeof(Part))
        for i in range(m):
            self.searches[i] = Search(
                start[i], rate[i], -INFINITY, INFINITY, rate[i] / 2, [NAN, NAN], [NAN, NAN],
                [INFINITY, INFINITY], NAN, NAN, 0, 0
            )
            for k in range(first.shape[0]):
                self.parts[i * first.shape[0] + k] = Part(i, first[k], -1, 0)
        self.look_at_panels()
        while self.n_parts:
            self.integrate()
            self.advance()
            PyErr_CheckSignals()
        result = np.empty((2, m))
        cdef double[:, ::1] out = result
        for i in range(m):
            out[0, i], out[1, i] = self.searches[i].offset, self.searches[i].error
        return result

    cdef look_at_panels(self):
        self.table, self.width, self.child = self.panels.table, self.panels.width, self.panels.child

    cdef integrate(self):
        """Work out the new parts, as many at a time as the model takes."""
        cdef int n_parameters = self.family.n_parameters, j
        cdef Py_ssize_t most = self.family.batch // N, room = most * N, done = 0, count, i
        cdef double[::1] work = np.empty((n_parameters + 2) * room)
        cdef double* z = &work[0]
        cdef double* side = z + room
        cdef const double** parameters = <const double**>allocate(n_parameters * sizeof(double*))
        cdef Py_ssize_t[::1] chosen = np.empty(most, np.intp)
        for j in range(n_parameters):
            parameters[j] = side + (j + 1) * room
        try:
            with nogil:
                while True:
                    count = 0
                    while done < self.n_parts and count < most:
                        chosen[count] = done
                        count += self.parts[done].value < 0
                        done += 1
                    if count == 0:
                        break
                    for i in range(count):
                        self.cross(&self.parts[chosen[i]], z + i * N, room)
                    self.family.apply(EC_TO_NORMAL, count * N, z, parameters, z)
                    for i in range(count * N):
                        z[i] *= side[i]
                    each(EC_NDTR, count * N, z, z)
                    for i in range(count):
                        self.add_up(&self.parts[chosen[i]], z + i * N)
        finally:
            free(parameters)

    cdef void cross(self, const Part* part, double* out, Py_ssize_t room) noexcept nogil:
        """Columns, `room` apart: where each line of a panel crosses the half-plane's edge, on
        which side the half-plane lies, and the line's parameters."""
        cdef const double* row = &self.table[part.panel, 0, 0]
        cdef Py_ssize_t i
        kernels().sampling.crossings(
            row + LINES * N, &self.directions[part.owner, 0], self.searches[part.owner].c, out,
            out + room
        )
        for i in range(self.family.n_parameters):
            memcpy(out + (2 + i) * room, row + (PARAMETERS + i) * N, N * sizeof(double))

    cdef void add_up(self, Part* part, const double* inner) noexcept nogil:
        cdef double sums[EC_RULES]
        cdef double last, middle
        kernels().sampling.panel_sums(
            inner, &self.table[part.panel, WEIGHT, 0], &self.rules[0, 0], sums
        )
        last = fabs(sums[1]) + fabs(sums[2]) + fabs(sums[3])
        middle = fabs(sums[4]) + fabs(sums[5]) + fabs(sums[6])
        # Where the series falls fast, the integral is far better than its last terms.
        part.value, part.error = sums[0], last * min(max(8 * last / (middle + 1e-300), 0.03), 1.0)

    cdef advance(self):
        """Make each direction's parts for the next round; one that has finished has none."""
        cdef Part* old = self.parts
        cdef Part* new = <Part*>allocate(2 * self.n_parts * sizeof(Part))
        cdef Py_ssize_t start = 0, stop, count = 0, before, i, unborn = 0
        cdef double total, error, allowed, negligible = NEGLIGIBLE * self.alpha
        cdef bint coarse, too_far
        while start < self.n_parts:
            stop, total, error, before = start, 0, 0, count
            while stop < self.n_parts and old[stop].owner == old[start].owner:
                total, error, stop = total + old[stop].value, error + old[stop].error, stop + 1
            # A probability far from alpha is computed loosely.
            allowed = max(TOLERANCE * self.alpha, 1e-3 * fabs(total - self.alpha))
            for i in range(start, stop):
                coarse = old[i].error > allowed / 2 and stop - start <= MOST_PANELS
                new[count] = old[i]
                if coarse and self.width[old[i].panel] > 1e-13:
                    # Until the halves are known to exist, they hold the number of their parent.
                    new[count].value, new[count + 1] = -2, Part(old[i].owner, old[i].panel, -3, 0)
                    unborn += self.child[old[i].panel] < 0
                    count += 1
                count += 1
            if count - before == stop - start:
                count, error = before, SAFETY * error + self.lost + 10 * negligible
                if not self.move(&self.searches[old[start].owner], total, error):
                    # Once the probability exceeds alpha the offset only grows, so what is empty
                    # stays so.
                    too_far = total - error < self.alpha
                    for i in range(start, stop):
                        new[count] = Part(old[i].owner, old[i].panel, -1, 0)
                        count += too_far or old[i].value + old[i].error > negligible
            start = stop
        free(old)
        self.parts, self.n_parts = new, count
        if unborn:
            self.panels.halve([new[i].panel for i in range(count) if new[i].value == -2])
            self.look_at_panels()
        for i in range(count):
            if new[i].value < -1:
                new[i].panel = self.child[new[i].panel] + (new[i].value == -3)

    cdef bint move(self, Search* s, double p, double p_error) noexcept:
        """Take one step towards the offset, by interpolation in the normal score, in which it is
        nearly linear. True at the end."""
        cdef double now = s.c, miss = min(p, 1.0), guess, slope, change, left, floor
        each(EC_NDTRI, 1, &miss, &miss)
        miss = -miss - self.beta
        s.low = now if miss < 0 else s.low
        s.high = now if miss > 0 else s.high if now < s.high else INFINITY

        guess, slope, change = interpolate(s, miss)
        cdef bint bounded = isfinite(s.high - s.low)
        cdef double longest = s.past_stride[1] / 2 if bounded else 8 * s.stride
        cdef bint trusted = s.low < guess < s.high and fabs(guess - now) < longest
        if trusted:
            s.c = guess
        elif bounded:
            s.c = (s.low + s.high) / 2
        else:
            s.stride *= 3
            s.c = now - copysign(s.stride, miss)
        s.past_stride[0], s.past_stride[1] = fabs(s.c - now), s.past_stride[0]
        s.past_c[0], s.past_c[1] = now, s.past_c[0]
        s.past_miss[0], s.past_miss[1] = miss, s.past_miss[0]
        s.trials += 1

        # Where the slope has settled, the guess removes nearly all of the miss.
        left = fabs(miss) * (fmin(0.01 + 3 * change, 1.0) if trusted else 1.0)
        floor = max(1e-9 * s.rate, 4 * DBL_EPSILON * fabs(now) + 1e-300)
        if left <= TOLERANCE:
            left += p_error * sqrt(2 * M_PI) * exp(0.5 * self.beta * self.beta)
            s.offset, s.error = guess if trusted else now, floor + left * fmax(slope, s.rate)
            return True
        s.offset, s.error = now, floor + (s.high - s.low)
        if s.high - s.low <= floor:
            if miss >= 0 or s.rechecks == 3:
                return True
            # The upper end may date from a mesh too coarse to see a narrow region: look again.
            s.c, s.rechecks = s.high, s.rechecks + 1
        return s.trials == MOST_TRIALS


cdef (double, double, double) interpolate(const Search* s, double miss) noexcept:
    """From up to three trials: the root, the slope d offset / d miss, and its relative change."""
    cdef double slope = (s.c - s.past_c[0]) / (miss - s.past_miss[0])
    cdef double earlier = (s.past_c[0] - s.past_c[1]) / (s.past_miss[0] - s.past_miss[1])
    cdef double curve = (slope - earlier) / (miss - s.past_miss[1]) * s.past_miss[0]
    cdef double change = fabs(earlier / slope - 1)
    slope = slope if 0 < slope < INFINITY else s.rate
    return s.c - miss * (slope - (curve if fabs(curve) < slope / 2 else 0.0)), slope, change
