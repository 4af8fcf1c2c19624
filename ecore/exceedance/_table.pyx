"""The table of cells along rays. Nothing in it depends on a level, so that it serves many.

A cell is a column of the table. Its first nine rows are evenly spaced samples, and the others are
named below.
"""

from libc.math cimport INFINITY, fabs

import numpy as np

# Numba's cache does not notice a change to these rows: touch ecore/response/kernels.py too.
cpdef enum:
    SAMPLES = 9
    RAY = 9  # the ray's index
    START = 10  # the radius of the first sample
    STEP = 11  # the distance between samples
    INNER = 12  # the probability beyond the first sample, if every ray were this one
    OUTER = 13  # the same beyond the last sample; zero in a ray's last cell, which has no end
    LOW = 14  # the least sample
    HIGH = 15  # the greatest sample
    ROUGH = 16  # the largest sixth difference: a bound on the error of interpolation
    BEND = 17  # how far the function may turn beyond its samples; zero where plainly monotone
    HIDDEN = 18  # the height of a narrow peak whose skirts would explain ROUGH
    ROWS = 19

# The narrowest peak that is followed when nothing else varies beside it.
cdef double LONE_PEAK = 2e-7


cdef inline bint is_lone(const double* f, double low, double spread) noexcept nogil:
    """Whether one or two samples stand apart from all the others."""
    cdef int k, raised = 0, sunk = 0
    for k in range(SAMPLES):
        raised += f[k] - low > 0.2 * spread
        sunk += f[k] - low < 0.8 * spread
    return raised <= 2 or sunk <= 2


cdef inline void describe_cell(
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


def halved(const double[:, :] table, const double[:, :] middles, double width, double factor):
    """The first halves of n cells, then the second halves, given the (8, n) samples between theirs.

    The caller moves START, INNER and OUTER.
    """
    cdef Py_ssize_t cell, side, k, row, n = table.shape[1], half = SAMPLES // 2
    if middles.shape[0] != SAMPLES - 1 or middles.shape[1] != n:
        raise IndexError("the samples do not fit the cells")
    result = np.empty((ROWS, 2 * n))
    cdef double[:, ::1] halves = result
    with nogil:
        for side in range(2):
            for cell in range(n):
                for k in range(SAMPLES):
                    row = side * half + k // 2
                    halves[k, side * n + cell] = middles[row, cell] if k % 2 else table[row, cell]
                for k in range(SAMPLES, ROWS):
                    halves[k, side * n + cell] = table[k, cell]
                halves[<int>STEP, side * n + cell] *= 0.5
                describe_cell(&halves[0, side * n + cell], 2 * n, width, factor)
    return result


def suspect(const double[:, :] table, double level):
    """Whether each cell may cross the level more often than its samples show."""
    result = np.empty(table.shape[1], np.uint8)
    cdef unsigned char[::1] out = result
    cdef Py_ssize_t cell, k
    cdef double nearest, gap
    with nogil:
        for cell in range(table.shape[1]):
            nearest = INFINITY
            for k in range(SAMPLES):
                nearest = min(nearest, fabs(table[k, cell] - level))
            gap = max(nearest, (table[<int>HIGH, cell] - table[<int>LOW, cell]) / 8)
            out[cell] = table[<int>HIDDEN, cell] > gap or table[<int>BEND, cell] > nearest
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


def roughest(const double[:, :] scan, const Py_ssize_t[:] rows, const Py_ssize_t[:, :] rays):
    """For each i, the largest ROUGH of the cells that start at `rows[i]` on the `rays[:, i]`."""
    result = np.zeros(rows.shape[0])
    cdef double[::1] out = result
    cdef double cell[<int>ROWS]
    cdef Py_ssize_t i, j, k
    cell[<int>STEP] = 1
    for i in range(rows.shape[0]):
        for j in range(rays.shape[0]):
            for k in range(SAMPLES):
                cell[k] = scan[rows[i] + k, rays[j, i]]
            describe_cell(cell, 1, 1, 1)
            out[i] = max(out[i], cell[<int>ROUGH])
    return result


def needles(const double[:, ::1] scan):
    """Samples that stand out alone, as rows of: row, ray, height, and 1 if all around is flat.

    A lone sample gives second differences of 0, 1, -2, 1, 0; a kink or a jump does not.
    """
    cdef Py_ssize_t row, ray
    cdef double second[5]
    cdef double outer, middle
    cdef int k
    found = []
    for row in range(3, scan.shape[0] - 3):
        for ray in range(scan.shape[1]):
            for k in range(5):
                second[k] = (
                    scan[row + k - 3, ray] - 2 * scan[row + k - 2, ray] + scan[row + k - 1, ray]
                )
            outer, middle = fabs(second[0]) + fabs(second[4]), second[2]
            if (
                fabs(middle) > 8 * outer
                and fabs(middle) > 1e-6 * fabs(scan[row, ray])
                and max(second[1] / middle, second[3] / middle) < -0.25
            ):
                found.append((row, ray, -middle / 2, fabs(middle) > 1e12 * outer))
    return np.array(found, dtype=np.float64).reshape(-1, 4)


def summits(const double[:, :] scan, double level):
    """Local extremes of a polar scan that come near the level without passing it.

    Rows of: row, ray, and 1 for a summit or -1 for a pit. The rays go evenly round a circle.
    """
    cdef Py_ssize_t row, ray, i, j, n = scan.shape[1]
    cdef double value, sign, least, most, drop
    found = []
    for row in range(1, scan.shape[0] - 1):
        for ray in range(n):
            value = scan[row, ray]
            sign = 1.0 if level >= value else -1.0
            if sign * (value - scan[row - 1, ray]) <= 0 or sign * (value - scan[row + 1, ray]) <= 0:
                continue
            least = most = 0
            for i in range(row - 1, row + 2):
                for j in range(ray + n - 1, ray + n + 2):
                    drop = sign * (value - scan[i, j % n])
                    least, most = min(least, drop), max(most, drop)
            if least >= 0 and fabs(level - value) < 20 * most:
                found.append((row, ray, sign))
    return np.array(found, dtype=np.intp).reshape(-1, 3)
