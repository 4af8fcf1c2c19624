"""The long-term response integral (eq. 19) over a table of response values, compiled.

The response itself is never compiled. It is called on batches of sea states between the calls of
this kernel, so any callable will do, and one cached compilation serves them all.
"""

import math

import numpy as np

from ecore.exceedance._table import (
    BEND,
    HIDDEN,
    HIGH,
    INNER,
    LOW,
    OUTER,
    ROUGH,
    SAMPLES,
    START,
    STEP,
)
from ecore.response.jit import kernel
from ecore.types import Array, Indices

#: Over so short a stretch of a ray the chi density is constant, to four digits.
_SHORT = 1e-5


@kernel
def _tail(radius: float, n_dim: int) -> tuple[float, float]:
    """The chi distribution's survival function and density."""
    half = 0.5 * radius * radius
    term, total = math.exp(-half), 0.0
    if n_dim % 2:
        total = math.erfc(radius * math.sqrt(0.5))
        term *= radius * math.sqrt(2 / math.pi)
    for k in range(2 + n_dim % 2, n_dim + 1, 2):
        total += term
        term *= half * (2 / k)
    return total, term * n_dim / radius if radius else 1.0


@kernel
def _crossing(
    newton: Array, interval: int, left: float, rise: float, good: float
) -> tuple[float, float]:
    """The zero of a polynomial within one interval, and the polynomial's last value near it."""
    at, value = interval - left / rise, 0.0
    for _ in range(4):
        value, slope = newton[SAMPLES - 1], 0.0
        for order in range(SAMPLES - 2, -1, -1):
            slope = value + (at - order) * slope
            value = newton[order] + (at - order) * value
        at -= value / (slope if slope / rise > 0.1 else rise)
        if at < interval:
            at = interval
        elif at > interval + 1:
            at = interval + 1
        if abs(value) < good:
            break
    return at, abs(value)


@kernel
def _integrate(
    table: Array,
    chosen: Indices,
    n_dim: int,
    level: float,
    masses: Array,
    errors: Array,
    work: Array,
) -> None:
    for cell in chosen:
        low, high = table[LOW, cell], table[HIGH, cell]
        hidden, bend = table[HIDDEN, cell], table[BEND, cell]
        whole = table[INNER, cell] - table[OUTER, cell]
        mass = whole if low > level else 0.0
        error = 0.0
        margin = hidden if hidden > bend else bend
        if low - margin <= level <= high + margin:
            nearest = math.inf
            for k in range(SAMPLES):
                work[k] = table[k, cell] - level
                if abs(work[k]) < nearest:
                    nearest = abs(work[k])
            if low <= level < high:
                mass = table[INNER, cell] * (work[0] > 0)
                mass -= table[OUTER, cell] * (work[SAMPLES - 1] > 0)
                for order in range(1, SAMPLES):
                    scale = 1 / order
                    for k in range(SAMPLES - 1, order - 1, -1):
                        work[k] = (work[k] - work[k - 1]) * scale
                for k in range(SAMPLES - 1):
                    left, right = table[k, cell] - level, table[k + 1, cell] - level
                    if (left > 0) == (right > 0):
                        continue
                    rise, rough, step = right - left, table[ROUGH, cell], table[STEP, cell]
                    at, slack = k - left / rise, 1.0
                    if rough < abs(rise):
                        at, residual = _crossing(work, k, left, rise, rough)
                        if rough + residual < abs(rise):
                            slack = (rough + residual) / abs(rise)
                    radius = table[START, cell] + step * at
                    beyond, density = _tail(radius, n_dim)
                    mass += -beyond if left > 0 else beyond
                    if step * slack < _SHORT:
                        error += density * step * slack
                    else:
                        error += abs(beyond - _tail(radius + step * slack, n_dim)[0])
            if bend > nearest or (hidden > nearest and 8 * hidden > high - low):
                error = whole
        masses[cell], errors[cell] = mass, error


def measure(
    table: Array, chosen: Indices, n_dim: int, level: float, masses: Array, errors: Array
) -> None:
    """The probability that the response exceeds `level`: a `Measure` of ecore.exceedance.cells."""
    # Allocating here spares Numba the compilation of NumPy's constructors.
    _integrate(table, chosen, n_dim, float(level), masses, errors, np.empty(SAMPLES))
