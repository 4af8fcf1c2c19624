"""Boole's rule for the short-term probability above a level, over the cells of rays."""

from libc.math cimport M_SQRT1_2, erfc, fabs

from ecore.exceedance._table cimport (
    BEND, HIDDEN, HIGH, INNER, LOW, OUTER, SAMPLES, START, STEP, describe_cell, is_suspect
)
from ecore.simd._vector cimport EC_EXP, EC_NDTR, kernels

import numpy as np

cdef enum:
    # Cells whose samples fit one call of a vector kernel.
    GROUP = 16

# Stands for an infinite standard normal value.
cdef double FAR = 1e6
# Below the first standard normal value a probability is 0, and above the second it is 1.
cdef double IMPOSSIBLE = -20, CERTAIN = 8
# A turn of the standard normal value between samples that is too small to hide anything.
cdef double GENTLE = 0.25
cdef double BOOLE[9]
BOOLE[:] = [w * 2.0 / 45 for w in (7, 32, 12, 32, 14, 32, 12, 32, 7)]


def densities(const double[:, ::1] table, const Py_ssize_t[::1] chosen, int n_dim):
    """(n, 9): the chi density at the cells' samples, scaled so that Boole's rule gives 1."""
    result = np.empty((chosen.shape[0], SAMPLES))
    cdef double[:, ::1] out = result
    cdef Py_ssize_t i, group, n = chosen.shape[0]
    cdef int k, _
    cdef double radius, total
    with nogil:
        for i in range(n):
            for k in range(SAMPLES):
                radius = table[<int>START, chosen[i]] + k * table[<int>STEP, chosen[i]]
                out[i, k] = -0.5 * radius * radius
        for group in range((n + GROUP - 1) // GROUP):
            i = group * GROUP
            kernels().function[EC_EXP](SAMPLES * min(GROUP, n - i), &out[i, 0], &out[i, 0])
        for i in range(n):
            total = 0
            for k in range(SAMPLES):
                for _ in range(n_dim - 1):
                    out[i, k] *= table[<int>START, chosen[i]] + k * table[<int>STEP, chosen[i]]
                total += BOOLE[k] * out[i, k]
            total = 1 / total
            for k in range(SAMPLES):
                out[i, k] *= total
    return result


cdef double average(const double* above, const double* density, double* error) noexcept nogil:
    """The mean probability over a cell, and the bound of `cells.boole_error` on it."""
    cdef double f[9]
    cdef double mean = 0, rough = 0, sixth
    cdef int k
    for k in range(SAMPLES):
        mean += BOOLE[k] * density[k] * above[k]
    for k in range(SAMPLES):
        f[k] = density[k] * (above[k] - mean)
    for k in range(SAMPLES - 6):
        sixth = f[k] + f[k + 6] - 6 * (f[k + 1] + f[k + 5]) + 15 * (f[k + 2] + f[k + 4])
        rough = max(rough, fabs(sixth - 20 * f[k + 3]))
    error[0] = 0.7 * rough
    return mean


cdef double unseen(
    const double* z, const double* cell, Py_ssize_t stride, double level, double width,
    double factor
) noexcept nogil:
    """How far the probability may be from that at the samples, between them."""
    cdef double own[19]
    cdef int k
    for k in range(SAMPLES):
        own[k] = z[k]
    own[<int>STEP] = cell[STEP * stride]
    describe_cell(own, 1, width, factor)
    cdef double low = own[<int>LOW], high = own[<int>HIGH], turn = own[<int>BEND]
    if high < IMPOSSIBLE or low > CERTAIN:
        # Here only the median, which the table holds, can show the flanks of a resonance.
        return is_suspect(cell, stride, level)
    if 8 * own[<int>HIDDEN] > high - low:
        turn = max(turn, own[<int>HIDDEN])
    if turn <= GENTLE:
        return 0
    return 0.5 * (erfc(-(high + turn) * M_SQRT1_2) - erfc(-(low - turn) * M_SQRT1_2))


def measure(
    const double[:, ::1] table, const Py_ssize_t[::1] chosen, double level,
    const double[::1] normal_values, const double[:, ::1] density, double width, double factor,
    double[::1] masses, double[::1] errors
):
    """A `Measure`, given the level's short-term normal value at each sample, cell by cell."""
    cdef double z[GROUP * 9]
    cdef double above[GROUP * 9]
    cdef Py_ssize_t group, first, count, i, c, n = chosen.shape[0], stride = table.shape[1]
    cdef double whole, error
    if normal_values.shape[0] != SAMPLES * n or density.shape[0] != n:
        raise IndexError("the samples do not fit the cells")
    with nogil:
        for group in range((n + GROUP - 1) // GROUP):
            first = group * GROUP
            count = min(GROUP, n - first)
            for i in range(SAMPLES * count):
                z[i] = min(max(-normal_values[SAMPLES * first + i], -FAR), FAR)
            kernels().function[EC_NDTR](SAMPLES * count, z, above)
            for i in range(count):
                c = chosen[first + i]
                whole = table[<int>INNER, c] - table[<int>OUTER, c]
                masses[c] = whole * average(above + SAMPLES * i, &density[first + i, 0], &error)
                error += unseen(z + SAMPLES * i, &table[0, c], stride, level, width, factor)
                errors[c] = whole * min(error, 1.0)
