"""The steps of the pattern search in ascent.py, and the local maxima from which it starts."""

from libc.math cimport INFINITY, fabs, isfinite, isnan

import numpy as np

# A quadratic is trusted out to so many of the short moves that it was found from.
cdef double FARTHEST = 64


def propose(
    const double[:, ::1] points, const double[:, ::1] moves, const double[::1] scale,
    const double[:, ::1] drift, const double[:, ::1] newton, double finest
):
    """The climbs that go on, and their trials: every move, then half and twice the drift.

    Given `newton`, the summit of each climb's last quadratic takes the place of half the drift.
    """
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
            trials[at * (m + 2) + m, j] = points[i, j] + (
                0.5 * drift[i, j] if newton is None else newton[i, j]
            )
            trials[at * (m + 2) + m + 1, j] = points[i, j] + 2 * drift[i, j]
    return rows_array[:n], result


cdef bint vertex(const double* f, double centre, int d, double* step) noexcept nogil:
    """The summit of a quadratic, in short moves, from the values after those and their opposites.

    Curvatures get a floor, since a snapped objective has none across its surface.
    """
    cdef double a[6][7]
    cdef double most = 0, factor
    cdef int i, j, k, at = d, n = d * d
    for i in range(d):
        a[i][i], a[i][d] = 2 * centre - f[i] - f[n + i], 0.5 * (f[i] - f[n + i])
        most = max(most, fabs(a[i][i]))
        for j in range(i + 1, d):
            a[i][j] = a[j][i] = 0.5 * (f[at + 1] + f[n + at + 1] - f[at] - f[n + at])
            at += 2
    for i in range(d):
        a[i][i] += 1e-4 * most
    for i in range(d):
        # A direction that curves upwards is still one to move in, by the size of its curvature.
        a[i][i] = max(fabs(a[i][i]), 1e-4 * most)
        for j in range(i + 1, d):
            factor = a[j][i] / a[i][i]
            for k in range(i, d + 1):
                a[j][k] -= factor * a[i][k]
    for i in range(d - 1, -1, -1):
        step[i] = a[i][d]
        for j in range(i + 1, d):
            step[i] -= a[i][j] * step[j]
        step[i] /= a[i][i]
        if not isfinite(step[i]):
            return False
    return True


def accept(
    const Py_ssize_t[::1] rows, const double[:, :] trials, const double[:, :] values,
    const double[:, ::1] weights, const double[:, ::1] moves, double[:, ::1] points,
    double[::1] best, double[::1] scale, double[:, ::1] drift, double[:, ::1] newton
):
    """Move each climb to its best trial. The second half of the moves are the short ones."""
    cdef Py_ssize_t at, i, k, j, choice, count = moves.shape[0] + 2, d = points.shape[1]
    cdef double found, value, gain, longest
    cdef double f[146]
    cdef double step[6]
    if d > 6 or count != 4 * d * d + 2 or trials.shape[0] != count * rows.shape[0]:
        raise IndexError("the trials do not fit the stencil")
    if values.shape[0] != trials.shape[0] or values.shape[1] != weights.shape[1]:
        raise IndexError("the values do not fit the trials")
    for at in range(rows.shape[0]):
        i, found, choice = rows[at], -INFINITY, 0
        for k in range(count):
            value = 0
            for j in range(values.shape[1]):
                value += values[at * count + k, j] * weights[i, j]
            f[k] = value
            if value > found:
                found, choice = value, k
        if newton is not None:
            longest = INFINITY
            if vertex(f + 2 * d * d, best[i], d, step):
                longest = FARTHEST
                for j in range(d):
                    longest = max(longest, fabs(step[j]))
            for j in range(d):
                newton[i, j] = 0
                if longest < INFINITY:
                    value = scale[i] * moves[2 * d * d + j, j]
                    newton[i, j] = step[j] * (FARTHEST / longest) * value
        gain = found - best[i]
        if gain > 4e-16 * fabs(found) or gain == INFINITY:
            best[i] = found
            for j in range(points.shape[1]):
                value = trials[at * count + choice, j]
                drift[i, j] = 0.7 * drift[i, j] + value - points[i, j]
                if newton is not None:
                    newton[i, j] -= value - points[i, j]
                points[i, j] = value
        else:
            for j in range(points.shape[1]):
                drift[i, j] *= 0.25
        # A gain as small as a numerical model's noise is kept, but does not prolong the climb.
        if not gain > 1e-12 * fabs(found):
            scale[i] *= 0.1
        elif (count - 2) // 2 <= choice < count - 2 + (newton is not None):
            scale[i] *= 0.35


def cells(const double[:, :] points, const double[::1] low, const double[::1] extent, int size):
    """Each point's cell in a grid of `size` a side over a box, with an empty border; -1 if NaN."""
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
