"""Exact order statistics of a sample's projections, in little memory and about one pass.

As in Floyd and Rivest's selection, a random pilot brackets each wanted value, and a sweep keeps
only what falls within the brackets. The pilot's order statistics are found the same way. The
sweep's counts prove whether a bracket held, so no result depends on the pilot or on the chunks.

Ranks count from the largest value, which has rank 0.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore import pool
from ecore.ds._store import Store
from ecore.ds._sweep import Sweep
from ecore.ds.interior import interior_table
from ecore.geometry.axes import axis_directions
from ecore.samples.populations import Population
from ecore.types import Array, Progress

Ranks = NDArray[np.int64]

#: The half-width of a bracket, in standard deviations of the pilot's count.
MARGIN = 4.0
#: The most projections kept at once: 256 MB.
BUDGET = 32_000_000
_MOST_SLOTS = 1 << 15
_HISTOGRAM_BINS = 256
#: What a pilot row and one more level of pilots cost, in units of one kept projection.
_ROW_COST, _LEVEL_COST = 3, 25_000


def order_statistics(
    population: Population, directions: Array, ranks: Ranks, progress: Progress
) -> Array:
    """(m, k): for each of m directions, the projections at its k ascending ranks."""
    axes = axis_directions(population.n_dim)
    found = []
    for start in range(0, len(ranks), _MOST_SLOTS):
        part = slice(start, start + _MOST_SLOTS)
        # The axes go last, at the deepest rank. Their brackets place the grids.
        deepest = np.full((len(axes), ranks.shape[1]), ranks[part].max())
        wanted = np.vstack([directions[part], axes]), np.vstack([ranks[part], deepest])
        found.append(_select(population, *wanted, progress, 0)[: -len(axes)])
    return np.vstack(found)


@dataclass(frozen=True)
class _Brackets:
    directions: Array
    low: Array
    high: Array
    #: How many projections each should hold.
    expected: Array
    #: The lower and the upper corner of the box that they enclose.
    box: tuple[Array, Array]

    def sweep(self, population: Population, progress: Progress) -> Iterator[Any]:
        lower, upper = self.box
        half = np.abs(upper - lower) / 2
        table = interior_table(self.directions, self.low, lower, upper, population.n)
        job = Sweep(self.directions, self.low, self.high, lower / 2 + upper / 2, half, *table)
        # Bound both the time that a task takes and the values that it returns.
        rows = min(2**32 / len(self.low), 2**20 * population.n / (self.expected.sum() + 1))
        for done, summary in population.scan(job, int(rows)):
            progress(done)
            yield summary


def _select(
    population: Population, directions: Array, ranks: Ranks, progress: Progress, salt: int
) -> Array:
    """A rank before the first gives +inf, and one past the last -inf."""
    values = np.where(ranks < 0, np.inf, np.where(ranks < population.n, np.nan, -np.inf))
    slots = np.arange(len(ranks))
    for attempt in range(5):
        progress(0, population.n)
        margin, salt = MARGIN + 2 * attempt, salt + 1 + 64 * attempt
        brackets = _bracket(population, directions[slots], ranks[slots], progress, margin, salt)
        found = _resolve(population, brackets, ranks[slots], progress)
        values[slots] = np.where(np.isnan(values[slots]), found, values[slots])
        missed = np.asarray(np.isnan(values).any(axis=1))
        if not missed.any():
            return values
        missed[-2 * population.n_dim :] = True
        slots = np.flatnonzero(missed)
    raise RuntimeError("the sample changes from one reading to the next")


def _pilot_ranks(first: Any, last: Any, ratio: Any, margin: float) -> tuple[Any, Any]:
    """The ranks in a pilot that very probably enclose ranks `first` to `last` of the sample."""
    spread = margin * np.sqrt(ratio - 1) / ratio
    before = np.floor((first + 1) / ratio - spread * np.sqrt(first + 1)) - 1
    after = np.ceil(last / ratio + spread * np.sqrt(last) + margin**2 / 6)
    return np.maximum(before, -1), after


def _bracket(
    population: Population,
    directions: Array,
    ranks: Ranks,
    progress: Progress,
    margin: float,
    salt: int,
) -> _Brackets:
    n, (m, d) = population.n, directions.shape
    real = (ranks >= 0) & (ranks < n)
    last = np.where(real, ranks, 0).max(axis=1)
    first = np.where(real, ranks, last[:, None]).min(axis=1)

    # A larger pilot costs more to read, and leaves fewer projections to keep.
    ratios = 2.0 ** np.arange(2, 17)
    runs = np.flatnonzero(np.diff(last, prepend=-1) | np.diff(first, prepend=-1))  # one an alpha
    before, after = _pilot_ranks(first[runs, None], last[runs, None], ratios, margin)
    kept = np.diff(runs, append=m) @ np.minimum((after - before) * ratios, n)
    cost = _LEVEL_COST + _ROW_COST * n / ratios + kept
    best = int(np.where(kept <= BUDGET, cost, np.inf).argmin()) if kept[0] <= BUDGET else 2
    if cost[best] >= m * n:
        unbounded = np.full(m, np.inf)
        box = -np.ones(d), np.ones(d)
        return _Brackets(directions, -unbounded, unbounded, np.full(m, float(n)), box)

    before, after = _pilot_ranks(first, last, ratios[best], margin)
    pilot = population.thinned(int(math.log2(ratios[best])), salt)
    wanted = np.column_stack([before, after]).astype(np.int64)
    high, low = _select(pilot, directions, wanted, progress, salt).T
    corners = np.nan_to_num(low[-2 * d :], posinf=0.0, neginf=0.0)
    expected = np.minimum((after - before) * ratios[best], n)
    return _Brackets(directions, low, high, expected, (-corners[:d], corners[d:]))


def _resolve(
    population: Population, brackets: _Brackets, ranks: Ranks, progress: Progress, depth: int = 0
) -> Array:
    """The projections at the ranks, or NaN where a bracket missed."""
    if brackets.expected.sum() > 1.01 * BUDGET and depth < 3:
        progress(0, population.n)
        narrow = _narrow(population, brackets, ranks, progress)
        found = _resolve(population, narrow, ranks.reshape(-1, 1), progress, depth + 1)
        return found.reshape(ranks.shape)

    store, counts = Store(brackets.expected), np.zeros((3, len(ranks)), np.int64)
    for chunk_counts, slots, values in brackets.sweep(population, progress):
        counts += chunk_counts
        store.add(slots, values)
    _, at_high, at_low = counts[:, :, None]
    sizes = np.array(store.sizes())[:, None]
    inner = ranks - (counts[0] + counts[1])[:, None]
    found = np.where(inner < 0, brackets.high[:, None], brackets.low[:, None])
    found[(inner < -at_high) | (inner >= sizes + at_low)] = np.nan

    step = max(len(ranks) * 2**18 // (int(sizes.sum()) + 1), 1)

    def select(start: int) -> None:
        store.select(start, inner[start : start + step], found[start : start + step])

    for _ in pool.run(select, range(0, len(ranks), step), threads=population.threads):
        pass
    return found


def _narrow(
    population: Population, brackets: _Brackets, ranks: Ranks, progress: Progress
) -> _Brackets:
    """Spend a sweep on histograms, to give each rank a bracket of its own, a few bins wide."""
    (m, k), bins = ranks.shape, _HISTOGRAM_BINS
    bounded = np.isfinite(brackets.high) & np.isfinite(brackets.low)
    high = np.where(bounded, brackets.high, 0.0)
    width = np.maximum(high - np.where(bounded, brackets.low, 0.0), 1e-290) / bins
    above, histogram = np.zeros(m, np.int64), np.zeros(m * bins, np.int64)
    for counts, slots, values in brackets.sweep(population, progress):
        above += counts[0] + counts[1]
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
        brackets,
        directions=brackets.directions[slot],
        low=np.where(bounded & (index < bins - 1), inner_low, brackets.low[slot]),
        high=np.where(bounded & (index > 0), inner_high, brackets.high[slot]),
        expected=np.where(bounded, 1.2 * histogram[slot * bins + index], brackets.expected[slot]),
    )
