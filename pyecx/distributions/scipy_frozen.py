"""Frozen SciPy distributions as pyecx distributions."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ecore.maps import Integrated
from ecore.simd import ndtr, ndtri
from ecore.types import Array
from pyecx.dependence import floats
from pyecx.distributions.base import Distribution
from pyecx.distributions.families import (
    ExponentiatedWeibull,
    Gumbel,
    LogNormal,
    Normal,
    Uniform,
    Weibull,
)
from pyecx.distributions.gengamma import GeneralizedGamma
from pyecx.distributions.tabulated import TabulatedDistribution
from pyecx.distributions.vonmises import VonMises

#: pyecx's own form of a SciPy family, from SciPy's arguments; None where there is none.
_EQUIVALENTS: dict[str, Callable[..., Distribution | None]] = {
    "expon": lambda loc, scale: Weibull(scale, 1.0, loc),
    "exponweib": lambda a, c, loc, scale: None if loc else ExponentiatedWeibull(scale, c, a),
    "gamma": lambda a, loc, scale: None if loc else GeneralizedGamma(scale, a, 1.0),
    "gengamma": lambda a, c, loc, scale: None if loc or c < 0 else GeneralizedGamma(scale, a, c),
    "gumbel_r": Gumbel,
    "lognorm": lambda s, loc, scale: None if loc else LogNormal(math.log(scale), s),
    "norm": lambda loc, scale: Normal(loc, scale),
    "rayleigh": lambda loc, scale: Weibull(scale * math.sqrt(2), 2.0, loc),
    "uniform": lambda loc, scale: Uniform(loc, loc + scale),
    "vonmises": lambda kappa, loc, scale: VonMises(loc, kappa),
    "weibull_min": lambda c, loc, scale: Weibull(scale, c, loc),
}
#: Tails at which SciPy is checked: out to the end of a table, and of a mixture's longer one.
_PROBES = np.array([1e-3, 1e-7, 1e-11, 1e-15, 1e-19])
_FAR_PROBES = np.array([1e-22, 1e-26, 1e-30, 1e-33])


def from_scipy(frozen: Any) -> Distribution:
    """A frozen continuous SciPy distribution, as pyecx's own family where there is one."""
    import scipy.stats

    family = frozen.dist
    if not isinstance(family, scipy.stats.rv_continuous):
        raise TypeError(f"a SciPy distribution must be continuous, got {_title(frozen)}")
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    arguments = {"loc": 0.0, "scale": 1.0} | dict(zip(names, frozen.args, strict=False))
    arguments |= frozen.kwds
    if any(np.ndim(value) for value in arguments.values()):
        raise ValueError(f"a SciPy distribution must have scalar parameters, got {_title(frozen)}")
    if not all(isinstance(value, int | float) for value in arguments.values()):
        # SciPy would work out constants in single precision, and read what lies under a mask.
        arguments = {name: float(floats(value)) for name, value in arguments.items()}
        frozen = family(**arguments)
    with np.errstate(all="ignore"):
        low, high = frozen.support()
    if not (low < high and math.isfinite(arguments["loc"] + arguments["scale"])):
        raise ValueError(f"a SciPy distribution must have valid parameters, got {_title(frozen)}")
    if family.name == "vonmises" and arguments["scale"] != 1:
        raise ValueError(f"SciPy's vonmises must have scale 1, got {_title(frozen)}")
    # A user's subclass may carry the name of one of SciPy's families.
    if family.name in _EQUIVALENTS and type(family) is type(getattr(scipy.stats, family.name)):
        equivalent = _EQUIVALENTS[family.name](**{n: float(v) for n, v in arguments.items()})
        if equivalent is not None:
            return equivalent
    return SciPyDistribution(frozen)


def _title(frozen: Any) -> str:
    arguments = [*map(str, frozen.args), *(f"{k}={v}" for k, v in frozen.kwds.items())]
    return f"{frozen.dist.name}({', '.join(arguments)})"


class SciPyDistribution(TabulatedDistribution):
    """A SciPy distribution. Where its own tails lose digits, its density is integrated instead."""

    frozen: Any

    def __init__(self, frozen: Any) -> None:
        super().__init__()
        self._set(frozen=frozen)

    def __repr__(self) -> str:
        return f"scipy.stats.{_title(self.frozen)}"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SciPyDistribution):
            return NotImplemented
        # Arguments have several spellings, and a histogram keeps its data elsewhere.
        u = np.linspace(-6, 6, 49)
        same_family = self.frozen.dist.name == other.frozen.dist.name
        return same_family and np.array_equal(self.from_normal(u), other.from_normal(u))

    def __hash__(self) -> int:
        return hash(self.frozen.dist.name)

    @cached_property
    def _integrated(self) -> Integrated | None:
        """The integral of the density, if either of SciPy's tails fails to invert."""
        frozen = self.frozen
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if _inverts(frozen.ppf, frozen.cdf) and _inverts(frozen.isf, frozen.sf):
                return None
            cuts = frozen.ppf(ndtr(np.arange(-3.0, 4.0)))
        low, high = frozen.support()
        return Integrated.through(self._logpdf, low, high, cuts)

    def _holds_far(self) -> bool:
        if self._integrated is not None:
            return True
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            tails = (self.frozen.ppf, self.frozen.cdf), (self.frozen.isf, self.frozen.sf)
            return all(_inverts(*tail, _FAR_PROBES) for tail in tails) and not told

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        if self._integrated is not None:
            return self._integrated.from_normal(u)
        tail, upper, x = ndtr(-np.abs(u)), u > 0, np.empty(u.shape)
        x[upper], x[~upper] = self.frozen.isf(tail[upper]), self.frozen.ppf(tail[~upper])
        return x

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        if self._integrated is not None:
            return self._integrated.to_normal(x)
        below, above = self.frozen.cdf(x), self.frozen.sf(x)
        return np.where(below < above, ndtri(below), -ndtri(above))

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        # Far out, SciPy's formulas can reach inf - inf.
        logs = np.asarray(self.frozen.logpdf(x))
        return np.where(np.isnan(logs) & ~np.isnan(x), -np.inf, logs)


def _inverts(
    quantile: Callable[[Array], Array], tail: Callable[[Array], Array], probes: Array = _PROBES
) -> bool:
    """Whether a tail and its inverse agree, to within the rounding of x."""
    try:
        x = quantile(probes)
        rounding = 8 * np.spacing(np.abs(x))
        ends = np.array([tail(x - rounding), tail(x + rounding)]) / probes
    except (ArithmeticError, RuntimeError, ValueError):
        return False
    return bool(((ends.min(axis=0) < 1 + 1e-9) & (ends.max(axis=0) > 1 - 1e-9)).all())
