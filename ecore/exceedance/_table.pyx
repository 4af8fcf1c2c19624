"""The table of cells along rays. Nothing in it depends on a level, so that it serves many.

A cell is a column of the table. Its first nine rows are evenly spaced samples, and the others are
named in _table.pxd.
"""

from libc.math cimport INFINITY, M_PI, M_SQRT1_2, erfc, exp, fabs, sqrt

import numpy as np

# The narrowest peak that is followed when nothing else varies beside it.
cdef double LONE_PEAK = 2e-7


cdef double chi_tail(double radius, int n_dim) noexcept nogil:
    """The probability outside a ball."""
    cdef double squared = radius * radius, term = exp(-0.5 * squared), total = 0
    cdef int degrees = 2 + n_dim % 2
    if n_dim % 2:
        total = erfc(radius * M_SQRT1_2)
        term *= radius * sqrt(2 / M_PI)
    while degrees <= n_dim:
        total += term
        term *= squared / degrees
        degrees += 2
    return total


cdef inline bint is_lone(const double* f, double low, double spread) noexcept nogil:
    """Whether one or two samples stand apart from all the others."""
    cdef int k, raised = 0, sunk = 0
    for k in range(SAMPLES):
        raised += f[k] - low > 0.2 * spread
        sunk += f[k] - low < 0.8 * spread
    return raised <= 2 or sunk <= 2


cdef void describe_cell(
    double* cell, Py_ssize_t stride, double width, double factor
) noexcept nogil:
    cdef double f[9]
    cdef double low = INFINITY, high = -INFINITY, slope = INFINITY, bend = 0, rough = 0, sixth
    cdef int k
    for k in range(SAMPLES):
        f[k] = cell[k * stride]
        low, high = min(low, f[k]), max(high, f[k])
    cdef double second[7]
    for k in range(SAMPLES - 1):
        slope = min(slope, fabs(f[k + 1] - f[k]))
    for k in range(SAMPLES - 2):
        second[k] = (f[k + 2] - f[k + 1]) - (f[k + 1] - f[k])
        bend = max(bend, fabs(second[k]))
    for k in range(SAMPLES - 6):
        sixth = second[k] + second[k + 4] - 4 * (second[k + 1] + second[k + 3]) + 6 * second[k + 2]
        rough = max(rough, fabs(sixth))
    # Only a cell that is about as rough as it is tall can hold a lone peak.
    if rough > 0.1 * (high - low) + 1e-12 * fabs(high) and is_lone(f, low, high - low):
        width = LONE_PEAK
    # A resonance of half-width w between samples h apart shows (2w / h)^2 of its height. So the
    # suspected height falls fast as a smooth cell is halved, but not while a peak is closed in on.
    cdef double ratio = cell[STEP * stride] / width
    cell[LOW * stride], cell[HIGH * stride], cell[ROUGH * stride] = low, high, rough
    cell[BEND * stride] = bend if slope < bend else 0.0
    cell[HIDDEN * stride] = rough * max(ratio * ratio, factor)


cdef bint is_suspect(const double* cell, Py_ssize_t stride, double level) noexcept nogil:
    cdef double nearest = INFINITY
    cdef int k
    for k in range(SAMPLES):
        nearest = min(nearest, fabs(cell[k * stride] - level))
    cdef double gap = max(nearest, (cell[HIGH * stride] - cell[LOW * stride]) / 8)
    return cell[HIDDEN * stride] > gap or cell[BEND * stride] > nearest


def scan_points(const double[::1] radii, const double[:, :] directions):
    """The points at every radius along the columns of `directions`, radius by radius."""
    cdef Py_ssize_t row, ray, axis, d = directions.shape[0], n = directions.shape[1]
    result = np.empty((radii.shape[0] * n, d))
    cdef double[:, ::1] out = result
    with nogil:
        for row in range(radii.shape[0]):
            for axis in range(d):
                for ray in range(n):
                    out[row * n + ray, axis] = radii[row] * directions[axis, ray]
    return result


def cell_points(
    const double[:, ::1] table, const Py_ssize_t[::1] chosen, const double[:, :] directions,
    double first, int count
):
    """`count` points a step apart in each chosen cell, from `first` steps on, cell by cell."""
    cdef Py_ssize_t i, k, ray, axis, d = directions.shape[0]
    result = np.empty((chosen.shape[0] * count, d))
    cdef double[:, ::1] out = result
    cdef double start, step, component
    with nogil:
        for i in range(chosen.shape[0]):
            ray = <Py_ssize_t>table[<int>RAY, chosen[i]]
            start, step = table[<int>START, chosen[i]], table[<int>STEP, chosen[i]]
            for axis in range(d):
                component = directions[axis, ray]
                for k in range(count):
                    out[i * count + k, axis] = (start + (first + k) * step) * component
    return result


def fill(
    double[:, ::1] table, const Py_ssize_t[::1] chosen, const double[::1] samples, int first,
    double width, double factor
):
    """Give the chosen cells their samples, cell by cell: all nine, or with `first` 1 the inner."""
    cdef Py_ssize_t i, k, count = SAMPLES - 2 * first
    if samples.shape[0] != count * chosen.shape[0]:
        raise IndexError("the samples do not fit the cells")
    with nogil:
        for i in range(chosen.shape[0]):
            for k in range(count):
                table[k + first, chosen[i]] = samples[i * count + k]
            describe_cell(&table[0, chosen[i]], table.shape[1], width, factor)


def midpoints(
    const double[:, ::1] table, const Py_ssize_t[::1] chosen, const unsigned char[:, ::1] wanted,
    const double[:, :] directions
):
    """The four points between the samples in each wanted half, (n, 2), of the chosen cells."""
    cdef Py_ssize_t i, side, k, ray, axis, n = 0, d = directions.shape[0], half = SAMPLES // 2
    result = np.empty((chosen.shape[0] * (SAMPLES - 1), d))
    cdef double[:, ::1] out = result
    cdef double start, step
    with nogil:
        for i in range(chosen.shape[0]):
            ray = <Py_ssize_t>table[<int>RAY, chosen[i]]
            start, step = table[<int>START, chosen[i]], table[<int>STEP, chosen[i]]
            for side in range(2):
                if wanted[i, side]:
                    for axis in range(d):
                        for k in range(half):
                            out[n + k, axis] = (
                                (start + (side * half + k + 0.5) * step) * directions[axis, ray]
                            )
                    n += half
    return result[:n]


def halve(
    double[:, ::1] table, const Py_ssize_t[::1] chosen, const unsigned char[:, ::1] wanted,
    Py_ssize_t first, const double[::1] middles, int n_dim, double width, double factor
):
    """Halve the chosen cells, given the samples at their `midpoints`.

    The second halves go to the columns from `first` on. A half that is not wanted repeats its
    samples and hides nothing. With `n_dim` 0 the cells are not on rays, and the caller moves
    START, INNER and OUTER.
    """
    cdef Py_ssize_t i, side, k, used = 0, stride = table.shape[1], half = SAMPLES // 2
    cdef double* halves[2]
    cdef double* cell
    cdef double f[9]
    if middles.shape[0] != half * np.count_nonzero(wanted) or first + chosen.shape[0] > stride:
        raise IndexError("the samples do not fit the cells")
    with nogil:
        for i in range(chosen.shape[0]):
            halves[0], halves[1] = &table[0, chosen[i]], &table[0, first + i]
            for k in range(SAMPLES):
                f[k] = halves[0][k * stride]
            halves[0][STEP * stride] *= 0.5
            for k in range(SAMPLES, LOW):
                halves[1][k * stride] = halves[0][k * stride]
            for side in range(2):
                cell = halves[side]
                for k in range(SAMPLES):
                    cell[k * stride] = f[side * half + k // 2]
                if wanted[i, side]:
                    for k in range(half):
                        cell[(2 * k + 1) * stride] = middles[used + k]
                    used += half
                    describe_cell(cell, stride, width, factor)
                else:
                    cell[LOW * stride] = min(cell[0], cell[(SAMPLES - 1) * stride])
                    cell[HIGH * stride] = max(cell[0], cell[(SAMPLES - 1) * stride])
                    cell[ROUGH * stride] = cell[BEND * stride] = cell[HIDDEN * stride] = 0
            if n_dim:
                cell[START * stride] += (SAMPLES - 1) * cell[STEP * stride]
                cell[INNER * stride] = chi_tail(cell[START * stride], n_dim)
                halves[0][OUTER * stride] = cell[INNER * stride]


def describe(double[:, ::1] table, double width, double factor):
    """Fill the rows from LOW on, given the samples and STEP."""
    cdef Py_ssize_t cell
    with nogil:
        for cell in range(table.shape[1]):
            describe_cell(&table[0, cell], table.shape[1], width, factor)


def cut(
    const double[:, ::1] scan, const double[::1] radii, const double[::1] tails,
    Py_ssize_t first_ray, double[:, ::1] table, Py_ssize_t cell, double width, double factor
):
    """Cut `scan`, of shape (radius, ray), into described cells from column `cell` on."""
    cdef Py_ssize_t row, ray, k, last = scan.shape[0] - 1, span = SAMPLES - 1
    if cell + last // span * scan.shape[1] > table.shape[1]:
        raise IndexError("the table is too small for the scan")
    with nogil:
        for row in range(0, last, 8):
            for ray in range(scan.shape[1]):
                for k in range(SAMPLES):
                    table[k, cell] = scan[row + k, ray]
                table[<int>RAY, cell] = first_ray + ray
                table[<int>START, cell], table[<int>STEP, cell] = radii[row], radii[1]
                table[<int>INNER, cell] = tails[row]
                table[<int>OUTER, cell] = tails[row + span] if row + span < last else 0.0
                describe_cell(&table[0, cell], table.shape[1], width, factor)
                cell += 1


def suspect(const double[:, ::1] table, double level):
    """Whether each cell may cross the level more often than its samples show."""
    result = np.empty(table.shape[1], np.uint8)
    cdef unsigned char[::1] out = result
    cdef Py_ssize_t cell
    with nogil:
        for cell in range(table.shape[1]):
            out[cell] = is_suspect(&table[0, cell], table.shape[1], level)
    return result.view(np.bool_)


def crossings(const double[:, :] table, double level):
    """How often the samples of each cell cross the level."""
    result = np.zeros(table.shape[1], np.intp)
    cdef Py_ssize_t[::1] out = result
    cdef Py_ssize_t cell, k
    for cell in range(table.shape[1]):
        for k in range(SAMPLES - 1):
            out[cell] += (table[k, cell] > level) != (table[k + 1, cell] > level)
    return result
