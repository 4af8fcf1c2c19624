"""What the first samples of rays, as a (radius, ray) array, show beyond their own cells."""

from libc.math cimport INFINITY, M_PI, fabs

from ecore.exceedance._table cimport (
    INNER, OUTER, RAY, ROUGH, ROWS, SAMPLES, START, STEP, describe_cell, is_suspect
)

import numpy as np


cdef double roughest(
    const double[:, :] scan, Py_ssize_t row, const Py_ssize_t[:, :] panels, Py_ssize_t panel
) noexcept:
    """The largest ROUGH of the cells that start at `row` on a panel's rays."""
    cdef double cell[19]
    cdef double rough = 0
    cdef int j, k
    cell[<int>STEP] = 1
    for j in range(SAMPLES):
        for k in range(SAMPLES):
            cell[k] = scan[row + k, panels[j, panel]]
        describe_cell(cell, 1, 1, 1)
        rough = max(rough, cell[<int>ROUGH])
    return rough


def suspect_arcs(
    const double[:, :] scan, const double[::1] radii, const double[::1] tails,
    const Py_ssize_t[:, :] panels, const double[::1] angles, const double[::1] steps, double level,
    double negligible, double width, double factor
):
    """The arcs across panels that may cross the level unseen, where the rays look smoother.

    An arc is a cell whose RAY is its panel, START its first angle, INNER its probability and OUTER
    its radius. There are two to each cell of a ray.
    """
    cdef Py_ssize_t panel, row, half = SAMPLES // 2, last = radii.shape[0] - 1
    cdef double arc[19]
    cdef int k
    found = []
    for row in range(0, last, 4):
        for panel in range(steps.shape[0]):
            arc[<int>INNER] = tails[row] * steps[panel] * ((SAMPLES - 1) / (2 * M_PI))
            if arc[<int>INNER] <= negligible:
                continue
            for k in range(SAMPLES):
                arc[k] = scan[row + half, panels[k, panel]]
            arc[<int>STEP] = radii[row + half] * steps[panel]
            describe_cell(arc, 1, width, factor)
            if is_suspect(arc, 1, level) and (
                arc[<int>ROUGH] > 3 * roughest(scan, min(row, last + 1 - SAMPLES), panels, panel)
            ):
                arc[<int>RAY], arc[<int>START] = panel, angles[panels[0, panel]]
                arc[<int>OUTER] = radii[row + half]
                found.append(arc)
    return np.array(found, dtype=np.float64).reshape(-1, ROWS).T


def spikes(const double[:, ::1] scan):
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


def flattest(const double[:, :] table, double level):
    """The least distance from the level within which two successive samples of a cell stay."""
    cdef Py_ssize_t c, k
    cdef double least = INFINITY
    for k in range(SAMPLES - 1):
        for c in range(table.shape[1]):
            least = min(least, max(fabs(table[k, c] - level), fabs(table[k + 1, c] - level)))
    return least
