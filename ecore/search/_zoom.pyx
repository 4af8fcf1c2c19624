"""Maxima along many curves at once, by ever finer windows of evenly spaced samples.

A peak that is narrower than the spacing may show as no more than a bump on a slope, that is, as a
negative second difference. So a search follows either the highest sample or the largest bump.
"""

from libc.math cimport INFINITY, fabs, floor, isfinite

import numpy as np

# A window is a parabola where third differences are below this share of the second one.
cdef double PARABOLIC = 0.05
# The most that such a window shrinks at once: rounding blurs its vertex beyond that.
cdef double LEAP = 1.0 / 4096


cdef inline double bump(double before, double middle, double after) noexcept nogil:
    cdef double height = 2 * middle - before - after
    return height if isfinite(height) else -INFINITY


def leads(const double[:] values, const Py_ssize_t[::1] limits, Py_ssize_t count, bint by_bump):
    """The rows of the `count` highest local maxima, or largest bumps, along closed rings.

    Ring r has the rows from `limits[r]` to `limits[r + 1]`.
    """
    scores_array = np.empty(count + 1)
    rows_array = np.empty(count + 1, np.intp)
    cdef double[::1] scores = scores_array
    cdef Py_ssize_t[::1] rows = rows_array
    cdef Py_ssize_t ring, i, j, first, last, n = 0
    cdef double left, here, right
    for ring in range(limits.shape[0] - 1):
        first, last = limits[ring], limits[ring + 1] - 1
        left = score(values, last, first, last, by_bump)
        here = score(values, first, first, last, by_bump)
        for i in range(first, last + 1):
            right = score(values, i + 1 if i < last else first, first, last, by_bump)
            if here >= left and here >= right and here > -INFINITY:
                j = n
                while j and scores[j - 1] < here:
                    scores[j], rows[j] = scores[j - 1], rows[j - 1]
                    j -= 1
                scores[j], rows[j] = here, i
                n = min(n + 1, count)
            left, here = here, right
    return rows_array[:n]


cdef inline double score(
    const double[:] values, Py_ssize_t i, Py_ssize_t first, Py_ssize_t last, bint by_bump
) noexcept nogil:
    if not by_bump:
        return values[i]
    return bump(
        values[i - 1 if i > first else last], values[i], values[i + 1 if i < last else first]
    )


def along(
    const double[:, ::1] points, const Py_ssize_t[::1] limits, const Py_ssize_t[::1] rings,
    const double[:, ::1] places
):
    """The points at fractional rows `places[i]` of the closed ring `rings[i]`, and their edges."""
    cdef Py_ssize_t i, k, j, first, size, start, end, width = places.shape[1], d = points.shape[1]
    between_array, edges_array = np.empty((2, places.shape[0] * width, d))
    cdef double[:, ::1] between = between_array, edges = edges_array
    cdef double whole
    for i in range(places.shape[0]):
        first = limits[rings[i]]
        size = limits[rings[i] + 1] - first
        for k in range(width):
            whole = floor(places[i, k])
            start = <Py_ssize_t>whole - first
            if not 0 <= start < size:
                start = (start % size + size) % size
            end = first + start + 1 if start + 1 < size else first
            for j in range(d):
                edges[i * width + k, j] = points[end, j] - points[first + start, j]
                between[i * width + k, j] = (
                    points[first + start, j] + (places[i, k] - whole) * edges[i * width + k, j]
                )
    return between_array, edges_array


cdef double aim(
    const double* f, int width, bint by_bump, double* centre, double* spacing, int next_width
) noexcept nogil:
    """Move a window on, and return its largest bump."""
    cdef int k, top = width // 2, sharpest = width // 2
    cdef double most = 0, height, third = 0, shrink = 1, offset = 0
    for k in range(width):
        top = k if f[k] > f[top] else top
    for k in range(1, width - 1):
        height = bump(f[k - 1], f[k], f[k + 1])
        if height > most:
            most, sharpest = height, k
        if k > 1:
            height = fabs(height - bump(f[k - 2], f[k - 1], f[k]))
            third = max(third, height if isfinite(height) else INFINITY)
    if by_bump:
        top = sharpest
    elif top == 0 or top == width - 1:
        # The maximum lies beyond the window, which therefore moves without shrinking.
        shrink, most = width // 2, INFINITY
    elif third < PARABOLIC * (height := bump(f[top - 1], f[top], f[top + 1])):
        # The vertex is then off by about a sixth of this share of the spacing.
        offset, shrink = 0.5 * (f[top + 1] - f[top - 1]) / height, max(third / height, LEAP)
    centre[0] += (top - width // 2 + offset) * spacing[0]
    spacing[0] *= shrink / (next_width // 2)
    return most


def zoom(
    evaluate, centres, double half_window, const unsigned char[::1] by_bump,
    const Py_ssize_t[::1] groups, double[::1] best, double[:, ::1] best_points, *, int width,
    int first_width, double finest, double reach, double rtol
):
    """Search curve i from `centres[i]`, and raise its group's `best` and `best_points`.

    `evaluate(curves, places)` takes (m,) curves and (m, w) places on them, and gives m w values,
    none NaN, and their points. A search ends when its spacing is below `finest`, or when `reach`
    times its largest bump would not lift it above its group's best by the share `rtol`.
    """
    cdef double[::1] centre = np.array(centres, np.float64)
    cdef Py_ssize_t i, c, j, kept, n = centre.shape[0]
    cdef int k, w = first_width, _
    cdef double[::1] spacing = np.full(n, half_window / (w // 2)), hopes = np.empty(n)
    curves_array = np.arange(n, dtype=np.intp)
    cdef Py_ssize_t[::1] curves = curves_array
    cdef double[:, ::1] places
    cdef const double[::1] values
    cdef const double[:, :] points
    cdef double top, used
    # Enough for the slowest shrinking to reach rounding, with some moves besides.
    for _ in range(32):
        if n == 0:
            break
        places = places_array = np.empty((n, w))
        for i in range(n):
            for k in range(w):
                places[i, k] = centre[curves[i]] + (k - w // 2) * spacing[curves[i]]
        values, points = evaluate(curves_array[:n], places_array)
        if values.shape[0] != n * w or points.shape[0] != n * w:
            raise IndexError("evaluate must give one value and one point for each place")
        for i in range(n):
            c, top = curves[i], -INFINITY
            for k in range(w):
                top = max(top, values[i * w + k])
                if top > best[groups[c]]:
                    best[groups[c]] = top
                    for j in range(best_points.shape[1]):
                        best_points[groups[c], j] = points[i * w + k, j]
            used = spacing[c]
            hopes[i] = top + reach * aim(
                &values[i * w], w, by_bump[c], &centre[c], &spacing[c], width
            )
            if used <= finest:
                hopes[i] = -INFINITY
        kept, w = 0, width
        for i in range(n):
            top = best[groups[curves[i]]]
            if hopes[i] > top + rtol * fabs(top):
                curves[kept] = curves[i]
                kept += 1
        n = kept
