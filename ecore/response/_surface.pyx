"""Points along the rings of a surface: spread evenly, and moved onto it."""

from libc.math cimport INFINITY, NAN, ceil, fabs, hypot, isfinite, sqrt

import numpy as np

# In units of the extent: the first move, which also locates a jump, and the longest.
cdef double PROBE = 1e-8, FARTHEST = 0.02
# An excess above this, a probe's length from an inner point, is a jump.
cdef double JUMP = 1e-6


def subdivide(
    const double[:, ::1] chart, const double[:, ::1] points, const Py_ssize_t[::1] limits,
    const double[::1] extent, double longest, Py_ssize_t most
):
    """Cut each edge of the rings into at most `most` parts, so that `points` get `longest` apart.

    Returns the rings in the chart and as points, their limits, the rows of the points that are
    still to be worked out, and the edges in the chart that those lie on.
    """
    cdef Py_ssize_t ring, i, after, j, k, row = 0, new = 0, n = chart.shape[0], d = chart.shape[1]
    counts_array = np.ones(n, np.intp)
    cdef Py_ssize_t[::1] counts = counts_array
    cdef double length
    for ring in range(limits.shape[0] - 1):
        for i in range(limits[ring], limits[ring + 1]):
            after, length = i + 1 if i + 1 < limits[ring + 1] else limits[ring], 0
            for j in range(d):
                length += ((points[after, j] - points[i, j]) / extent[j]) ** 2
            if length > longest * longest:
                counts[i] = <Py_ssize_t>min(ceil(sqrt(length) / longest), <double>most)
            row += counts[i]
    arrays = (
        np.empty((row, d)), np.empty((row, d)), np.zeros(limits.shape[0], np.intp),
        np.empty(row - n, np.intp), np.empty((row - n, d)),
    )
    cdef double[:, ::1] finer = arrays[0], images = arrays[1], edges = arrays[4]
    cdef Py_ssize_t[::1] ends = arrays[2], added = arrays[3]
    row = 0
    for ring in range(limits.shape[0] - 1):
        for i in range(limits[ring], limits[ring + 1]):
            after = i + 1 if i + 1 < limits[ring + 1] else limits[ring]
            for j in range(d):
                finer[row, j], images[row, j] = chart[i, j], points[i, j]
            for k in range(1, counts[i]):
                for j in range(d):
                    edges[new, j] = chart[after, j] - chart[i, j]
                    finer[row + k, j] = chart[i, j] + edges[new, j] * k / counts[i]
                added[new] = row + k
                new += 1
            row += counts[i]
        ends[ring + 1] = row
    return arrays


cdef struct Search:
    double move[2]  # for a step of 1, towards the surface
    double near, far  # the longest step that has not crossed it, and the shortest that has
    double f_near, f_far
    double trial, last, f_last


cdef inline bint advance(Search* s, double f, double tolerance, bint bisect) noexcept nogil:
    """Take in the excess at the trial step, and choose the next. True once that is the answer."""
    if fabs(f) <= tolerance:
        return True
    if (f > 0) == (s.f_near > 0):
        s.near, s.f_near = s.trial, f
    else:
        s.far, s.f_far = s.trial, f
    if s.far - s.near <= PROBE:
        if max(s.f_near, s.f_far) < JUMP:
            s.trial = s.near + (s.far - s.near) * s.f_near / (s.f_near - s.f_far)
        else:
            s.trial = s.far if s.f_near > 0 else s.near
        return True
    cdef double secant = s.trial - f * (s.trial - s.last) / (f - s.f_last)
    s.last, s.f_last = s.trial, f
    if s.near >= FARTHEST:
        s.trial = NAN
        return True
    if not bisect and s.near < secant < min(s.far, FARTHEST):
        s.trial = secant
    elif s.far == INFINITY:
        s.trial = min(30 * s.near, FARTHEST)
    else:
        s.trial = sqrt(s.near * s.far) if s.far > 4 * s.near > 0 else 0.5 * (s.near + s.far)
    return False


def settle(excess, points, const double[:, :] edges, const double[::1] extent, double tolerance):
    """Move points on the edges of anticlockwise rings sideways, to where `excess` changes sign.

    A point becomes NaN if that is not close by.
    """
    result = np.array(points, np.float64, order="C")
    cdef double[:, ::1] x = result
    cdef const double[:] f = excess(result)
    cdef Py_ssize_t i, k, j, kept, n = 0
    cdef Py_ssize_t[::1] rows = np.empty(x.shape[0], np.intp)
    cdef double[:, ::1] state = np.empty((x.shape[0] + 1, sizeof(Search) // sizeof(double))), trials
    cdef Search* searches = <Search*>&state[0, 0]
    cdef Search* s
    cdef double across, up, sign
    cdef int step
    for i in range(x.shape[0]):
        if fabs(f[i]) > tolerance:
            across, up = edges[i, 0] / extent[0], edges[i, 1] / extent[1]
            sign = (-1 if f[i] > 0 else 1) / hypot(across, up)
            if not isfinite(sign):
                continue  # an edge of no length is a vertex, which is on the surface
            s = &searches[i]
            s.move[0], s.move[1] = sign * up * extent[0], -sign * across * extent[1]
            s.near, s.f_near, s.last, s.f_last = 0, f[i], 0, f[i]
            s.far, s.trial = INFINITY, PROBE
            rows[n] = i
            n += 1
    step = 0
    while n:
        trials = trials_array = np.empty((n, 2))
        for k in range(n):
            for j in range(2):
                trials[k, j] = x[rows[k], j] + searches[rows[k]].trial * searches[rows[k]].move[j]
        f, kept, step = excess(trials_array), 0, step + 1
        for k in range(n):
            s = &searches[rows[k]]
            # The secant method is done within five steps where the excess is smooth.
            if advance(s, f[k], tolerance, step > 5 and step % 2):
                for j in range(2):
                    x[rows[k], j] += s.trial * s.move[j]
            else:
                rows[kept] = rows[k]
                kept += 1
        n = kept
    return result
