"""A series in time, and the storm peaks of its projections."""

import numpy as np
from numpy.typing import NDArray

from ecore.storms._peaks import block_starts, find_peaks
from ecore.types import Array, Indices

#: A component of a direction that moves a projection by this share is the rounding of a sine.
_NEGLIGIBLE = 1e-13
#: A billion such values add up to a double.
_LARGEST = 1e299
#: Rows that stay in the cache.
_CHUNK = 1 << 13


class Series:
    """Finite columns `x`, (d, n), at increasing `seconds`, whose peaks are `separation` apart."""

    def __init__(self, x: Array, seconds: NDArray[np.int64], separation: int) -> None:
        self.x, self.seconds, self.separation = x, seconds, separation
        self._starts = block_starts(seconds, separation)
        #: Each variable's smallest and largest value.
        self.least, self.most = x.min(axis=1), x.max(axis=1)
        if (size := max(-self.least.min(), self.most.max())) > _LARGEST:
            raise ValueError(f"values must be small enough to add without overflow, got {size:g}")
        spans = int(seconds[-1] - seconds[0]) // separation + 1
        #: No direction can have more peaks.
        self.most_peaks = min(spans, len(self._starts) - 1)

    def spread(self) -> tuple[Array, bool]:
        """Each variable's standard deviation, and whether the variables are collinear.

        These scale the directions. Ranges of rounded values would stand in simple ratios, and so
        tie different rows on a diagonal; the units' rounding errors would then choose the peaks.
        """
        (d, n), ranges = self.x.shape, self.most - self.least
        centre, units = self.x.mean(axis=1)[:, None], np.where(ranges > 0, ranges, 1.0)[:, None]
        products = np.zeros((d, d))
        for start in range(0, n, _CHUNK):
            scaled = (self.x[:, start : start + _CHUNK] - centre) / units
            products += np.einsum("in,jn->ij", scaled, scaled)
        spreads = np.linalg.eigvalsh(products)
        return ranges * np.sqrt(products.diagonal() / n), bool(spreads[0] < 1e-13 * spreads[-1])

    def _exact(self, directions: Array) -> Array:
        reach = np.abs(directions) * (self.most - self.least)
        negligible = (reach > 0) & (reach < _NEGLIGIBLE * reach.max(axis=1)[:, None])
        return np.where(negligible, 0.0, directions)

    def visits(self, direction: Array) -> int:
        """In how many spans of the separation the projection takes its largest value."""
        values = np.einsum("j,jn->n", self._exact(direction[None])[0], self.x)
        spans = self.seconds[values == values.max()] // self.separation
        return 1 + int(np.count_nonzero(spans[1:] != spans[:-1]))

    def peaks(self, directions: Array) -> tuple[Array, Indices]:
        """Rows that start with each direction's ascending peaks, and how many those are."""
        exact = self._exact(directions)
        peaks = np.full((len(directions), self.most_peaks), np.inf)
        counts = find_peaks(self.x, self.seconds, self._starts, self.separation, exact, peaks)
        peaks[:, : counts.max()].sort(axis=1)
        return peaks, counts

    def descending_peaks(self, direction: Array) -> Array:
        """All the peaks in one direction."""
        peaks, (count,) = self.peaks(direction[None])
        return peaks[0, :count][::-1]
