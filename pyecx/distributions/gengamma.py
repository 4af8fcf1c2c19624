"""The generalized gamma distribution."""

from collections.abc import Mapping
from typing import ClassVar

from ecore.distributions import gengamma
from ecore.types import Array
from pyecx.distributions.base import Given, Parameter, Requirement
from pyecx.distributions.tabulated import TabulatedDistribution


class GeneralizedGamma(TabulatedDistribution):
    """(x / scale)**power has the gamma distribution of that `shape`, for x >= 0.

    Shape 1 is a Weibull distribution and power 1 a gamma distribution.
    """

    requirements: ClassVar[Mapping[str, Requirement]] = dict.fromkeys(
        ("scale", "shape", "power"), "positive"
    )

    def __init__(
        self, scale: Parameter, shape: Parameter, power: Parameter, *, given: Given = None
    ) -> None:
        super().__init__(given, scale=scale, shape=shape, power=power)

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return gengamma.from_normal(u, *values)

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return gengamma.to_normal(x, *values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return gengamma.logpdf(x, *values)
