"""Estimators that match a family's moments or quantiles to those of a sample."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ecore.fitting.sample import EstimationError, Fixed, Parameters, Sample, positive_minimum
from ecore.search.brent import brent
from ecore.types import Array

#: A family's quantiles at standard normal u, given its parameters.
Quantiles = Callable[[Array, Parameters], Array]

# The trapezoidal rule in u converges geometrically; the reach covers a lognormal's third moment.
_NODES = np.linspace(-12.0, 16.0, 225)
_MASSES = np.exp(-0.5 * _NODES**2)
# Several times the size of a thinned sample.
_LONG = 10_000


def _solve(
    residuals: Callable[[Parameters], Array],
    start: Parameters,
    fixed: Fixed,
    positive: Sequence[bool],
    spread: float,
) -> tuple[Parameters, Array]:
    """Least squares over the free parameters, with the positive ones on a logarithmic scale."""
    from scipy import optimize

    free = [i for i, value in enumerate(fixed) if value is None]

    def at(steps: Array) -> Parameters:
        values = list(start)
        for i, step in zip(free, steps - 1, strict=True):
            values[i] = start[i] * math.exp(step) if positive[i] else start[i] + spread * step
        return tuple(values)

    # Starting from ones makes the first trust region of size 1.
    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            lambda steps: np.nan_to_num(residuals(at(steps)), nan=1e30, posinf=1e30, neginf=-1e30),
            np.ones(len(free)),
            bounds=(-30.0, 30.0),
            xtol=1e-12,
            ftol=1e-12,
            gtol=1e-12,
        )
    return at(found.x), found.fun


def match_moments(
    sample: Sample, fixed: Fixed, quantiles: Quantiles, start: Parameters, positive: Sequence[bool]
) -> Parameters:
    """Match mean and variance, and skewness if three parameters are free.

    One free parameter comes as close to both as it can, since the mean alone may not fix it.
    """
    mean, std, skewness = sample.moments()
    n_free = fixed.count(None)

    def residuals(parameters: Parameters) -> Array:
        own = Sample(quantiles(_NODES, parameters), _MASSES).moments()
        errors = [(own[0] - mean) / std, own[1] / std - 1, own[2] - skewness]
        return np.array(errors[: max(n_free, 2)])

    parameters, errors = _solve(residuals, start, fixed, positive, std)
    if n_free > 1 and np.abs(errors).max() > 1e-3:
        raise EstimationError(
            f"no member of the family has mean {mean:.4g} and standard deviation {std:.4g}"
            + (f" with skewness {skewness:.4g}" if n_free > 2 else "")
        )
    return parameters


def weibull_moments(sample: Sample) -> Parameters:
    """(scale, shape, loc) from mean, variance and skewness; the last depends on shape alone."""
    mean, std, skewness = sample.moments()

    def standard(shape: float) -> tuple[float, float, float]:
        first, second, third = (math.lgamma(1 + i / shape) for i in (1, 2, 3))
        variance = math.expm1(second - 2 * first)
        skew = (math.expm1(third - 3 * first) - 3 * variance) / variance**1.5
        return math.exp(first), math.sqrt(variance), skew

    low, high = 0.05, 500.0
    if not standard(high)[2] < skewness < standard(low)[2]:
        raise EstimationError(f"no Weibull distribution has skewness {skewness:.4g}")
    shape = brent(lambda k: standard(k)[2] - skewness, low, high, 1e-13)
    unit_mean, variation, _ = standard(shape)
    return std / variation / unit_mean, shape, mean - std / variation


def _tail_weighted(ordered: Sample) -> Sample:
    """The sample with its counts multiplied by x**2."""
    weights = (ordered.x / np.abs(ordered.x).max()) ** 2
    return Sample(ordered.x, weights if ordered.counts is None else weights * ordered.counts)


def quantile_least_squares(
    sample: Sample, fixed: Fixed, quantiles: Quantiles, start: Parameters, positive: Sequence[bool]
) -> Parameters:
    """Minimise the squared error of the quantiles, with weights proportional to x**2."""
    from scipy import special

    ordered, p = sample.positions()
    u = special.ndtri(p)
    weighted = _tail_weighted(ordered)
    assert weighted.counts is not None
    std = sample.moments()[1]
    factor = np.sqrt(weighted.counts / weighted.total) / std
    return _solve(
        lambda parameters: factor * (quantiles(u, parameters) - ordered.x),
        start,
        fixed,
        positive,
        std,
    )[0]


def _log_reduced(log_p: Array) -> Array:
    """ln(-ln(1 - p)) for ascending ln p, with no log(0) at either end."""
    tiny, half = np.searchsorted(log_p, [-40.0, -math.log(2)])
    out = log_p.copy()
    out[tiny:half] = np.log(-np.log1p(-np.exp(log_p[tiny:half])))
    out[half:] = np.log(-np.log(-np.expm1(log_p[half:])))
    return out


class _Paper:
    """Ascending, weighted values on the probability paper of an exponentiated Weibull."""

    def __init__(self, weighted: Sample, log_p: Array, scale: float | None, shape: float | None):
        self.weighted, self.log_p, self.scale, self.shape = weighted, log_p, scale, shape
        self.y = np.log(weighted.x)
        self.pivot_y = weighted.mean(self.y) if scale is None else math.log(scale)
        self.y -= self.pivot_y

    def line(self, power: float) -> tuple[Array, float, float]:
        """The abscissae about their pivot, and the regression's intercept and slope."""
        mean, t = self.weighted.mean, _log_reduced(self.log_p / power)
        pivot_t = mean(t) if self.scale is None else 0.0
        t -= pivot_t
        slope = 1 / self.shape if self.shape else mean(t * self.y) / mean(t * t)
        return t, self.pivot_y - slope * pivot_t, slope

    def error(self, power: float) -> float:
        t, _, slope = self.line(power)
        fitted = np.exp(np.minimum(self.pivot_y + slope * t, 300.0))
        return self.weighted.mean((fitted - self.weighted.x) ** 2)

    def thinned(self) -> "_Paper":
        """One value for each run of neighbours; the runs shorten to single values at both ends."""
        n, weights = len(self.y), self.weighted.counts
        assert weights is not None
        ranks = np.geomspace(1, n / 2, 1500).astype(np.intp)
        edges = np.unique(np.concatenate([[0, n], ranks, n - ranks]))
        middles = (edges[:-1] + edges[1:]) // 2
        runs = Sample(self.weighted.x[middles], np.add.reduceat(weights, edges[:-1]))
        return _Paper(runs, self.log_p[middles], self.scale, self.shape)

    def best_power(self) -> float:
        """A long sample is searched thinned, and one Newton step on all of it ends the search."""
        if len(self.y) > _LONG:
            near, h = self.thinned().best_power(), 1e-3
            below, at, above = (self.error(near * math.exp(step)) for step in (-h, 0, h))
            slope, curvature = (above - below) / (2 * h), (above - 2 * at + below) / h**2
            if abs(slope) < 5e-3 * curvature:
                return near * math.exp(-slope / curvature)
        return positive_minimum(self.error, 1e-3, 1e5)


def exponentiated_weibull_least_squares(sample: Sample, fixed: Fixed) -> Parameters:
    """(scale, shape, power) after Haselsteiner and Thoben (2020), arXiv:1911.12835.

    For a given power, scale and shape come from a regression on probability paper with weights
    x**2. The power minimises the weighted squared error of the quantiles themselves.
    """
    scale, shape, power = fixed
    ordered, p = sample.positions()
    # Zeros keep their plotting positions, so that calms shift the other values' ranks.
    above_zero = slice(int(np.searchsorted(ordered.x, 0.0, side="right")), None)
    weighted = _tail_weighted(ordered.select(above_zero))
    if weighted.x[0] == weighted.x[-1]:
        raise EstimationError("the values above zero have no spread")
    paper = _Paper(weighted, np.log(p[above_zero]), scale, shape)
    power = power or paper.best_power()
    _, log_scale, slope = paper.line(power)
    if not slope > 0:
        raise EstimationError("the fixed scale is too far from the values")
    return math.exp(log_scale), 1 / slope, power
