"""Turns linked crossings into the rings that a user sees."""

import numpy as np
from numpy.typing import NDArray

from ecore.hd import _chords
from ecore.hd.field import Indices
from ecore.hd.rays import Crossings, Rays
from ecore.types import Array


def finish_rings(
    rays: Rays, level: float, found: Crossings, after: Indices, extent: Array
) -> list[Array]:
    """The rings, largest first: pieces anticlockwise and holes clockwise."""
    x, on_wall = found.x.copy(), found.on_wall
    seam = np.zeros(len(x), dtype=bool)
    if on_wall.any():
        x[on_wall], seam[on_wall] = rays.field.past_walls(level, found.u[on_wall])
    if seam.any():
        after, seam = _sew(x / extent, after, seam)
    matters = np.einsum("ij,ij->i", found.u, found.u) < rays.radius**2
    cycles = [cycle for cycle in _chords.cycles(after) if not seam[cycle[0]]]
    rings = []
    for cycle in cycles:
        apart = (x[cycle] != x[after[cycle]]).any(axis=1)
        if apart.sum() >= 3 and (matters[cycle].any() or on_wall[cycle].any()):
            rings.append(x[after[cycle[apart]]])
    areas = np.array([_area(ring / extent) for ring in rings])
    # The map from u may be a reflection.
    step = 1 if areas.sum() > 0 else -1
    return [np.ascontiguousarray(rings[i][::step]) for i in np.argsort(-np.abs(areas))]


def _area(ring: Array) -> float:
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _sew(x: Array, after: Indices, seam: NDArray[np.bool_]) -> tuple[Indices, NDArray[np.bool_]]:
    """Cut out the two sides of each seam, and join the curves that meet across it.

    Returns the new successors and the vertices that were cut out, which then follow themselves.
    """
    arrivals = np.flatnonzero(~seam & seam[after])
    departures = after[seam & ~seam[after]]
    if len(arrivals):
        gaps = np.linalg.norm(x[arrivals, None] - x[departures], axis=2)
        partners = gaps.argmin(axis=1)
        if len(set(partners)) == len(partners) and gaps.min(axis=1).max() < 1e-2:
            after = np.where(seam, np.arange(len(x)), after)
            after[arrivals] = departures[partners]
            return after, seam
    return after, np.zeros_like(seam)
