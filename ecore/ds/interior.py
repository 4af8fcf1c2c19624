"""A table of the grid cells that lie wholly inside a set of half-spaces."""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry._planes import overshoot
from ecore.samples._grid import Grid
from ecore.types import Array

_LAST_AXIS = 1 << 16
#: The most columns, by dimension. In 2-D the busy part of the table stays in the L1 cache.
_COLUMNS = {1: 1, 2: 2048, 3: 128**2, 4: 32**3, 5: 13**4}
#: Covers the single-precision rounding of a point's place on the grid, in bins.
_SLACK = 0.02


def interior_table(
    directions: Array, offsets: Array, lower: Array, upper: Array, n: int
) -> tuple[Grid, NDArray[np.uint32]] | tuple[None, None]:
    """A grid on the box, and its table (see `uncleared` in kernels.h) of the cells where every
    projection is below its offset. None where a table would not pay for n points."""
    d = len(lower)
    size = np.maximum(np.abs(lower), np.abs(upper))
    usable = np.isfinite(offsets).all() and (upper - lower > 1e-9 * size + 1e-290).all()
    side = round(min(_COLUMNS[d], n / 16) ** (1 / max(d - 1, 1)))
    if not usable or n < 4096 or (d > 1 and side < 6):
        return None, None
    columns = [side] * (d - 1)
    grid = Grid(lower, upper, [*columns, _LAST_AXIS])

    # Within a column, each half-space bounds the last coordinate from above or from below.
    leading, last = directions[:, :-1], directions[:, -1]
    reach = np.abs(leading) @ ((0.5 + _SLACK) / grid.scale[:-1])
    rounding = 1e-14 * (np.abs(directions) @ size + np.abs(offsets))
    centres = grid.points(columns, 0.5)
    with np.errstate(over="ignore", invalid="ignore"):
        planes = np.column_stack([leading, offsets - reach - rounding])
        planes /= np.maximum(np.abs(last), 1e-30)[:, None]
        top = (-overshoot(centres, planes[last >= 0]) - grid.origin[-1]) * grid.scale[-1]
        bottom = (overshoot(centres, planes[last < 0]) - grid.origin[-1]) * grid.scale[-1]
    if not np.isfinite(planes).all():
        return None, None
    first = np.floor(np.clip(bottom + _SLACK, 0, _LAST_AXIS - 2)) + 1
    count = np.maximum(np.floor(np.clip(top - _SLACK, 0, _LAST_AXIS - 1)) - first, 0)
    for axis in range(d - 1):  # the end bins are unbounded
        np.moveaxis(count.reshape(columns), axis, 0)[[0, -1]] = 0
    return grid, (first * _LAST_AXIS + count).astype(np.uint32)
