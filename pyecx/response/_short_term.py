"""A conditional distribution as a response that is random within each sea state."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from ecore.response import first_nan
from ecore.types import Array
from pyecx.dependence import Form
from pyecx.distributions.base import Distribution
from pyecx.distributions.convert import as_distribution
from pyecx.response._callable import Response, ResponseError, describe_state

_Result = TypeVar("_Result")


def _on_batches(function: Any, given: Sequence[str], title: str) -> Callable[..., Array]:
    """A parameter that may be any kind of function that a response may be."""
    callers: dict[int, Response] = {}

    def parameter(*parents: Array) -> Array:
        # A mixture's weights take only the first of its parents.
        if len(parents) not in callers:
            callers[len(parents)] = Response(function, given[: len(parents)], title)
        return callers[len(parents)](np.array(parents).T)

    return parameter


def _adapted(distribution: Distribution) -> Distribution:
    """A copy in which every plain callable is called as a response is."""
    if not distribution.given:
        return distribution
    attributes = distribution._definition()
    for name, value in attributes.items():
        if isinstance(value, tuple) and value and isinstance(value[0], Distribution):
            attributes[name] = tuple(map(_adapted, value))
    attributes["parameters"] = {
        name: _on_batches(value, distribution.given, f"the response's {name}")
        if callable(value) and not isinstance(value, Form)
        else value
        for name, value in distribution.parameters.items()
    }
    copy = object.__new__(type(distribution))
    copy._set(**attributes)
    return copy


def _blamed(method: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a distribution, which takes any failure of a parameter for a lack of vectorisation."""
    try:
        return method(*arguments)
    except ValueError as error:
        if isinstance(cause := error.__cause__, ResponseError):
            raise cause from cause.__cause__
        raise


class Conditional:
    """The `ShortTerm` of a conditional distribution. States hold only its parents, `columns`."""

    def __init__(self, response: Any, names: Sequence[str]) -> None:
        self._distribution = _adapted(as_distribution(response, "response"))
        self._given = self._distribution.given
        if not set(self._given) <= set(names):
            raise ValueError(
                f"given= of the response must name variables among {', '.join(names)}, "
                f"got {self._given}"
            )
        self.columns = [names.index(name) for name in self._given]
        self._last: tuple[Array | None, list[Array]] = None, []

    def quantile(self, states: Array, u: Array | float) -> Array:
        """The response in each state at the standard normal value u."""
        distribution, u = self._distribution, np.full(len(states), u)
        with np.errstate(all="ignore"):
            if distribution._is_compiled:
                values = distribution._from_normal(u, *self._arguments(states))
            else:
                # Only the public method checks the parameters of such a distribution.
                values = _blamed(distribution.from_normal, u, *states.T)
        return self._defined(states, values)

    def normal_value(self, states: Array) -> Callable[[float], Array]:
        """The inverse of `quantile`. The parameters are worked out once, for any level."""
        with np.errstate(all="ignore"):
            arguments = self._arguments(states)

        def at(level: float) -> Array:
            with np.errstate(all="ignore"):
                u = self._distribution._to_normal(np.full(len(states), level), *arguments)
            return self._defined(states, u)

        return at

    def check_governing(self, state: Array) -> None:
        """A distribution is as good in one state as in another."""

    def _arguments(self, states: Array) -> list[Array]:
        """The parameters in each state. The median and the scatter are asked for in turn."""
        if self._last[0] is not states:
            self._last = states, _blamed(self._distribution._arguments, tuple(states.T))
        return self._last[1]

    def _defined(self, states: Array, values: Array) -> Array:
        if (row := first_nan(values)) >= 0:
            state = states[row]
            fault = self._distribution._fault(*state.tolist()) or "value is NaN"
            raise ValueError(
                f"response is undefined at the sea state {describe_state(self._given, state)}: "
                f"its {fault}"
            )
        return values
