"""Calls a user's response on batches of sea states, whatever kind of function it is."""

import contextlib
import reprlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from ecore.response import agree, columns, first_nan, widen
from ecore.types import Array
from pyecx._arguments import misnamed
from pyecx.dependence import Form
from pyecx.distributions.base import Distribution
from pyecx.errors import AccuracyWarning

#: Evenly spread rows of the first batch that are also tried alone, besides its extremes.
_CONTROLS = 3
#: A batch gives new controls only where it passes the old by this share of their range.
_MARGIN = 0.05
#: The difference between a value alone and in a batch that single precision may explain.
_ROUNDING = 1e-6
#: SciPy's interpolators that take one array of points.
_TAKE_POINTS = {"RegularGridInterpolator", "RBFInterpolator", "NdBSpline", "NdPPoly"}


class ResponseError(ValueError):
    """A user's function failed at the sea state that the message names."""


def describe_state(names: Sequence[str], state: Array) -> str:
    return ", ".join(f"{name} = {x:.6g}" for name, x in zip(names, state, strict=True))


def _functions(response: Any, names: Sequence[str]) -> Iterator[tuple[str, Any, Sequence[str]]]:
    """Each of the user's functions in a response: its title, and the variables that it gets."""
    if not isinstance(response, Distribution):
        if callable(response):
            yield "response", response, names
        return
    for name, value in response.parameters.items():
        if callable(value) and not isinstance(value, Form):
            yield f"the response's {name}", value, response.given
    for part in getattr(response, "components", ()):
        yield from _functions(part, names)


def check_order(response: Any, names: Sequence[str]) -> None:
    """Warn of a function whose arguments are named for other variables than it is given.

    Call it from a public function itself.
    """
    for title, function, given in _functions(response, names):
        if message := misnamed(title, function, given):
            warnings.warn(message, AccuracyWarning, stacklevel=3)


def _by_variable(response: Any) -> Callable[..., Any]:
    """The response as a function with one argument a variable."""
    kinds = {kind.__name__ for kind in type(response).__mro__ if kind.__module__[:6] == "scipy."}
    if kinds & _TAKE_POINTS:
        return lambda *columns: response(np.column_stack(columns))
    # Called directly, a spline of two variables would evaluate their whole grid.
    return response.ev if "BivariateSpline" in kinds else response


def _one_each(values: Array, count: int) -> Array:
    if len(values) != count:
        raise TypeError(f"it must give one number a sea state, got {len(values)} for {count}")
    return values


class Response:
    """Maps (n, d) sea states to n values that are not NaN, or raises an error naming a state.

    The function is called as it is and never compiled: on arrays if it works on them, else on one
    sea state at a time. A function may take arrays and yet mix their rows, perhaps only in storms.
    So every batch also holds some control states, whose values alone are known.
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
        #: The relative rounding error of the values so far, if they are not of double precision.
        self.rounding = 0.0
        self._started = self._takes_numbers = self._one_by_one = False
        #: The control states, their values alone, and each variable's range over them.
        self._controls, self._alone = np.empty((0, len(names))), np.empty(0)
        self._ranges = np.array([[np.inf, -np.inf]] * len(names))

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            if not self._started:
                self._start(x)
            try:
                values = self._evaluate(x)
            except Exception as error:
                self._blame(x, error)
        if (row := first_nan(values)) >= 0:
            state = describe_state(self._names, x[row])
            raise ResponseError(
                f"{self._title} is NaN at the sea state {state}, or is masked there"
            )
        return values

    def _evaluate(self, x: Array) -> Array:
        if not self._one_by_one:
            # A copy, because the function may keep or change its arguments.
            arrays, beyond = columns(x, self._controls, self._ranges)
            if beyond:
                self._add_controls(x[widen(x, self._ranges, _MARGIN)])
                arrays = columns(x, self._controls, self._ranges)[0]
            values = self._on_arrays(arrays)
            if agree(values, self._alone, max(_ROUNDING, 4 * self.rounding)):
                return values[: len(x)]
            self._one_by_one, self._takes_numbers = True, self._works_on_numbers(self._controls)
        if self._takes_numbers:
            return self._on_numbers(x)
        return np.concatenate([self._on_arrays(state[:, None].copy()) for state in x])

    def _numbers(self, result: Any) -> Array:
        if type(result) is np.ndarray and result.dtype == np.float64 and result.ndim == 1:
            return result
        values = np.asarray(result)
        if values.dtype.kind == "O":  # such as an Estimate, or a Decimal
            values = np.array([float(value) for value in values.flat]).reshape(values.shape)
        if values.dtype.kind not in "fiub":
            raise TypeError(f"it must give real numbers, got {reprlib.repr(result)}")
        if values.dtype.kind == "f" and values.itemsize < 8:
            self.rounding = max(self.rounding, float(np.finfo(values.dtype).eps) / 2)
        values = values.astype(np.float64, copy=False)
        if hasattr(result, "_mask"):
            values = np.where(result._mask, np.nan, values)
        return values.reshape(-1)

    def _on_arrays(self, arrays: Array) -> Array:
        return _one_each(self._numbers(self._function(*arrays)), arrays.shape[1])

    def _on_numbers(self, x: Array) -> Array:
        results = list(map(self._function, *x.T.tolist()))
        if type(np.ma.masked) in set(map(type, results)):
            results = [np.nan if result is np.ma.masked else result for result in results]
        return _one_each(self._numbers(results), len(x))

    def _works_on_numbers(self, x: Array) -> bool:
        try:
            self._on_numbers(x[:1])
        except Exception:
            return False
        return True

    def _start(self, x: Array) -> None:
        """Find out from a few rows whether the function takes arrays, and make them controls."""
        #: The relative rounding error of the values so far, if they are not of double precision.
        self.rounding = 0.0
        self._started = True
        spread = range(0, len(x), len(x) // _CONTROLS + 1)
        states = x.take(sorted({*spread, *widen(x, self._ranges, _MARGIN)}), axis=0)
        try:
            self._on_arrays(states.T.copy())
        except Exception:
            # Either it takes no arrays, or it fails at a state and will be seen to do so again.
            self._one_by_one = self._takes_numbers = True
            if not self._works_on_numbers(states):
                with contextlib.suppress(Exception):
                    self._on_arrays(states[:1].T.copy())
                    self._takes_numbers = False
        else:
            self._add_controls(states)

    def _add_controls(self, states: Array) -> None:
        alone = np.empty(len(states))
        for row, state in enumerate(states[:, :, None].copy()):
            try:
                (alone[row],) = self._numbers(self._function(*state))
            except Exception:
                # A state at which it fails is no control. If its batch fails too, that is reported.
                alone[row] = np.nan
        if first_nan(alone) >= 0:
            states, alone = states[~np.isnan(alone)], alone[~np.isnan(alone)]
        self._controls = np.concatenate([self._controls, states])
        self._alone = np.concatenate([self._alone, alone])

    def _blame(self, x: Array, error: Exception) -> NoReturn:
        """Find the first sea state that fails, by halving."""
        while len(x) > 1:
            for half in (x[: len(x) // 2], x[len(x) // 2 :]):
                try:
                    self._evaluate(half)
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
