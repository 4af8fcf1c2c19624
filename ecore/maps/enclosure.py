"""Boxes that are proved to hold a chain's image of boxes in standard normal space."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ecore.distributions._family import ClosedForm
from ecore.maps.interval import Interval, ends, monotone
from ecore.types import Array

#: How far a table of quantiles may be from monotone, in normal scores, many times over.
_SCORE_ERROR = 1e-6


def _fourier(x: Any, constant: float, *terms: float) -> Any:
    pairs = enumerate(zip(terms[::2], terms[1::2], strict=True), start=1)
    return constant + sum(np.hypot(a, b) * np.cos(j * x - np.arctan2(b, a)) for j, (a, b) in pairs)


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
    if isinstance(family, str):
        family = ClosedForm(family)
    elif any(isinstance(value, Interval) for value in parameters):
        return family.enclose(u, parameters) if hasattr(family, "enclose") else np.nan
    return monotone(lambda u, *values: family("from_normal", u, values), u, *parameters)


def enclose_steps(steps: Sequence[Any], lower: Array, upper: Array) -> tuple[Array, Array]:
    """`Maps.enclose` for the steps of a `Chain`."""
    low, high = np.empty((2, *lower.shape))
    columns: list[Interval] = []
    with np.errstate(all="ignore"):
        for j, (family, parents, parameters) in enumerate(steps):
            u = Interval(lower[:, j] - _SCORE_ERROR, upper[:, j] + _SCORE_ERROR)
            values = [_parameter(value, parents, columns) for value in parameters]
            low[:, j], high[:, j] = ends(_quantiles(family, u, values))
            columns.append(Interval(low[:, j], high[:, j]))
    return low, high
