"""Order statistics of more outer points than fit in memory.

A pass counts the projections above each bracket and keeps only those within it. The counts prove
whether the bracket held. Ranks count from the largest value, which has rank 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ecore import pool
from ecore.ds._interior import Interior
from ecore.ds._store import Store
from ecore.ds._tree import Tree
from ecore.samples._sources import Source
from ecore.samples.populations import Population
from ecore.types import Array, Progress

Ranks = NDArray[np.int64]
Counts = NDArray[np.int64]
#: The counts at the table's faces, and what `Tree.within` returns.
_Tally = tuple[Counts, Counts, Counts, Array]

#: The most bytes of points, or of projections, that are kept at once.
MEMORY = 256_000_000
#: Outer points handled at once. They and their tree stay in the cache.
_PIECE = 1 << 17
_HISTOGRAM_BINS = 256
#: Passes that may be spent on histograms, each of which narrows a bracket 200 times.
_MOST_NARROWINGS = 3


def outer_points(
    table: Interior, source: Source, start: int, stop: int
) -> Iterator[tuple[Array, Counts]]:
    """The points of some rows that the table does not clear, in pieces: see `Interior.sift`."""
    while start < stop:
        points, faces, start = table.sift(source, start, stop, min(_PIECE, stop - start))
        yield points, faces


@dataclass(frozen=True)
class Brackets:
    """For each slot, a direction and a closed range of its projections."""

    directions: Array
    low: Array
    high: Array
    #: How many projections each should hold.
    expected: Array
    #: It clears no point that projects above a `low`.
    table: Interior

    def resolve(
        self, population: Population, ranks: Ranks, progress: Progress, depth: int = 0
    ) -> tuple[Array, Counts]:
        """The projections at each slot's ranks, or NaN where its bracket missed; and the counts at
        the table's faces."""
        if 8 * self.expected.sum() > 1.01 * MEMORY and depth < _MOST_NARROWINGS:
            narrow = self._narrowed(population, ranks, progress)
            found, faces = narrow.resolve(population, ranks.reshape(-1, 1), progress, depth + 1)
            return found.reshape(ranks.shape), faces

        store, counts = Store(self.expected), np.zeros((3, len(ranks)), np.int64)
        faces = np.zeros((2, population.n_dim), np.int64)
        for more_faces, more_counts, sizes, values in self._scan(population, progress):
            faces += more_faces
            counts += more_counts
            store.add(sizes, values)
        _, at_high, at_low = counts[:, :, None]
        sizes = np.array(store.sizes())[:, None]
        inner = ranks - (counts[0] + counts[1])[:, None]
        found = np.where(inner < 0, self.high[:, None], self.low[:, None])
        found[(inner < -at_high) | (inner >= sizes + at_low)] = np.nan

        step = max(len(ranks) * 2**18 // (int(sizes.sum()) + 1), 1)

        def select(start: int) -> None:
            store.select(start, inner[start : start + step], found[start : start + step])

        for _ in pool.run(select, range(0, len(ranks), step), threads=population.threads):
            pass
        return found, faces

    def _tally(self, source: Source, start: int, stop: int) -> list[_Tally]:
        return [
            (faces, *Tree([points], source.n_dim).within(self.directions, self.low, self.high))
            for points, faces in outer_points(self.table, source, start, stop)
        ]

    def _scan(self, population: Population, progress: Progress) -> Iterator[_Tally]:
        # Bound both the time that a task takes and the values that it returns.
        rows = min(2**32 / len(self.low), 2**20 * population.n / (self.expected.sum() + 1))
        progress(0, population.n)
        for done, tallies in population.scan(self._tally, int(rows)):
            progress(done)
            yield from tallies

    def _narrowed(self, population: Population, ranks: Ranks, progress: Progress) -> "Brackets":
        """Spend a pass on histograms, to give each rank a bracket of its own, a few bins wide."""
        (m, k), bins = ranks.shape, _HISTOGRAM_BINS
        bounded = np.isfinite(self.high) & np.isfinite(self.low)
        high = np.where(bounded, self.high, 0.0)
        width = np.maximum(high - np.where(bounded, self.low, 0.0), 1e-290) / bins
        above, histogram = np.zeros(m, np.int64), np.zeros(m * bins, np.int64)
        for _, counts, sizes, values in self._scan(population, progress):
            above += counts[0] + counts[1]
            slots = np.repeat(np.arange(m), sizes)
            with np.errstate(over="ignore"):
                index = np.clip((high[slots] - values) / width[slots], 0, bins - 1).astype(np.intp)
            np.add.at(histogram, slots * bins + index, 1)
        through = above[:, None] + histogram.reshape(m, bins).cumsum(axis=1)
        index = (through[:, None, :-1] <= ranks[:, :, None]).sum(axis=2).ravel()

        slot = np.repeat(np.arange(m), k)
        inner_high = high[slot] - (index - 0.1) * width[slot]
        inner_low = high[slot] - (index + 1.1) * width[slot]
        bounded = bounded[slot]
        return replace(
            self,
            directions=self.directions[slot],
            low=np.where(bounded & (index < bins - 1), inner_low, self.low[slot]),
            high=np.where(bounded & (index > 0), inner_high, self.high[slot]),
            expected=np.where(bounded, 1.2 * histogram[slot * bins + index], self.expected[slot]),
        )
