"""The generalized gamma distribution."""

from collections.abc import Mapping
from typing import ClassVar

from ecore.distributions import GENERALIZED_GAMMA
from pyecx.distributions.base import Given, Parameter, Requirement
from pyecx.distributions.tabulated import TabulatedDistribution


class GeneralizedGamma(TabulatedDistribution):
    """The distribution for which ``(x / scale)**power`` has a gamma distribution, for ``x >= 0``.

    Parameters
    ----------
    scale : float, Form or callable
        Positive, in the variable's unit.
    shape : float, Form or callable
        That of the gamma distribution; positive. With 1, x has a Weibull distribution.
    power : float, Form or callable
        Positive. With 1, x has a gamma distribution.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(float(ec.GeneralizedGamma(1, 2, 1).sf(1.0)), 4)  # 2 / e
    0.7358
    """

    _family = GENERALIZED_GAMMA
    requirements: ClassVar[Mapping[str, Requirement]] = dict.fromkeys(
        ("scale", "shape", "power"), "positive"
    )

    def __init__(
        self, scale: Parameter, shape: Parameter, power: Parameter, *, given: Given = None
    ) -> None:
        super().__init__(given, scale=scale, shape=shape, power=power)
