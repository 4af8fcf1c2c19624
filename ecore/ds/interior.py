"""A table of the grid cells that lie wholly inside a set of half-spaces.

The grid starts exactly on one face of the box that the axes' half-spaces enclose, so that points
tied on that face, such as zeros, are cleared too. Its bins widen away from that face as far as the
sample is skewed. See ec_interior in sampling_kernels.h.
"""

import numpy as np
from numpy.typing import NDArray

from ecore.ds._sift import Interior
from ecore.geometry._planes import overshoot
from ecore.types import Array

_LAST_AXIS = (1 << 16) - 1
#: The most columns, by dimension. In 2-D the busy part of the table stays in the L1 cache.
_COLUMNS = {1: 1, 2: 2048, 3: 128**2, 4: 32**3, 5: 12**4}
#: A column costs about as much to work out as this many points cost to sift and keep.
_ROWS_PER_COLUMN = 256
#: The bits of mantissa in the high half of a double, and all the bits of 1.
_MANTISSA, _ONE = 20, 0x3FF << 52
#: Bounds the relative rounding of a projection, and of a place on the grid, many times over.
_ROUNDING = 1e-14


def no_interior(d: int, radius: float = 0.0) -> Interior:
    """A table that clears nothing."""
    ones, zeros = np.ones(d), np.zeros(d, int)
    return Interior(ones * np.nan, ones, ones, zeros, zeros, np.zeros(1, np.uint32), radius)


def interior(directions: Array, offsets: Array, sketch: Array, n: int, radius: float) -> Interior:
    """The cells where no projection is above its offset, as finely as n points repay.

    The directions end with `axis_directions`. `sketch` is a few points of the sample.
    """
    d = directions.shape[1]
    lower, upper = -offsets[-2 * d : -d], offsets[-d:]
    side = round(min(_COLUMNS[d], n / _ROWS_PER_COLUMN) ** (1 / max(d - 1, 1)))
    with np.errstate(over="ignore", invalid="ignore"):
        width, size = upper - lower, np.maximum(np.abs(lower), np.abs(upper))
        usable = np.isfinite(offsets).all() and np.isfinite(width).all()
        if not usable or (width <= 1e-9 * size + 1e-290).any() or (d > 1 and side < 4):
            return no_interior(d, radius)
        bins = np.array([side] * (d - 1) + [_LAST_AXIS])
        sign, shift = _layout((sketch - lower) / width, bins)
        origin = np.where(sign > 0, lower, upper)
        scale = _edges(bins, shift) / width

        # The half-spaces on the grid, tilted and moved in by more than any rounding. Those of the
        # faces at its origin hold for every point on it.
        normals = directions * sign / scale
        room = offsets - directions @ origin
        at_origin = (directions[:, None] == np.diag(-sign)).all(axis=2).any(axis=1) & (room >= 0)
        tilt = _ROUNDING * (1 + 2.0 ** (_MANTISSA - shift))
        room -= _ROUNDING * (np.abs(directions) @ np.abs(origin) + np.abs(offsets)) + 1e-320
        planes = np.column_stack([normals + tilt * np.abs(normals), room])[~at_origin]
        planes /= np.abs(planes[:, :-1]).max(axis=1)[:, None]
        if not np.isfinite(planes).all():
            return no_interior(d, radius)
        return Interior(origin, sign, scale, shift, bins, _columns(planes, side, shift), radius)


def _layout(places: Array, bins: NDArray[np.int_]) -> tuple[Array, NDArray[np.int_]]:
    """Each axis's sign and shift, from points whose box is the unit cube."""
    sign = np.where(2 * (places > 0.5).sum(axis=0) > len(places), -1.0, 1.0)
    places = np.sort(np.where(sign > 0, places, 1 - places), axis=0)
    off_face = np.minimum(((places <= 0).sum(axis=0) + len(places)) // 2, len(places) - 1)
    median = np.maximum(places[off_face, np.arange(len(sign))], 1e-9)
    # Even bins serve until the median lies within an eighth of the box from the face.
    octaves = np.clip(-np.log2(median) - 2, 1, np.maximum(bins / 4, 1))
    return sign, _MANTISSA - np.ceil(np.log2(bins / octaves)).astype(int)


def _edges(bins: NDArray[np.int_], shift: NDArray[np.int_]) -> Array:
    """Where bins start on the grid."""
    return ((bins.astype(np.int64) << shift + 32) + _ONE).view(np.float64) - 1


def _columns(planes: Array, side: int, shift: NDArray[np.int_]) -> NDArray[np.uint32]:
    """Along each edge of a column, each half-space bounds the last axis from above or from below.
    What is inside on all its edges is inside, since the region is convex."""
    k = len(shift) - 1
    shape = (side + 1,) * k
    corners = _edges(np.indices(shape).reshape(k, (side + 1) ** k).T, shift[:-1])
    last = planes[:, k]
    bounds = np.delete(planes, k, axis=1) / np.maximum(np.abs(last), 1e-30)[:, None]
    ends = np.array([overshoot(corners, bounds[last < 0]), overshoot(corners, bounds[last >= 0])])
    ends = ends.reshape(2, *shape)
    for axis in range(1, k + 1):
        along = np.moveaxis(ends, axis, 0)
        along[:-1], along[-1] = np.maximum(along[:-1], along[1:]), np.inf
    bottom, top = ends[0].ravel(), -ends[1].ravel()
    first, stop = ((1 + np.maximum([bottom, top], 0)).view(np.int64) - _ONE) >> shift[-1] + 32
    first = np.where(bottom > 0, np.minimum(first + 1, _LAST_AXIS), 0)
    count = np.maximum(np.minimum(stop, _LAST_AXIS) - first, 0)
    return ((first << 16) + count).astype(np.uint32)
