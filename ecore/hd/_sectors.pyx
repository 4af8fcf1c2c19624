"""The sectors of a fan of rays: the integral over them, and where to put more rays.

Angles are in turns. Sector i runs from `turns[i]`, which ascend from 0, to the next angle.
"""

import numpy as np

from libc.math cimport cbrt, fabs, sqrt

cdef enum:
    MOST_PIECES = 16  # of a sector in one round: an estimate of more is not to be trusted


def spans(const double[::1] turns):
    """The width of each sector."""
    cdef Py_ssize_t i, n = turns.shape[0]
    result = np.empty(n)
    cdef double[::1] out = result
    for i in range(n):
        out[i] = (turns[i + 1] if i + 1 < n else 1) - turns[i]
    return result


def integral(const double[::1] spans, const double[::1] values):
    """The integral of a periodic function, and its error in each sector.

    Each sector takes the mean of the two parabolas through its ends and one neighbour.
    """
    cdef Py_ssize_t i, j, n = spans.shape[0]
    errors_array = np.empty(n)
    cdef double[::1] errors = errors_array
    cdef double total = 0, weight, trapezoid, first, second, slope, onward
    slope = (values[1] - values[0]) / spans[0]
    first = (slope - (values[0] - values[n - 1]) / spans[n - 1]) / (spans[0] + spans[n - 1])
    for i in range(n):
        j = (i + 1) % n
        onward = (values[(i + 2) % n] - values[j]) / spans[j]
        second = (onward - slope) / (spans[i] + spans[j])
        weight, trapezoid = spans[i] ** 3 / 12, spans[i] * (values[i] + values[j]) / 2
        # Next to a much narrower sector, a parabola would magnify a step without limit.
        total += trapezoid - min(max(weight * (first + second), -trapezoid), trapezoid)
        errors[i] = min(weight * fabs(second - first), trapezoid)
        first, slope = second, onward
    return total, errors_array


def pieces(const double[::1] errors, double budget, bint cubic):
    """Into how many pieces to cut each sector, to meet the budget with the fewest rays.

    An error falls as the cube of the number of pieces if `cubic`, and otherwise as its square.
    """
    cdef Py_ssize_t i, n = errors.shape[0]
    result = np.ones(n)
    cdef double[::1] out = result
    cdef double total = 0
    for i in range(n):
        total += errors[i]
    if total <= budget or budget <= 0:
        return result
    total = 0
    for i in range(n):
        out[i] = sqrt(sqrt(errors[i])) if cubic else cbrt(errors[i])
        total += out[i]
    total = cbrt(total / budget) if cubic else sqrt(total / budget)
    for i in range(n):
        out[i] *= total
    return result


cdef inline int power_of_two(double pieces, double span, double min_span) noexcept nogil:
    cdef int count = 1
    while count < pieces and count < MOST_PIECES and span > min_span:
        count *= 2
    return count


def split(
    const double[::1] turns, const double[::1] spans, const double[::1] pieces, double min_span
):
    """The new angles that cut each sector wider than `min_span` into at least `pieces`."""
    cdef Py_ssize_t i, n = 0
    cdef int k, count
    for i in range(turns.shape[0]):
        n += power_of_two(pieces[i], spans[i], min_span) - 1
    result = np.empty(n)
    cdef double[::1] out = result
    n = 0
    for i in range(turns.shape[0]):
        count = power_of_two(pieces[i], spans[i], min_span)
        for k in range(1, count):
            out[n] = turns[i] + spans[i] / count * k
            n += 1
    return result
