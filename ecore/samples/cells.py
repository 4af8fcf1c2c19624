"""Classes a grid's cells as inside a region, outside it, or too near its boundary to tell."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.samples._count import INSIDE, OUTSIDE, UNSURE
from ecore.samples._grid import Grid
from ecore.types import Array

#: The most cells. Beyond three dimensions nearly all would lie near the boundary.
_CELLS = {1: 1 << 14, 2: 1 << 18, 3: 1 << 18}


def classify(
    contains: Callable[[Array], NDArray[np.bool_]],
    bounds: Array,
    outline: Sequence[Array],
    n: int,
) -> tuple[Grid, NDArray[np.uint8]]:
    """A grid over the region's (d, 2) bounds and its table, as fine as n points repay.

    A cell is settled only if `contains` agrees at its centre and at those of all its neighbours,
    and the outline touches none of them. In 2-D the outline is the boundary's rings. Otherwise it
    is points on the boundary, and in 3-D a thin part could slip between those, so no cell there is
    settled as outside.
    """
    d, (lower, upper) = len(bounds), bounds.T
    side = int(min(_CELLS.get(d, 0), n / 64) ** (1 / d))
    width = upper - lower
    if side < 16 or not (width > 1e-9 * np.abs(bounds).max(axis=1)).all():
        return Grid(np.zeros(d), np.ones(d), [3] * d), np.full(3**d, UNSURE, np.uint8)
    margin = 0.05 * width / side  # the end bins start just beyond the region
    grid = Grid(lower - margin, upper + margin, [side] * d)
    inside = contains(grid.points([side] * d, 0.5)).reshape([side] * d)
    touched = np.zeros_like(inside)
    for part in outline:
        place = (part - grid.origin) * grid.scale
        cells = np.clip(_traced(place) if d == 2 else place, 0, side - 1).astype(np.intp)
        touched[tuple(cells.T)] = True
    near_inside, near_outside = _grown(inside | touched), _grown(~inside | touched)
    table = np.full(inside.shape, OUTSIDE, np.uint8)
    core = (slice(1, -1),) * d
    table[core] = np.where(near_outside, np.where(near_inside | (d > 2), UNSURE, OUTSIDE), INSIDE)[
        core
    ]
    return grid, table.ravel()


def _traced(ring: Array) -> Array:
    """Points round a closed ring, at most half a unit apart."""
    closed = np.vstack([ring, ring[:1]])
    along = np.concatenate([[0], np.hypot(*np.diff(closed, axis=0).T).cumsum()])
    steps = np.arange(0, along[-1] + 0.5, 0.5)
    return np.column_stack([np.interp(steps, along, column) for column in closed.T])


def _grown(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells that are marked or have a marked neighbour, diagonal ones included."""
    for axis in range(mask.ndim):
        before = np.moveaxis(mask, axis, 0)
        after = before.copy()
        after[1:] |= before[:-1]
        after[:-1] |= before[1:]
        mask = np.moveaxis(after, 0, axis)
    return mask
