"""The steps of the pattern search in ascent.py, and the local maxima from which it starts."""

from libc.math cimport INFINITY, fabs, isnan

import numpy as np


def propose(
    const double[:, ::1] points, const double[:, ::1] moves, const double[::1] scale,
    const double[:, ::1] drift, double finest
):
    """The climbs that go on, and their trials: every move, then half and twice the drift."""
    cdef Py_ssize_t i, k, j, at, n = 0, m = moves.shape[0], d = points.shape[1]
    rows_array = np.empty(points.shape[0], np.intp)
    cdef Py_ssize_t[::1] rows = rows_array
    for i in range(points.shape[0]):
        if scale[i] > finest:
            rows[n] = i
            n += 1
    result = np.empty((n * (m + 2), d))
    cdef double[:, ::1] trials = result
    for at in range(n):
        i = rows[at]
        for j in range(d):
            for k in range(m):
                trials[at * (m + 2) + k, j] = points[i, j] + scale[i] * moves[k, j]
            trials[at * (m + 2) + m, j] = points[i, j] + 0.5 * drift[i, j]
            trials[at * (m + 2) + m + 1, j] = points[i, j] + 2 * drift[i, j]
    return rows_array[:n], result


def accept(
    const Py_ssize_t[::1] rows, const double[:, :] trials, const double[:, :] values,
    const double[:, ::1] weights, double[:, ::1] points, double[::1] best, double[::1] scale,
    double[:, ::1] drift
):
    """Move each climb to its best trial. The second half of the moves are the short ones."""
    cdef Py_ssize_t at, i, k, j, choice, count = trials.shape[0] // rows.shape[0]
    cdef double found, value, gain
    if values.shape[0] != trials.shape[0] or values.shape[1] != weights.shape[1]:
        raise IndexError("the values do not fit the trials")
    for at in range(rows.shape[0]):
        i, found, choice = rows[at], -INFINITY, 0
        for k in range(count):
            value = 0
            for j in range(values.shape[1]):
                value += values[at * count + k, j] * weights[i, j]
            if value > found:
                found, choice = value, k
        gain = found - best[i]
        if gain > 4e-16 * fabs(found) or gain == INFINITY:
            best[i] = found
            for j in range(points.shape[1]):
                value = trials[at * count + choice, j]
                drift[i, j] = 0.7 * drift[i, j] + value - points[i, j]
                points[i, j] = value
        else:
            for j in range(points.shape[1]):
                drift[i, j] *= 0.25
        # A gain as small as a numerical model's noise is kept, but does not prolong the climb.
        if not gain > 1e-12 * fabs(found):
            scale[i] *= 0.1
        elif (count - 2) // 2 <= choice < count - 2:
            scale[i] *= 0.35


def cells(const double[:, :] points, const double[::1] low, const double[::1] extent, int size):
    """Each point's cell in a grid of `size` a side over a box, with an empty border. NaN gets -1."""
    result = np.empty(points.shape[0], np.intp)
    cdef Py_ssize_t[::1] out = result
    cdef Py_ssize_t i, j, cell
    cdef double place
    for i in range(points.shape[0]):
        cell = 0
        for j in range(points.shape[1]):
            place = (points[i, j] - low[j]) / extent[j] * size
            if isnan(place):
                cell = -1
                break
            cell = cell * (size + 2) + 1 + <Py_ssize_t>min(max(place, 0.0), size - 1.0)
        out[i] = cell
    return result


def raise_tops(double[::1] tops, const Py_ssize_t[::1] cells, const double[:] values):
    """Make each cell's top the highest of the values in it."""
    cdef Py_ssize_t i
    for i in range(cells.shape[0]):
        if cells[i] >= 0:
            tops[cells[i]] = max(tops[cells[i]], values[i])


def unsurpassed(
    const double[::1] tops, const Py_ssize_t[::1] neighbours, const Py_ssize_t[::1] cells,
    const double[:] values
):
    """The rows whose value no top passes, in their own cell or at the offsets `neighbours`."""
    result = np.empty(cells.shape[0], np.intp)
    cdef Py_ssize_t[::1] out = result
    cdef Py_ssize_t i, k, n = 0
    for i in range(cells.shape[0]):
        if cells[i] < 0 or values[i] < tops[cells[i]] or values[i] == -INFINITY:
            continue
        for k in range(neighbours.shape[0]):
            if tops[cells[i] + neighbours[k]] > values[i]:
                break
        else:
            out[n] = i
            n += 1
    return result[:n]
