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
#: every node is skipped, and the node and heading that contribute most, with their m0.
SLOPE, CURVATURE, REACH, NODE, HEADING, VARIANCE, N_SUMS = range(PARTS, PARTS + 7)
#: Numba checks every signed index for a count from the end, which doubles the time of a look-up.
_index: Any = np.uintp
#: Ten terms leave a cycle's probability good to 1e-12 down to 1e-20, and to 1e-9 down to 1e-48.
_SERIES = np.array([1 / math.factorial(k) for k in range(1, 11)])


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
            a0, a1, a2, a3 = panels[j, 0, 0], panels[j, 0, 1], panels[j, 0, 2], panels[j, 0, 3]
            b0, b1, b2, b3 = panels[j, 1, 0], panels[j, 1, 1], panels[j, 1, 2], panels[j, 1, 3]
            for k in range(_index(max(n_periods - 1 - j, 0)), _index(n_periods)):
                column = _index(j) + k
                s0, s1 = shapes[shape, 0, column], shapes[shape, 1, column]
                s2, s3 = shapes[shape, 2, column], shapes[shape, 3, column]
                table[shape, 0, k] += a0 * s0 + a1 * s1 + a2 * s2 + a3 * s3
                table[shape, 1, k] += b0 * s0 + b1 * s1 + b2 * s2 + b3 * s3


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


@partial(kernel, inline="always")
def _expm1_of_a_256th(x: float) -> float:
    """exp(x / 256) - 1, for x from -110 to 0. Unlike the C library's, it is vectorised."""
    z = x * (1 / 256)
    square = z * z
    # Odd and even terms apart, which halves the chain of dependent operations.
    odd = even = 0.0
    for k in range(4, -1, -1):
        odd, even = odd * square + _SERIES[2 * k], even * square + _SERIES[2 * k + 1]
    return z * odd + square * even


@partial(kernel, fastmath={"contract", "reassoc"})
def _add_nodes(work: Array, count: int, cycles: float, half_square: float) -> tuple[float, ...]:
    """The sum over `count` nodes and its two derivatives. Their shares replace their weights."""
    total = slope = curvature = 0.0
    for i in range(_index(count)):
        inverse = 1 / work[0, i]
        y = half_square * inverse
        one_cycle = 1 + _expm1_of_a_256th(max(-y, -110.0))
        for _ in range(8):
            one_cycle *= one_cycle
        t = min(cycles * math.sqrt(work[1, i] * inverse) * one_cycle, 110.0)
        less_one = _expm1_of_a_256th(-t)
        for _ in range(8):
            less_one *= 2 + less_one
        rate = work[2, i] * (1 + less_one) * 2 * y * t
        work[2, i] *= -less_one
        total += work[2, i]
        slope -= rate
        curvature += rate * 2 * (y - 1 - y * t)
    return total, slope, curvature


@partial(kernel, inline="always")
def _most(table: Array, heading: int, row: int, k: int) -> float:
    h, r = _index(heading), _index(row)
    return max(table[h, r, 0, _index(k)], table[h, r, 0, _index(k + 1)])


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
    work: Array,
    sums: Array,
) -> None:
    """Add the probability that a state's largest response exceeds `level` to the zeroed `sums`.

    Part p has the nodes from `starts[p]`. A state has `cycles` * sqrt(m2 / m0) cycles. A node is
    skipped if its weight times the probability for one cycle is below exp(-margin). `work` is
    (4, any) scratch for the m0, m2, weight and number of the nodes that are not.
    """
    half_square, largest, reach = 0.5 * level * level, 0.0, 0.0
    several, room = table.shape[1] > 1, _index(work.shape[1])
    for heading in range(len(table)):
        for part in range(PARTS):
            end = _index(starts[part + 1])
            for first in range(_index(starts[part]), end, room):
                size = min(room, end - first)
                for i in range(size):
                    work[0, i] = 0.0
                for system in range(scale.shape[1]):
                    for i in range(size):
                        k = int(period[first + i, system])
                        row = int(shape[first + i, system]) if several else 0
                        most = _most(table, heading, row, k)
                        if several:
                            most = max(most, _most(table, heading, row + 1, k))
                        work[0, i] += scale[first + i, system] * most
                count = 0
                for i in range(size):
                    # Between its points the table is never a fiftieth above them.
                    bound = 1.02 * work[0, i] * (log_weight[first + i] + margin)
                    reach = max(reach, bound)
                    work[3, _index(count)] = np.intp(first + i)
                    count += bound > half_square
                for i in range(_index(count)):
                    node = _index(int(work[3, i]))
                    m0, m2 = _moments(table, heading, scale, period, shape, node)
                    work[0, i], work[1, i] = m0 if m0 else 1.0, m2
                    work[2, i] = weight[node] * shares[heading]
                total, slope, curvature = _add_nodes(work, count, cycles, half_square)
                sums[part] += total
                sums[SLOPE] += slope
                sums[CURVATURE] += curvature
                for i in range(_index(count if total > largest else 0)):
                    if work[2, i] > largest:
                        largest, sums[VARIANCE] = work[2, i], work[0, i]
                        sums[NODE], sums[HEADING] = work[3, i], heading
    sums[REACH] = math.sqrt(2 * reach)
