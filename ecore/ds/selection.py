"""Exact order statistics of a sample's projections, in little memory and about one pass.

As in Floyd and Rivest's selection, a random pilot gives each direction a floor that very probably
lies below the wanted values. One pass keeps the outer points, which may project above a floor, and
a tree of those gives the values. The pilot's own order statistics are found the same way. A value
at or above its floor is proved, so no result depends on the pilot or on the chunks.

Where the outer points would not fit in memory, brackets.py keeps only projections near each value.
Ranks count from the largest value, which has rank 0.
"""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ecore import pool
from ecore.ds import brackets
from ecore.ds._interior import Interior
from ecore.ds._tree import Tree
from ecore.ds.brackets import Brackets, Counts, Ranks, outer_points
from ecore.geometry.axes import axis_directions
from ecore.geometry.sphere import half_space_radius, outside_ball
from ecore.samples._sources import ArraySource, Source
from ecore.samples.populations import Population
from ecore.simd._vector import ndtri
from ecore.types import Array, Progress

#: How far a floor lies below its value, in standard deviations of the pilot's count. One direction
#: in 30,000 then needs a second pass.
MARGIN = 4.0
#: Directions times rows of ranks in one pass, which bounds the tables and the counts.
_MOST_SLOTS = 1 << 15
#: A pilot has one row in each of these.
_RATIOS = np.exp2(np.arange(2, 17, dtype=np.float64))
#: Measured costs, in units of one point put in a tree: a pilot's row, a kept projection, and for
#: one more level of pilots each direction and the level itself.
_ROW_COST, _VALUE_COST, _DIRECTION_COST, _LEVEL_COST = 1.5, 0.5, 80, 15_000
#: Points that show where a sample's bulk lies.
_SKETCH = 128


def order_statistics(
    population: Population, directions: Array, ranks: Ranks, progress: Progress
) -> Array:
    """(m, g, k): for each of m directions, the projections at g rows of k ascending ranks."""
    axes, step = axis_directions(population.n_dim), max(_MOST_SLOTS // len(ranks), 1)
    search, found = _Search(progress), []
    for start in range(0, len(directions), step):
        # The axes go last. Their floors place the interior table.
        group = np.concatenate([directions[start : start + step], axes])
        found.append(search.run(population, group, ranks)[: -len(axes)])
    return np.concatenate(found)


class _Search:
    """What a sample and its pilots share."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.salt = progress, 0
        #: A few rows of the smallest pilot.
        self.sketch = np.empty((0, 0))

    def run(self, population: Population, directions: Array, ranks: Ranks) -> Array:
        values = self._attempt(population, directions, ranks, MARGIN)
        margins = (MARGIN + 2 * attempt for attempt in range(1, 5))
        while np.isnan(values).any():
            if (margin := next(margins, None)) is None:
                raise RuntimeError("the sample changes from one reading to the next")
            missed = np.asarray(np.isnan(values).any(axis=(1, 2)))
            missed[-2 * population.n_dim :] = True
            found = self._attempt(population, directions[missed], ranks, margin)
            values[missed] = np.where(np.isnan(found), values[missed], found)
        return values

    def _attempt(
        self, population: Population, directions: Array, ranks: Ranks, margin: float
    ) -> Array:
        """The values, or NaN where the pilot misled."""
        n, (m, d) = population.n, directions.shape
        most = brackets.MEMORY // (24 * d + 8)  # a point, its copy in the tree, and its boxes
        cost, ratio, after, outer = _cheapest_pilot(n, d, m, int(ranks.max()), margin)
        if n <= max(min(cost, most), _SKETCH):
            self.progress(0, n)
            parts = [part for _, part in population.scan(_all_rows)]
            self.progress(n)
            self.sketch = np.concatenate([np.empty((0, d)), *parts])[:: n // _SKETCH + 1]
            return _from_tree(Tree(parts, d), directions, ranks, np.full(m, -np.inf), population)

        if outer <= most:
            floors = self._pilot(population, ratio, directions, np.array([[after]])).ravel()
            table = self._interior(population, directions, floors, ranks)
            if kept := self._outer_tree(population, table, most):
                tree, faces = kept
                found = _from_tree(tree, directions, ranks, floors, population)
                found[found < floors[:, None, None]] = np.nan
                return _with_ties(found, directions, ranks, table, faces)
        return self._by_brackets(population, directions, ranks, margin)

    def _pilot(
        self, population: Population, ratio: float, directions: Array, ranks: Ranks
    ) -> Array:
        """A rank before the first gives +inf, and one past the last -inf."""
        self.salt += 1
        pilot = population.thinned(int(math.log2(ratio)), self.salt)
        values = self.run(pilot, directions, np.maximum(np.minimum(ranks, pilot.n - 1), 0))
        return np.where(ranks < 0, np.inf, np.where(ranks < pilot.n, values, -np.inf))

    def _interior(
        self, population: Population, directions: Array, floors: Array, ranks: Ranks
    ) -> Interior:
        deepest = int(ranks.max())
        limit = half_space_radius(min((deepest + 1) / population.n, 0.5))
        radius = population.inner_radius(np.column_stack([directions, floors]), limit)
        return Interior(directions, floors, self.sketch, population.n, deepest, radius)

    def _outer_tree(
        self, population: Population, table: Interior, most: int
    ) -> tuple[Tree, Counts] | None:
        """The outer points and the counts at the table's faces; None if there are too many."""
        n, d = population.n, population.n_dim
        drawn = float(outside_ball(table.radius, d)) if table.radius else 1.0
        if drawn * n > most and (size := len(self.sketch)):
            # A few outer points in the sketch are chance. Many spare a pass that would be given up.
            points = table.sift(ArraySource(self.sketch.T), 0, size, size)[0]
            outer = len(np.unique(points, axis=0))  # copies of the table's corner are not all kept
            if (outer - 2 * math.sqrt(outer) - 2) * n > most * size:
                return None
        parts, faces, left, kept = list[Array](), np.zeros((2, d), np.int64), n, 0
        self.progress(0, n)
        for rows, pieces in population.scan(partial(_outer, table, most // 4), drawn=drawn):
            self.progress(rows)
            left, kept = left - rows, kept + sum(len(points) for points, _ in pieces or [])
            if pieces is None or kept > most:
                self.progress(0, -left)
                return None
            for points, counts in pieces:
                parts.append(points)
                faces += counts
        return Tree(parts, d, population.threads), faces

    def _by_brackets(
        self, population: Population, directions: Array, ranks: Ranks, margin: float
    ) -> Array:
        n, m, (g, k) = population.n, len(directions), ranks.shape
        # A larger pilot costs more to read, and leaves fewer projections to keep.
        before, after = _pilot_ranks(ranks[:, :1], ranks[:, -1:], _RATIOS, margin)
        expected = np.minimum((after - before) * _RATIOS, n)
        kept = m * expected.sum(axis=0)
        cost = _ROW_COST * n / _RATIOS + _VALUE_COST * kept
        fits = 8 * kept <= brackets.MEMORY
        best = int(np.where(fits, cost, np.inf).argmin()) if fits[0] else 2
        wanted = np.column_stack([before[:, best], after[:, best]]).astype(np.int64)
        ends = self._pilot(population, _RATIOS[best], directions, wanted)
        table = self._interior(population, directions, ends[:, :, 1].min(axis=1), ranks)
        high, low = ends.reshape(m * g, 2).T.copy()
        slots = np.repeat(directions, g, axis=0), low, high, np.tile(expected[:, best], m)
        found, faces = Brackets(*slots, table).resolve(
            population, np.tile(ranks, (m, 1)), self.progress
        )
        return _with_ties(found.reshape(m, g, k), directions, ranks, table, faces)


def _pilot_ranks(first: Any, last: Any, ratio: Array, margin: float) -> tuple[Array, Array]:
    """The ranks in a pilot that very probably enclose ranks `first` to `last` of the sample."""
    spread = margin * np.sqrt(ratio - 1) / ratio
    before = np.floor((first + 1) / ratio - spread * np.sqrt(first + 1)) - 1
    after = np.ceil(last / ratio + spread * np.sqrt(last) + margin**2 / 6)
    return np.maximum(before, -1), after


@lru_cache(maxsize=256)
def _cheapest_pilot(n: int, d: int, m: int, rank: int, margin: float) -> tuple[Any, ...]:
    """Its cost, its ratio, its rank, and the outer points that a normal sample would leave."""
    after = _pilot_ranks(0, rank, _RATIOS, margin)[1].astype(np.int64)
    outer = n * outside_ball(-ndtri(np.minimum((after + 1) * _RATIOS / max(n, 1), 0.5)), d)
    cost = _LEVEL_COST + _DIRECTION_COST * m + _ROW_COST * n / _RATIOS + outer
    return tuple(column[cost.argmin()] for column in (cost, _RATIOS, after, outer))


def _all_rows(source: Source, start: int, stop: int) -> Array:
    return source.rows(start, stop)


def _outer(
    table: Interior, most: int, source: Source, start: int, stop: int
) -> list[tuple[Array, Counts]] | None:
    pieces = []
    for points, faces in outer_points(table, source, start, stop):
        pieces.append((points, faces))
        if (most := most - len(points)) < 0:
            return None
    return pieces


def _from_tree(
    tree: Tree, directions: Array, ranks: Ranks, floors: Array, population: Population
) -> Array:
    # At worst a task projects every point, which takes a few tenths of a second.
    step = max(2**26 // ((tree.n + 1) * len(ranks)), 8)

    def select(start: int) -> Array:
        return tree.select(directions[start : start + step], ranks, floors[start : start + step])

    starts = range(0, len(directions), step)
    if len(starts) == 1:
        return select(0)
    return np.concatenate(list(pool.run(select, starts, threads=population.threads)))


def _with_ties(
    found: Array, directions: Array, ranks: Ranks, table: Interior, faces: Counts
) -> Array:
    """Fill in the ranks that fall among the points tied on a face, which the table dropped."""
    for j in np.flatnonzero(faces[1]) if np.isnan(found).any() else ():
        outward, offset = table.face(int(j))
        tied = (faces[0, j] <= ranks) & (ranks < faces[0, j] + faces[1, j])
        found[(directions == outward).all(axis=1)[:, None, None] & tied] = offset
    return found
