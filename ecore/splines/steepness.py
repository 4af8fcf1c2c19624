"""Keeps a wave period long enough for the height of its sea."""

from collections.abc import Callable

import numpy as np

from ecore.splines.parents import Parent
from ecore.types import Array

# Seas of at least this share of a height show how far the breaking limit is passed at that height.
_SIMILAR = 0.5
# The logarithms of periods in seconds at which the breaking limit is inverted.
_PERIODS = np.linspace(-3.0, 6.0, 451)
# The period's location rises until no more than 1 % of its seas are too steep. `closed_below`
# then shortens what is left, which it can only do to a tail.
_SCORE = -2.33


def least_period(y: Array, height: Parent, breaking: Callable[[Array], Array]) -> Array:
    """The least log period at each padded site of `height`, given the observed ones, y.

    No sea is steeper than the steepest observed, or higher than `breaking` allows for its period.
    That limit gives way as far as observed seas of a similar height pass it.
    """
    smallest = height.values.min(where=height.values > 0, initial=np.inf)
    observed = np.log(np.maximum(height.values, smallest))
    sites = np.log(np.maximum(height.padded_values, smallest))
    limit = np.log(breaking(np.exp(_PERIODS)))
    excess = observed - np.log(breaking(np.exp(y)))
    over = np.flatnonzero(excess > 0)
    similar = observed[over] >= np.log(_SIMILAR) + np.minimum(sites, observed.max())[:, None]
    allowed = (similar * excess[over]).max(axis=1, initial=0)
    steepest = (y - observed / 2).min() + sites / 2
    return np.maximum(steepest, np.interp(sites - allowed, limit, _PERIODS))


def lifted(
    location: Array, scale: Array, scores: Array, w: Array, least: Array, axis: int
) -> Array:
    """The location, raised where too much lies below `least`. Each row has `scores` at `w`."""
    rows = scores.reshape(-1, len(w))
    low = np.reshape([np.interp(_SCORE, row, w) for row in rows], location.shape)
    lift = np.moveaxis(np.maximum(least - location - scale * low, 0), axis, 0)
    lift[-3:] = lift[-3:].max(axis=0)  # the last three carry the slope of the growth
    return location + np.moveaxis(lift, 0, axis)
