"""A dependence curve whose coefficients are still to be fitted."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ecore.fitting import CURVES, EstimationError, Points, any_curve
from ecore.types import Array
from pyecx import _checks, dependence
from pyecx._catalogue import FORMS
from pyecx._frozen import Frozen
from pyecx.distributions.base import Parameter

# With more, a series would need slices under 4 degrees wide.
_MAX_HARMONICS = 50
_OPEN = (-math.inf, math.inf)
_SERIES = (dependence.Fourier, dependence.FourierDegrees)


class Curve(Frozen):
    """A parameter as a function of a parent, fitted to its slice estimates by least squares.

    Parameters
    ----------
    form : str, type or callable
        A class from `pyecx.dependence`, its name, or a function ``f(x, a, b, ...)``. A model with
        a function cannot be saved. A ``Fourier`` series of a parent in degrees is fitted as
        ``FourierDegrees``.
    fixed : dict, optional
        Maps coefficients to the values at which they are held.
    bounds : dict, optional
        Maps coefficients to ``(low, high)``, with None for an open end.
    relative : bool, default False
        Minimise relative errors.
    on : str, optional
        The parent that it reads, where there are several.
    start : dict, optional
        First guesses for a function's coefficients. Otherwise its defaults, or 1.
    harmonics : int, default 2
        The length of a Fourier series, whose coefficients are ``a0``, ``cos1``, ``sin1``, ...

    Examples
    --------
    >>> from pyecx.fitting import Curve
    >>> Curve("Exponential", fixed={"a": 0.04}, bounds={"c": (None, 0)}).n_free
    2
    """

    form: Any
    coefficients: tuple[str, ...]
    fixed: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    start: Mapping[str, float]
    relative: bool
    on: str | None

    def __init__(
        self,
        form: str | Callable[..., Any],
        *,
        fixed: Mapping[str, float] | None = None,
        bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
        relative: bool = False,
        on: str | None = None,
        start: Mapping[str, float] | None = None,
        harmonics: int | None = None,
    ) -> None:
        resolved = FORMS.get(form) if isinstance(form, str) else form
        if not callable(resolved) or isinstance(resolved, dependence.Form):
            raise ValueError(
                f"form must be one of {', '.join(FORMS)} (the class or its name) or a function, "
                f"got {form!r}"
            )
        defaults = _defaults(resolved, harmonics)
        if start is not None and resolved in FORMS.values():
            raise ValueError(f"start is only for functions; {resolved.__name__} needs none")
        self._set(form=resolved, coefficients=tuple(defaults), relative=bool(relative), on=on)
        self._set(
            fixed=self._by_coefficient("fixed", fixed, _checks.number),
            bounds=self._by_coefficient("bounds", bounds, _interval),
            start=defaults | self._by_coefficient("start", start, _checks.number),
        )

    def _by_coefficient(
        self, argument: str, given: Any, check: Callable[[str, Any], Any]
    ) -> dict[str, Any]:
        if given is not None and not isinstance(given, Mapping):
            raise TypeError(f"{argument} must be a dict by coefficient, got {given!r}")
        for name in given or ():
            _checks.column(name, self.coefficients, f"a key of {argument}")
        return {name: check(f"{argument}[{name!r}]", v) for name, v in (given or {}).items()}

    @property
    def n_free(self) -> int:
        """The number of coefficients to fit."""
        return len(self.coefficients) - len(self.fixed)

    def _fit(self, x: Array, y: Array, column: int, shape: Any) -> Parameter:
        """The curve through y at x, the parent in position `column`; ScaledPower takes `shape`."""
        if self.relative and not y.all():
            raise EstimationError("relative errors need estimates that are not zero")
        points = Points(x, y, y**-2.0 if self.relative else np.ones_like(y))
        bounds = [
            (self.fixed[name],) * 2 if name in self.fixed else self.bounds.get(name, _OPEN)
            for name in self.coefficients
        ]
        form, on = self.form, self.on
        if form in _SERIES:
            a0, *terms = CURVES[form.__name__](points, bounds)
            half = len(terms) // 2
            return form(a0, terms[:half], terms[half:], on=on)
        if form is dependence.ScaledPower:
            factor = dependence.ScaledPower(1, 0, 0, shape)(x)
            unscaled = Points(x, y / factor, points.weights * factor**2)
            a, b, c = CURVES["Power"](unscaled, bounds)
            return dependence.ScaledPower(a, b, c, shape, on=on)
        if form in FORMS.values():
            return form(*CURVES[form.__name__](points, bounds), on=on)

        start = np.array(list(self.start.values()))
        found = any_curve(points, lambda x, values: form(x, *values), start, bounds).tolist()
        return FittedFunction(form, dict(zip(self.coefficients, found, strict=True)), column)

    def __repr__(self) -> str:
        options = {"fixed": dict(self.fixed), "bounds": dict(self.bounds)}
        shown = options | {"relative": self.relative, "on": self.on}
        if self.form in _SERIES:
            shown["harmonics"] = len(self.coefficients) // 2
        words = [f"{key}={value!r}" for key, value in shown.items() if value]
        return f"Curve({', '.join([getattr(self.form, '__name__', repr(self.form)), *words])})"


class FittedFunction(Frozen):
    """A user's own function with its fitted `coefficients`, as a function of the parents."""

    function: Callable[..., Array]
    coefficients: Mapping[str, float]
    _column: int

    def __init__(
        self, function: Callable[..., Array], coefficients: dict[str, float], column: int
    ) -> None:
        self._set(function=function, coefficients=coefficients, _column=column)

    def __call__(self, *parents: Array) -> Array:
        return self.function(parents[self._column], *self.coefficients.values())

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.coefficients.items())
        return f"{getattr(self.function, '__name__', 'function')}({arguments})"


def _defaults(form: Any, harmonics: int | None) -> dict[str, float]:
    """The coefficients to fit, each with a first guess."""
    if form in _SERIES:
        n = _checks.count("harmonics", 2 if harmonics is None else harmonics, 1, _MAX_HARMONICS)
        terms = [f"{kind}{j}" for kind in ("cos", "sin") for j in range(1, n + 1)]
        return dict.fromkeys(["a0", *terms], 1.0)
    if harmonics is not None:
        raise ValueError(f"harmonics is only for Fourier, got form {form!r}")
    if form in FORMS.values():
        return {f.name: 1.0 for f in fields(form) if f.name not in ("on", "shape", "base")}
    arguments = [
        argument
        for argument in inspect.signature(form).parameters.values()
        if argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD)
    ][1:]
    if not arguments:
        raise ValueError(f"form must take x and then its coefficients by name, got {form!r}")
    return {
        a.name: 1.0 if a.default is a.empty else _checks.number(a.name, a.default)
        for a in arguments
    }


def _interval(title: str, ends: Any) -> tuple[float, float]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise TypeError(f"{title} must be (low, high), with None for an open end, got {ends!r}")
    low, high = (
        limit if end is None or end == limit else _checks.number(title, end)
        for end, limit in zip(ends, _OPEN, strict=True)
    )
    if low > high:
        raise ValueError(f"{title} must have low at most high, got {ends!r}")
    return low, high
