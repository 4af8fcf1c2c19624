"""The log density along rays in u-space, sampled finely enough to bracket a level's crossings.

Each ray keeps a linked list of nodes. It starts evenly spaced, with one node behind the centre so
that the first interval has two neighbours, and gains nodes wherever a crossing could hide. A node
where the model is undefined holds NaN, which counts as below every level.
"""

cimport cython

import numpy as np

from libc.math cimport NAN, copysign, fabs, isfinite, sqrt
from libc.string cimport memcpy


cdef enum:
    MAX_NODES = 1500  # on one ray
    MAX_STEPS = 64  # of a new ray

# A dip in the log density this deep may be the shoulder of a valley between two modes.
cdef double DIP = 0.04
# An interval on which x moves this much faster than on either side may hold a jump.
cdef double JUMP = 2.0


cdef inline double fmin(double a, double b) noexcept nogil:
    """As the C library's, which passes over NaN, but inline."""
    return a if a < b or b != b else b


cdef inline double fmax(double a, double b) noexcept nogil:
    return a if a > b or b != b else b


cdef struct Cut:
    Py_ssize_t ray, start, n_new
    Py_ssize_t in_gap  # whether u is too coarse, so that only x can be cut


cdef class Brackets:
    """Intervals of some rays. Pairs along the first axis have the inside end first."""

    cdef readonly object counts, starts_inside, directions  # of each ray
    cdef readonly object nodes, u, g  # of the ends
    cdef readonly object guess  # the interpolated crossing, as a share of the way out
    cdef double[:, ::1] t

    def distances(self, const double[:] share):
        """From the centre, to that share of the way out of each interval."""
        result = np.empty(share.shape[0])
        cdef double[::1] out = result
        cdef Py_ssize_t i
        for i in range(share.shape[0]):
            out[i] = self.t[0, i] + share[i] * (self.t[1, i] - self.t[0, i])
        return result


@cython.final
cdef class Scan:
    """Rays from `field.centre`. Methods take the numbers of rays, counted in order of `add`."""

    cdef object field
    cdef const double[::1] centre, spread
    cdef Py_ssize_t n_dim, stride, size
    cdef double finest, radius
    cdef bint box
    cdef double[::1] step, t, g
    # Where `axis` is not -1, x may move along it by at most `limit` on the way to the next node.
    cdef double[::1] limit
    cdef signed char[::1] axis
    cdef double[:, ::1] directions, x
    cdef Py_ssize_t[::1] after, head, n_nodes
    cdef readonly Py_ssize_t n_rays
    cdef readonly bint resolved
    """False once a ray has run out of nodes."""

    def __init__(self, field, double radius, bint box, Py_ssize_t n_steps, double finest):
        """Rays end on the box or the ball of that radius. They start with `n_steps` intervals, and
        none is cut that is shorter than `finest`."""
        self.field, self.radius, self.box, self.finest = field, radius, box, finest
        self.centre, self.spread = field.centre, field.spread
        self.n_dim = self.centre.shape[0]
        if not 2 <= n_steps <= MAX_STEPS:
            raise ValueError(f"a ray starts with 2 to {MAX_STEPS} steps, got {n_steps}")
        self.stride = n_steps + 2
        self.resolved = True
        self.step = self.t = self.g = self.limit = np.empty(0)
        self.axis = np.empty(0, dtype=np.int8)
        self.directions = self.x = np.empty((0, self.n_dim))
        self.after = self.head = self.n_nodes = np.empty(0, dtype=np.intp)

    def add(self, const double[:, ::1] directions):
        """Sample new rays along unit `directions`, and return their numbers."""
        cdef Py_ssize_t n = directions.shape[0], first = self.size, i, k, ray, node
        cdef double[:, ::1] u = np.empty((n * self.stride, self.n_dim))
        self.reserve(self.n_rays + n, first + n * self.stride)
        if n:
            memcpy(&self.directions[self.n_rays, 0], &directions[0, 0], n * self.n_dim * 8)
        with nogil:
            for i in range(n):
                ray, node = self.n_rays + i, first + i * self.stride
                self.head[ray], self.n_nodes[ray] = node, self.stride
                self.step[ray] = self.length(ray) / (self.stride - 2)
                for k in range(self.stride):
                    self.t[node + k] = (k - 1) * self.step[ray]
                    self.after[node + k], self.axis[node + k] = node + k + 1, -1
                    self.place(ray, self.t[node + k], &u[node + k - first, 0])
                self.after[node + self.stride - 1] = -1
        self.store(*self.field.evaluate(np.asarray(u)))
        with nogil:
            for ray in range(self.n_rays, self.n_rays + n):
                self.find_jumps(ray)
        self.n_rays += n
        return np.arange(self.n_rays - n, self.n_rays, dtype=np.intp)

    cdef double length(self, Py_ssize_t ray) noexcept nogil:
        cdef double along, steepest = 0, shift = 0, offset = 0
        cdef Py_ssize_t j
        for j in range(self.n_dim):
            along = self.directions[ray, j]
            steepest = max(steepest, along / (copysign(self.radius, along) - self.centre[j]))
            shift += along * self.centre[j]
            offset += self.centre[j] * self.centre[j]
        return 1 / steepest if self.box else sqrt(self.radius ** 2 + shift ** 2 - offset) - shift

    cdef void reserve(self, Py_ssize_t n_rays, Py_ssize_t size):
        if n_rays > self.head.shape[0]:
            self.step, self.head, self.n_nodes, self.directions = grown(
                (self.step, self.head, self.n_nodes, self.directions), self.n_rays, n_rays
            )
        if size > self.t.shape[0]:
            self.t, self.g, self.x, self.after, self.axis, self.limit = grown(
                (self.t, self.g, self.x, self.after, self.axis, self.limit), self.size, size
            )

    def store(self, const double[:, ::1] x, const double[::1] g):
        """Record the points and log densities of the newest nodes."""
        if g.shape[0]:
            memcpy(&self.x[self.size, 0], &x[0, 0], g.shape[0] * self.n_dim * 8)
            memcpy(&self.g[self.size], &g[0], g.shape[0] * 8)
        self.size += g.shape[0]

    cdef inline void place(self, Py_ssize_t ray, double t, double* u) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.n_dim):
            u[j] = self.centre[j] + t * self.directions[ray, j]

    cdef inline bint hides_crossing(
        self, Py_ssize_t a, Py_ssize_t b, Py_ssize_t c, double step, double level
    ) noexcept nogil:
        """Whether the level may be crossed unseen on either side of node b."""
        cdef double left = self.g[a] - self.g[b], right = self.g[c] - self.g[b]
        cdef double height = self.g[b] - level, before, beyond
        if not isfinite(left + right):
            return False
        if height >= 0 and left >= 0 and right >= 0:
            if fmax(left, right) > fmax(height, 1e-7) or fmin(left, right) > DIP:
                return True
        elif height < 0 and left <= 0 and right <= 0:
            if fmin(left, right) < fmin(height, -1e-7):
                return True
        before, beyond = self.t[b] - self.t[a], self.t[c] - self.t[b]
        return (
            left * beyond + right * before > DIP * (before + beyond)
            and before + beyond > 0.4 * step
            and height + fmax(0, fmax(left, right)) > -3
        )

    cdef inline double move(self, Py_ssize_t a, Py_ssize_t b, Py_ssize_t j) noexcept nogil:
        return fabs(self.x[b, j] - self.x[a, j])

    cdef void find_jumps(self, Py_ssize_t ray) noexcept nogil:
        """Mark the intervals of a new ray on which x may jump, as it does between modes."""
        cdef Py_ssize_t first = self.head[ray], last = self.stride - 2, k, j
        cdef double moves[MAX_STEPS + 4]
        cdef double most[MAX_STEPS + 1]
        cdef double* move = moves + 1  # of interval k, with no known one before the first or last
        cdef double usual, spread
        for k in range(last):
            most[k] = 0
        move[-1] = move[last + 1] = NAN
        for j in range(self.n_dim):
            spread = self.spread[j]
            for k in range(last + 1):
                move[k] = self.move(first + k, first + k + 1, j)
            for k in range(1, last):
                # Two jumps may lie side by side, so the next interval but one counts as well.
                if (move[k] <= JUMP * move[k - 1]) & (move[k] <= JUMP * move[k - 2]):
                    continue
                usual = fmax(fmin(move[k - 1], move[k - 2]), fmin(move[k + 1], move[k + 2]))
                if move[k] > JUMP * usual + 0.02 * spread and move[k] > most[k] * spread:
                    most[k] = move[k] / spread
                    self.axis[first + k] = j
                    usual = fmin(0.6 * move[k], fmax(JUMP * usual, spread))
                    self.limit[first + k] = fmax(usual, 0.02 * spread)

    cdef Py_ssize_t propose(self, Py_ssize_t ray, double level, Cut* cuts) noexcept nogil:
        """List the intervals to cut, and return how many there are."""
        cdef Py_ssize_t a = self.head[ray], b = self.after[a], c = self.after[b], d, n = 0
        cdef double step = self.step[ray]
        cdef bint at_b = self.hides_crossing(a, b, c, step, level), at_c, jump, valley, wide, inside
        while c >= 0:
            d = self.after[c]
            at_c = d >= 0 and self.hides_crossing(b, c, d, step, level)
            jump = self.axis[b] >= 0 and self.move(b, c, self.axis[b]) > self.limit[b]
            valley = d >= 0 and self.g[a] - self.g[b] > DIP and self.g[d] - self.g[c] > DIP
            wide = self.t[c] - self.t[b] > self.finest
            inside = self.g[b] >= level and self.g[c] >= level
            if (jump or at_b or at_c or (valley and inside)) if wide else jump and inside:
                # A jump takes many rounds to corner, and each is a call of the model.
                cuts[n] = Cut(ray, b, 3 if jump and wide else 1, not wide)
                n += 1
            a, b, c, at_b = b, c, d, at_c
        return n

    cdef Py_ssize_t count_nodes(self, const Py_ssize_t[::1] rays) noexcept nogil:
        cdef Py_ssize_t k, total = 0
        for k in range(rays.shape[0]):
            total += self.n_nodes[rays[k]]
        return total

    def refine(self, double level, rays):
        """Add nodes until no crossing of `level` seems to hide between two of them."""
        cdef Py_ssize_t[::1] open_rays = np.array(rays, dtype=np.intp)
        cdef Py_ssize_t[:, ::1] space
        cdef Cut* cuts
        cdef Py_ssize_t n, n_new, i, k, kept, ray, found, added
        while open_rays.shape[0]:
            space = np.empty((self.count_nodes(open_rays), 4), dtype=np.intp)
            cuts = <Cut*> &space[0, 0]
            n = n_new = kept = 0
            with nogil:
                for k in range(open_rays.shape[0]):
                    ray = open_rays[k]
                    found, added = self.propose(ray, level, cuts + n), 0
                    for i in range(n, n + found):
                        added += cuts[i].n_new
                    if self.n_nodes[ray] + added > MAX_NODES:
                        self.resolved = False
                    elif found:
                        self.n_nodes[ray] += added
                        n, n_new = n + found, n_new + added
                        open_rays[kept] = ray
                        kept += 1
            if not n:
                break
            self.cut(cuts, n, n_new)
            open_rays = open_rays[:kept]

    cdef void cut(self, const Cut* cuts, Py_ssize_t n, Py_ssize_t n_new):
        cdef Py_ssize_t first = self.size, node = first, i, k, b, c
        cdef double[:, ::1] u = np.empty((n_new, self.n_dim))
        cdef double step
        self.reserve(self.n_rays, first + n_new)
        gaps, gap_ends, gap_axes = [], [], []
        for i in range(n):
            b = cuts[i].start
            c = self.after[b]
            if cuts[i].in_gap:
                gaps.append(node - first)
                gap_ends.append((b, c))
                gap_axes.append(self.axis[b])
                self.axis[b] = -1
            step = (self.t[c] - self.t[b]) / (cuts[i].n_new + 1)
            self.after[b] = node
            for k in range(cuts[i].n_new):
                self.t[node], self.after[node] = self.t[b] + (k + 1) * step, node + 1
                self.axis[node], self.limit[node] = self.axis[b], self.limit[b]
                self.place(cuts[i].ray, self.t[node], &u[node - first, 0])
                node += 1
            self.after[node - 1] = c
        x, g = self.field.evaluate(np.asarray(u))
        if gaps:
            ends = np.asarray(self.x)[np.array(gap_ends).T]
            x[gaps], g[gaps] = self.field.in_gap(ends, np.array(gap_axes))
        self.store(x, g)

    cdef double interpolate(
        self, Py_ssize_t a, Py_ssize_t b, Py_ssize_t c, double level
    ) noexcept nogil:
        """The crossing's fraction of the way from b to c, from a cubic through four nodes."""
        cdef Py_ssize_t d = self.after[c]
        cdef double width = self.t[c] - self.t[b], rise = self.g[c] - self.g[b]
        cdef double linear = (level - self.g[b]) / rise, s = linear, sa, sd, second, third = 0, bend
        if not isfinite(rise):
            return 0.5
        sa = (self.t[a] - self.t[b]) / width
        second = (rise - (self.g[a] - self.g[b]) / sa) / (1 - sa)
        if d >= 0:
            sd = (self.t[d] - self.t[b]) / width
            third = (((self.g[d] - self.g[c]) / (sd - 1) - rise) / sd - second) / (sd - sa)
        if not fabs(second) + fabs(third) < fabs(rise):
            return linear
        for _ in range(2):
            bend = second + third * (s - sa)
            s -= (rise * (s - linear) + s * (s - 1) * bend) / (
                rise + (2 * s - 1) * bend + s * (s - 1) * third
            )
        return s if 0 <= s <= 1 else linear

    def brackets(self, double level, const Py_ssize_t[::1] rays):
        """The intervals in which `level` is crossed, in order along each ray in turn."""
        cdef Py_ssize_t i, j, k, a, b, c, n = 0
        cdef Brackets found = Brackets.__new__(Brackets)
        found.counts = counts_array = np.zeros(rays.shape[0], dtype=np.intp)
        cdef Py_ssize_t[::1] counts = counts_array
        cdef Py_ssize_t[::1] before = np.empty(self.count_nodes(rays), dtype=np.intp)
        cdef bint inside
        with nogil:
            for i in range(rays.shape[0]):
                a = self.head[rays[i]]
                b = self.after[a]
                inside, k = self.g[b] >= level, n
                while True:
                    c = self.after[b]
                    if c < 0:
                        break
                    if (self.g[c] >= level) != inside:
                        before[n], inside = a, not inside
                        n += 1
                    a, b = b, c
                counts[i] = n - k
        found.nodes, found.guess = np.empty((2, n), dtype=np.intp), np.empty(n)
        found.u, found.g = np.empty((2, n, self.n_dim)), np.empty((2, n))
        found.starts_inside = np.empty(rays.shape[0], dtype=np.uint8)
        found.directions = np.empty((rays.shape[0], self.n_dim))
        found.t = np.empty((2, n))
        cdef Py_ssize_t[:, ::1] nodes = found.nodes
        cdef double[::1] guess = found.guess
        cdef double[:, ::1] g = found.g, directions = found.directions
        cdef double[:, :, ::1] u = found.u
        cdef unsigned char[::1] starts_inside = found.starts_inside
        n = 0
        with nogil:
            for i in range(rays.shape[0]):
                for j in range(self.n_dim):
                    directions[i, j] = self.directions[rays[i], j]
                starts_inside[i] = inside = self.g[self.after[self.head[rays[i]]]] >= level
                for _ in range(counts[i]):
                    a = before[n]
                    b = self.after[a]
                    c = self.after[b]
                    guess[n] = self.interpolate(a, b, c, level)
                    guess[n] = guess[n] if inside else 1 - guess[n]
                    nodes[1 - inside, n], nodes[inside, n] = b, c
                    for k in range(2):
                        found.t[k, n], g[k, n] = self.t[nodes[k, n]], self.g[nodes[k, n]]
                        self.place(rays[i], found.t[k, n], &u[k, n, 0])
                    inside = not inside
                    n += 1
        return found

    def boundary(self, Brackets found, const Py_ssize_t[::1] rays, const double[:] share):
        """The points at those shares of the brackets, and the end of each ray that ends inside.

        Returns how many each ray has, the points in order along each ray in turn, and the row of
        each bracket's point.
        """
        cdef const Py_ssize_t[::1] crossed = found.counts
        cdef const unsigned char[::1] starts_inside = found.starts_inside
        cdef const double[:, :, ::1] ends = found.u
        cdef Py_ssize_t i, j, k = 0, n = 0
        counts_array, rows_array = np.empty_like(found.counts), np.empty(share.shape[0], np.intp)
        u_array = np.empty((share.shape[0] + rays.shape[0], self.n_dim))
        cdef Py_ssize_t[::1] counts = counts_array, rows = rows_array
        cdef double[:, ::1] u = u_array
        for i in range(rays.shape[0]):
            for _ in range(crossed[i]):
                for j in range(self.n_dim):
                    u[n, j] = ends[0, k, j] + share[k] * (ends[1, k, j] - ends[0, k, j])
                rows[k], k, n = n, k + 1, n + 1
            counts[i] = crossed[i] + (crossed[i] + starts_inside[i]) % 2
            if counts[i] > crossed[i]:
                self.place(rays[i], self.length(rays[i]), &u[n, 0])
                n += 1
        return counts_array, u_array[:n], rows_array

    @property
    def points(self):
        """Every node's image, until the next change."""
        return np.asarray(self.x)


cdef list grown(tuple arrays, Py_ssize_t used, Py_ssize_t size):
    """Copies of the arrays' `used` rows, with room for well over `size`.

    They share one allocation, which the C library then keeps for the next contour. Separate ones
    it would return to the system, and fresh pages cost a tenth of a contour's time.
    """
    old = list(map(np.asarray, arrays))
    rows = (size + size // 8 + used + (1 << 15)) // 8 * 8
    lengths = [rows * a.itemsize * (a.shape[1] if a.ndim == 2 else 1) for a in old]
    memory, start, copies = np.empty(sum(lengths), np.uint8), 0, []
    for array, length in zip(old, lengths):
        copy = np.ndarray((rows, *array.shape[1:]), array.dtype, memory, start)
        if used:
            copy[:used] = array[:used]
        copies.append(copy)
        start += length
    return copies
