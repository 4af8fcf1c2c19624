"""Which of some scattered samples have nothing higher close by."""

import itertools
from functools import cache

import numpy as np

from ecore.search import _ascent
from ecore.types import Array, Indices

#: Cells a side, by dimension: of a few thousand samples, some tens lie in and around each cell.
_SIZES = {1: 256, 2: 48, 3: 20, 4: 12, 5: 8}


@cache
def _neighbours(d: int) -> Indices:
    steps = np.array(list(itertools.product((-1, 0, 1), repeat=d)), np.intp)
    return steps @ (_SIZES[d] + 2) ** np.arange(d, dtype=np.intp)


class Grid:
    """Cells over a box. Samples are neighbours if their cells touch."""

    def __init__(self, low: Array, extent: Array) -> None:
        self._box, self._d = (np.array(low), np.array(extent)), len(low)

    def cells(self, points: Array) -> Indices:
        return _ascent.cells(points, *self._box, _SIZES[self._d])

    def tops(self, *samples: tuple[Indices, Array]) -> Array:
        """The highest value in each cell, from pairs of cells and values."""
        tops = np.full((_SIZES[self._d] + 2) ** self._d, -np.inf)
        for cells, values in samples:
            _ascent.raise_tops(tops, cells, values)
        return tops

    def summits(self, tops: Array, cells: Indices, values: Array) -> Indices:
        """The rows of the values that no neighbour among `tops` passes, the highest first."""
        rows = _ascent.unsurpassed(tops, _neighbours(self._d), cells, values)
        return rows[np.argsort(-values[rows], kind="stable")] if len(rows) > 1 else rows
