"""Directional quantiles of a sample (eq. 4), with their standard errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecore.ds.brackets import Ranks
from ecore.ds.selection import order_statistics
from ecore.samples.populations import Population
from ecore.types import Array, Progress


@dataclass(frozen=True)
class Quantiles:
    """Each array is (alphas, directions). No projection below `floors` played any part."""

    offsets: Array
    errors: Array
    floors: Array


def _scatter(n: int, alpha: float) -> float:
    """The standard deviation of the number of points beyond the true quantile."""
    return math.sqrt(n * alpha * (1 - alpha))


def needed_ranks(n: int, alphas: Sequence[float]) -> Ranks:
    """(alphas, 4): the two ranks around the quantile, between two for its standard error."""
    rows = []
    for alpha in alphas:
        rank, reach = math.floor((n - 1) * alpha), math.ceil(2 * _scatter(n, alpha))
        rows.append([rank - reach + 1, rank, rank + 1, rank + reach])
    return np.clip(np.array(rows, dtype=np.int64), 0, n - 1)


def quantiles(
    population: Population,
    directions: Array,
    alphas: Sequence[float],
    progress: Progress,
    n: int | None = None,
) -> Quantiles:
    """As `np.quantile(x @ u, 1 - alpha)`. With `n`, the population is the top of n points."""
    n = population.n if n is None else n
    ranks = needed_ranks(n, alphas)
    ceiling, above, below, floor = order_statistics(population, directions, ranks, progress).T
    fraction = np.array([(n - 1) * alpha % 1 for alpha in alphas])[:, None]
    # The slope of the sorted projections turns the scatter of a rank into that of a value.
    per_rank = np.array([_scatter(n, alpha) for alpha in alphas]) / (ranks[:, 3] - ranks[:, 0])
    return Quantiles(
        above + (below - above) * fraction, (ceiling - floor) * per_rank[:, None], floor
    )
