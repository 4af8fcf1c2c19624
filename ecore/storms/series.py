"""A series in time, and the storm peaks of its projections."""

import numpy as np
from numpy.typing import NDArray

from ecore.storms._peaks import block_starts, find_peaks
from ecore.types import Array, Indices

#: A component of a direction that moves a projection by this share is the rounding of a sine.
_NEGLIGIBLE = 1e-13


class Series:
    """Finite columns `x`, (d, n), at increasing `seconds`, whose peaks are `separation` apart."""

    def __init__(self, x: Array, seconds: NDArray[np.int64], separation: float) -> None:
        self.x, self.seconds, self.separation = x, seconds, separation
        self._starts = block_starts(seconds, separation)
        #: Each variable's smallest and largest value.
        self.least, self.most = x.min(axis=1), x.max(axis=1)
        spans = int((seconds[-1] - seconds[0]) / separation) + 1
        #: No direction can have more peaks.
        self.most_peaks = min(spans, len(self._starts) - 1)

    def widths(self) -> Array:
        """Each variable's standard deviation.

        Ranges of rounded values would stand in simple ratios, and so tie different rows on a
        diagonal. Rounding errors, and with them the units, would then choose the peaks.
        """
        sizes = np.maximum(-self.least, self.most)
        return np.array(
            [
                size * (column / size).std() if varies else 0.0
                for column, size, varies in zip(self.x, sizes, self.least < self.most, strict=True)
            ]
        )

    def peaks(self, directions: Array) -> tuple[Array, Indices]:
        """Rows that start with each direction's ascending peaks, and how many those are."""
        reach = np.abs(directions) * (self.most - self.least)
        exact = np.where(reach < _NEGLIGIBLE * reach.max(axis=1)[:, None], 0.0, directions)
        peaks = np.full((len(directions), self.most_peaks), np.inf)
        counts = find_peaks(self.x, self.seconds, self._starts, self.separation, exact, peaks)
        peaks[:, : counts.max()].sort(axis=1)
        return peaks, counts
