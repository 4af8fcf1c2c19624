"""The distribution of a model's radius within sectors of its angle."""

import math
from itertools import pairwise

import numpy as np

from ecore.maps.lines import Axis
from ecore.maps.polar import Polar
from ecore.maps.protocol import Maps
from ecore.maps.rosenblatt import Integrals
from ecore.maps.support import Shells
from ecore.simd._vector import ndtri
from ecore.types import Array


class Sector:
    """The radii whose direction lies from `low` to `high`, at most a turn further."""

    def __init__(self, maps: Maps, polar: Polar, axes: list[Axis], low: float, high: float) -> None:
        # The sector's axis breaks at the seam of the model's turn, where the density may jump.
        first = math.floor((low - polar.start) / polar.turn)
        turns = polar.turn * (first + np.arange(-polar.turns, 2))
        own = axes[polar.angle]
        cuts = (own.edges[~own.sharp, None] + turns).ravel()
        cuts = np.append(cuts, np.linspace(low, high, 2 + int(polar.radians * (high - low) / 0.8)))
        axes = list(axes)
        axes[polar.angle] = Axis.through(low, high, cuts, polar.start + turns)

        def logpdf(x: Array) -> Array:
            x = x.copy()
            x[:, polar.angle] = polar.wrap(x[:, polar.angle])
            return polar.logpdf(maps, x)

        others = [column for column in maps.order if column != polar.radius]
        self._radius = Integrals(logpdf, axes, [polar.radius, *others]).first
        #: The probability of a direction in the sector.
        self.occurrence = math.exp(self._radius.log_total)

    def level(self, probability: Array) -> Array:
        """The radius that the sector exceeds with a probability; 0 if the sector is rarer."""
        level, possible = np.zeros(len(probability)), probability < self.occurrence
        level[possible] = self._radius.from_normal(-ndtri(probability[possible] / self.occurrence))
        return level


def share_out(total: float, weights: Array, limits: Array) -> Array:
    """Divide a total in proportion to weights, but give no part more than its limit."""
    capped = np.zeros(len(weights), bool)
    while True:
        parts = weights * (total - limits[capped].sum()) / weights[~capped].sum()
        over = ~capped & (parts > limits)
        if not over.any() or (capped | over).all():
            return np.where(capped | over, limits, parts)
        capped |= over


def sectors(maps: Maps, polar: Polar, edges: Array) -> list[Sector]:
    """The sectors between consecutive `edges`, in radians, then the whole turn."""
    image = Shells(maps.transport, maps.n_dim)
    axes = [image.axis(column) for column in range(maps.n_dim)]
    limits = [*pairwise(edges / polar.radians), (polar.start, polar.start + polar.turn)]
    return [Sector(maps, polar, axes, low, high) for low, high in limits]
