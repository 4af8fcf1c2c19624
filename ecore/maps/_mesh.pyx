"""Adaptive meshes for many one-dimensional densities at once.

Each density ("line") is cut into panels that hold a Chebyshev series. A panel is good when its
error is small beside the probability on its *lighter* side, so both tails keep their digits.
The density is Python code, so the work goes in rounds: `request` lists every point that any line
wants and `accept` takes the values.

Halving alone reaches a jump, a kink or the edge of the support slowly. Such a point is searched
for and made a panel end, and panels beside it are spaced logarithmically, which turns a power law
into an exponential.
"""

import numpy as np

from ecore.tables import chebyshev

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, exp, fabs, isinf, isnan, log, nextafter, sqrt
from libc.stdlib cimport free, realloc

from ecore.simd._vector cimport EC_EXP, kernels

cdef enum:
    N = 24  # nodes of a panel
    PROBES = 9  # points in one step of a search

cdef enum State:
    FRESH, KNOWN, FINAL, SEEK_EDGE, SEEK_KINK

cdef struct Panel:
    double lo, hi
    double anchor  # nodes are spaced in log|x - anchor|; NaN for plain spacing
    double a, b  # the bracket of a search
    double scale  # the log of the unit of the five fields below
    double mass, error, slack, least, outer
    double allowed  # the log of the error that a search may leave
    double parent_error  # relative
    double gain  # the error of the whole integral, as a share of `error`
    double weight, above  # scratch for `review`
    int next, depth, stalls
    bint odd_end  # only an end node is out of line: a kink or a jump is next to it
    State state
    bint sharp_lo, sharp_hi  # the density may be singular at this end
    bint open_end  # the line goes on to infinity beyond this panel
    bint has_edge, rough, peaked
    double values[N]  # of the integrand at the nodes

cdef double NODES[N]
cdef double WEIGHTS[N]
cdef double TRANSFORM[N][N]
NODES[:] = chebyshev.nodes(N).tolist()
WEIGHTS[:] = chebyshev.weights(N).tolist()
TRANSFORM = chebyshev.transform(N).tolist()

# The columns of TRANSFORM that judge a panel: the four terms from the middle, then the last four.
cdef double JUDGES[N][8]
JUDGES = chebyshev.transform(N)[:, np.r_[N // 2 - 2:N // 2 + 2, N - 4:N]].tolist()

cdef double FARTHEST = 1e100
# An edge of the support is found to within the tolerance of this, the least of any contour.
cdef double LEAST_ALPHA = 1e-15


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double log_span(const Panel* p) noexcept nogil:
    return log((p.hi - p.anchor) / (p.lo - p.anchor))


cdef void place_nodes(const Panel* p, double* x) noexcept nogil:
    cdef int j
    cdef double span, width = p.hi - p.lo
    if isnan(p.anchor):
        for j in range(N):
            x[j] = p.lo + width * NODES[j]
    else:
        span = log_span(p)
        for j in range(N):
            x[j] = span * NODES[j]
        kernels().function[EC_EXP](N, x, x)
        for j in range(N):
            x[j] = p.anchor + (p.lo - p.anchor) * x[j]
    x[0], x[N - 1] = p.lo, p.hi
    # At a sharp end the density is infinite or belongs to the other side.
    if p.sharp_lo:
        x[0] = larger(p.lo + 1e-11 * (x[1] - p.lo), nextafter(p.lo, p.hi))
    if p.sharp_hi:
        x[N - 1] = -larger(1e-11 * (p.hi - x[N - 2]) - p.hi, -nextafter(p.hi, p.lo))


cdef void fit(Panel* p, const double* x, const double* logs) noexcept nogil:
    """Fill in a panel from the log density at its nodes."""
    cdef double f[N]
    cdef double terms[8]
    cdef double g, span = 0, top = -INFINITY, variation = 0, tail = 0, middle = 0
    cdef int j, k, best = 0
    cdef bint plain = isnan(p.anchor)
    for j in range(N):
        p.values[j] = 0
        if top < logs[j] < INFINITY:
            top, best = logs[j], j
    p.state, p.scale = KNOWN, top
    p.mass = p.error = p.slack = p.least = p.outer = p.gain = 0
    p.odd_end = p.has_edge = p.rough = p.peaked = False
    if top > -INFINITY:
        if not plain:
            span = fabs(log_span(p))
        p.least = INFINITY
        for k in range(8):
            terms[k] = 0
        for j in range(N):
            f[j] = logs[j] - top if top - 700 < logs[j] < INFINITY else -INFINITY
        kernels().function[EC_EXP](N, f, f)
        for j in range(N):
            p.values[j] = g = f[j] * (p.hi - p.lo if plain else span * fabs(x[j] - p.anchor))
            p.mass += WEIGHTS[j] * g
            p.least = g if g < p.least else p.least
            for k in range(8):
                terms[k] += g * JUDGES[j][k]
        p.outer = p.values[0 if p.anchor > p.hi else N - 1]
        for j in range(N - 1):
            variation += fabs(f[j + 1] - f[j]) * larger(fabs(x[j]), fabs(x[j + 1]))
        for k in range(4):
            tail += fabs(terms[4 + k])
            middle += fabs(terms[k])
        p.error = tail / 4
        # What the rounding of x alone explains; but halving still helps a steep panel's light end.
        if (p.least > 1e-3 * p.mass or p.sharp_lo or p.sharp_hi
                or p.hi - p.lo < 1e-6 * fabs(p.hi)):
            p.slack = 8 * DBL_EPSILON * variation
        g = terms[6]
        p.odd_end = (not (p.sharp_lo or p.sharp_hi) and fabs(terms[4] - g)
                     + fabs(fabs(terms[5]) - fabs(g)) < 0.04 * fabs(g))
        p.rough = tail > 0.04 * middle and span < 2
        # Where the series falls fast, its integral is far better than its last terms.
        p.gain = larger(25 * tail / middle, 0.01) if tail < 0.04 * middle else 1
        p.peaked = 0 < best < N - 1 and p.error > 1e-3 * p.mass and p.depth < 10
        for j in range(<int>p.sharp_lo, N - 1 - <int>p.sharp_hi):
            # A density that fades until it underflows has no edge worth finding.
            if (logs[j] > -INFINITY) != (logs[j + 1] > -INFINITY) and f[j] + f[j + 1] > 1e-20:
                p.has_edge, p.a, p.b = True, x[j], x[j + 1]
                break
        # An error that is small and that splitting does not reduce is noise in the density.
        if 0.6 * p.parent_error * p.mass < p.error < 1e-4 * p.mass and not p.odd_end:
            p.stalls += 1
        else:
            p.stalls = 0
        if p.stalls >= 3 or p.depth > 80 or p.hi - p.lo < 8 * DBL_EPSILON * fabs(p.hi):
            p.state = FINAL


cdef void expand(const double* values, double scale, double* out) noexcept nogil:
    """The series through `values` times `scale`. Mirror nodes share their even or odd terms."""
    cdef double series[N]
    cdef double pair[2]
    cdef int j, k
    for k in range(N):
        series[k] = 0
    for j in range(N // 2):
        pair[0], pair[1] = values[j] + values[N - 1 - j], values[j] - values[N - 1 - j]
        for k in range(0, N, 2):
            series[k] += pair[0] * TRANSFORM[j][k]
            series[k + 1] += pair[1] * TRANSFORM[j][k + 1]
    for k in range(N):
        out[k] = series[k] * scale


cdef class Mesh:
    """The meshes of `len(edges)` lines, refined by alternate calls of `request` and `accept`.

    Row i of `edges` holds the ascending first cuts of line i. It starts and ends with the limits,
    which may be infinite, and `sharp` marks the cuts where the density may be singular. A panel
    may err by `tolerance * (lighter side + floor * total)`; a floor of 1 asks for the total alone.
    A line whose log total has settled below `least` is refined no further.
    """

    cdef Panel* panels
    cdef int size, capacity, n_lines, most
    cdef double tolerance, floor, least
    cdef const double[:, ::1] edges
    cdef int[::1] first, count
    cdef unsigned char[::1] busy
    cdef double[::1] points, log_totals

    def __init__(self, const double[:, ::1] edges, const unsigned char[:, ::1] sharp,
                 double centre, double tolerance, double floor, int most, double least):
        cdef int i, j, at, last = edges.shape[1] - 1
        cdef double lo, hi
        cdef Panel* p
        self.edges, self.tolerance, self.floor, self.most = edges, tolerance, floor, most
        self.n_lines, self.least = edges.shape[0], least
        self.first = np.zeros(self.n_lines, np.intc)
        self.count = np.zeros(self.n_lines, np.intc)
        self.log_totals = np.full(self.n_lines, np.nan)
        self.busy = np.ones(self.n_lines, np.uint8)
        self.reserve(self.n_lines * last)
        for i in range(self.n_lines):
            self.first[i] = self.size
            for j in range(last):
                lo, hi = edges[i, j], edges[i, j + 1]
                if not lo < hi:
                    continue
                at = self.size
                self.size += 1
                self.count[i] += 1
                p = &self.panels[at]
                p.open_end = isinf(lo) or isinf(hi)
                p.sharp_lo = sharp[i, j] and not isinf(lo)
                p.sharp_hi = sharp[i, j + 1] and not isinf(hi)
                p.lo = centre + 20 * (hi - centre) if isinf(lo) else lo
                p.hi = centre + 20 * (lo - centre) if isinf(hi) else hi
                p.anchor = NAN
                if (j == 0 and hi < centre) or (j == last - 1 and lo > centre):
                    p.anchor = centre
                    if fabs(log_span(p)) < 2:
                        p.anchor = NAN
                elif 0 < lo - edges[i, 0] < (hi - lo) / 16:
                    p.anchor = edges[i, 0]  # a density is often a power of the distance to a limit
                p.next, p.depth, p.stalls, p.parent_error, p.state = at + 1, 0, 0, 1, FRESH
            self.panels[self.size - 1].next = -1

    def __dealloc__(self):
        free(self.panels)

    cdef int reserve(self, int extra) except -1:
        cdef Panel* grown
        if self.size + extra > self.capacity:
            grown = <Panel*>realloc(self.panels, 3 * <size_t>(self.size + extra) * sizeof(Panel))
            if grown == NULL:
                raise MemoryError
            self.panels, self.capacity = grown, 3 * (self.size + extra)
        return 0

    cdef int cut(self, int line, int at, double x, bint sharp) except -1:
        """Cut panel `at` in two at x, and return the upper part."""
        self.reserve(1)
        cdef Panel* p = &self.panels[at]
        cdef Panel* q = &self.panels[self.size]
        p.state = FRESH
        q[0] = p[0]
        p.hi = q.lo = x
        p.sharp_hi = q.sharp_lo = sharp
        p.next = self.size
        if p.open_end:
            p.open_end, q.open_end = p.anchor > x, p.anchor < x
        if not p.open_end and fabs(log_span(p)) < 0.7:
            p.anchor = NAN
        if not q.open_end and fabs(log_span(q)) < 0.7:
            q.anchor = NAN
        self.size += 1
        self.count[line] += 1
        return self.size - 1

    cdef int cut_out(self, int line, int at) except -1:
        """Give up the bracket of a panel's search, which holds too little to matter."""
        cdef Panel* p = &self.panels[at]
        cdef double end = p.b
        p.parent_error = 1
        p.depth += 1
        at = self.cut(line, at, p.a, True)
        self.cut(line, at, end, True)
        p = &self.panels[at]
        p.state, p.scale, p.mass, p.error, p.outer = FINAL, -INFINITY, 0, 0, 0
        return 0

    cdef int split(self, int line, int at) except -1:
        """Replace a panel that is not good enough by smaller ones."""
        cdef Panel* p = &self.panels[at]
        cdef double lo = p.lo, hi = p.hi, half = (p.hi - p.lo) / 2, near, step
        cdef double start = self.edges[line, 0], end = self.edges[line, self.edges.shape[1] - 1]
        cdef bint graded = p.depth > 0 and p.sharp_lo != p.sharp_hi
        cdef int upper
        p.parent_error = p.error / p.mass
        p.depth += 1
        if isnan(p.anchor):
            if 0 < lo - start < half / 8:
                p.anchor = start
            elif 0 < end - hi < half / 8:
                p.anchor = end
        if not isnan(p.anchor):
            step = (lo - p.anchor) * sqrt((hi - p.anchor) / (lo - p.anchor))
            return self.cut(line, at, p.anchor + step, False)
        near = half * (1e-2 if p.depth < 3 else 1e-4)
        near = larger(near, 4 * DBL_EPSILON * larger(fabs(lo), fabs(hi)))
        if not graded or near > half / 4:
            return self.cut(line, at, lo + half, False)
        if p.sharp_lo:
            self.cut(line, at, lo + half, False)
            upper = self.cut(line, at, lo + near, False)
            self.panels[upper].anchor = lo
        else:
            upper = self.cut(line, at, lo + half, False)
            self.cut(line, upper, hi - near, False)
            self.panels[upper].anchor = hi
        return 0

    cdef int extend(self, int line, int at) except -1:
        """Add a panel beyond the last one of an infinite line."""
        cdef Panel kept = self.panels[at]
        cdef Panel* p = &self.panels[at]
        cdef bint upward = kept.anchor < kept.lo
        cdef double end = kept.hi if upward else kept.lo
        cdef double factor = exp(min(1.5 * fabs(log_span(p)) + 1, 12.0))
        if upward:
            p.hi = p.anchor + factor * (end - p.anchor)
        else:
            p.lo = p.anchor + factor * (end - p.anchor)
        cdef int upper = self.cut(line, at, end, False)
        cdef int old = at if upward else upper
        kept.next, kept.open_end = self.panels[old].next, False
        self.panels[old] = kept
        return 0

    cdef int search(self, int line, int at, const double* x, const double* logs) except -1:
        """Narrow the bracket round an edge, a jump or a kink; cut there once it is small."""
        cdef Panel* p = &self.panels[at]
        cdef double f[PROBES]
        cdef double top = -INFINITY, step = 0, steps = 0, bend = 0, elsewhere = 0, value
        cdef double width = p.hi - p.lo
        cdef int j, jump = 0, kink = 1
        cdef bint found = False
        if p.state == SEEK_EDGE:
            for j in range(PROBES - 1):
                jump = j
                if (logs[j] > -INFINITY) != (logs[j + 1] > -INFINITY):
                    break
            p.a, p.b = x[jump], x[jump + 1]
            value = larger(logs[jump], logs[jump + 1]) + log(p.b - p.a)
            if value < p.allowed and p.lo < p.a < p.b < p.hi:
                return self.cut_out(line, at)
        else:
            for j in range(PROBES):
                if top < logs[j] < INFINITY:
                    top = logs[j]
            for j in range(PROBES):
                f[j] = exp(logs[j] - top) if -INFINITY < logs[j] < INFINITY else 0
            for j in range(PROBES - 1):
                value = fabs(f[j + 1] - f[j])
                steps += value
                if value > step:
                    step, jump = value, j
            for j in range(1, PROBES - 1):
                value = fabs(f[j + 1] - 2 * f[j] + f[j - 1])
                if value > bend:
                    bend, kink = value, j
            for j in range(1, PROBES - 1):
                if j < kink - 1 or j > kink + 1:
                    elsewhere = larger(elsewhere, fabs(f[j + 1] - 2 * f[j] + f[j - 1]))
            if step > 0.99 * steps and p.b - p.a < 1e-3 * width:
                p.a, p.b = x[jump], x[jump + 1]
            elif elsewhere < 0.5 * bend:
                p.a, p.b = x[kink - 1], x[kink + 1]
                found = bend < 0.1 * steps and log(100 * bend * (p.b - p.a)) + top < p.allowed
            elif p.b - p.a < 1e-3 * width:
                found = True
            else:  # smooth after all
                return self.split(line, at)
        if found:
            value = (p.a + p.b) / 2
        elif nextafter(p.a, p.b) >= p.b or p.b - p.a < 1e-17 * width:
            value = 0 if p.a <= 0 <= p.b else p.a
        else:
            return 0
        if not p.lo + 1e-13 * width < value < p.hi - 1e-13 * width:
            # The point sought is one of the panel's own ends.
            if value - p.lo < p.hi - value:
                p.sharp_lo = True
            else:
                p.sharp_hi = True
            return self.split(line, at)
        p.parent_error = 1
        p.depth += 1
        return self.cut(line, at, value, True)

    cdef double weigh(self, int line, double* top) noexcept:
        """Put the panels of a line in one unit, exp(top), and return their total mass."""
        cdef int at = self.first[line]
        cdef double total = 0
        cdef Panel* p
        top[0] = -INFINITY
        while at >= 0:
            top[0] = larger(top[0], self.panels[at].scale)
            at = self.panels[at].next
        at = self.first[line]
        while at >= 0:
            p = &self.panels[at]
            p.weight = exp(p.scale - top[0]) if p.scale > top[0] - 700 else 0
            total += p.weight * p.mass
            at = p.next
        return total

    cdef int review(self, int line, int[::1] order) except -1:
        """Start work on every panel of a line that needs it; return whether any does."""
        cdef double top, allowed, lighter, mass, below = 0, above = 0
        cdef double total = self.weigh(line, &top)
        cdef int k, n = 0, at = self.first[line], busy = False
        cdef Panel* p
        cdef double before = self.log_totals[line], now = log(total) + top
        self.log_totals[line] = now
        if self.count[line] >= self.most or not total > 0:
            return False
        if now < self.least and fabs(now - before) < 0.01:  # a narrow peak would still be rising
            return False
        while at >= 0:
            order[n] = at
            n += 1
            at = self.panels[at].next
        for k in range(n - 1, -1, -1):
            p = &self.panels[order[k]]
            p.above = above
            above += p.weight * p.mass
        for k in range(n):
            at = order[k]
            p = &self.panels[at]
            mass = p.weight * p.mass
            lighter = below if below < p.above else p.above
            below += mass
            allowed = self.tolerance * (lighter + self.floor * total)
            if (p.open_end and 10 * p.weight * p.outer > allowed
                    and larger(fabs(p.lo), fabs(p.hi)) < FARTHEST):
                self.extend(line, at)
                busy = True
                continue
            allowed += p.weight * (self.tolerance * p.least + p.slack)
            if self.floor >= 1 and p.gain > 0:
                allowed /= p.gain
            if p.state == FINAL or not (p.weight * p.error > allowed or p.peaked):
                continue
            busy = True
            if p.has_edge:
                p.state, p.allowed = SEEK_EDGE, log(self.tolerance * LEAST_ALPHA) + now
            elif p.rough and not (p.sharp_lo or p.sharp_hi or p.peaked and p.depth < 2):
                p.state, p.a, p.b, p.allowed = SEEK_KINK, p.lo, p.hi, log(allowed) + top
            else:
                self.split(line, at)
        return busy

    def request(self):
        """The points wanted next, as (how many on each line, x). None are left at the end."""
        counts = np.zeros(self.n_lines, np.intp)
        cdef Py_ssize_t[::1] wanted = counts
        cdef Py_ssize_t n = 0
        cdef int line, at, j
        cdef Panel* p
        for line in range(self.n_lines):
            at = self.first[line] if self.busy[line] else -1
            while at >= 0:
                p = &self.panels[at]
                wanted[line] += N if p.state == FRESH else PROBES if p.state >= SEEK_EDGE else 0
                at = p.next
            n += wanted[line]
        points = np.empty(n)
        self.points = points
        n = 0
        for line in range(self.n_lines):
            at = self.first[line] if self.busy[line] else -1
            while at >= 0:
                p = &self.panels[at]
                if p.state == FRESH:
                    place_nodes(p, &self.points[n])
                    n += N
                elif p.state >= SEEK_EDGE:
                    for j in range(PROBES - 1):
                        self.points[n + j] = p.a + (p.b - p.a) * j / (PROBES - 1.0)
                    self.points[n + PROBES - 1] = p.b
                    n += PROBES
                at = p.next
        return counts, points

    def accept(self, const double[::1] logs):
        """Take the log density at the points last requested. NaN counts as no density."""
        cdef Py_ssize_t n = 0
        cdef int line, at, following
        cdef bint searching
        cdef int[::1] order = np.empty(self.most, np.intc)
        if logs.shape[0] != self.points.shape[0]:
            raise ValueError("one value is needed for each point requested")
        for line in range(self.n_lines):
            if not self.busy[line]:
                continue
            at, searching = self.first[line], False
            while at >= 0:
                following = self.panels[at].next
                if self.panels[at].state == FRESH:
                    fit(&self.panels[at], &self.points[n], &logs[n])
                    n += N
                elif self.panels[at].state >= SEEK_EDGE:
                    self.search(line, at, &self.points[n], &logs[n])
                    n += PROBES
                    searching = True
                at = following
            if not searching:
                self.busy[line] = self.review(line, order)

    def totals(self):
        """For each line: the log of its integral, the relative error, and where its mass lies."""
        result = np.zeros((4, self.n_lines))
        cdef double[:, ::1] out = result
        cdef double top, total
        cdef int line, at
        cdef Panel* p
        for line in range(self.n_lines):
            total = self.weigh(line, &top)
            out[0, line] = log(total) + top if total > 0 else -INFINITY
            out[2, line], out[3, line] = INFINITY, -INFINITY
            at = self.first[line] if total > 0 else -1
            while at >= 0:
                p = &self.panels[at]
                out[1, line] += p.weight * p.error / total
                if p.weight * p.mass > 1e-4 * total:
                    out[2, line], out[3, line] = min(out[2, line], p.lo), p.hi
                at = p.next
        return result[0], result[1], result[2:].T

    def export(self):
        """The panels that hold mass, in the layout that `_panels` reads.

        Returns the first row of each line, and rows of (lo, hi, anchor, probability below,
        probability above, series), each line scaled to a total of 1.
        """
        starts = np.zeros(self.n_lines + 1, np.intp)
        table = np.empty((self.size, 5 + N))
        cdef Py_ssize_t[::1] start = starts
        cdef double[:, ::1] rows = table
        cdef double top, total, side, mass
        cdef Py_ssize_t row, n = 0
        cdef int line, at
        cdef Panel* p
        for line in range(self.n_lines):
            total = self.weigh(line, &top)
            at, side = self.first[line] if total > 0 else -1, 0
            while at >= 0:
                p = &self.panels[at]
                mass = p.weight * p.mass / total
                if mass > 0:
                    rows[n, 0], rows[n, 1], rows[n, 2] = p.lo, p.hi, p.anchor
                    rows[n, 3], rows[n, 4] = side, mass
                    expand(p.values, p.weight / total, &rows[n, 5])
                    side += mass
                    n += 1
                at = p.next
            start[line + 1], side = n, 0
            for row in range(n - 1, start[line] - 1, -1):
                rows[row, 4], side = side, side + rows[row, 4]
        return starts, table[:n]
