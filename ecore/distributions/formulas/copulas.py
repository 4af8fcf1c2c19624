"""Copulas of two variables, in terms of their normal scores z1 and z2.

The Archimedean ones work in a = -ln F1, b = -ln F2 and w = -ln C(F2 | F1), which keep their digits
in both tails.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ecore.simd._vector import log_ndtr, ndtri_exp
from ecore.types import Array

# Beyond this score a tail probability is no longer a normal floating-point number.
_EDGE = 37.0
# Newton's method starts above the root of a convex function, and needs under ten steps.
_MOST_STEPS = 40


@dataclass(frozen=True)
class CopulaScores(ABC):
    """The second score given the first. Arrays broadcast."""

    theta: float
    #: What theta must be, in words.
    rule: ClassVar[str]

    @property
    @abstractmethod
    def valid(self) -> bool:
        """Whether theta keeps the rule."""

    @classmethod
    @abstractmethod
    def from_tau(cls, tau: float) -> Self:
        """The copula with this Kendall's tau, which lies between -1 and 1."""

    @abstractmethod
    def from_normal(self, u: Array, z1: Array) -> Array:
        """The z2 whose conditional probability below it is that of the standard normal u."""

    @abstractmethod
    def to_normal(self, z2: Array, z1: Array) -> Array:
        """The inverse of `from_normal`."""

    @abstractmethod
    def log_density(self, z2: Array, z1: Array) -> Array:
        """The logarithm of the copula's density."""


class Gaussian(CopulaScores):
    """Scores that are jointly normal, with correlation theta."""

    rule = "between -1 and 1"

    @property
    def valid(self) -> bool:
        return abs(self.theta) < 1

    @classmethod
    def from_tau(cls, tau: float) -> Self:
        return cls(math.sin(math.pi * tau / 2))

    def from_normal(self, u: Array, z1: Array) -> Array:
        return self.theta * _bounded(z1) + math.sqrt(1 - self.theta**2) * u

    def to_normal(self, z2: Array, z1: Array) -> Array:
        return (z2 - self.theta * _bounded(z1)) / math.sqrt(1 - self.theta**2)

    def log_density(self, z2: Array, z1: Array) -> Array:
        return (z2**2 - self.to_normal(z2, z1) ** 2 - math.log1p(-(self.theta**2))) / 2


def _bounded(z: Array) -> Array:
    return np.clip(z, -_EDGE, _EDGE)


def _minus_log_cdf(z: Array) -> Array:
    return -log_ndtr(_bounded(z))


def _log_expm1(x: Array) -> Array:
    return x + np.log(-np.expm1(-x))


class _Archimedean(CopulaScores):
    @abstractmethod
    def _w(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def _b(self, a: Array, w: Array) -> Array: ...

    @abstractmethod
    def _log_slope(self, a: Array, b: Array) -> Array:
        """ln(dw / db)"""

    def from_normal(self, u: Array, z1: Array) -> Array:
        z2 = ndtri_exp(-self._b(_minus_log_cdf(z1), _minus_log_cdf(u)))
        return np.where(np.isinf(u), u, _bounded(z2))

    def to_normal(self, z2: Array, z1: Array) -> Array:
        u = ndtri_exp(-self._w(_minus_log_cdf(z1), _minus_log_cdf(z2)))
        return np.where(np.isinf(z2), z2, u)

    def log_density(self, z2: Array, z1: Array) -> Array:
        a, b = _minus_log_cdf(z1), _minus_log_cdf(z2)
        return b - self._w(a, b) + self._log_slope(a, b)


class Clayton(_Archimedean):
    """C = (F1**-theta + F2**-theta - 1)**(-1 / theta)"""

    rule = "above 0"

    @property
    def valid(self) -> bool:
        return self.theta > 0

    @classmethod
    def from_tau(cls, tau: float) -> Self:
        return cls(2 * tau / (1 - tau))

    def _w(self, a: Array, b: Array) -> Array:
        theta = self.theta
        return (1 + 1 / theta) * np.logaddexp(0, _log_expm1(theta * b) - theta * a)

    def _b(self, a: Array, w: Array) -> Array:
        theta = self.theta
        return np.logaddexp(0, theta * a + _log_expm1(w * theta / (1 + theta))) / theta

    def _log_slope(self, a: Array, b: Array) -> Array:
        theta = self.theta
        return math.log1p(theta) + theta * (b - a - self._w(a, b) / (1 + theta))


class Gumbel(_Archimedean):
    """C = exp(-s) with s = (a**theta + b**theta)**(1 / theta).

    With t = ln(s / a), w = a (exp(t) - 1) + (theta - 1) t.
    """

    rule = "at least 1"

    @property
    def valid(self) -> bool:
        return self.theta >= 1

    @classmethod
    def from_tau(cls, tau: float) -> Self:
        return cls(1 / (1 - tau))

    def _t(self, a: Array, b: Array) -> Array:
        return np.logaddexp(0, self.theta * (np.log(b) - np.log(a))) / self.theta

    def _w(self, a: Array, b: Array) -> Array:
        t = self._t(a, b)
        return a * np.expm1(t) + (self.theta - 1) * t

    def _b(self, a: Array, w: Array) -> Array:
        excess = self.theta - 1
        t = np.minimum(w / (a + excess), np.log1p(w / a))
        for _ in range(_MOST_STEPS):
            growth = a * np.expm1(t)
            step = (growth + excess * t - w) / (growth + a + excess)
            # A point that has settled stays, so that it does not depend on the others.
            moving = step > 1e-15 * t
            if not moving.any():
                break
            t = np.where(moving, t - step, t)
        return np.exp(np.log(a) + _log_expm1(self.theta * t) / self.theta)

    def _log_slope(self, a: Array, b: Array) -> Array:
        t, log_a, log_b = self._t(a, b), np.log(a), np.log(b)
        return (
            np.log(np.exp(log_a + t) + (self.theta - 1)) + self.theta * (log_b - log_a - t) - log_b
        )


COPULAS: dict[str, type[CopulaScores]] = {
    "gaussian": Gaussian,
    "gumbel": Gumbel,
    "clayton": Clayton,
}
