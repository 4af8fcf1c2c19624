"""The generalized gamma distribution."""

from collections.abc import Mapping
from typing import ClassVar

from ecore.distributions import GENERALIZED_GAMMA
from pyecx.distributions.base import Given, Parameter, Requirement
from pyecx.distributions.tabulated import TabulatedDistribution


class GeneralizedGamma(TabulatedDistribution):
    """(x / scale)**power has the gamma distribution of that `shape`, for x >= 0.

    Shape 1 is a Weibull distribution and power 1 a gamma distribution.
    """

    _family = GENERALIZED_GAMMA
    requirements: ClassVar[Mapping[str, Requirement]] = dict.fromkeys(
        ("scale", "shape", "power"), "positive"
    )

    def __init__(
        self, scale: Parameter, shape: Parameter, power: Parameter, *, given: Given = None
    ) -> None:
        super().__init__(given, scale=scale, shape=shape, power=power)
