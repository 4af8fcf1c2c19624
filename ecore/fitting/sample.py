"""Weighted observations of one variable, and what the estimators share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecore.fitting import _kernels
from ecore.simd._vector import ndtr, ndtri
from ecore.types import Array

#: A family's parameters in order: a number where one is held fixed, None where it is estimated.
Fixed = tuple[float | None, ...]
Parameters = tuple[float, ...]

# Counts are unrolled into at most about this many plotting positions.
_MOST_POSITIONS = 2**21
# Rounding to steps under this part of the standard deviation adds less than 0.6 % to the variance.
# Steps of that size span 25 standard deviations in this many classes.
_COARSE, _MOST_CLASSES = 0.25, 100


class EstimationError(ValueError):
    """The observations do not determine the parameters."""


@dataclass(frozen=True)
class Sample:
    """Contiguous values `x`, each seen `counts` times (above 0, not always whole), or once."""

    x: Array
    counts: Array | None = None

    @cached_property
    def total(self) -> float:
        return float(len(self.x) if self.counts is None else self.counts.sum())

    def mean(self, values: Array) -> float:
        """The mean of one value for each observation."""
        # No dot product: BLAS would make the rounding depend on its thread count.
        if self.counts is None:
            return float(values.sum()) / len(values)
        return float((values * self.counts).sum()) / self.total

    def moments(self) -> tuple[float, float, float]:
        """Mean, standard deviation and skewness, without small-sample corrections."""
        return _kernels.moments(self.x, self.counts)

    def quantiles(self, probabilities: Sequence[float] | Array) -> Array:
        """The first values with these shares of the observations at or below them."""
        order = np.argsort(self.x)
        below = np.cumsum(np.ones(len(order)) if self.counts is None else self.counts[order])
        return self.x[order[np.searchsorted(below, below[-1] * np.array(probabilities))]]

    def median(self) -> float:
        """The first value with half of the observations at or below it."""
        return float(self.quantiles([0.5])[0])

    def of(self, x: Array) -> "Sample":
        """Other values with the same counts."""
        return Sample(x, self.counts)

    def select(self, rows: np.ndarray | slice) -> "Sample":
        return Sample(self.x[rows], None if self.counts is None else self.counts[rows])

    def binned(self, n: int) -> "Sample":
        """The mean and the count of the values in each of n equal bins, where there are any."""
        bins = ((self.x - self.x.min()) * ((n - 1) / (np.ptp(self.x) or 1.0))).astype(np.intp)
        counts = np.bincount(bins, self.counts).astype(np.float64)
        sums = np.bincount(bins, self.x if self.counts is None else self.x * self.counts)
        return Sample(sums[counts > 0] / counts[counts > 0], counts[counts > 0])

    def classes(self) -> tuple["Sample", float] | None:
        """The different values with their counts, and their step, if they lie on a coarse grid."""
        if len(np.unique(self.x[: 4 * _MOST_CLASSES])) > _MOST_CLASSES:  # spares most a sort
            return None
        values, group = np.unique(self.x, return_inverse=True)
        if not 2 < len(values) <= _MOST_CLASSES:
            return None
        steps = np.diff(values)
        width = float(steps.min())
        regular = np.allclose(steps / width, np.rint(steps / width), rtol=0, atol=1e-6)
        if not regular or width < _COARSE * self.moments()[1]:
            return None
        return Sample(values, np.bincount(group, self.counts).astype(np.float64)), width

    def positions(self) -> tuple["Sample", Array]:
        """The sorted sample and its plotting positions (i - 0.5) / n.

        A count of k takes k positions, as k equal rows would.
        """
        if self.counts is None:
            return Sample(np.sort(self.x)), (np.arange(len(self.x)) + 0.5) / len(self.x)
        values, group = np.unique(self.x, return_inverse=True)
        counts = np.bincount(group, self.counts)
        most = math.inf if self.total <= _MOST_POSITIONS else _MOST_POSITIONS // len(values)
        pieces = np.maximum(np.minimum(np.rint(counts), most), 1).astype(np.intp)
        shares = np.repeat(counts / pieces, pieces)
        above = np.cumsum(shares)
        p = np.minimum((above - shares / 2) / above[-1], np.nextafter(1.0, 0.0))
        return Sample(np.repeat(values, pieces), shares), p

    def thinned_positions(self, n: int) -> tuple[Array, Array]:
        """At most n of the sorted values, with their plotting positions.

        Even steps in normal space thin the middle, and keep each value in the tails.
        """
        ordered, p = self.positions()
        low, high = ndtri(p[[0, -1]])
        steps = ndtr(np.linspace(low, high, n))
        rows = np.unique(np.minimum(np.searchsorted(p, steps * (1 - 1e-12)), len(p) - 1))
        return ordered.x[rows], p[rows]


def positive_root(decreasing: Callable[[float], float], start: float) -> float:
    """The positive root of a function that falls through zero, searched outwards from `start`."""
    from scipy import optimize

    step = 2.0 if decreasing(start) > 0 else 0.5
    near = start
    for _ in range(60):
        far = near * step
        if (decreasing(far) > 0) != (step > 1):
            return optimize.brentq(decreasing, near, far, xtol=1e-300, rtol=1e-13)
        near = far
    raise EstimationError("the likelihood has no maximum")


def positive_minimum(cost: Callable[[float], float], low: float, high: float) -> float:
    """The minimum in [low, high] that is reached downhill from 1, on a logarithmic scale."""
    from scipy import optimize

    ends, step = (math.log(low), math.log(high)), 0.7
    here, level = 0.0, cost(1.0)
    for direction in (step, -step):
        while ends[0] < here + direction < ends[1]:
            trial = cost(math.exp(here + direction))
            if not trial < level:
                break
            here, level = here + direction, trial
        if here:
            break
    found = optimize.minimize_scalar(
        lambda t: cost(math.exp(t)),
        bounds=(max(here - step, ends[0]), min(here + step, ends[1])),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return math.exp(found.x)


def log_weibull_cdf(log_z: Array) -> Array:
    """ln(1 - exp(-z)) from ln z, to full relative precision at both ends."""
    z = np.exp(np.clip(log_z, -40.0, 6.5))
    small = np.log(-np.expm1(-z)) + np.minimum(log_z + 40.0, 0.0)
    return np.where(z < 1, small, np.log1p(-np.exp(-np.maximum(z, 1.0))))
