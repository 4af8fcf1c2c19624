"""The probability above a level in the cells of a table, and along whole rays."""

from libc.math cimport fabs

from ecore.exceedance._table cimport (
    BEND, HIDDEN, HIGH, INNER, LOW, OUTER, RAY, ROUGH, SAMPLES, START, STEP, chi_tail, is_suspect
)

import numpy as np


cdef double crossing(
    const double* newton, int interval, double left, double rise, double rough, double* slack
) noexcept nogil:
    """The zero of a Newton polynomial within one interval, by the chord method, and its error."""
    cdef double at = interval - left / rise, value = 0, run = 1 / rise
    cdef int order, _
    slack[0] = 1
    if rough < fabs(rise):
        for _ in range(6):
            value = newton[SAMPLES - 1]
            for order in range(SAMPLES - 2, -1, -1):
                value = newton[order] + (at - order) * value
            at = min(max(at - value * run, <double>interval), interval + 1.0)
            if fabs(value * run) < 1e-10:
                break
        slack[0] = min((rough + fabs(value)) / fabs(rise), 1.0)
    return at


cdef double crossed_mass(
    const double* cell, Py_ssize_t stride, int n_dim, double level, double* error
) noexcept nogil:
    cdef double f[9]
    cdef double newton[9]
    cdef double mass, shift = 0, step = cell[STEP * stride], radius, beyond, slack
    cdef int k, order
    for k in range(SAMPLES):
        f[k] = newton[k] = cell[k * stride] - level
    for order in range(1, SAMPLES):
        for k in range(SAMPLES - 1, order - 1, -1):
            newton[k] = (newton[k] - newton[k - 1]) * (1.0 / order)
    mass = cell[INNER * stride] * (f[0] > 0) - cell[OUTER * stride] * (f[SAMPLES - 1] > 0)
    for k in range(SAMPLES - 1):
        if (f[k] > 0) != (f[k + 1] > 0):
            radius = cell[START * stride] + step * crossing(
                newton, k, f[k], f[k + 1] - f[k], cell[ROUGH * stride], &slack
            )
            beyond = chi_tail(radius, n_dim)
            mass += -beyond if f[k] > 0 else beyond
            shift += beyond - chi_tail(radius + step * slack, n_dim)
    error[0] = fabs(shift)
    return mass


def measure(
    const double[:, ::1] table, const Py_ssize_t[::1] chosen, int n_dim, double level,
    double[::1] masses, double[::1] errors
):
    """The `Measure` of ecore.exceedance.cells that needs no Numba."""
    cdef Py_ssize_t i, c, stride = table.shape[1]
    cdef const double* cell
    cdef double low, high, whole, margin
    with nogil:
        for i in range(chosen.shape[0]):
            c = chosen[i]
            cell = &table[0, c]
            low, high = cell[LOW * stride], cell[HIGH * stride]
            whole = cell[INNER * stride] - cell[OUTER * stride]
            masses[c], errors[c] = whole if low > level else 0.0, 0.0
            margin = max(cell[HIDDEN * stride], cell[BEND * stride])
            if low - margin <= level <= high + margin:
                if low <= level < high:
                    masses[c] = crossed_mass(cell, stride, n_dim, level, &errors[c])
                if is_suspect(cell, stride, level):
                    errors[c] = whole


def totals(
    const double[:, ::1] table, Py_ssize_t count, const double[::1] weights,
    const double[::1] masses, const double[::1] errors, const double[::1] known
):
    """The probability, its error, the probability along each ray, and each cell's weighted error.

    `known` is the probability along each ray that lies in no cell, or None.
    """
    along_rays = np.zeros(weights.shape[0]) if known is None else np.array(known)
    weighted = np.empty(count)
    cdef double[::1] along = along_rays, out = weighted
    cdef Py_ssize_t c, ray
    cdef double total = 0, error = 0
    with nogil:
        for c in range(count):
            ray = <Py_ssize_t>table[<int>RAY, c]
            along[ray] += masses[c]
            out[c] = errors[c] * weights[ray]
            error += out[c]
        for ray in range(weights.shape[0]):
            total += along[ray] * weights[ray]
    return total, error, along_rays, weighted


def worst(const double[:, ::1] table, const double[::1] errors, double target, double finest):
    """The cells with more than an even share of `target`, and a step above `finest`."""
    result = np.empty(errors.shape[0], np.intp)
    cdef Py_ssize_t[::1] out = result
    cdef Py_ssize_t c, n = 0, uncertain = 0
    for c in range(errors.shape[0]):
        uncertain += errors[c] != 0
    target /= max(uncertain, 1)
    for c in range(errors.shape[0]):
        if errors[c] > target and table[<int>STEP, c] > finest:
            out[n] = c
            n += 1
    return result[:n]
