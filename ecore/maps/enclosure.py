"""Boxes that hold a chain's image of boxes in standard normal space.

Closed forms and mixtures of them are bounded by interval arithmetic, which is a proof. So is any
distribution with no parents, since its quantiles rise, and any family with its own `enclose`. Other
smooth families are scanned across each box. A user's code never is, since it may hide a spike
between any two points: without a proof, it has no bounds.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ecore.distributions._family import ClosedForm
from ecore.distributions._mixture import MixtureFamily
from ecore.maps.interval import Interval, ends, monotone
from ecore.simd._vector import ndtr, ndtri
from ecore.types import Array, PointMap

#: How far a table of quantiles may be from monotone, in normal scores, many times over.
_SCORE_ERROR = 1e-6
#: Points that scan a box, which stands for 512 rows or more.
_POINTS = 25


def _fourier(x: Interval, constant: float, *terms: float) -> Interval:
    """From nine points of each range, and a bound on the bend between them."""
    harmonics = np.append(constant, np.array(terms[::2]) - 1j * np.array(terms[1::2]))
    points = np.linspace(x.low, x.high, 9)
    values = np.polyval(harmonics[::-1], np.exp(1j * points)).real
    bend = np.abs(harmonics) @ np.arange(len(harmonics)) ** 2
    margin = bend * (points[1] - points[0]) ** 2 / 8 + 1e-12 * np.abs(harmonics).sum()
    reach = np.abs(harmonics[1:]).sum()
    return Interval(
        np.maximum(values.min(axis=0) - margin, constant - reach),
        np.minimum(values.max(axis=0) + margin, constant + reach),
    )


#: As in forms.h.
_FORMS: dict[str, Callable[..., Any]] = {
    "linear": lambda x, a, b: a + b * x,
    "power": lambda x, a, b, c: a + b * x**c,
    "exponential": lambda x, a, b, c: a + b * np.exp(c * x),
    "log_sqrt": lambda x, a, b: np.log(a + b * np.sqrt(x / 9.81)),
    "hyperbolic": lambda x, a, b, c: a + b / (1 + c * x),
    "logistic": lambda x, a, b, c, d: a + b / (1 + np.exp(c * (x - d))),
    "fourier": _fourier,
    "fourier_degrees": lambda x, *k: _fourier(np.radians(x), *k),
}


def over(function: Callable[..., Any], *arguments: Interval) -> Any:
    """A user's function of intervals: an interval, a number, or NaN if it needs real arrays."""
    try:
        # Copies, because the function may change its arguments.
        result = function(*(Interval(x.low, x.high) for x in arguments))
        return result if isinstance(result, Interval) else float(result)
    except Exception:
        return np.nan


def _scan(function: Callable[..., Any], arguments: Sequence[Any]) -> Interval:
    """The range of a function on an even lattice in each box, and a margin for what is between.

    It gets flat arrays for the arguments that are intervals, and may give several values a point.
    """
    boxes = [x for x in arguments if isinstance(x, Interval)]
    side = max(round(_POINTS ** (1 / len(boxes))), 3)
    shares = iter(np.meshgrid(*[np.linspace(0, 1, side)] * len(boxes), indexing="ij"))
    lattice = [
        (x.low + np.multiply.outer(next(shares), x.high - x.low)).ravel()
        if isinstance(x, Interval)
        else x
        for x in arguments
    ]
    with np.errstate(all="ignore"):
        values = np.asarray(function(*lattice))
        values = values.reshape(*[side] * len(boxes), len(boxes[0].low), *values.shape[1:])
        axes = tuple(range(len(boxes)))
        # A smooth function overshoots its lattice by an eighth of a second difference at most.
        margin = sum(np.abs(np.diff(values, 2, axis)).max(axis=axes) for axis in axes)
        return Interval(values.min(axis=axes) - margin, values.max(axis=axes) + margin)


def scan_map(image: PointMap, lower: Array, upper: Array) -> tuple[Array, Array]:
    """`_scan` for a map of (n, d) points, on the boxes with these corners."""
    found = _scan(lambda *x: image(np.array(x).T), list(map(Interval, lower.T, upper.T)))
    return found.low, found.high


def _parameter(value: Any, parents: Sequence[int], columns: Sequence[Interval]) -> Any:
    if callable(value):
        return over(getattr(value, "raw", value), *(columns[j] for j in parents))
    if not isinstance(value, tuple):
        return value
    if len(value) == 1:
        return columns[value[0]]
    form, column, coefficients = value
    return _FORMS[form](columns[column], *coefficients)


def _quantiles(family: Any, u: Interval, parameters: Sequence[Any]) -> Any:
    """Every quantile rises with u, and a closed form's is monotone in each parameter too."""
    family = ClosedForm(family) if isinstance(family, str) else family
    if family.is_monotone or not any(isinstance(value, Interval) for value in parameters):
        return monotone(lambda u, *values: family("from_normal", u, values), u, *parameters)
    if hasattr(family, "enclose"):
        return family.enclose(u, parameters)
    if isinstance(family, MixtureFamily):
        return _mixture_quantiles(family.components, u, parameters)
    if not family.is_smooth:
        return np.nan

    def at_both_ends(*values: Any) -> Array:
        count = max(map(np.size, values)) // len(u.low)
        return family("from_normal", np.tile([u.low, u.high], count), values).T

    found = _scan(at_both_ends, parameters)
    return Interval(found.low[:, 0], found.high[:, 1])


def _mixture_quantiles(components: Sequence[Any], u: Interval, parameters: Sequence[Any]) -> Any:
    """A tail of the mixture is at most p where that of every component is, and also where each
    component, with its weight, fills at most an equal part of p."""
    size, rest = len(components), iter(parameters[len(components) :])
    weights = [ends(weight) for weight in parameters[:size]]
    least = sum(np.where(low >= 0, low, np.nan) for low, _ in weights)
    least = np.where(least > 0, least, np.nan)
    lows, highs = np.empty((2, 2, size, len(u.low)))  # by each of the two rules
    for k, (family, (low, high)) in enumerate(zip(components, weights, strict=True)):
        own = [next(rest) for _ in range(family.n_parameters)]
        lows[0, k], highs[0, k] = ends(_quantiles(family, u, own))
        parts = ndtr(np.array([u.low, -u.high])) * (least - low + high) / (size * high)
        # Scores up to 0 keep the two ends in order. One too light to fill its part sets no limit.
        first, last = ndtri(np.minimum(parts, 0.5))
        lows[1, k], highs[1, k] = ends(_quantiles(family, Interval(first, -last), own))
        lows[1, k, parts[0] >= 1], highs[1, k, parts[1] >= 1] = np.inf, -np.inf
    return Interval(lows.min(axis=1).max(axis=0), highs.max(axis=1).min(axis=0))


def enclose_steps(steps: Sequence[Any], lower: Array, upper: Array) -> tuple[Array, Array]:
    """`Maps.enclose` for the steps of a `Chain`."""
    low, high = np.empty((2, *lower.shape))
    columns: list[Interval] = []
    with np.errstate(all="ignore"):
        for j, (family, parents, parameters) in enumerate(steps):
            u = Interval(lower[:, j] - _SCORE_ERROR, upper[:, j] + _SCORE_ERROR)
            values = [_parameter(p, parents, columns) for p in parameters]
            low[:, j], high[:, j] = ends(_quantiles(family, u, values))
            columns.append(Interval(low[:, j], high[:, j]))
    return low, high
