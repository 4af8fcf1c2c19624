"""A SciPy family whose arguments depend on other variables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecore.maps import Interval, monotone
from ecore.simd import ndtr, ndtri
from ecore.types import Array
from pyecx.distributions.base import Distribution, Given, Parameter
from pyecx.distributions.steps import parameter_bounds

#: Families whose quantiles are monotone in each shape, as all are in their location and scale.
_MONOTONE = ("beta", "exponweib", "gamma", "genextreme", "genpareto", "lognorm", "weibull_min")


class ConditionalSciPy(Distribution):
    """The continuous SciPy `family`, with `parameters` under SciPy's names for them."""

    family: Any

    def __init__(self, family: Any, parameters: Mapping[str, Parameter], *, given: Given) -> None:
        super().__init__(given, **parameters)
        self._set(family=family)

    def _call(self, method: str, x: Array, values: tuple[Array, ...]) -> Array:
        return getattr(self.family, method)(x, **dict(zip(self.parameters, values, strict=True)))

    def _enclose(self, u: Interval, parents: Sequence[Interval]) -> Any:
        from scipy import stats

        shapes = [value for name, value in self.parameters.items() if name not in ("loc", "scale")]
        if any(map(callable, shapes)) and all(
            self.family is not getattr(stats, name) for name in _MONOTONE
        ):
            return np.nan
        return monotone(self._from_normal, u, *parameter_bounds(self, parents))

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        tail = ndtr(-np.abs(u))
        return np.where(u > 0, self._call("isf", tail, values), self._call("ppf", tail, values))

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        below, above = self._call("cdf", x, values), self._call("sf", x, values)
        return np.where(below < above, ndtri(below), -ndtri(above))

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return np.asarray(self._call("logpdf", x, values))
