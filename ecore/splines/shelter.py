"""Keeps the largest seas out of the directions that have only had small ones."""

from collections.abc import Sequence

import numpy as np

from ecore.splines.basis import Knots
from ecore.splines.parents import Parent
from ecore.types import Array

# The largest value of an exposed sector can be this many times below the overall one by chance.
_CHANCE = 1.5
# A smaller share of a turn would lose its digits in the cumulative probability.
_LEAST_SHARE = 1e-9


def sheltered(
    shares: Array, angles: Array, knots: Knots, parents: Sequence[Parent], n_independent: float
) -> Array:
    """The padded `shares` of the turn, falling off above each sector's largest positive parent.

    If the parent's tail is exponential, with a scale in proportion to its largest value, a
    sector's share falls at the difference of its rate and the overall one.
    """
    cells = knots.cells(angles)
    decay = np.zeros_like(shares)
    for axis, parent in enumerate(parents):
        if parent.kind != "positive":
            continue
        largest = np.full(knots.n_cells, parent.mean)
        np.maximum.at(largest, cells, parent.values)
        # A share bears on the cell of its own index and on the two before.
        largest = np.max([np.roll(largest, shift) for shift in range(3)], axis=0)
        top = largest.max()
        rate = np.log1p(n_independent) * np.maximum(1 / (_CHANCE * largest) - 1 / top, 0)
        sites = parent.padded_values
        sites[-2:] = sites[-3]  # they level off at the end of the span
        beyond = np.maximum(sites[:, None] - largest, 0)
        decay += np.expand_dims(rate * beyond, tuple(set(range(len(parents))) - {axis}))
    return np.maximum(shares * np.exp(-decay), np.minimum(shares, _LEAST_SHARE))
