"""What is assumed of a spline's tails, where the data are few or none."""

from typing import NamedTuple

import numpy as np

from ecore.simd import ndtr
from ecore.splines.basis import Knots
from ecore.types import Array

# The knots go on to this normal score, a probability of 1e-17.
_LAST_SCORE = 8.5
# A limit acts only beyond this score, so that it leaves the body of a distribution alone.
_BODY = 2.0


class _Closing(NamedTuple):
    """How the slope of the score in log x grows past a limit."""

    #: The growth of its logarithm, in log x.
    rate: float
    #: The most that this may be in one cell, to keep the density smooth.
    per_cell: float
    #: The final slope, which leaves a stray value a usable density.
    slope: float


# A tail from 1e-5 to 1e-8 then spans about a tenth of x, and at the firm limit a thirtieth.
_SOFT, _FIRM = _Closing(6.0, 0.7, 12.0), _Closing(35.0, 1.2, 40.0)


def exponential_growth(scores: Array, steps: Array, stretch: Array) -> Array:
    """By how much the log of the next step is larger, if the upper tail is exponential.

    A cell at `scores` raises the normal score z by `steps`, and log x by `stretch`. With m the
    normal hazard, a constant hazard of x has dz / d log x proportional to x / m(z). No tail is
    made heavier than a lognormal one, and below the median nothing is assumed.
    """
    z = np.clip(scores, 0, 30)
    hazard = np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * ndtr(-z))
    return np.maximum(stretch - steps * (hazard - z), 0) * np.minimum(z, 1)


def extended(coefficients: Array, knots: Knots, stretch: Array) -> tuple[Array, Knots]:
    """With more cells: an exponential tail above, and a lognormal (or normal) one below."""
    columns = list(np.moveaxis(coefficients, -1, 0))
    while columns[-2].min() < _LAST_SCORE and len(columns) < 2 * knots.size:
        step = columns[-1] - columns[-2]
        columns.append(columns[-1] + step * np.exp(exponential_growth(columns[-1], step, stretch)))
    below = 0
    while columns[1].max() > -_LAST_SCORE and below < knots.size // 2:
        columns.insert(0, 2 * columns[0] - columns[1])
        below += 1
    low, n_cells = knots.low - below * knots.step, len(columns) - 3
    return np.stack(columns, axis=-1), Knots(low, low + n_cells * knots.step, n_cells)


def _closed(coefficients: Array, y: Array, limit: Array | float, closing: _Closing) -> Array:
    stretch = np.diff(y)
    past = np.clip((y[..., 1:] - limit) / stretch, 0, 1)
    past *= np.clip(coefficients[..., 1:] - _BODY, 0, 1)
    growth = np.cumsum(past * np.minimum(closing.rate * stretch, closing.per_cell), axis=-1)
    steps = np.diff(coefficients)
    added = np.clip(closing.slope * stretch - steps, 0, steps * np.expm1(growth))
    closed = coefficients.copy()
    closed[..., 1:] += np.cumsum(added, axis=-1)
    return closed


def closed_above(coefficients: Array, y: Array, limit: float) -> Array:
    """Shorten the upper tail beyond a `limit` of y, the logarithm of x at each coefficient."""
    return _closed(coefficients, y, limit, _SOFT)


def closed_below(coefficients: Array, y: Array, limit: Array) -> Array:
    """The same for the lower tail, at a limit that is hardly ever passed."""
    return -_closed(-coefficients[..., ::-1], -y[..., ::-1], -limit, _FIRM)[..., ::-1]


def straightened(coefficients: Array, knots: Knots) -> tuple[Array, Knots]:
    """With a cell at either end in which the spline goes over smoothly into a straight line."""
    widths = [(0, 0)] * (coefficients.ndim - 1) + [(1, 1)]
    padded = np.pad(coefficients, widths, "reflect", reflect_type="odd")
    return padded, Knots(knots.low - knots.step, knots.high + knots.step, knots.n_cells + 2)
