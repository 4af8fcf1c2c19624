"""Interval arithmetic: bounds on an expression's values over ranges of its inputs."""

import sys
import threading
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any, NoReturn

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
#: Of truths alone, NumPy makes another truth with these, and with others no float64 number.
_OF_TRUTHS = frozenset(
    {"multiply", "minimum", "maximum", "bitwise_and", "bitwise_or", "invert"}
    | {"logical_and", "logical_or", "logical_not"}
)
_THREAD = threading.local()


def refusals() -> int:
    """How often an interval has raised an error in this thread, whether or not that was caught."""
    return int(getattr(_THREAD, "refusals", 0))


def _refuse(*arguments: Any, error: type[Exception] = TypeError, **options: Any) -> NoReturn:
    _THREAD.refusals = refusals() + 1
    raise error("an interval is not an array of numbers")


def _is_known(function: Any) -> bool:
    """Whether it is NumPy's or SciPy's own: a user's ufunc may have any name."""
    homes = np, sys.modules.get("scipy.special")
    return any(getattr(home, function.__name__, None) is function for home in homes)


def _are_truths(*values: Any) -> bool:
    return all(
        isinstance(x, _Truth) if isinstance(x, Interval) else np.asarray(x).dtype == bool
        for x in values
    )


def _apply(rule: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    try:
        with np.errstate(all="ignore"):
            return rule(*arguments, **options)
    except Exception:
        _refuse()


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
        name, truths = ufunc.__name__, _are_truths(*inputs)
        rule = monotone if name in _MONOTONE else _RULES.get(name)
        plain = all(isinstance(x, Interval) or np.ndim(x) == 0 for x in inputs)
        if rule is None or method != "__call__" or options or not plain or not _is_known(ufunc):
            _refuse()
        if (name not in _OF_TRUTHS) if truths else (rule is _logic):
            _refuse()
        result = _apply(rule, ufunc, *inputs)
        result = _Truth(*ends(result)) if truths else result
        for target in out:
            if type(target) is not type(result):  # NumPy would cast
                _refuse()
            target.low, target.high, result = result.low, result.high, target
        return result

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        rule = _FUNCTIONS.get(function.__name__, _refuse) if _is_known(function) else _refuse
        return _apply(rule, *arguments, **options)

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return _clip(self, min, max)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            if name.startswith("_"):  # NumPy and Python ask for protocols
                raise AttributeError(name)
            _refuse(error=AttributeError)

    __array__ = __bool__ = __float__ = __int__ = __len__ = __getitem__ = __setitem__ = _refuse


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
    kind = _Truth if _are_truths(chosen, other) else Interval
    return kind(*(np.select([always, never], [first[k], second[k]], either[k]) for k in (0, 1)))


def _select(conditions: Any, choices: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(conditions, choices, strict=True))):
        default = _where(condition, choice, default)
    return default


def _full_like(x: Interval, value: float) -> Interval:
    if isinstance(x, _Truth):
        _refuse()
    return Interval(*np.full((2, *x.low.shape), float(value)))


def _interp(x: Interval, knots: Any, values: Any) -> Interval:
    knots, values = np.asarray(knots, float), np.asarray(values, float)
    if not (np.diff(knots) >= 0).all():
        _refuse()
    at_ends = monotone(lambda x: np.interp(x, knots, values), x)
    passed = (x.low[:, None] <= knots) & (knots <= x.high[:, None])
    return Interval(
        np.minimum(at_ends.low, np.where(passed, values, np.inf).min(axis=1)),
        np.maximum(at_ends.high, np.where(passed, values, -np.inf).max(axis=1)),
    )


def _clip(x: Interval, a_min: Any = None, a_max: Any = None) -> Any:
    return np.minimum(
        np.maximum(x, -np.inf if a_min is None else a_min), np.inf if a_max is None else a_max
    )


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "where": _where,
    "select": _select,
    "interp": _interp,
    "full_like": _full_like,
    "zeros_like": lambda x: _full_like(x, 0),
    "ones_like": lambda x: _full_like(x, 1),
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
    "bitwise_and bitwise_or invert logical_and logical_or logical_not": _logic,
}
_RULES = {name: rule for names, rule in _GROUPS.items() for name in names.split()}
