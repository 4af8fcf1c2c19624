"""The compiled loops of linear responses. Callers allocate, which halves the time to compile.

A table of moments is (headings, shapes, 2, periods): m0 and m2 for a system of unit scale.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from ecore.response.jit import kernel
from ecore.types import Array

#: Interleaved parts of the quadrature nodes, each a coarser rule. Their spread bounds the error.
PARTS = 4
#: What `exceedance` writes after the parts: two derivatives in log level, the level above which
#: every node is skipped, and the node and heading that contribute most.
SLOPE, CURVATURE, REACH, NODE, HEADING, N_SUMS = range(PARTS, PARTS + 6)
#: Numba checks every signed index for a count from the end, which doubles the time of a look-up.
_index: Any = np.uintp


@partial(kernel, fastmath={"contract"})
def tabulate(
    frequency: Array,
    squares: Array,
    products: Array,
    edges: Array,
    points: Array,
    weights: Array,
    shapes: Array,
    panels: Array,
    table: Array,
) -> None:
    """Add one heading's moments, times the peak frequency, to its `table`.

    On each panel a shape is the cubic through its four points, and is integrated exactly against
    the squared amplitude. `panels` is zeroed scratch, (len(edges), 2, 4).
    """
    panel = 0
    while panel < len(edges) - 1 and edges[panel + 1] <= frequency[0]:
        panel += 1
    first, row = panel, 0
    while panel < len(edges) - 1 and row < len(frequency) - 1:
        low, high = max(edges[panel], frequency[row]), min(edges[panel + 1], frequency[row + 1])
        for g in range(4 if high > low else 0):
            w = low + (high - low) * points[g]
            t = (w - frequency[row]) / (frequency[row + 1] - frequency[row])
            s = 1 - t
            square = s * s * squares[row] + 2 * s * t * products[row] + t * t * squares[row + 1]
            at = (w - edges[panel]) / (edges[panel + 1] - edges[panel])
            for p in range(4):
                above, below = (high - low) * weights[g] * square, 1.0
                for q in range(4):
                    if q != p:
                        above *= at - points[q]
                        below *= points[p] - points[q]
                panels[panel, 0, p] += above / below
                panels[panel, 1, p] += above / below * w * w
        if edges[panel + 1] <= frequency[row + 1]:
            panel += 1
        else:
            row += 1

    n_periods = table.shape[2]
    for shape in range(len(shapes)):
        for j in range(first, min(panel + 1, len(edges) - 1)):
            start = max(n_periods - 1 - j, 0)
            s0, s1 = shapes[shape, 0, j + start :], shapes[shape, 1, j + start :]
            s2, s3 = shapes[shape, 2, j + start :], shapes[shape, 3, j + start :]
            for order in range(2):
                c0, c1 = panels[j, order, 0], panels[j, order, 1]
                c2, c3 = panels[j, order, 2], panels[j, order, 3]
                out = table[shape, order, start:]
                for k in range(len(out)):
                    out[k] += c0 * s0[k] + c1 * s1[k] + c2 * s2[k] + c3 * s3[k]


@partial(kernel, forceinline=True)
def _lagrange(t: float) -> tuple[float, float, float, float, float, float]:
    """The weights at t of the points -2 to 3."""
    low, middle, high = (t + 2) * (t + 1), t * (t - 1), (t - 2) * (t - 3)
    return (
        (t + 1) * middle * high * (-1 / 120),
        (t + 2) * middle * high * (1 / 24),
        low * (t - 1) * high * (-1 / 12),
        low * t * high * (1 / 12),
        low * middle * (t - 3) * (-1 / 24),
        low * middle * (t - 2) * (1 / 120),
    )


@partial(kernel, inline="always")
def _moments(
    table: Array, heading: int, scale: Array, period: Array, shape: Array, state: int
) -> tuple[float, float]:
    m0 = m2 = 0.0
    h = _index(heading)
    for system in range(scale.shape[1]):
        k, row = int(period[state, system]), int(shape[state, system])
        along, between = _lagrange(period[state, system] - k), shape[state, system] - row
        for r in range(6 if between else 1):
            at = _index(row + r - 2 if between else row)
            factor = scale[state, system] * (_lagrange(between)[r] if between else 1.0)
            zeroth = second = 0.0
            for p in range(6):
                zeroth += along[p] * table[h, at, 0, _index(k + p - 2)]
                second += along[p] * table[h, at, 1, _index(k + p - 2)]
            m0 += factor * zeroth
            m2 += factor * second
    # Far out on a spectrum's flank, interpolation can fall below zero.
    return (m0, m2) if m0 > 0 and m2 > 0 else (0.0, 0.0)


@kernel
def moments(table: Array, scale: Array, period: Array, shape: Array, out: Array) -> None:
    """Write m0 and m2 in each sea state to `out`, (2, headings, states)."""
    for heading in range(len(table)):
        for state in range(len(scale)):
            m0, m2 = _moments(table, heading, scale, period, shape, state)
            out[0, heading, state], out[1, heading, state] = m0, m2


@kernel
def mixture(shares: Array, rates: Array, log_cycles: Array, targets: Array, squares: Array) -> None:
    """Solve log(-log(F)) = target in each state, for the squared level z.

    F is the mean over the headings of exp(-exp(log_cycles - rate z)). `squares` holds the largest
    of the headings' own solutions, and gets the mixture's. The left side is nearly linear in z, so
    Newton's method needs few steps; halving the bracket alone would need 60.
    """
    for state in range(len(squares)):
        low, high, z, target = 0.0, squares[state], squares[state], targets[state]
        for _ in range(60 if high > 0 else 0):
            below = above = density = 0.0
            for h in range(len(shares)):
                exponent = log_cycles[h, state] - rates[h, state] * z
                if exponent < min(target, 0.0) - 36:  # less than rounding
                    below += shares[h]
                    continue
                t = math.exp(exponent)
                none = 1 - t * (1 - t * (0.5 - t * (1 / 6))) if t < 2e-4 else math.exp(-t)
                below += shares[h] * none
                above += shares[h] * (t * (1 - t * (0.5 - t * (1 / 6))) if t < 2e-4 else 1 - none)
                density += shares[h] * none * t * rates[h, state]
            hazard = -math.log(below) if below < 0.5 else -math.log1p(-above)
            excess = math.log(hazard) - target
            low, high = (z, high) if excess > 0 else (low, z)
            step = excess * hazard * below / density
            if low <= z + step <= high:
                z += step
                if abs(excess) < 1e-7:  # the step squares the error
                    break
            else:
                z = 0.5 * (low + high) if low else high / 16
            if z < 1e-16 * squares[state]:  # calm headings hold the probability that is asked for
                z = 0.0
                break
        squares[state] = z


@partial(kernel, fastmath={"contract"})
def exceedance(
    table: Array,
    shares: Array,
    scale: Array,
    period: Array,
    shape: Array,
    weight: Array,
    log_weight: Array,
    starts: Array,
    cycles: float,
    level: float,
    margin: float,
    sums: Array,
) -> None:
    """Add the probability that a state's largest response exceeds `level` to the zeroed `sums`.

    Part p has the nodes from `starts[p]`. A state has `cycles` * sqrt(m2 / m0) cycles. A node is
    skipped if its weight times the probability for one cycle is below exp(-margin).
    """
    half_square, largest, reach = 0.5 * level * level, 0.0, 0.0
    several = table.shape[1] > 1
    for heading in range(len(table)):
        for part in range(PARTS):
            total = slope = curvature = 0.0
            for node in range(_index(starts[part]), _index(starts[part + 1])):
                bound = 0.0
                for system in range(scale.shape[1]):
                    k, row = _index(period[node, system]), _index(shape[node, system])
                    after = k + _index(1)
                    most = max(table[heading, row, 0, k], table[heading, row, 0, after])
                    if several:
                        row += _index(1)
                        most = max(most, table[heading, row, 0, k], table[heading, row, 0, after])
                    bound += scale[node, system] * most
                # Between its points the table is never a fiftieth above them.
                bound *= 1.02 * (log_weight[node] + margin)
                reach = max(reach, bound)
                if bound <= half_square:
                    continue
                m0, m2 = _moments(table, heading, scale, period, shape, node)
                if m0 == 0:
                    continue
                y = half_square / m0
                t = cycles * math.sqrt(m2 / m0) * math.exp(-y)
                # Most nodes are far below the level, where three terms give twelve digits.
                above = t * (1 - t * (0.5 - t * (1 / 6))) if t < 2e-4 else 1 - math.exp(-t)
                mass = weight[node] * shares[heading]
                rate = mass * (1 - above) * 2 * y * t
                total += mass * above
                slope -= rate
                curvature += rate * 2 * (y - 1 - y * t)
                if mass * above > largest:
                    largest = mass * above
                    sums[NODE], sums[HEADING] = node, heading
            sums[part] += total
            sums[SLOPE] += slope
            sums[CURVATURE] += curvature
    sums[REACH] = math.sqrt(2 * reach)
