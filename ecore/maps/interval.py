"""Interval arithmetic: bounds on an expression's values over ranges of its inputs."""

from collections.abc import Callable
from functools import reduce
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ecore.types import Array

#: Each result grows by this share, which covers the rounding of any kernel that computes it.
_ROUNDING = 1e-12
#: NumPy's and SciPy's functions that are monotone in each argument, on a convex domain.
_MONOTONE = frozenset(
    {"add", "subtract", "multiply", "negative", "positive", "minimum", "maximum", "sqrt", "cbrt"}
    | {"exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "logaddexp", "radians", "deg2rad"}
    | {"arctan", "arcsin", "arccos", "sinh", "tanh", "arcsinh", "arctanh", "degrees", "rad2deg"}
    | {"erf", "erfc", "expit", "logit", "ndtr", "log_ndtr", "ndtri"}
)


class Interval(NDArrayOperatorsMixin):
    """An array of closed ranges, NaN where nothing is known.

    It takes arithmetic, elementary functions, comparisons and `np.where` as an array does. Whatever
    it cannot bound, such as a conversion to numbers, raises TypeError.
    """

    def __init__(self, low: Any, high: Any) -> None:
        self.low: Array = low - _ROUNDING * np.abs(low)
        self.high: Array = high + _ROUNDING * np.abs(high)

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = (), **options: Any
    ) -> Any:
        rule = monotone if ufunc.__name__ in _MONOTONE else _RULES.get(ufunc.__name__)
        plain = all(isinstance(x, Interval) or np.ndim(x) == 0 for x in inputs)
        if ufunc is np.add and all(isinstance(x, _Truth | bool) for x in inputs):
            rule = None  # NumPy's sum of two truths is no sum of numbers
        if rule is None or method != "__call__" or options or not plain:
            return NotImplemented
        with np.errstate(all="ignore"):
            result = rule(ufunc, *inputs)
        for target in out:
            target.low, target.high, result = result.low, result.high, target
        return result

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        rule = _FUNCTIONS.get(function.__name__)
        return NotImplemented if rule is None else rule(*arguments, **options)

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError("an interval is not an array of numbers")

    __array__ = __bool__ = _refuse


class _Truth(Interval):
    """From 0 where a condition may fail to 1 where it may hold."""


def ends(x: Any) -> tuple[Any, Any]:
    """The lower and upper end of an interval or a number."""
    return (x.low, x.high) if isinstance(x, Interval) else (x, x)


def monotone(function: Callable[..., Any], *arguments: Any) -> Interval:
    """The range of a function that is monotone in each argument while the others are held."""
    corners: list[tuple[Any, ...]] = [()]
    for x in arguments:
        choices = (x.low, x.high) if isinstance(x, Interval) else (x,)
        corners = [(*corner, choice) for corner in corners for choice in choices]
    values = [function(*corner) for corner in corners]
    return Interval(reduce(np.minimum, values), reduce(np.maximum, values))


def _nonzero(x: Any) -> Any:
    if not isinstance(x, Interval):
        return x
    return Interval(np.where((x.low <= 0) & (x.high >= 0), np.nan, x.low), x.high)


def _even(function: Callable[..., Any], x: Interval) -> Interval:
    """For a function that is monotone in the size of its argument."""
    least = np.maximum(np.maximum(x.low, -x.high), 0)
    return monotone(function, Interval(least, np.maximum(-x.low, x.high)))


def _power(power: np.ufunc, base: Any, exponent: Any) -> Interval:
    if isinstance(exponent, Interval) or exponent % 1:
        low, high = ends(base)
        return monotone(power, Interval(np.where(low < 0, np.nan, low), high), exponent)
    base = _nonzero(base) if exponent < 0 else base
    return (monotone if exponent % 2 else _even)(lambda x: power(x, exponent), base)


def _wave(function: np.ufunc, x: Interval) -> Interval:
    """The sine or cosine."""
    crest = np.pi / 2 if function is np.sin else 0.0
    at_ends, margin = monotone(function, x), 1e-9 * (1 + np.abs(x.low))

    def passes(angle: float) -> Any:
        return (angle - x.low + margin) % (2 * np.pi) <= x.high - x.low + 2 * margin

    return Interval(
        np.where(passes(crest + np.pi), -1, at_ends.low - _ROUNDING),
        np.where(passes(crest), 1, at_ends.high + _ROUNDING),
    )


def _compare(function: np.ufunc, x: Any, y: Any) -> Interval:
    return _Truth(*ends(monotone(lambda x, y: function(x, y) + 0 * np.sign(x - y), x, y)))


def _logic(function: np.ufunc, *truths: Any) -> Interval:
    found = monotone(lambda *x: function(*(np.greater(v, 0.5) for v in x)) + 0 * sum(x), *truths)
    return _Truth(*ends(found))


def _where(condition: Any, chosen: Any, other: Any) -> Interval:
    if not all(isinstance(x, Interval) or np.ndim(x) == 0 for x in (condition, chosen, other)):
        raise TypeError("an interval does not mix with arrays")
    (least, most), first, second = ends(condition), ends(chosen), ends(other)
    always, never = (least > 0) | (most < 0), (least == 0) & (most == 0)
    either = np.minimum(first[0], second[0]), np.maximum(first[1], second[1])
    return Interval(*(np.select([always, never], [first[k], second[k]], either[k]) for k in (0, 1)))


def _interp(x: Interval, knots: Any, values: Any) -> Interval:
    knots, values = np.asarray(knots, float), np.asarray(values, float)
    at_ends = monotone(lambda x: np.interp(x, knots, values), x)
    passed = (x.low[:, None] <= knots) & (knots <= x.high[:, None])
    return Interval(
        np.minimum(at_ends.low, np.where(passed, values, np.inf).min(axis=1)),
        np.maximum(at_ends.high, np.where(passed, values, -np.inf).max(axis=1)),
    )


def _clip(x: Interval, low: Any, high: Any) -> Any:
    return np.minimum(
        np.maximum(x, -np.inf if low is None else low), np.inf if high is None else high
    )


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "where": _where,
    "interp": _interp,
    "clip": _clip,
    "polyval": lambda terms, x: reduce(lambda total, term: total * x + term, terms, 0 * x),
}
_GROUPS: dict[str, Callable[..., Interval]] = {
    "divide true_divide": lambda f, x, y: monotone(f, x, _nonzero(y)),
    "reciprocal": lambda f, x: monotone(f, _nonzero(x)),
    "absolute fabs square cosh": _even,
    "power float_power": _power,
    "sin cos": _wave,
    "less less_equal greater greater_equal": _compare,
    "bitwise_and bitwise_or invert": _logic,
}
_RULES = {name: rule for names, rule in _GROUPS.items() for name in names.split()}
