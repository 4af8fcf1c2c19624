"""Boxes that hold a chain's image of boxes in standard normal space.

Every bound is a proof: from the corners where quantiles are monotone, from interval arithmetic, or
from a family's own `enclose`. Values at points prove nothing of what lies between them, so anything
else has no bounds.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ecore.distributions._family import ClosedForm
from ecore.distributions._mixture import MixtureFamily
from ecore.maps.interval import Interval, ends, monotone, refusals
from ecore.simd._vector import ndtr, ndtri
from ecore.types import Array

#: How far a table of quantiles may be from monotone, in normal scores, many times over.
SCORE_ERROR = 1e-6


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
    # The ends and the middles, to catch a function that tells an interval from an array.
    points = [np.concatenate([x.low, (x.low + x.high) / 2, x.high]) for x in arguments]
    try:
        with np.errstate(all="ignore"):
            refused = refusals()
            # Copies, because the function may change its arguments.
            result = function(*(Interval(x.low, x.high) for x in arguments))
            if refusals() != refused:  # it caught the error, and went another way
                return np.nan
            low, high = ends(result if isinstance(result, Interval) else float(result))
            values = np.broadcast_to(function(*points), points[0].shape).reshape(3, -1)
            holds = ((low <= values) & (values <= high)).all(axis=0)
    except Exception:
        return np.nan
    if not isinstance(result, Interval):
        return low if holds.all() else np.nan
    if (np.isfinite(low + high) & ~holds).any():
        return np.nan
    return Interval(low, high)


def enclose_parameter(value: Any, parents: Sequence[int], columns: Sequence[Interval]) -> Any:
    """Bounds on one parameter of a step of a `Chain`, given those of the columns before it."""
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
    if getattr(family, "enclose", None):
        return family.enclose(u, parameters)
    if isinstance(family, MixtureFamily):
        return _mixture_quantiles(family.components, u, parameters)
    return np.nan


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


def enclose_step(step: Any, u: Interval, columns: Sequence[Interval]) -> Any:
    """An interval that holds the quantiles of a step of a `Chain`, or NaN."""
    family, parents, parameters = step
    return _quantiles(family, u, [enclose_parameter(p, parents, columns) for p in parameters])


def enclose_steps(steps: Sequence[Any], lower: Array, upper: Array) -> tuple[Array, Array]:
    """`Maps.enclose` for the steps of a `Chain`."""
    low, high = np.empty((2, *lower.shape))
    columns: list[Interval] = []
    with np.errstate(all="ignore"):
        for j, step in enumerate(steps):
            u = Interval(lower[:, j] - SCORE_ERROR, upper[:, j] + SCORE_ERROR)
            low[:, j], high[:, j] = ends(enclose_step(step, u, columns))
            columns.append(Interval(low[:, j], high[:, j]))
    return low, high
