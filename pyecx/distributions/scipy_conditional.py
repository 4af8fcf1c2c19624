"""A SciPy family whose arguments depend on other variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecore.simd import ndtr, ndtri
from ecore.types import Array
from pyecx.distributions.base import Distribution, Given, Parameter


class ConditionalSciPy(Distribution):
    """The continuous SciPy `family`, with `parameters` under SciPy's names for them."""

    family: Any

    def __init__(self, family: Any, parameters: Mapping[str, Parameter], *, given: Given) -> None:
        super().__init__(given, **parameters)
        self._set(family=family)

    def _call(self, method: str, x: Array, values: tuple[Array, ...]) -> Array:
        return getattr(self.family, method)(x, **dict(zip(self.parameters, values, strict=True)))

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        tail = ndtr(-np.abs(u))
        return np.where(u > 0, self._call("isf", tail, values), self._call("ppf", tail, values))

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        below, above = self._call("cdf", x, values), self._call("sf", x, values)
        return np.where(below < above, ndtri(below), -ndtri(above))

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return np.asarray(self._call("logpdf", x, values))
