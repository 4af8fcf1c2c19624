"""The level of a gridded density, by selection rather than by sorting."""

import math

import numpy as np
from numpy.typing import NDArray

from ecore import pool
from ecore.hd import _select
from ecore.types import Array

_CHUNK = 1 << 21  # cells
_BIN_BITS = 12
_SAMPLE = 1 << 14  # cells that place the first bins: four to a bin
_SORTED = 1 << 14  # candidates few enough to sort


class Cells:
    """A flat, contiguous array of densities, with its `least` value and its `total`."""

    def __init__(self, cells: NDArray[np.floating], threads: int | None) -> None:
        self._cells, self._threads = cells, threads
        self._chunks = [
            (part, np.empty((-(-len(part) // _select.BLOCK), 3)))
            for part in np.split(cells, range(_CHUNK, len(cells), _CHUNK))
        ]

        def summarise(chunk: tuple[NDArray[np.floating], Array]) -> tuple[float, float, Array]:
            octaves = np.zeros((2048, 2))
            return *_select.summarise(*chunk, octaves), octaves

        least, totals, octaves = zip(
            *pool.run(summarise, self._chunks, threads=threads), strict=True
        )
        self.least = min(least)
        self.total = math.fsum(totals) if math.isfinite(sum(totals)) else math.nan
        self._octaves = octaves

    def threshold(self, budget: float) -> float:
        """The largest cell value such that the cells below it sum to at most `budget`."""
        # Filing whole blocks under their least and their greatest cell brackets the answer.
        sums = np.sum(self._octaves, axis=0).cumsum(axis=0)
        budget = min(budget, sums[-1, 1] * (1 - 1e-13))
        low = int(np.searchsorted(sums[:, 0], budget * (1 - 1e-9), "right")) << 52
        top = min(budget * (1 + 1e-9), sums[-1, 1])
        high = ((int(np.searchsorted(sums[:, 1], top, "left")) + 1) << 52) - 1
        guess = self._sampled_bracket(budget)
        shift, bins = self._histogram(max(low, guess[0]), max(low, guess[0], min(high, guess[1])))
        if bins[0, 0] <= budget < bins[:, 0].sum():
            low = max(low, guess[0])
        else:
            shift, bins = self._histogram(low, high)
        while True:
            below = bins[:-1, 0].cumsum()
            filled = np.flatnonzero(bins[1:, 1])
            chosen = int(filled[max(np.searchsorted(below[filled], budget, "right") - 1, 0)])
            low += chosen << shift
            high = low + (1 << shift) - 1
            if shift == 0:
                return float(np.int64(low).view(np.float64))
            if bins[chosen + 1, 1] <= _SORTED:
                values = np.sort(self._collect(low, high))
                return float(
                    values[np.searchsorted(below[chosen] + values[:-1].cumsum(), budget, "right")]
                )
            shift, bins = self._histogram(low, high)

    def _sampled_bracket(self, budget: float) -> tuple[int, int]:
        """Keys that probably bracket the answer. In a rough grid, blocks bracket it poorly."""
        n = len(self._cells)
        size = min(n, _SAMPLE)
        # Steps of the golden ratio fall in with no period of the grid.
        places = (np.arange(size) * 0.6180339887498949 % 1.0 * n).astype(np.intp)
        sample = np.sort(np.abs(self._cells[places])).astype(np.float64)
        rank = int(np.searchsorted(sample.cumsum(), budget * size / n))
        margin = 8 + int(5 * math.sqrt(rank))
        low, high = sample.take([rank - margin, rank + margin], mode="clip").view(np.int64)
        return int(low), int(high)

    def _histogram(self, low: int, high: int) -> tuple[int, Array]:
        """The bits that each bin spans, and `_select.histogram` of the keys from low to high."""
        shift = max((high - low).bit_length() - _BIN_BITS, 0)
        n_bins = ((high - low) >> shift) + 1

        def count(chunk: tuple[NDArray[np.floating], Array]) -> Array:
            bins = np.zeros((n_bins + 1, 2))
            _select.histogram(*chunk, low, shift, bins)
            return bins

        parts = pool.run(count, self._chunks, threads=self._threads)
        return shift, sum(parts, np.zeros((n_bins + 1, 2)))

    def _collect(self, low: int, high: int) -> Array:
        def collect(chunk: tuple[NDArray[np.floating], Array]) -> Array:
            out = np.empty(_SORTED + _select.BLOCK)
            return out[: _select.collect(*chunk, low, high, out)]

        return np.concatenate(list(pool.run(collect, self._chunks, threads=self._threads)))
