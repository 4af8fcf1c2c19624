"""Splits observations in two, and scores a model of one half on the other."""

from collections.abc import Sequence

import numpy as np

from ecore.geometry.sphere import sphere_points
from ecore.maps.protocol import Maps, require_defined
from ecore.simd import ndtri
from ecore.splines.blas import one_blas_thread
from ecore.splines.rounding import spread
from ecore.types import Array

# The share of an even density that every model is mixed with, so that one impossible row does not
# decide a comparison. Such a row then costs about 12, as much as the rarest real sea states do.
_STRAY = 1e-4
_ALPHAS = np.array([1e-1, 1e-2, 1e-3])
# A held-out quantile needs this many observations above it.
_FEWEST_ABOVE = 10
# The model's quantiles come from evenly spread normal points of this wider deviation, reweighted.
# In two variables so many give them to about 0.3 %.
_POINTS, _WIDER = 8192, 1.7


def halve_counts(counts: Array) -> Array:
    """The observations of each cell that a fair coin, always the same one, gives the first half."""
    whole = np.floor(np.minimum(counts, 2.0**53))
    return np.random.default_rng(0).binomial(whole.astype(np.int64), 0.5) + (counts - whole) / 2


def _normal_points(n_dim: int) -> tuple[Array, Array]:
    """An additive recurrence by the powers of the root of x^(d + 1) = x + 1, and its weights."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (n_dim + 1))
    turns = np.arange(1, _POINTS * max(n_dim - 1, 1))[:, None] * root ** -np.arange(1.0, n_dim + 1)
    u = _WIDER * ndtri((turns + 0.5) % 1)
    squares = (u * u).sum(axis=1)
    near = squares < 24 + 2 * n_dim  # a model need not be defined where 1e-6 of it lies
    return u[near], np.exp(-0.5 * (1 - _WIDER**-2) * squares[near])


@one_blas_thread()
def _upper_quantiles(x: Array, weights: Array | None, directions: Array, alphas: Array) -> Array:
    quantiles = []
    for direction in directions:
        values = x @ direction
        if weights is None:
            quantiles.append(np.quantile(values, 1 - alphas, method="hazen", overwrite_input=True))
        else:
            order = np.argsort(-values)
            above = np.cumsum(weights[order]) - weights[order] / 2
            quantiles.append(np.interp(alphas * weights.sum(), above, values[order]))
    return np.array(quantiles)


class HeldOut:
    """Observations that a model has not seen, ready to score any number of models."""

    def __init__(self, points: Array, counts: Array | None) -> None:
        self.points, self.counts = points, counts
        self.total = float(len(points) if counts is None else counts.sum())
        n_dim = points.shape[1]
        columns = np.ascontiguousarray(points.T)
        mean = np.average(columns, axis=1, weights=counts)
        deviation = np.sqrt(np.average((columns - mean[:, None]) ** 2, axis=1, weights=counts))
        deviation[deviation == 0] = 1.0
        self._log_even = -np.log(np.maximum(np.ptp(columns, axis=1), deviation)).sum()
        self._directions = sphere_points(max(16 * (n_dim - 1), 2), n_dim) / deviation
        usable = _ALPHAS[_ALPHAS * self.total >= _FEWEST_ABOVE]
        self.alphas = usable[-2:] if len(usable) else _ALPHAS[:1]
        if counts is not None:  # a scatter table's quantiles lie within its cells
            filled, counts = spread(
                list(columns), counts, np.where(columns.min(axis=1) < 0, -np.inf, 0).tolist()
            )
            columns = np.array([column.values for column in filled])
        self._observed = _upper_quantiles(columns.T, counts, self._directions, self.alphas)
        # At least a deviation, since a skewed variable's quantile can lie at its mean.
        self._reach = np.maximum(self._observed - (self._directions @ mean)[:, None], 1.0)
        self._normal, self._weights = _normal_points(n_dim)

    def score(self, maps: Maps, order: Sequence[int]) -> tuple[float, float, float]:
        """The log score, the quantiles' mean squared error, and the share with no density.

        The model's variables are the columns in `order`.
        """
        log_density = maps.logpdf(self.points[:, order])
        impossible = ~np.isfinite(log_density)
        log_density[impossible] = -np.inf
        mixed = np.logaddexp(log_density + np.log1p(-_STRAY), np.log(_STRAY) + self._log_even)
        x = require_defined(self._normal, maps.transport(self._normal))
        modelled = _upper_quantiles(x, self._weights, self._directions[:, order], self.alphas)
        return (
            float(np.average(mixed, weights=self.counts)),
            float(np.mean(((modelled - self._observed) / self._reach) ** 2)),
            float(np.average(impossible, weights=self.counts)),
        )
