"""Where a function crosses a level, on many segments at once: Chandrupatla's method (1997).

The heights below suit the logarithm of a density or of a probability.
"""

import numpy as np

from libc.math cimport fabs, fmax, fmin, isfinite

# A root is a point whose value lies above the level by at most this much.
cdef double HEIGHT = 2e-8
# Heights below this are refused: on a plateau at the level, they are no root.
cdef double PLATEAU = 1e-11
# For an estimate, interpolation is trusted once it starts from this share of the first rise.
cdef double NEAR = 3e-4
# A jump is located to this fraction of its segment.
cdef double WIDTH = 1e-15
cdef int MAX_STEPS = 100

cdef enum:
    # Looking ahead: the points of four halvings, and the most brackets for which those cost less
    # than three more calls. Smooth roots are found before the step at which it starts.
    TREE = 15
    FEW = 32
    FIRST_AHEAD = 4


cdef struct Bracket:
    double s_in, f_in  # the inside end: position on the segment, height above the level
    double s_out, f_out
    double trial
    double tolerance, width  # of the height and of the bracket


cdef inline bint advance(Bracket* b, double f, bint estimate) noexcept nogil:
    """Take in the height at the trial point and choose the next. True once converged."""
    cdef double s1 = b.trial, s2, s3, f1, f2, f3, aim, xi, phi, margin, step = 0.5
    cdef bint near = False
    if f >= 0:
        s2, f2, s3, f3 = b.s_out, b.f_out, b.s_in, b.f_in
        b.s_in, b.f_in = s1, f
        if b.tolerance > 0 and fmin(PLATEAU, 0.01 * b.tolerance) <= f <= b.tolerance:
            return True
    else:
        s2, f2, s3, f3 = b.s_in, b.f_in, b.s_out, b.f_out
        b.s_out, b.f_out = s1, f
    if b.s_out - b.s_in <= b.width:
        return True
    if isfinite(f + f2 + f3):
        # Chandrupatla's rule: inverse quadratic interpolation where that is monotone.
        aim = 0.5 * fmin(b.tolerance, b.f_in)
        f1, f2, f3 = f - aim, f2 - aim, f3 - aim
        xi = (s1 - s2) / (s3 - s2)
        phi = (f1 - f2) / (f3 - f2)
        if phi * phi < xi and (1 - phi) * (1 - phi) < 1 - xi:
            step = (
                f1 / (f2 - f1) * f3 / (f2 - f3)
                + (s3 - s1) / (s2 - s1) * f1 / (f3 - f1) * f2 / (f3 - f2)
            )
            if b.tolerance == 0:  # only the bracket can end the search, so its far end must move
                margin = 0.5 * b.width / fabs(s2 - s1)
                step = fmin(fmax(step, margin), 1 - margin)
            elif not 0 < step < 1:
                step = 0.5
            else:
                near = estimate and PLATEAU < fabs(f) < b.tolerance * (NEAR / HEIGHT)
    b.trial = s1 + step * (s2 - s1)
    if near:
        b.s_in = b.trial
    return near


cdef inline void halvings(double* trials, int node, double inside, double outside) noexcept nogil:
    """Fill a binary heap with the trials that would follow trials[node] if each were a halving."""
    cdef double trial = trials[node]
    if 2 * node + 1 < TREE:
        trials[2 * node + 1] = trial + 0.5 * (inside - trial)
        trials[2 * node + 2] = trial + 0.5 * (outside - trial)
        halvings(trials, 2 * node + 1, inside, trial)
        halvings(trials, 2 * node + 2, trial, outside)


def solve(
    function,
    double level,
    const double[:, ::1] inside,
    const double[:, ::1] outside,
    const double[::1] at_inside,
    const double[::1] at_outside,
    const double[::1] guess=None,
    double finest=0,
    bint estimate=False,
    bint by_height=True,
    bint ahead=False,
):
    """Return, for each segment, the narrowed bracket: its fractions of the way out and its heights.

    `function` is at least `level` at `inside` and below it at `outside`; either value may be
    infinite. It is called once a step with the unconverged points. Both results are (2, n),
    with the inside end, which is the root, first. Heights are measured from the level. A jump is
    located to the length `finest`, or as well as rounding allows. An `estimate` saves the last
    step: its root is as good, but may lie on either side. Without `by_height`, for a function of
    unknown scale, every root is located as a jump is. With `ahead`, for a function whose calls cost
    more than its points, the last few brackets take several halvings a call, to the same result.
    """
    cdef Py_ssize_t n = inside.shape[0], d = inside.shape[1], n_open = 0, i, j, k, kept, row
    state_array = np.empty((n + 1, sizeof(Bracket) // sizeof(double)))
    cdef double[:, ::1] state = state_array
    cdef Bracket* brackets = <Bracket*> &state[0, 0]
    cdef Bracket* b
    cdef Py_ssize_t[::1] unsolved = np.empty(n, dtype=np.intp)
    cdef double extent
    cdef const double[:] values
    cdef int step, size, node
    cdef bint done
    points_array = np.empty((max(n, TREE * min(n, <Py_ssize_t>FEW)), d))
    cdef double[::1] trials = np.empty(len(points_array))
    cdef double[:, ::1] points = points_array

    for i in range(n):
        b = &brackets[i]
        b.s_in, b.f_in = 0, at_inside[i] - level
        b.s_out, b.f_out = 1, at_outside[i] - level
        b.tolerance = HEIGHT * fmin(1, fabs(b.f_in - b.f_out)) if by_height else 0
        b.trial = b.f_in / (b.f_in - b.f_out) if guess is None else guess[i]
        b.trial -= 0.5 * b.tolerance / (b.f_in - b.f_out)
        if not 1e-9 < b.trial < 1 - 1e-9:
            b.trial = 0.5
        b.width = 2
        for j in range(d):
            extent = fabs(outside[i, j] - inside[i, j])
            if extent > 0:
                b.width = fmin(b.width, fmax(finest, 2e-16 * fabs(inside[i, j])) / extent)
        b.width = fmax(b.width, WIDTH)
        if b.width < 1:
            unsolved[n_open] = i
            n_open += 1

    for step in range(MAX_STEPS):
        if n_open == 0:
            break
        size = TREE if ahead and step >= FIRST_AHEAD and n_open <= FEW else 1
        for k in range(n_open):
            i = unsolved[k]
            trials[k * size] = brackets[i].trial
            if size > 1:
                halvings(&trials[k * size], 0, brackets[i].s_in, brackets[i].s_out)
            for row in range(k * size, (k + 1) * size):
                for j in range(d):
                    points[row, j] = inside[i, j] + trials[row] * (outside[i, j] - inside[i, j])
        values = function(points_array[:n_open * size])
        kept = 0
        for k in range(n_open):
            i, node, done = unsolved[k], 0, False
            while not done and (
                node == 0 or node < size and trials[k * size + node] == brackets[i].trial
            ):
                row = k * size + node
                done = advance(&brackets[i], values[row] - level, estimate)
                node = 2 * node + 1 + (values[row] - level >= 0)
            if not done:
                unsolved[kept] = i
                kept += 1
        n_open = kept
    return state_array[:n, 0:4:2].T, state_array[:n, 1:4:2].T
