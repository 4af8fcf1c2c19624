"""Joins the boundary points of neighbouring rays into rings, and judges the chords between them."""

import numpy as np

from libc.math cimport INFINITY, exp, fabs, sqrt

# How far a chord may stray from the curve, and at an extreme of a variable; in the curve's extent.
cdef double DEPTH = 4e-5, DEPTH_AT_EXTREME = 2e-8
# A sector in which the curve turns back is narrowed to this, whatever its chords look like.
cdef double TURNING_SPAN = 2.0 ** -13


cdef inline double distance(const double[:, ::1] x, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    cdef double dx = x[a, 0] - x[b, 0], dy = x[a, 1] - x[b, 1]
    return sqrt(dx * dx + dy * dy)


cdef Py_ssize_t turning_pair(
    const double[:, ::1] x, Py_ssize_t* many, Py_ssize_t n_many, Py_ssize_t* few, Py_ssize_t n_few
) noexcept nogil:
    """Which two consecutive points of the fuller ray join each other: the shortest way to link."""
    cdef Py_ssize_t best = 0, k, i, j
    cdef double least = INFINITY, cost, nearest
    for k in range(n_many - 1):
        cost = distance(x, many[k], many[k + 1])
        for i in range(n_few):
            nearest = INFINITY
            for j in range(i, i + n_many - n_few - 1, 2):
                nearest = min(nearest, distance(x, few[i], many[j if j < k else j + 2]))
            cost += nearest
        if cost < least:
            best, least = k, cost
    return best


def scaled(const double[:, ::1] x):
    """The extent of points along each axis, or 1 where they have none, and the points in it."""
    extent_array, unit_array = np.ones(2), np.empty((x.shape[0], 2))
    cdef double[::1] extent = extent_array
    cdef double[:, ::1] unit = unit_array
    cdef double low, high
    cdef Py_ssize_t i, j
    for j in range(2):
        low, high = INFINITY, -INFINITY
        for i in range(x.shape[0]):
            low, high = min(low, x[i, j]), max(high, x[i, j])
        extent[j] = high - low if high > low else 1
        for i in range(x.shape[0]):
            unit[i, j] = x[i, j] / extent[j]
    return extent_array, unit_array


def link(const Py_ssize_t[::1] first, const Py_ssize_t[::1] counts, const double[:, ::1] x):
    """Return each point's successor along the boundary, and the sector its chord lies in.

    Ray i, in order of angle, owns `counts[i]` rows of `x` from `first[i]`; sector i follows it.
    The region is kept on the left in u-space. The last point of a ray is an exit from it.
    """
    cdef Py_ssize_t n_rays = first.shape[0], ray, side, k, i, a, b
    after_array = np.empty(x.shape[0], dtype=np.intp)
    sector_array = np.empty(x.shape[0], dtype=np.intp)
    cdef Py_ssize_t[::1] after = after_array, sector = sector_array
    cdef Py_ssize_t most = 0
    for ray in range(n_rays):
        most = max(most, counts[ray])
    cdef Py_ssize_t[:, ::1] points = np.empty((2, most + 1), dtype=np.intp)
    cdef Py_ssize_t[2] n
    cdef bint exits
    for ray in range(n_rays):
        for side in range(2):
            i = ray + side if ray + side < n_rays else 0
            n[side] = counts[i]
            for k in range(n[side]):
                points[side, k] = first[i] + k
        while n[0] != n[1]:
            side = n[1] > n[0]
            k = turning_pair(x, &points[side, 0], n[side], &points[1 - side, 0], n[1 - side])
            a, b = points[side, k], points[side, k + 1]
            exits = (n[side] - k) % 2
            if exits == side:
                a, b = b, a
            after[a], sector[a] = b, ray
            n[side] -= 2
            for i in range(k, n[side]):
                points[side, i] = points[side, i + 2]
        for k in range(n[0]):
            exits = (n[0] - k) % 2
            a, b = points[1 - exits, k], points[exits, k]
            after[a], sector[a] = b, ray
    return after_array, sector_array


def slivers(
    const double[:, ::1] x,
    const Py_ssize_t[::1] after,
    const double[::1] span,
    double min_span,
):
    """Return the area and the largest distance between each chord and the curve it stands for.

    Both come from parabolas through three points in a row. The parameter is the angle that each
    chord `span`s or its length, whichever gives more. Length is not used for a chord that no
    further ray can split, since that is a straight step in the curve.
    """
    cdef Py_ssize_t n = x.shape[0], a, b, c
    area_array, depth_array = np.zeros(n), np.zeros(n)
    cdef double[::1] area = area_array, depth = depth_array
    cdef double px, py, qx, qy, cross, along, reach, first, second, ratio, inverse, noise
    for a in range(n):
        b = after[a]
        c = after[b]
        px, py = x[b, 0] - x[a, 0], x[b, 1] - x[a, 1]
        qx, qy = x[c, 0] - x[a, 0], x[c, 1] - x[a, 1]
        first, second = distance(x, a, b), distance(x, b, c)
        noise = 4e-16 * (fabs(x[b, 0]) + fabs(x[b, 1]) + 1)
        cross = max(0.0, fabs(px * qy - py * qx) - noise * (first + second))
        # The distance to the segment, not the line, so that the tip of a spike counts.
        along = min(1.0, max(0.0, (px * qx + py * qy) / (qx * qx + qy * qy + 1e-300)))
        px, py = px - along * qx, py - along * qy
        reach = sqrt(px * px + py * py)
        ratio, inverse = span[a] / span[b], span[b] / span[a]
        if span[a] > min_span:
            ratio = max(ratio, first / (second + 1e-9))
        if span[b] > min_span:
            inverse = max(inverse, second / (first + 1e-9))
        area[a] += cross * ratio * ratio / (1 + ratio) / 12
        area[b] += cross * inverse * inverse / (1 + inverse) / 12
        depth[a] = max(depth[a], min(reach * ratio / 4, first))
        depth[b] = max(depth[b], min(reach * inverse / 4, second))
    return area_array, depth_array


def weigh(
    double[::1] areas, const double[::1] middle, const unsigned char[::1] on_wall, double level,
    double scale
):
    """Turn the areas of slivers into probabilities, in place, and return their sum.

    `middle` is the log density halfway along each chord, and `scale` the probability of a unit
    area at the level.
    """
    cdef double height, total = 0
    cdef Py_ssize_t i
    for i in range(areas.shape[0]):
        height = middle[i] - level
        height = exp(min(height, 100.0) if height > -50 else -50)
        # A parabolic sliver's mean density is 2/5 of the way from the curve's to the chord's.
        areas[i] *= scale * (height if on_wall[i] and height > 1 else 0.6 + 0.4 * height)
        total += areas[i]
    return total


def needs(
    const double[:, ::1] x, const Py_ssize_t[::1] after, const Py_ssize_t[::1] sector,
    const double[::1] depth, const double[::1] wanted, const Py_ssize_t[::1] counts,
    const double[::1] spans
):
    """The pieces that each sector needs: what its chords have `wanted`, or more for their depth.

    `counts` are the crossings on each ray, in order of angle.
    """
    cdef Py_ssize_t i, j, n = spans.shape[0]
    result = np.ones(n)
    cdef double[::1] pieces = result
    cdef double low[2]
    cdef double high[2]
    cdef double allowed, a, b
    for j in range(2):
        low[j], high[j] = INFINITY, -INFINITY
        for i in range(x.shape[0]):
            low[j], high[j] = min(low[j], x[i, j]), max(high[j], x[i, j])
    for i in range(x.shape[0]):
        allowed = DEPTH
        for j in range(2):
            a, b = x[i, j], x[after[i], j]
            if max(a, b) + depth[i] >= high[j] or min(a, b) - depth[i] <= low[j]:
                allowed = DEPTH_AT_EXTREME
        pieces[sector[i]] = max(pieces[sector[i]], wanted[i], sqrt(depth[i] / allowed))
    for i in range(n):
        if counts[i] != counts[(i + 1) % n] and spans[i] > TURNING_SPAN:
            pieces[i] = 16
    return result


def cycles(const Py_ssize_t[::1] after):
    """The cycles of a permutation, as arrays of indices."""
    cdef Py_ssize_t n = after.shape[0], start, node, begun, k = 0
    order_array = np.empty(n, dtype=np.intp)
    cdef Py_ssize_t[::1] order = order_array
    cdef unsigned char[::1] seen = np.zeros(n, dtype=np.uint8)
    found = []
    for start in range(n):
        if not seen[start]:
            node, begun = start, k
            while not seen[node]:
                seen[node] = True
                order[k] = node
                node = after[node]
                k += 1
            found.append(order_array[begun:k])
    return found
