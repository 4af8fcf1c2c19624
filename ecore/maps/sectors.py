"""The distribution of a model's radius within sectors of its angle."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecore.maps.lines import Axis
from ecore.maps.polar import Polar
from ecore.maps.protocol import Maps, require_defined
from ecore.maps.rosenblatt import Integrals
from ecore.maps.support import Shells, shells
from ecore.simd._vector import ndtri
from ecore.types import Array


class _Sector:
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


def _share_out(total: float, weights: Array, limits: Array) -> Array:
    """Divide a total in proportion to weights, but give no part more than its limit."""
    capped = np.zeros(len(weights), bool)
    while True:
        parts = weights * (total - limits[capped].sum()) / weights[~capped].sum()
        over = ~capped & (parts > limits)
        if not over.any() or (capped | over).all():
            return np.where(capped | over, limits, parts)
        capped |= over


@dataclass(frozen=True)
class SectorLevels:
    """The arrays have one entry a sector."""

    whole: float  # the probability of the whole turn, which should be 1
    omnidirectional: float
    occurrence: Array
    alphas: Array  # the parts of alpha
    at_alpha: Array
    at_alphas: Array


def sector_levels(
    maps: Maps, polar: Polar, edges: Array, alpha: float, weights: Array
) -> SectorLevels:
    """The radii exceeded with probability alpha, and with its parts in proportion to `weights`, in
    the sectors between consecutive `edges`, which are in radians."""
    # The model must be defined on all but a small part of alpha.
    u = shells(maps.n_dim).reshape(-1, maps.n_dim)
    u = u[np.linalg.norm(u, axis=1) < -ndtri(1e-3 * alpha)]
    require_defined(u, maps.transport(u))
    image = Shells(maps.transport, maps.n_dim)
    axes = [image.axis(column) for column in range(maps.n_dim)]
    limits = [*pairwise(edges / polar.radians), (polar.start, polar.start + polar.turn)]
    *parts, whole = (_Sector(maps, polar, axes, low, high) for low, high in limits)
    occurrence = np.array([part.occurrence for part in parts])
    alphas = _share_out(alpha, weights, occurrence)
    levels = np.array([p.level(np.array([alpha, a])) for p, a in zip(parts, alphas, strict=True)])
    omnidirectional = float(whole.level(np.array([alpha]))[0])
    return SectorLevels(whole.occurrence, omnidirectional, occurrence, alphas, *levels.T)
