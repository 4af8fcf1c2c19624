"""Where a log density crosses a level, on many segments at once."""

import numpy as np

from libc.math cimport fabs, fmin, isfinite

# A root is a point whose log density lies above the level by at most this much.
cdef double HEIGHT = 2e-8
# A jump is located to this fraction of its segment.
cdef double WIDTH = 1e-15
cdef int MAX_STEPS = 100


cdef struct Bracket:
    double s_in, f_in  # the inside end: position on the segment, height above the level
    double s_out, f_out
    double trial
    double tolerance


cdef inline bint advance(Bracket* b, double f) noexcept nogil:
    """Take in the height at the trial point and choose the next. True once converged."""
    cdef double s1 = b.trial, s2, s3, f1, f2, f3, xi, phi, step = 0.5
    # Close to the end of a support, rounding x turns the density into a staircase.
    cdef bint stair = (f == b.f_in or f == b.f_out) and 1e-9 < b.f_in - b.f_out < 1e-3
    if f >= 0:
        s2, f2, s3, f3 = b.s_out, b.f_out, b.s_in, b.f_in
        b.s_in, b.f_in = s1, f
        # Heights still nearer zero are refused: on a plateau at the level, they are no root.
        if 0.01 * b.tolerance <= f <= b.tolerance:
            return True
    else:
        s2, f2, s3, f3 = b.s_in, b.f_in, b.s_out, b.f_out
        b.s_out, b.f_out = s1, f
    if stair or b.s_out - b.s_in <= WIDTH:
        return True
    if isfinite(f + f2 + f3):
        # Chandrupatla's rule: inverse quadratic interpolation where that is monotone.
        f1 = f - 0.5 * b.tolerance
        f2 -= 0.5 * b.tolerance
        f3 -= 0.5 * b.tolerance
        xi = (s1 - s2) / (s3 - s2)
        phi = (f1 - f2) / (f3 - f2)
        if phi * phi < xi and (1 - phi) * (1 - phi) < 1 - xi:
            step = (
                f1 / (f2 - f1) * f3 / (f2 - f3)
                + (s3 - s1) / (s2 - s1) * f1 / (f3 - f1) * f2 / (f3 - f2)
            )
            if not 0 < step < 1:
                step = 0.5
    b.trial = s1 + step * (s2 - s1)
    return False


def solve(
    log_density,
    double level,
    const double[:, ::1] inside,
    const double[:, ::1] outside,
    const double[::1] at_inside,
    const double[::1] at_outside,
    const double[::1] guess=None,
):
    """Return, for each segment, the narrowed bracket: its fractions of the way out and its heights.

    `log_density` is at least `level` at `inside` and below it at `outside`; either value may be
    infinite. It is called once a step with the unconverged points. Both results are (2, n),
    with the inside end, which is the root, first. Heights are measured from the level.
    """
    cdef Py_ssize_t n = inside.shape[0], d = inside.shape[1], n_open = n, i, j, k, kept
    state_array = np.empty((n + 1, sizeof(Bracket) // sizeof(double)))
    cdef double[:, ::1] state = state_array
    cdef Bracket* brackets = <Bracket*> &state[0, 0]
    cdef Bracket* b
    cdef Py_ssize_t[::1] unsolved = np.arange(n, dtype=np.intp)
    cdef const double[:] values
    points_array = np.empty((n, d))
    cdef double[:, ::1] points = points_array

    for i in range(n):
        b = &brackets[i]
        b.s_in, b.f_in = 0, at_inside[i] - level
        b.s_out, b.f_out = 1, at_outside[i] - level
        b.tolerance = HEIGHT * fmin(1, fabs(b.f_in - b.f_out))
        b.trial = b.f_in / (b.f_in - b.f_out) if guess is None else guess[i]
        if not 1e-9 < b.trial < 1 - 1e-9:
            b.trial = 0.5

    for _ in range(MAX_STEPS):
        if n_open == 0:
            break
        for k in range(n_open):
            i = unsolved[k]
            for j in range(d):
                points[k, j] = inside[i, j] + brackets[i].trial * (outside[i, j] - inside[i, j])
        values = log_density(points_array[:n_open])
        kept = 0
        for k in range(n_open):
            i = unsolved[k]
            if not advance(&brackets[i], values[k] - level):
                unsolved[kept] = i
                kept += 1
        n_open = kept
    return state_array[:n, 0:4:2].T, state_array[:n, 1:4:2].T
