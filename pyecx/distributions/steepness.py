"""A wave period that is described by the steepness of its sea state."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ecore.distributions.formulas import period_logpdf, period_of, steepness_of
from ecore.maps import Interval, monotone
from ecore.types import Array
from pyecx.distributions.base import Distribution, Given, Parameter, Requirement
from pyecx.distributions.families import ExponentiatedWeibull
from pyecx.distributions.steps import parameter_bounds

_STEEPNESS = ExponentiatedWeibull(1.0, 1.0, 1.0)


class SteepnessPeriod(Distribution):
    """A period t in s, whose steepness 2 pi h / (g t**2) is an exponentiated Weibull.

    Parameters
    ----------
    scale, shape, power : float, form or callable
        Those of the steepness, as for `ExponentiatedWeibull`.
    given : str or sequence of str, default "hs"
        The variables that the parameters depend on. The first is the wave height h, in m.

    Examples
    --------
    >>> import pyecx as ec
    >>> period = ec.SteepnessPeriod(scale=0.04, shape=4.0, power=2.35)
    >>> round(float(period.ppf(0.5, 5.0)), 2)
    8.61
    """

    requirements: ClassVar[Mapping[str, Requirement]] = ExponentiatedWeibull.requirements
    stored: ClassVar[dict[str, Any]] = dict.fromkeys(requirements, Parameter) | {"given": list[str]}

    def __init__(
        self, scale: Parameter, shape: Parameter, power: Parameter, *, given: Given = "hs"
    ) -> None:
        if not given:
            raise ValueError("SteepnessPeriod needs given= to name the wave height")
        super().__init__(given, scale=scale, shape=shape, power=power)

    def _arguments(self, parents: Sequence[ArrayLike]) -> list[Array]:
        return [*super()._arguments(parents), np.asarray(parents[0], dtype=np.float64)]

    def _enclose(self, u: Interval, parents: Sequence[Interval]) -> Any:
        return monotone(self._from_normal, u, *parameter_bounds(self, parents), parents[0])

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return period_of(values[-1], _STEEPNESS._from_normal(-u, *values[:-1]))

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return -_STEEPNESS._to_normal(steepness_of(values[-1], x), *values[:-1])

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        s = steepness_of(values[-1], x)
        return period_logpdf(_STEEPNESS._logpdf(s, *values[:-1]), s, x)
