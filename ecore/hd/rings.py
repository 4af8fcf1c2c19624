"""Turns linked crossings into the rings that a user sees."""

import math

import numpy as np
from numpy.typing import NDArray

from ecore.hd import _chords
from ecore.hd.rays import Crossings, Rays
from ecore.types import Array, Indices

#: A ring smaller than this, in the curve's extent, is dropped unless it holds some probability.
_TINY_RING = 1e-3


def finish_rings(
    rays: Rays, level: float, found: Crossings, after: Indices, extent: Array
) -> list[Array]:
    """The rings, largest first: pieces anticlockwise and holes clockwise."""
    x, on_wall = found.x.copy(), found.on_wall
    seam = np.zeros(len(x), dtype=bool)
    if on_wall.any():
        x[on_wall], seam[on_wall] = rays.field.past_walls(level, found.u[on_wall])
    if seam.any():
        after = _sew(x / extent, after, seam)
    differs = x != x.take(after, axis=0)
    rings, moves = [], differs[:, 0] | differs[:, 1]
    for cycle in _chords.cycles(after):
        ring = x.take(cycle[moves[cycle]], axis=0)
        if len(ring) >= 3 and (
            on_wall[cycle].any() or _matters(rays, found.u[cycle], ring / extent)
        ):
            rings.append(ring)
    areas = np.array([_area(ring) for ring in rings])
    # The map from u may be a reflection.
    step = 1 if areas.sum() > 0 else -1
    return [np.ascontiguousarray(rings[i][::step]) for i in np.argsort(-np.abs(areas))]


def _matters(rays: Rays, u: Array, x: Array) -> bool:
    """Whether a ring lies within the rays' ball, and is more than a speck left by a rough map."""
    # The density of u on the ring, relative to that on the ball, and the area of its box.
    density = math.exp((rays.radius**2 - np.einsum("ij,ij->i", u, u).min()) / 2)
    area = np.ptp(u[:, 0]) * np.ptp(u[:, 1])
    return density > 1 and bool(density * area > 10 or np.ptp(x, axis=0).max() > _TINY_RING)


def _area(ring: Array) -> float:
    x, y = ring[:, 0] - ring[0, 0], ring[:, 1] - ring[0, 1]
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _sew(x: Array, after: Indices, seam: NDArray[np.bool_]) -> Indices:
    """Cut out the two sides of each seam, and join the curves that meet across it.

    Returns the new successors. The vertices that were cut out follow themselves.
    """
    arrivals = np.flatnonzero(~seam & seam[after])
    departures = after[seam & ~seam[after]]
    if len(arrivals):
        gaps = np.linalg.norm(x[arrivals, None] - x[departures], axis=2)
        partners = gaps.argmin(axis=1)
        if len(set(partners)) == len(partners) and gaps.min(axis=1).max() < 1e-2:
            after = np.where(seam, np.arange(len(x)), after)
            after[arrivals] = departures[partners]
    return after
