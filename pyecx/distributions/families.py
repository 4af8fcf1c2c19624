"""The families that run in the compiled kernels."""

from collections.abc import Mapping
from typing import ClassVar, TypeAlias

from pyecx.distributions.base import Distribution, Given, Parameter, Requirement

_Requirements: TypeAlias = Mapping[str, Requirement]


class Weibull(Distribution):
    """F(x) = 1 - exp(-((x - loc) / scale)**shape) for x >= loc (eq. 10)."""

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
    """F(x) = (1 - exp(-(x / scale)**shape))**power for x >= 0."""

    _family = "exponentiated_weibull"
    requirements: ClassVar[_Requirements] = dict.fromkeys(("scale", "shape", "power"), "positive")

    def __init__(
        self, scale: Parameter, shape: Parameter, power: Parameter, *, given: Given = None
    ) -> None:
        super().__init__(given, scale=scale, shape=shape, power=power)


class LogNormal(Distribution):
    """ln x is normal, with mean `mu` and standard deviation `sigma` (eq. 15)."""

    _family = "lognormal"
    requirements: ClassVar[_Requirements] = {"mu": "finite", "sigma": "positive"}

    def __init__(self, mu: Parameter, sigma: Parameter, *, given: Given = None) -> None:
        super().__init__(given, mu=mu, sigma=sigma)


class Normal(Distribution):
    """The normal distribution."""

    _family = "normal"
    requirements: ClassVar[_Requirements] = {"mean": "finite", "std": "positive"}

    def __init__(self, mean: Parameter, std: Parameter, *, given: Given = None) -> None:
        super().__init__(given, mean=mean, std=std)


class Gumbel(Distribution):
    """F(x) = exp(-exp(-(x - loc) / scale)): the distribution of a maximum."""

    _family = "gumbel"
    requirements: ClassVar[_Requirements] = {"loc": "finite", "scale": "positive"}

    def __init__(self, loc: Parameter, scale: Parameter, *, given: Given = None) -> None:
        super().__init__(given, loc=loc, scale=scale)


class Uniform(Distribution):
    """Constant density from `low` to `high`."""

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
