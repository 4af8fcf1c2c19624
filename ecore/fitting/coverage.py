"""Where most, and where a few, of many plane regions overlap."""

from collections.abc import Sequence

import contourpy
import numpy as np

from ecore.types import Array

# Along each axis: finer than a printed figure shows.
_CELLS = 1024


def _overlap(rings: Sequence[Array], origin: Array, step: Array) -> Array:
    """How many regions cover each grid node, as [row, column].

    Each edge adds or removes one from the point where it crosses a row onwards. Sharing that
    between the two nearest nodes places boundaries to a fraction of a cell along the row.
    """
    start = (np.concatenate(rings) - origin) / step
    end = (np.concatenate([np.roll(ring, -1, axis=0) for ring in rings]) - origin) / step
    first, last = (np.clip(np.ceil(p[:, 1]), 0, _CELLS).astype(np.intp) for p in (start, end))
    crossings = np.abs(last - first)
    edge = np.repeat(np.arange(len(start)), crossings)
    rows = np.arange(len(edge)) + (np.minimum(first, last) - np.cumsum(crossings) + crossings)[edge]
    start, run = start[edge], (end - start)[edge]
    x = np.clip(start[:, 0] + (rows - start[:, 1]) / run[:, 1] * run[:, 0] + 0.5, 0, _CELLS)
    column, share = x.astype(np.intp), x % 1
    entering = -np.sign(run[:, 1])  # an anticlockwise ring runs down its left side
    cell, size = rows * (_CELLS + 2) + column, _CELLS * (_CELLS + 2)
    changes = np.bincount(cell, entering * (1 - share), size)
    changes += np.bincount(cell + 1, entering * share, size)
    return changes.reshape(_CELLS, _CELLS + 2)[:, :_CELLS].cumsum(axis=1)


def envelopes(regions: Sequence[Sequence[Array]], tail: float) -> tuple[list[Array], list[Array]]:
    """Rings round the points in all but a share `tail` of the regions, and in over that share.

    Each region is a list of rings, pieces anticlockwise and holes clockwise, as are the results.
    They are good to a thousandth of the outer one's extent.
    """
    n = len(regions)
    few = min(int(tail * n + 1e-9), (n - 1) // 2)
    vertices = [np.concatenate(region) for region in regions]
    # The wildest regions cannot reach the outer envelope, so they need not coarsen the grid.
    low = np.sort([v.min(axis=0) for v in vertices], axis=0)[few]
    high = np.sort([v.max(axis=0) for v in vertices], axis=0)[-1 - few]
    step = (high - low) / (_CELLS - 6)
    origin = low - 2.5 * step
    overlap = _overlap([ring for region in regions for ring in region], origin, step)
    tracer = contourpy.contour_generator(z=overlap, line_type=contourpy.LineType.Separate)

    def trace(level: float) -> list[Array]:
        return [origin + step * np.asarray(line)[:-1] for line in tracer.lines(level)]

    return trace(n - few - 0.5), trace(few + 0.5)
