"""Evaluation and inversion of the piecewise Chebyshev tables that `table.py` builds."""

import numpy as np

from libc.math cimport INFINITY, NAN, fabs, isnan

cdef enum:
    MOST = 16  # nodes along an axis
    AXES = 3


cdef inline void basis(double s, int n, double* values) noexcept nogil:
    cdef int k
    values[0], values[1] = 1, 2 * s - 1
    for k in range(2, n):
        values[k] = 2 * values[1] * values[k - 1] - values[k - 2]


cdef inline double series_at(const double* c, int n, double s) noexcept nogil:
    cdef double t = 2 * s - 1, b1 = 0, b2 = 0
    cdef int k
    for k in range(n - 1, 0, -1):
        b1, b2 = (c[k] - b2) + 2 * t * b1, b1
    return c[0] - b2 + t * b1


cdef inline double start_of(const double* c, int n) noexcept nogil:
    cdef double value = 0
    cdef int k
    for k in range(n - 1, -1, -1):
        value = c[k] - value
    return value


cdef inline double end_of(const double* c, int n) noexcept nogil:
    cdef double value = 0
    cdef int k
    for k in range(n - 1, -1, -1):
        value += c[k]
    return value


cdef inline int descend(int axes, double* s) noexcept nogil:
    cdef int axis, half, index = 0
    for axis in range(axes):
        half = s[axis] >= 0.5
        s[axis] = 2 * s[axis] - half
        index = 2 * index + half
    return index


cdef double solve(const double* c, int n, double x, double* slope) noexcept nogil:
    """Where a rising series equals x, and its slope there; NaN if that is outside the cell."""
    cdef double first = start_of(c, n), last = end_of(c, n)
    cdef double lo = -1.001, hi = 1.001, t, b1, b2, d1, d2, miss, step
    cdef int k
    # A cell that spans few floating-point numbers is left to the exact function.
    if not last - first > 1e-7 * fabs(last):
        return NAN
    t = 2 * (x - first) / (last - first) - 1
    if not fabs(t) < 1.00001:
        return NAN
    t += max(min(4 * c[2] / (last - first), 0.5), -0.5) * (1 - t * t)  # allows for the bend
    for _ in range(50):
        b1 = b2 = d1 = d2 = 0
        for k in range(n - 1, 0, -1):
            d1, d2 = (2 * b1 - d2) + 2 * t * d1, d1
            b1, b2 = (c[k] - b2) + 2 * t * b1, b1
        miss = c[0] - x - b2 + t * b1
        if miss < 0:
            lo = t
        else:
            hi = t
        slope[0] = 2 * (b1 - d2 + t * d1)
        step = 2 * miss / slope[0]
        t -= step
        if fabs(step) < 1e-7:
            return (t + 1) / 2
        if not lo < t < hi:
            t = (lo + hi) / 2
    return NAN


cdef class Table:
    """A function of standard normal variables within `reach`: a tree of cells with a series each.

    `child` is the first of a cell's 2^d children, or -1. `doubt` is 0 for a cell that meets its
    tolerance, and otherwise the probability that it may misplace. Where that is above `trusted`
    the answer is NaN, and the caller then asks the function itself.
    """

    def __init__(self, child, doubt, series, n_dim, n_nodes, n_roots, reach, trusted=0.0):
        self.child, self.doubt, self.series, self.trusted = child, doubt, series, trusted
        self.n_dim, self.n_nodes, self.n_roots, self.reach = n_dim, n_nodes, n_roots, reach
        cdef double[::1] starts = np.empty(len(series))
        self.starts = starts
        for cell in range(starts.shape[0]):
            starts[cell] = start_of(&self.series[cell, 0], n_nodes)

    def definition(self):
        """The arguments that it was made from."""
        arrays = map(np.asarray, (self.child, self.doubt, self.series))
        return (*arrays, self.n_dim, self.n_nodes, self.n_roots, self.reach, self.trusted)

    def __reduce__(self):
        return Table, self.definition()

    def rough(self, misplaced):
        """The table with its least doubtful cells trusted, up to that probability in all."""
        doubt = np.sort(np.asarray(self.doubt)[np.asarray(self.child) < 0])
        refused = doubt[np.cumsum(doubt) > misplaced].min(initial=1.0)
        return Table(*self.definition()[:7], np.nextafter(refused, 0))

    cdef const double* collapse(self, int cell, const double* s, double* out) noexcept nogil:
        """A cell's series along its last axis, with the other axes held at the fractions s."""
        cdef const double* c = &self.series[cell, 0]
        cdef double first[MOST]
        cdef double second[MOST]
        cdef double factor
        cdef int i, j, k, n = self.n_nodes
        if self.n_dim == 1:
            return c
        basis(s[0], n, first)
        second[0] = 1
        if self.n_dim == 3:
            basis(s[1], n, second)
        for k in range(n):
            out[k] = 0
        for i in range(n):
            for j in range(n if self.n_dim == 3 else 1):
                factor = first[i] * second[j]
                for k in range(n):
                    out[k] += factor * c[k]
                c += n
        return out

    cdef int root(self, const double* u, int axes, double* s) noexcept nogil:
        """The top cell that holds the first `axes` coordinates, and the fractions within it."""
        cdef int axis, index, cell = 0
        cdef double place
        for axis in range(axes):
            place = (u[axis] + self.reach) * (self.n_roots / (2 * self.reach))
            if not 0 <= place < self.n_roots:
                return -1
            index = <int>place
            s[axis] = place - index
            cell = cell * self.n_roots + index
        return cell

    cdef double start(self, int cell, const double* s) noexcept nogil:
        """The value at the lower end of a cell's last axis."""
        cdef double scratch[MOST]
        if self.n_dim == 1:
            return self.starts[cell]
        return start_of(self.collapse(cell, s, scratch), self.n_nodes)

    cdef double value(self, const double* u) noexcept nogil:
        cdef double s[AXES]
        cdef double scratch[MOST]
        cdef int d = self.n_dim, cell = self.root(u, d, s)
        while cell >= 0 and self.child[cell] >= 0:
            cell = self.child[cell] + descend(d, s)
        if cell < 0 or self.doubt[cell] > self.trusted:
            return NAN
        return series_at(self.collapse(cell, s, scratch), self.n_nodes, s[d - 1])

    cdef double inverse(self, const double* row, double* slope) noexcept nogil:
        cdef double s[AXES]
        cdef double scratch[MOST]
        cdef int cell, middle, d = self.n_dim, n = self.n_nodes, lo = 0, hi = self.n_roots - 1
        cdef int column = self.root(row, d - 1, s) * self.n_roots
        cdef double edge, start, x = row[d - 1], width = 2 * self.reach / self.n_roots
        if column < 0 or isnan(x):
            return NAN
        while lo < hi:
            middle = (lo + hi + 1) // 2
            edge = self.start(column + middle, s)
            if edge <= x or (isnan(edge) and 2 * middle < self.n_roots):
                lo = middle
            else:
                hi = middle - 1
        cell, start = column + lo, lo * width - self.reach
        while self.child[cell] >= 0:
            cell, width = self.child[cell] + 2 * descend(d - 1, s), width / 2
            if self.start(cell + 1, s) <= x:
                cell, start = cell + 1, start + width
        if self.doubt[cell] > self.trusted:
            return NAN
        cdef const double* c = self.collapse(cell, s, scratch)
        if start == -self.reach and x < start_of(c, n):
            return -INFINITY
        if start + width == self.reach and x > end_of(c, n):
            return INFINITY
        x = solve(c, n, x, slope)
        slope[0] /= width
        return start + width * x

    def __call__(self, u):
        """The function at (n, d) points."""
        return each_row(self, np.ascontiguousarray(u, float), False)

    def invert(self, rows):
        """The last coordinate, from rows of the other coordinates and the function's value.

        The function must rise along its last axis. Values beyond the table give infinity, and
        NaN stands where it cannot tell.
        """
        return each_row(self, np.ascontiguousarray(rows, float), True)


cdef each_row(Table table, const double[:, ::1] rows, bint inverse):
    if rows.shape[1] != table.n_dim:
        raise ValueError(f"points must have {table.n_dim} columns, got {rows.shape[1]}")
    result = np.empty(rows.shape[0])
    cdef double[::1] out = result
    cdef double slope
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            out[i] = table.inverse(&rows[i, 0], &slope) if inverse else table.value(&rows[i, 0])
    return result
