"""Decides which stretches of a ray need no more samples, where only one level matters."""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs

from ecore.exceedance._table cimport (
    BEND, HIDDEN, HIGH, INNER, LOW, OUTER, RAY, SAMPLES, START, STEP, is_suspect
)

import numpy as np

# A cell that went this share of the way from its ends to the level might have gone all the way.
cdef double CLOSE = 0.25
# New rays may stray this many times as far as any ray that was sampled in full.
cdef double SAFETY = 2
# Samples are straight if no second difference reaches this share of the least first one. Even a
# corner between them then leaves too little roughness to be taken for a peak.
cdef double STRAIGHT = 0.125


def widen(const double[:, :] table, double level, double length, double[:, ::1] margins):
    """Widen the (shell, side) margins to cover the cells of a table that has had no halving.

    Shells are `length` thick. Side 0 is for cells that start below the level, and 1 above it. A
    margin stays zero only where no ray from that side crosses the level or comes close.
    """
    cdef Py_ssize_t c, shell
    cdef double first, last, gap, stray, hidden
    cdef bint above
    for c in range(table.shape[1]):
        first, last = table[0, c], table[SAMPLES - 1, c]
        above = first > level
        shell = min(<Py_ssize_t>(table[<int>START, c] / length + 0.5), margins.shape[0] - 1)
        if above != (last > level):
            margins[shell, <int>above] = max(margins[shell, <int>above], DBL_MIN)
            continue
        gap = min(fabs(first - level), fabs(last - level))
        stray = table[<int>HIGH, c] - max(first, last)
        if above:
            stray = min(first, last) - table[<int>LOW, c]
        hidden = table[<int>HIDDEN, c]
        if 8 * hidden <= table[<int>HIGH, c] - table[<int>LOW, c]:
            hidden = 0
        stray += max(hidden, table[<int>BEND, c])
        if stray > CLOSE * gap:
            margins[shell, <int>above] = max(margins[shell, <int>above], SAFETY * max(stray, gap))


def cut(
    const double[:, ::1] ends, const double[::1] radii, const double[::1] tails, double level,
    const double[:, ::1] margins, double[:, ::1] table
):
    """Start a cell wherever the (shell + 1, ray) `ends` leave the side of the level open.

    Returns how many there are, and the probability along each ray in the other cells.
    """
    cdef Py_ssize_t shell, ray, row, n = 0, shells = ends.shape[0] - 1, span = SAMPLES - 1
    if shells * ends.shape[1] > table.shape[1]:
        raise IndexError("the table is too small for the rays")
    result = np.zeros(ends.shape[1])
    cdef double[::1] known = result
    cdef double first, last, outer
    with nogil:
        for shell in range(shells):
            row = shell * span
            outer = tails[row + span] if shell + 1 < shells else 0.0
            for ray in range(ends.shape[1]):
                first, last = ends[shell, ray], ends[shell + 1, ray]
                if min(first, last) > level + margins[shell, 1]:
                    known[ray] += tails[row] - outer
                elif max(first, last) > level - margins[shell, 0]:
                    table[0, n], table[span, n] = first, last
                    table[<int>RAY, n] = ray
                    table[<int>START, n], table[<int>STEP, n] = radii[row], radii[1]
                    table[<int>INNER, n], table[<int>OUTER, n] = tails[row], outer
                    n += 1
    return n, result


def open_halves(const double[:, ::1] table, const Py_ssize_t[::1] chosen, double level):
    """(n, 2): whether each half of the chosen cells may cross the level."""
    result = np.ones((chosen.shape[0], 2), np.uint8)
    cdef unsigned char[:, ::1] out = result
    cdef Py_ssize_t i, c, side, k, first, half = SAMPLES // 2
    cdef double slope, bend, rise
    with nogil:
        for i in range(chosen.shape[0]):
            c = chosen[i]
            if is_suspect(&table[0, c], table.shape[1], level):
                continue
            for side in range(2):
                first, slope, bend = side * half, INFINITY, 0
                if (table[first, c] > level) != (table[first + half, c] > level):
                    continue
                for k in range(first, first + half):
                    rise = table[k + 1, c] - table[k, c]
                    slope = min(slope, fabs(rise))
                    if k > first:
                        bend = max(bend, fabs(rise - (table[k, c] - table[k - 1, c])))
                out[i, side] = not bend < STRAIGHT * slope
    return result
