"""A few rows that stand for many."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array

_CHUNK = 1 << 16


def thin(columns: Sequence[NDArray[Any]], cells: int) -> tuple[Array, NDArray[np.intp]]:
    """One row from each occupied cell of a grid with ``cells`` to a side, and the cell's count.

    Rows that are not finite are passed over. Memory does not grow with the number of rows.
    """
    d = len(columns)
    low, high = np.full((d, 1), np.inf), np.full((d, 1), -np.inf)
    for block in _blocks(columns):
        low = np.minimum(low, block.min(axis=1, keepdims=True))
        high = np.maximum(high, block.max(axis=1, keepdims=True))
    scale = (cells - 1e-6) / np.where(high > low, high - low, 1.0)
    counts, rows = np.zeros(cells**d, np.intp), np.empty((d, cells**d))
    for block in _blocks(columns):
        cell = np.ravel_multi_index(tuple(((block - low) * scale).astype(np.intp)), (cells,) * d)
        fresh = counts[cell] == 0
        occupied, first = np.unique(cell[fresh], return_index=True)
        rows[:, occupied] = block[:, fresh][:, first]
        counts += np.bincount(cell, minlength=len(counts))
    return rows.T[counts > 0], counts[counts > 0]


def spread(points: Array, count: int, first: int) -> list[int]:
    """The indices of ``count`` rows, from ``first`` on, each the farthest from those before it."""
    chosen, distance = [first], np.full(len(points), np.inf)
    while len(chosen) < count:
        offset = points - points[chosen[-1]]
        np.minimum(distance, np.einsum("ij,ij->i", offset, offset), out=distance)
        chosen.append(int(distance.argmax()))
    return chosen


def _blocks(columns: Sequence[NDArray[Any]]) -> Iterator[Array]:
    for start in range(0, len(columns[0]), _CHUNK):
        block = np.array([column[start : start + _CHUNK] for column in columns], dtype=float)
        finite = np.isfinite(block).all(axis=0)
        if finite.any():
            yield block if finite.all() else block[:, finite]
