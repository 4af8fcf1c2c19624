"""Calls a user's response on batches of sea states, whatever kind of function it is."""

import reprlib
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from ecore.types import Array
from pyecx.errors import AccuracyWarning

#: Sea states on which a function shows whether it works on arrays.
_PROBES = 7
#: SciPy's interpolators that take one array of points.
_TAKE_POINTS = {"RegularGridInterpolator", "RBFInterpolator", "NdBSpline", "NdPPoly"}


class ResponseError(ValueError):
    """A user's function failed at the sea state that the message names."""


def describe_state(names: Sequence[str], state: Array) -> str:
    return ", ".join(f"{name} = {x:.6g}" for name, x in zip(names, state, strict=True))


def check_order(response: Any, names: Sequence[str]) -> None:
    """Warn of a function that names the variables in another order than it is given them."""
    code = getattr(response, "__code__", None)
    arguments = () if code is None else code.co_varnames[: min(code.co_argcount, len(names))]
    if arguments != tuple(names) and set(arguments) == set(names):
        warnings.warn(
            f"response is called with ({', '.join(names)}) in that order, "
            f"but names its arguments ({', '.join(arguments)})",
            AccuracyWarning,
            stacklevel=3,
        )


def _by_variable(response: Any) -> Callable[..., Any]:
    """The response as a function with one argument a variable."""
    kinds = {kind.__name__ for kind in type(response).__mro__ if kind.__module__[:6] == "scipy."}
    if kinds & _TAKE_POINTS:
        return lambda *columns: response(np.column_stack(columns))
    # Called directly, a spline of two variables would evaluate their whole grid.
    return response.ev if "BivariateSpline" in kinds else response


def _numbers(result: Any) -> Array:
    if isinstance(result, np.ma.MaskedArray):
        result = np.ma.filled(result.astype(np.float64), np.nan)
    values = np.asarray(result)
    if values.dtype.kind == "O":  # such as an Estimate, or a Decimal
        values = np.array([float(value) for value in values.flat])
    if values.dtype.kind not in "fiub":
        raise TypeError(f"it must give real numbers, got {reprlib.repr(result)}")
    return values.astype(np.float64, copy=False).reshape(-1)


class Response:
    """Maps (n, d) sea states to n values that are not NaN, or raises an error naming a state.

    The function is called as it is and never compiled: on arrays if it works on them, else on one
    sea state at a time.
    """

    def __init__(self, response: Any, names: Sequence[str], title: str = "response") -> None:
        if not callable(response):
            raise TypeError(
                f"{title} must be a function of {', '.join(names)} or a conditional distribution, "
                f"got {reprlib.repr(response)}"
            )
        if isinstance(response, np.ufunc) and response.nin != len(names):
            raise TypeError(
                f"{title} must take one argument for each of {', '.join(names)}, "
                f"got {response.__name__}, which takes {response.nin}"
            )
        self._function, self._names, self._title = _by_variable(response), names, title
        self._evaluate: Callable[[Array], Array] | None = None

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            if self._evaluate is None:
                self._evaluate = self._choose(x[:: max(len(x) // _PROBES, 1)][:_PROBES])
            try:
                values = self._evaluate(x)
            except Exception as error:
                self._blame(self._evaluate, x, error)
        if np.isnan(values.min()):
            state = describe_state(self._names, x[np.isnan(values).argmax()])
            raise ResponseError(f"{self._title} is NaN at the sea state {state}")
        return values

    def _on_arrays(self, x: Array) -> Array:
        # Copies, because the function may keep or change its arguments.
        return self._one_each(_numbers(self._function(*x.T.copy())), x)

    def _on_numbers(self, x: Array) -> Array:
        return self._one_each(_numbers(list(map(self._function, *x.T.tolist()))), x)

    @staticmethod
    def _one_each(values: Array, x: Array) -> Array:
        if len(values) != len(x):
            raise TypeError(f"it must give one number a sea state, got {len(values)} for {len(x)}")
        return values

    def _choose(self, probes: Array) -> Callable[[Array], Array]:
        """Use arrays only if a sea state's value does not depend on the others in the array."""
        try:
            together = self._on_arrays(probes)
        except Exception:
            # Either it takes no arrays, or it fails at a probe and will be seen to do so again.
            for way in (self._on_numbers, self._on_arrays):
                try:
                    way(probes[:1])
                except Exception:
                    continue
                return way
            return self._on_numbers
        for row in (0, -1):
            try:
                alone = self._on_arrays(probes[[row]])[0]
            except Exception:
                continue
            if abs(alone - together[row]) > 1e-6 * abs(alone):
                return self._on_numbers
        return self._on_arrays

    def _blame(self, evaluate: Callable[[Array], Array], x: Array, error: Exception) -> NoReturn:
        """Find the first sea state that fails, by halving."""
        while len(x) > 1:
            for half in (x[: len(x) // 2], x[len(x) // 2 :]):
                try:
                    evaluate(half)
                except Exception as narrower:
                    x, error = half, narrower
                    break
            else:
                break
        state = describe_state(self._names, x[0])
        place = "at the sea state" if len(x) == 1 else f"on {len(x):,} sea states, the first being"
        raise ResponseError(
            f"{self._title} failed {place} {state} with {type(error).__name__}: {error}"
        ) from error
