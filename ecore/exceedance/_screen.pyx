"""Decides from its two ends whether a cell must be sampled in full, at a fixed level."""

from libc.math cimport fabs

from ecore.exceedance._table cimport (
    BEND, HIDDEN, HIGH, INNER, LOW, OUTER, RAY, SAMPLES, START, STEP
)

import numpy as np

# A cell that went this share of the way from its ends to the level might have gone all the way.
cdef double CLOSE = 0.25
# New rays may stray this many times as far as any ray that was sampled in full.
cdef double SAFETY = 2


def widen(const double[:, :] table, double level, double length, double[:, ::1] margins):
    """Widen the (shell, side) margins to cover the cells of a table that has had no halving.

    Shells are `length` thick. Side 0 is for cells that end below the level, and 1 above it.
    """
    cdef Py_ssize_t c, shell
    cdef double first, last, gap, stray, hidden
    cdef bint above
    for c in range(table.shape[1]):
        first, last = table[0, c], table[SAMPLES - 1, c]
        above = first > level
        if above != (last > level):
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
            shell = min(<Py_ssize_t>(table[<int>START, c] / length + 0.5), margins.shape[0] - 1)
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
