"""The loops that a bootstrap runs for every refit."""

from libc.math cimport INFINITY, isfinite, sqrt

import numpy as np


cdef inline double clip(double value, double low, double high) noexcept nogil:
    return low if value < low else high if value > high else value


def affine(const double[:, ::1] g, const double[::1] y, const double[::1] weights, bounds):
    """For each row of g, the a and b within `bounds` that bring a + b g closest to y.

    Returns a, b and the weighted mean squared error, which is infinite where g is not finite.
    """
    cdef double a_low, a_high, b_low, b_high
    (a_low, a_high), (b_low, b_high) = bounds
    cdef Py_ssize_t m = g.shape[0], n = g.shape[1], row, i
    if y.shape[0] != n or weights.shape[0] != n:
        raise ValueError(f"y and weights must have {n} values, like each row of g")
    result = np.empty((3, m))
    cdef double[:, ::1] out = result
    cdef double total = 0, y_mean = 0, g_mean, variance, covariance, a, b, free_a, cost, step
    with nogil:
        for i in range(n):
            total += weights[i]
            y_mean += weights[i] * y[i]
        y_mean /= total
        for row in range(m):
            g_mean = variance = covariance = cost = 0
            for i in range(n):
                g_mean += weights[i] * g[row, i]
            g_mean /= total
            for i in range(n):
                step = g[row, i] - g_mean
                variance += weights[i] * step * step
                covariance += weights[i] * step * (y[i] - y_mean)
            variance, covariance = variance / total, covariance / total
            # The problem is convex: solve with a free, then clip a and solve for b again.
            b = covariance / variance if variance > 1e-24 * g_mean * g_mean else 0
            b = clip(b, b_low, b_high)
            free_a = y_mean - b * g_mean
            a = clip(free_a, a_low, a_high)
            if a != free_a:
                b = (covariance + g_mean * (y_mean - a)) / (variance + g_mean * g_mean + 1e-300)
                b = clip(b, b_low, b_high)
            for i in range(n):
                step = a + b * g[row, i] - y[i]
                cost += weights[i] * step * step
            out[0, row], out[1, row] = a, b
            out[2, row] = cost / total if isfinite(cost) else INFINITY
    return result


def group(const Py_ssize_t[::1] labels, Py_ssize_t n_labels):
    """The rows in a stable order of their labels, from 0 to n_labels - 1, and each one's count."""
    cdef Py_ssize_t n = labels.shape[0], i, total = 0
    rows, sizes = np.empty(n, np.intp), np.zeros(n_labels, np.intp)
    cdef Py_ssize_t[::1] order = rows, size = sizes, cursor = np.empty(n_labels, np.intp)
    with nogil:
        for i in range(n):
            if not 0 <= labels[i] < n_labels:
                with gil:
                    raise ValueError(f"labels must be from 0 to {n_labels - 1}, got {labels[i]}")
            size[labels[i]] += 1
        for i in range(n_labels):
            cursor[i] = total
            total += size[i]
        for i in range(n):
            order[cursor[labels[i]]] = i
            cursor[labels[i]] += 1
    return rows, sizes


def moments(const double[::1] x, const double[::1] counts):
    """Mean, standard deviation and skewness of x, with each value seen `counts` times or once."""
    cdef Py_ssize_t n = x.shape[0], i
    cdef bint counted = counts is not None
    if n == 0 or (counted and counts.shape[0] != n):
        raise ValueError("x must not be empty, and counts must be as long")
    cdef double total = 0, mean = 0, second = 0, third = 0, weight, step, std
    with nogil:
        # Summing differences from a value keeps the digits of data that lie far from zero.
        for i in range(n):
            weight = counts[i] if counted else 1
            total += weight
            mean += weight * (x[i] - x[0])
        mean = x[0] + mean / total
        for i in range(n):
            step = x[i] - mean
            weight = (counts[i] if counted else 1) * step * step
            second += weight
            third += weight * step
    std = sqrt(second / total)
    return mean, std, third / total / (std * std * std) if std * std * std > 0 else 0.0


def concordance(
    const Py_ssize_t[::1] ranks, const double[::1] weights, const Py_ssize_t[::1] sizes
):
    """The weight of the concordant pairs of rows, less that of the discordant ones.

    The rows ascend in one variable, in tied runs of `sizes`, and have `ranks` in the other.
    """
    cdef Py_ssize_t n = ranks.shape[0], start = 0, run, i, node
    if not (weights.shape[0] == np.sum(sizes) == n and np.min(sizes) >= 0):
        raise ValueError("weights and sizes must cover the ranks")
    if not 0 <= np.min(ranks) <= np.max(ranks) < n:
        raise ValueError(f"ranks must be from 0 to {n - 1}")
    # The weight of the earlier runs at each rank, plain and as a Fenwick tree.
    cdef double[::1] at = np.zeros(n), tree = np.zeros(n + 1)
    cdef double seen = 0, balance = 0, below
    with nogil:
        for run in range(sizes.shape[0]):
            for i in range(start, start + sizes[run]):
                below, node = 0, ranks[i]
                while node > 0:
                    below += tree[node]
                    node -= node & -node
                balance += weights[i] * (2 * below + at[ranks[i]] - seen)
            for i in range(start, start + sizes[run]):
                seen += weights[i]
                at[ranks[i]] += weights[i]
                node = ranks[i] + 1
                while node <= n:
                    tree[node] += weights[i]
                    node += node & -node
            start += sizes[run]
    return balance
