"""Relatives of the lognormal distribution that offshore standards use."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ecore.distributions.formulas import (
    lonowe_from_normal,
    lonowe_logpdf,
    lonowe_to_normal,
    lonowe_weibull,
)
from ecore.maps import Interval
from ecore.types import Array
from pyecx.distributions.base import Distribution, Given, Parameter, Requirement
from pyecx.distributions.families import LogNormal, Weibull
from pyecx.distributions.steps import parameter_bounds

_LOGNORMAL = LogNormal(0.0, 1.0)


class LogNormalMeanStd(Distribution):
    """A lognormal distribution, given by the mean and standard deviation of the variable itself.

    IEC 61400-1 describes turbulence at a given wind speed in this way.

    Parameters
    ----------
    mean, std : float, form or callable
        Both above zero, in the variable's unit.
    given : str or sequence of str, optional
        The variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> mean = ec.dependence.Linear(0.14 * 3.8, 0.14 * 0.75)
    >>> turbulence = ec.LogNormalMeanStd(mean, 0.14 * 1.4, given="wind_speed")
    >>> round(float(turbulence.ppf(0.9, 15.0)), 2)
    2.36
    """

    requirements: ClassVar[Mapping[str, Requirement]] = {"mean": "positive", "std": "positive"}

    def __init__(self, mean: Parameter, std: Parameter, *, given: Given = None) -> None:
        super().__init__(given, mean=mean, std=std)

    def _enclose(self, u: Interval, parents: Sequence[Interval]) -> Any:
        log_mean, log_std = map(np.log, parameter_bounds(self, parents))
        variance = np.log1p(np.exp(2 * (log_std - log_mean)))
        return np.exp(log_mean - variance / 2 + np.sqrt(variance) * u)

    def _compiled(self, operation: str, x: Array, values: Sequence[Array]) -> Array:
        mean, std = values
        variance = np.log1p((std / mean) ** 2)
        return _LOGNORMAL._compiled(operation, x, [np.log(mean) - variance / 2, np.sqrt(variance)])


class LogNormalWeibull(Distribution):
    """Haver's LoNoWe distribution: lognormal up to a joint, and two-parameter Weibull above it.

    The Weibull's scale and shape follow from keeping the cdf and the density continuous.

    Parameters
    ----------
    mu, sigma : float, form or callable
        The lognormal part's mean and standard deviation of ln x.
    joint : float, form or callable
        Where the parts meet, in the variable's unit.
    given : str or sequence of str, optional
        The variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> hs = ec.LogNormalWeibull(mu=0.77, sigma=0.6565, joint=2.9)
    >>> round(hs.weibull().scale, 2), round(hs.weibull().shape, 2)
    (2.69, 1.5)
    """

    requirements: ClassVar[Mapping[str, Requirement]] = {
        "mu": "finite",
        "sigma": "positive",
        "joint": "positive",
    }

    def __init__(
        self, mu: Parameter, sigma: Parameter, joint: Parameter, *, given: Given = None
    ) -> None:
        super().__init__(given, mu=mu, sigma=sigma, joint=joint)

    def weibull(self, *parents: float) -> Weibull:
        """The distribution that holds above the joint.

        Parameters
        ----------
        *parents : float
            One value for each variable in ``given``.

        Returns
        -------
        Weibull

        Examples
        --------
        >>> import pyecx as ec
        >>> round(ec.LogNormalWeibull(0.77, 0.6565, 2.9).weibull().shape, 2)
        1.5
        """
        return Weibull(*map(float, lonowe_weibull(*self.parameter_values(*parents).values())))

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return lonowe_from_normal(u, *values)

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return lonowe_to_normal(x, *values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return lonowe_logpdf(x, *values)
