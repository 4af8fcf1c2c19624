"""A model's quantiles, marginal and in slices, to set beside those of observations."""

from collections.abc import Sequence

import numpy as np

from ecore.fitting.sample import Sample
from ecore.fitting.slices import cut
from ecore.maps.protocol import Maps
from ecore.simd._vector import ndtri
from ecore.types import Array

# Normal points are stretched this much, so that one in 600 lies beyond a probability of 1e-6.
_STRETCH = 1.6


def _even_points(n: int, d: int) -> Array:
    """Points of the unit cube: even steps on the first axis, and irrational ones on the others.

    They leave far less noise in a quantile than random points do.
    """
    ratio = 2.0
    for _ in range(60):  # the generalised golden ratio, whose powers spread points most evenly
        ratio = (1 + ratio) ** (1 / max(d, 2))
    steps = np.array([1 / n, *ratio ** -np.arange(1.0, d)])
    return np.modf(np.outer(np.arange(n) + 0.5, steps))[0]


def weighted_draws(maps: Maps, n: int) -> tuple[Array, Array]:
    """Up to n evenly spread points as (d, n) columns, and weights that undo the stretch.

    The weights have a mean of about 1. Points at which the model is undefined are left out.
    """
    z = ndtri(_even_points(n, maps.n_dim))
    weights = _STRETCH**maps.n_dim * np.exp((1 - _STRETCH**2) / 2 * np.einsum("ij,ij->i", z, z))
    x = maps.transport(_STRETCH * z)
    defined = np.isfinite(x).all(axis=1)
    return np.ascontiguousarray(x[defined].T), weights[defined]


def slice_quantiles(
    parent: Array, sample: Sample, width: float, probabilities: Sequence[float]
) -> Array:
    """For each slice that can show them, a row of its mean parent and the sample's quantiles."""
    fewest = 1 / min(*probabilities, 1 - max(probabilities))
    slices = cut([parent], sample.counts, (width,), fewest, centred=False)
    found = [sample.select(rows).quantiles(probabilities) for rows in slices.rows]
    return np.column_stack([slices.positions, np.reshape(found, (-1, len(probabilities)))])
