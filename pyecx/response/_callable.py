"""Calls a user's response on batches of sea states, whatever kind of function it is."""

import contextlib
import reprlib
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from ecore.types import Array
from pyecx.response._arguments import check_order as check_order

#: Evenly spread rows of the first batch that are also tried alone, besides its extremes.
_CONTROLS = 5
#: A smaller batch refines what is known, and is not searched for new extremes.
_LARGE_BATCH = 512
#: The difference between a value alone and in a batch that single precision may explain.
_ROUNDING = 1e-6
#: SciPy's interpolators that take one array of points.
_TAKE_POINTS = {"RegularGridInterpolator", "RBFInterpolator", "NdBSpline", "NdPPoly"}


class ResponseError(ValueError):
    """A user's function failed at the sea state that the message names."""


def describe_state(names: Sequence[str], state: Array) -> str:
    return ", ".join(f"{name} = {x:.6g}" for name, x in zip(names, state, strict=True))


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
    if values.dtype == np.float64 and values.ndim == 1:
        return values
    if values.dtype.kind == "O":  # such as an Estimate, or a Decimal
        values = np.array([float(value) for value in values.flat])
    if values.dtype.kind not in "fiub":
        raise TypeError(f"it must give real numbers, got {reprlib.repr(result)}")
    return values.astype(np.float64, copy=False).reshape(-1)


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
        self._started = self._takes_numbers = self._one_by_one = False
        #: The control states as columns, their values alone, and how far those may move.
        self._controls, self._alone, self._slack = (
            np.empty((len(names), 0)),
            np.empty(0),
            np.empty(0),
        )
        #: Each variable's range over the controls, widened so that few batches reach beyond it.
        self._low, self._high = [np.inf] * len(names), [-np.inf] * len(names)

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            if not self._started:
                self._start(x[:: max(len(x) // _CONTROLS, 1)][:_CONTROLS])
                self._cover(x)
            elif len(x) >= _LARGE_BATCH:
                self._cover(x)
            try:
                values = self._evaluate(x)
            except Exception as error:
                self._blame(x, error)
        if np.isnan(values.min()):
            state = describe_state(self._names, x[np.isnan(values).argmax()])
            raise ResponseError(
                f"{self._title} is NaN at the sea state {state}, or is masked there"
            )
        return values

    def _evaluate(self, x: Array) -> Array:
        if not self._one_by_one:
            # A copy, because the function may keep or change its arguments.
            columns = np.empty((x.shape[1], len(x) + len(self._alone)))
            columns[:, : len(x)], columns[:, len(x) :] = x.T, self._controls
            values = self._on_arrays(columns)
            controls = values[len(x) :]
            if controls.tobytes() == self._alone.tobytes() or self._agree(controls):
                return values[: len(x)]
            self._one_by_one, self._takes_numbers = True, self._works_on_numbers(self._controls.T)
        if self._takes_numbers:
            return self._on_numbers(x)
        return np.concatenate([self._on_arrays(state[:, None].copy()) for state in x])

    def _agree(self, controls: Array) -> bool:
        close = np.abs(controls - self._alone) <= self._slack
        return bool((close | (controls == self._alone)).all())

    def _on_arrays(self, columns: Array) -> Array:
        return _one_each(_numbers(self._function(*columns)), columns.shape[1])

    def _on_numbers(self, x: Array) -> Array:
        results = list(map(self._function, *x.T.tolist()))
        if np.ma.core.MaskedConstant in set(map(type, results)):
            results = [np.nan if result is np.ma.masked else result for result in results]
        return _one_each(_numbers(results), len(x))

    def _works_on_numbers(self, x: Array) -> bool:
        try:
            self._on_numbers(x[:1])
        except Exception:
            return False
        return True

    def _start(self, states: Array) -> None:
        """Find out whether the function takes arrays, and if so make these states controls."""
        self._started = True
        try:
            self._on_arrays(states.T.copy())
        except Exception:
            # Either it takes no arrays, or it fails at a state and will be seen to do so again.
            self._one_by_one = self._takes_numbers = True
            if not self._works_on_numbers(states):
                with contextlib.suppress(Exception):
                    self._on_arrays(states[:1].T.copy())
                    self._takes_numbers = False
        self._add_controls(states)

    def _cover(self, x: Array) -> None:
        """Add the batch's extremes to the controls, where they lie well beyond those so far."""
        if self._one_by_one:
            return
        rows = set()
        for j, column in enumerate(x.T):
            column = np.ascontiguousarray(column)
            least, most = column.argmin(), column.argmax()
            margin = 0.05 * (column[most] - column[least])
            if column[least] < self._low[j]:
                self._low[j] = column[least] - margin
                rows.add(least)
            if column[most] > self._high[j]:
                self._high[j] = column[most] + margin
                rows.add(most)
        if rows:
            self._add_controls(x[sorted(rows)])

    def _add_controls(self, states: Array) -> None:
        if self._one_by_one:
            return
        alone = np.full(len(states), np.nan)
        for row, state in enumerate(states[:, :, None].copy()):
            # A state at which it fails is no control. If the batch fails too, that is reported.
            with contextlib.suppress(Exception):
                (alone[row],) = self._on_arrays(state)
        known = ~np.isnan(alone)
        self._controls = np.concatenate([self._controls, states[known].T], axis=1)
        self._alone = np.concatenate([self._alone, alone[known]])
        sizes = np.abs(self._alone)
        sizes[sizes == np.inf] = 0.0
        # A value near zero may be the difference of two that are like the others.
        self._slack = _ROUNDING * np.maximum(sizes, np.sort(sizes)[len(sizes) // 2 :][:1])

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
