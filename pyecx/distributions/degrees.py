"""The von Mises distribution of a direction in degrees."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ecore.distributions import VonMisesFamily
from ecore.maps import Interval, monotone
from ecore.types import Array
from pyecx.distributions.steps import parameter_bounds
from pyecx.distributions.vonmises import VonMises

_LOG_DEGREE = math.log(math.radians(1))


class VonMisesDegrees(VonMises):
    """`VonMises` for a direction in degrees, as a record holds it. The density is per degree.

    Parameters
    ----------
    mean : float, form or callable
        In degrees.
    kappa : float, form or callable
        The concentration, as for radians.
    start : float, optional
        The lower end of the turn, such as 0. By default the turn is centred on ``mean``.
    given : str or sequence of str, optional
        The variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(float(ec.VonMisesDegrees(mean=180, kappa=2, start=0).cdf(180)), 6)
    0.5
    """

    def _in_radians(self, operation: str, x: Array, values: tuple[Array, ...]) -> Array:
        mean, kappa, *start = values
        family = VonMisesFamily(centred=not start)
        return family(operation, x, [np.radians(mean), kappa, *map(np.radians, start)])

    def _enclose(self, u: Interval, parents: Sequence[Interval]) -> Any:
        if "start" in self.parameters:
            return np.nan
        return monotone(self._from_normal, u, *parameter_bounds(self, parents))

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return np.degrees(self._in_radians("from_normal", u, values))

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return self._in_radians("to_normal", np.radians(x), values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return self._in_radians("logpdf", np.radians(x), values) + _LOG_DEGREE
