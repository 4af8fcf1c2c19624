"""Evaluation and inversion of the piecewise Chebyshev tables that `table.py` builds."""

import numpy as np

from libc.math cimport INFINITY, NAN, fabs, isnan

cdef enum:
    MOST = 16  # nodes along an axis
    AXES = 3


cdef struct Tree:
    const int* child
    const unsigned char* good
    const double* series
    int n_dim, n_nodes, n_roots, block
    double reach


cdef Tree plant(const int[::1] child, const unsigned char[::1] good, const double[:, ::1] series,
                int n_dim, int n_nodes, int n_roots, double reach):
    return Tree(&child[0], &good[0], &series[0, 0], n_dim, n_nodes, n_roots, series.shape[1], reach)


cdef inline void basis(double s, int n, double* values) noexcept nogil:
    cdef int k
    values[0], values[1] = 1, 2 * s - 1
    for k in range(2, n):
        values[k] = 2 * values[1] * values[k - 1] - values[k - 2]


cdef inline const double* collapse(const Tree* tree, int cell, const double* s,
                                   double* out) noexcept nogil:
    """A cell's series along its last axis, with the other axes held at the fractions s."""
    cdef const double* c = tree.series + <size_t>cell * tree.block
    cdef double first[MOST]
    cdef double second[MOST]
    cdef double factor
    cdef int i, j, k, n = tree.n_nodes
    if tree.n_dim == 1:
        return c
    basis(s[0], n, first)
    second[0] = 1
    if tree.n_dim == 3:
        basis(s[1], n, second)
    for k in range(n):
        out[k] = 0
    for i in range(n):
        for j in range(n if tree.n_dim == 3 else 1):
            factor = first[i] * second[j]
            for k in range(n):
                out[k] += factor * c[k]
            c += n
    return out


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


cdef inline int root(const Tree* tree, const double* u, int axes, double* s) noexcept nogil:
    """The top cell that holds the first `axes` coordinates, and the fractions within it."""
    cdef int axis, index, cell = 0
    cdef double place
    for axis in range(axes):
        place = (u[axis] + tree.reach) * (tree.n_roots / (2 * tree.reach))
        if not 0 <= place < tree.n_roots:
            return -1
        index = <int>place
        s[axis] = place - index
        cell = cell * tree.n_roots + index
    return cell


cdef inline int descend(int axes, double* s) noexcept nogil:
    cdef int axis, half, index = 0
    for axis in range(axes):
        half = s[axis] >= 0.5
        s[axis] = 2 * s[axis] - half
        index = 2 * index + half
    return index


cdef double solve(const double* c, int n, double x) noexcept nogil:
    """Where a rising series equals x; NaN if that is outside the cell."""
    cdef double first = start_of(c, n), last = series_at(c, n, 1)
    cdef double lo = -1.001, hi = 1.001, t, b1, b2, d1, d2, miss, step
    cdef int k
    # A cell that spans few floating-point numbers is left to the exact function.
    if not last - first > 1e-7 * fabs(last):
        return NAN
    t = 2 * (x - first) / (last - first) - 1
    if not fabs(t) < 1.00001:
        return NAN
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
        step = miss / (b1 - d2 + t * d1)
        t -= step
        if fabs(step) < 1e-7:
            return (t + 1) / 2
        if not lo < t < hi:
            t = (lo + hi) / 2
    return NAN


def evaluate(const int[::1] child, const unsigned char[::1] good, const double[:, ::1] series,
             int n_nodes, int n_roots, double reach, const double[:, ::1] u):
    """The table at each row of u; NaN outside it and in cells that are not good."""
    cdef int cell, d = u.shape[1]
    cdef Tree tree = plant(child, good, series, d, n_nodes, n_roots, reach)
    cdef double s[AXES]
    cdef double scratch[MOST]
    cdef Py_ssize_t i
    result = np.empty(u.shape[0])
    cdef double[::1] out = result
    with nogil:
        for i in range(u.shape[0]):
            cell = root(&tree, &u[i, 0], d, s)
            while cell >= 0 and tree.child[cell] >= 0:
                cell = tree.child[cell] + descend(d, s)
            if cell >= 0 and tree.good[cell]:
                out[i] = series_at(collapse(&tree, cell, s, scratch), n_nodes, s[d - 1])
            else:
                out[i] = NAN
    return result


def invert(const int[::1] child, const unsigned char[::1] good, const double[:, ::1] series,
           int n_nodes, int n_roots, double reach, const double[:, ::1] rows):
    """The last coordinate at which a table that rises along it takes a value.

    A row holds the other coordinates, then the value. The result is infinite beyond the table's
    values, and NaN where the table cannot tell.
    """
    cdef int column, cell, lo, hi, middle, d = rows.shape[1]
    cdef Tree tree = plant(child, good, series, d, n_nodes, n_roots, reach)
    cdef double s[AXES]
    cdef double scratch[MOST]
    cdef const double* c
    cdef double x, start, width, edge
    cdef Py_ssize_t i
    result = np.full(rows.shape[0], np.nan)
    cdef double[::1] out = result
    with nogil:
        for i in range(rows.shape[0]):
            x = rows[i, d - 1]
            column = root(&tree, &rows[i, 0], d - 1, s) * n_roots
            if column < 0 or isnan(x):
                continue
            lo, hi = 0, n_roots - 1
            while lo < hi:
                middle = (lo + hi + 1) // 2
                edge = start_of(collapse(&tree, column + middle, s, scratch), n_nodes)
                if edge <= x or (isnan(edge) and 2 * middle < n_roots):
                    lo = middle
                else:
                    hi = middle - 1
            cell, width = column + lo, 2 * reach / n_roots
            start = lo * width - reach
            while tree.child[cell] >= 0:
                cell, width = tree.child[cell] + 2 * descend(d - 1, s), width / 2
                if start_of(collapse(&tree, cell + 1, s, scratch), n_nodes) <= x:
                    cell, start = cell + 1, start + width
            if not tree.good[cell]:
                continue
            c = collapse(&tree, cell, s, scratch)
            if start == -reach and x < start_of(c, n_nodes):
                out[i] = -INFINITY
            elif start + width == reach and x > series_at(c, n_nodes, 1):
                out[i] = INFINITY
            else:
                out[i] = start + width * solve(c, n_nodes, x)
    return result
