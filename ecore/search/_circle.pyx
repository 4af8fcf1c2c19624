"""The farthest points of a circle's image, by the shrinking windows of _zoom.pyx."""

from libc.math cimport INFINITY, M_PI, cos, fabs, isnan, sin

from ecore.search._zoom cimport aim

import numpy as np

cdef enum:
    # The most local maxima that are refined in each direction.
    STARTS = 4
    WIDEST = 17
    # The samples of the scan from which a search takes its first step.
    FIRST = 5
    # Enough for the slowest shrinking to reach rounding, with some moves besides.
    ROUNDS = 32


cdef struct Search:
    double centre, spacing  # in steps of the scan
    double hope
    Py_ssize_t direction


cdef int start(
    const double[:, :] x, double dx, double dy, int width, Search* found, Py_ssize_t* farthest
) noexcept nogil:
    """Begin at the scan's local maxima in one direction, those with the highest hopes first."""
    cdef Py_ssize_t i, j, n = x.shape[0]
    cdef int k, count = 0
    cdef double f[FIRST]
    cdef double here, best = -INFINITY, left = dx * x[n - 1, 0] + dy * x[n - 1, 1], right
    cdef Search new
    here = dx * x[0, 0] + dy * x[0, 1]
    for i in range(n):
        j = i + 1 if i + 1 < n else 0
        right = dx * x[j, 0] + dy * x[j, 1]
        if here >= left and here >= right:
            if here > best:
                best, farthest[0] = here, i
            for k in range(FIRST):
                j = (i + n + k - FIRST // 2) % n
                f[k] = min(dx * x[j, 0] + dy * x[j, 1], here)
            new.centre, new.spacing = i, 1
            new.hope = here + 2 * aim(f, FIRST, False, &new.centre, &new.spacing, width)
            k = count
            while k and found[k - 1].hope < new.hope:
                found[k] = found[k - 1]
                k -= 1
            found[k], count = new, min(count + 1, STARTS)
        left, here = here, right
    while count and found[count - 1].hope < best:
        count -= 1
    return count


def farthest(
    image, double radius, const double[:, :] x, const double[:, :] directions, int width,
    double finest, double rtol
):
    """For each of the (m, 2) directions, the farthest point in the image of a circle.

    x is the finite image of evenly spaced angles from 0. Windows hold `width` angles. A search ends
    when they are less than `finest` of the scan's step apart, or it can gain less than `rtol`.
    """
    cdef Py_ssize_t i, j, row = 0, kept, n = 0, m = directions.shape[0]
    cdef int k, _
    if not 3 <= width <= WIDEST or x.shape[0] < FIRST or x.shape[1] != 2:
        raise ValueError("the scan or the windows do not fit a circle")
    result = np.empty((m, 2))
    cdef double[:, ::1] out = result, u
    cdef double[::1] memory = np.empty(m + (m * STARTS + 1) * (sizeof(Search) // sizeof(double)))
    cdef double* best = &memory[0]
    cdef Search* searches = <Search*>(best + m)
    cdef Search* s
    cdef const double[:, :] points
    cdef double f[WIDEST]
    cdef double angle, top, used
    for j in range(m):
        kept = start(x, directions[j, 0], directions[j, 1], width, searches + n, &row)
        for i in range(n, n + kept):
            searches[i].direction = j
        n += kept
        out[j, 0], out[j, 1] = x[row, 0], x[row, 1]
        best[j] = directions[j, 0] * out[j, 0] + directions[j, 1] * out[j, 1]
    for _ in range(ROUNDS):
        if n == 0:
            break
        u = trials = np.empty((n * width, 2))
        for i in range(n):
            for k in range(width):
                angle = searches[i].centre + (k - width // 2) * searches[i].spacing
                angle *= 2 * M_PI / x.shape[0]
                u[i * width + k, 0], u[i * width + k, 1] = radius * cos(angle), radius * sin(angle)
        points, kept = image(trials), 0
        for i in range(n):
            s = &searches[i]
            j, top, used = s.direction, -INFINITY, s.spacing
            for k in range(width):
                row = i * width + k
                f[k] = directions[j, 0] * points[row, 0] + directions[j, 1] * points[row, 1]
                f[k] = -INFINITY if isnan(f[k]) else f[k]
                top = max(top, f[k])
                if f[k] > best[j]:
                    best[j], out[j, 0], out[j, 1] = f[k], points[row, 0], points[row, 1]
            top += aim(f, width, False, &s.centre, &s.spacing, width)
            if used > finest and top > best[j] + rtol * fabs(best[j]):
                searches[kept] = s[0]
                kept += 1
        n = kept
    return result
