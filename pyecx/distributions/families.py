"""The families that run in the compiled kernels."""

from collections.abc import Mapping
from typing import ClassVar, TypeAlias

from pyecx.distributions.base import Distribution, Given, Parameter, Requirement

_Requirements: TypeAlias = Mapping[str, Requirement]


class Weibull(Distribution):
    """``F(x) = 1 - exp(-((x - loc) / scale)**shape)`` for ``x >= loc`` (eq. 10).

    Parameters
    ----------
    scale : float, Form or callable
        Positive, in the variable's unit.
    shape : float, Form or callable
        Positive. Below 1, the density is infinite at ``loc``.
    loc : float, Form or callable
        The lower limit, in the variable's unit.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> hs = ec.Weibull(scale=2.776, shape=1.471, loc=0.8888)
    >>> round(float(hs.isf(1e-5)), 2)
    15.5
    """

    _family = "weibull"
    requirements: ClassVar[_Requirements] = {
        "scale": "positive",
        "shape": "positive",
        "loc": "finite",
    }

    def __init__(
        self, scale: Parameter, shape: Parameter, loc: Parameter = 0.0, *, given: Given = None
    ) -> None:
        super().__init__(given, scale=scale, shape=shape, loc=loc)


class ExponentiatedWeibull(Distribution):
    """``F(x) = (1 - exp(-(x / scale)**shape))**power`` for ``x >= 0``.

    Parameters
    ----------
    scale : float, Form or callable
        Positive, in the variable's unit.
    shape, power : float, Form or callable
        Positive. A power of 1 gives the Weibull distribution.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(float(ec.ExponentiatedWeibull(1, 1, 2).cdf(1.0)), 4)  # (1 - 1 / e)**2
    0.3996
    """

    _family = "exponentiated_weibull"
    requirements: ClassVar[_Requirements] = dict.fromkeys(("scale", "shape", "power"), "positive")

    def __init__(
        self, scale: Parameter, shape: Parameter, power: Parameter, *, given: Given = None
    ) -> None:
        super().__init__(given, scale=scale, shape=shape, power=power)


class LogNormal(Distribution):
    """The distribution whose logarithm is normal (eq. 15).

    Parameters
    ----------
    mu : float, Form or callable
        The mean of ``ln x``, so that the median is ``exp(mu)``.
    sigma : float, Form or callable
        The standard deviation of ``ln x``; positive.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> tz = ec.LogNormal(ec.dependence.Power(0.1, 1.489, 0.1901), 0.1, given="hs")
    >>> tz.ppf(0.5, [1.0, 10.0]).round(2)  # the medians at two heights
    array([ 4.9, 11.1])
    """

    _family = "lognormal"
    requirements: ClassVar[_Requirements] = {"mu": "finite", "sigma": "positive"}

    def __init__(self, mu: Parameter, sigma: Parameter, *, given: Given = None) -> None:
        super().__init__(given, mu=mu, sigma=sigma)


class Normal(Distribution):
    """The normal distribution.

    Parameters
    ----------
    mean : float, Form or callable
        In the variable's unit.
    std : float, Form or callable
        The standard deviation, in the same unit; positive.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> f"{ec.Normal(0, 1).sf(10):.3g}"
    '7.62e-24'
    """

    _family = "normal"
    requirements: ClassVar[_Requirements] = {"mean": "finite", "std": "positive"}

    def __init__(self, mean: Parameter, std: Parameter, *, given: Given = None) -> None:
        super().__init__(given, mean=mean, std=std)


class Gumbel(Distribution):
    """``F(x) = exp(-exp(-(x - loc) / scale))``: the distribution of a maximum.

    Parameters
    ----------
    loc : float, Form or callable
        The mode, in the variable's unit.
    scale : float, Form or callable
        Positive, in the same unit.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(float(ec.Gumbel(5, 0.7).cdf(5)), 4)  # 1 / e
    0.3679
    """

    _family = "gumbel"
    requirements: ClassVar[_Requirements] = {"loc": "finite", "scale": "positive"}

    def __init__(self, loc: Parameter, scale: Parameter, *, given: Given = None) -> None:
        super().__init__(given, loc=loc, scale=scale)


class Uniform(Distribution):
    """Constant density from ``low`` to ``high``.

    Parameters
    ----------
    low, high : float, Form or callable
        The limits, in the variable's unit, with ``low < high``.
    given : str or sequence of str, optional
        The earlier variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> float(ec.Uniform(2, 6).pdf(3))
    0.25
    """

    _family = "uniform"
    requirements: ClassVar[_Requirements] = {"low": "finite", "high": "finite"}

    def __init__(self, low: Parameter, high: Parameter, *, given: Given = None) -> None:
        super().__init__(given, low=low, high=high)
        if not (callable(low) or callable(high)) and high <= low:
            raise ValueError(f"Uniform high must be above low, got low={low!r}, high={high!r}")

    def _fault(self, *parents: float) -> str | None:
        low, high = (v.item() for v in self.parameter_values(*([p] for p in parents)).values())
        if high <= low:
            return f"high must be above low, but is {high:g} against {low:g}"
        return super()._fault(*parents)
