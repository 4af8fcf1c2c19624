"""A closed surface, and the points on and inside it from which a search for a maximum starts."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ecore.geometry.sphere import sphere_points
from ecore.response import _surface
from ecore.search.summits import Grid
from ecore.simd._vector import all_finite
from ecore.types import Array, Indices, PointMap

#: The fewest points scattered over a surface, and the points tried inside it.
TRIED = 4096
#: The most of a surface's own points that are tried, in three or more dimensions.
_MOST = 2**17
#: The longest edge of a ring, in units of the extent, in two dimensions and in more.
_EDGE, _EDGE_IN_SPACE = 3 / TRIED, 6 / TRIED
#: A snapped point with more excess than this did not reach the surface.
_OFF_SURFACE = 1e-6


class Rings(NamedTuple):
    """Closed curves on the surface, one after another. Points that missed it are NaN."""

    chart: Array
    points: Array
    #: Where each ring starts, and where the last one ends.
    limits: Indices


class Interior(NamedTuple):
    points: Array
    #: The cells in `Surface.grid` of these points, and of `Surface.samples`.
    cells: Indices
    surface_cells: Indices


@cache
def _shares(n: int, width: int) -> Array:
    return np.random.default_rng(width).random((n, width))


class Surface:
    """A surface with its known `points` and, in 2-D, their anticlockwise `rings`.

    `excess` is at most 0 inside, and `snap` moves nearby points onto the surface, to within an
    excess of `noise`. Searches move in a chart, which here is the space of the points itself.
    """

    def __init__(
        self, points: Array, rings: Sequence[Array], excess: PointMap, snap: PointMap, noise: float
    ) -> None:
        self._points, self._rings, self._snap, self._noise = points, rings, snap, noise
        self.excess, self.n_dim = excess, points.shape[1]
        columns = points.T.copy()
        self._low = columns.min(axis=1)
        self.extent = columns.max(axis=1) - self._low
        self.extent[self.extent == 0] = 1.0
        #: The box of the surface in its chart.
        self.chart_low, self.chart_extent = self._low, self.extent

    def image(self, chart: Array) -> Array:
        """The points at places in the chart."""
        return chart

    def chart_of(self, x: Array) -> Array:
        """The place in the chart of the surface near each point."""
        return self.onto(x)

    def onto(self, chart: Array, edges: Array | None = None) -> Array:
        """Places moved onto the surface, or NaN. They may be known to lie on `edges` of rings."""
        if edges is not None and self.n_dim == 2 and all_finite(chart):
            tolerance = max(1e-11, self._noise)
            settled = _surface.settle(self.excess, chart, edges, self.extent, tolerance)
            if not all_finite(settled):
                lost = np.isnan(settled[:, 0])
                settled[lost] = self.onto(chart[lost])
            return settled
        if not all_finite(chart):
            snapped, given = np.full_like(chart, np.nan), np.isfinite(chart).all(axis=1)
            if given.any():
                snapped[given] = self.onto(chart[given])
            return snapped
        snapped = np.array(self._snap(chart), order="C")
        known = slice(None) if all_finite(snapped) else np.isfinite(snapped).all(axis=1)
        missed = np.ones(len(chart), np.bool_)
        missed[known] = self.excess(snapped[known]) > max(_OFF_SURFACE, 2 * self._noise)
        snapped[missed] = np.nan
        return snapped

    def _outlines(self) -> Sequence[Array]:
        """Coarse rings. Beyond 2-D, each passes through the extremes of two variables."""
        if self.n_dim == 2:
            return self._rings
        x = self._points
        high, low = x[x.argmax(axis=0)], x[x.argmin(axis=0)]
        return [np.array([high[j - 1], high[j], low[j - 1], low[j]]) for j in range(self.n_dim)]

    def _scatter(self) -> Array:
        """Places all over the surface."""
        points = self._points[:: len(self._points) // _MOST + 1]
        if self.n_dim == 1 or len(points) >= TRIED:
            return points
        return np.vstack([points, self.onto(self._chords(TRIED))])

    @cached_property
    def rings(self) -> Rings:
        """Finely sampled rings: in 2-D the whole surface, and beyond it curves across ridges."""
        outlines = self._outlines()
        limits = np.cumsum([0, *map(len, outlines)], dtype=np.intp)
        chart = np.ascontiguousarray(np.concatenate(outlines))
        points = np.ascontiguousarray(self.image(chart))
        # Beyond 2-D a few parts at a time keep the new points close to the surface.
        longest, most = (_EDGE, TRIED) if self.n_dim == 2 else (_EDGE_IN_SPACE, 8)
        # An edge across a jump never gets short, so the rounds are counted.
        for _ in range(4):
            chart, points, limits, added, edges = _surface.subdivide(
                chart, points, limits, self.extent, longest, most
            )
            if not len(added):
                break
            moved = self.onto(chart.take(added, axis=0), edges)
            for column, place, x in zip(
                range(self.n_dim), moved.T, self.image(moved).T, strict=True
            ):
                chart[added, column], points[added, column] = place, x
            # Only edges that their image has stretched a good deal need another round.
            longest *= 1.5 if self.n_dim == 2 else 1.0
        return Rings(chart, points, limits)

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """All the places that are tried on the surface, and their points. Rings come first."""
        if self.n_dim == 2:
            return self.rings[:2]
        chart = self._scatter()
        if self.n_dim == 1:
            return chart, self.image(chart)
        return np.vstack([self.rings.chart, chart]), np.vstack(
            [self.rings.points, self.image(chart)]
        )

    @cached_property
    def grid(self) -> Grid:
        return Grid(self._low, self.extent)

    @cached_property
    def interior(self) -> Interior:
        # Chords fill a region that is thin in its box, and the box fills what chords seldom cross.
        box = self._low + _shares(TRIED, self.n_dim) * self.extent
        points = np.concatenate([self._chords(TRIED // 2), box])
        points = points.compress(self.excess(points) < 0, axis=0)
        return Interior(points, self.grid.cells(points), self.grid.cells(self.samples[1]))

    def _chords(self, n: int) -> Array:
        """Points between pairs of the surface's points."""
        first, second, along = _shares(n, 3).T
        start, end = (
            self._points.take((share * len(self._points)).astype(np.intp), axis=0)
            for share in (first, second)
        )
        return start + along[:, None] * (end - start)


class SphereImage(Surface):
    """The image of a sphere under `from_normal`, whose own space is the chart."""

    def __init__(
        self,
        points: Array,
        excess: PointMap,
        radius: float,
        from_normal: PointMap,
        to_normal: PointMap,
    ) -> None:
        self._radius, self._from_normal, self._to_normal = radius, from_normal, to_normal
        d = points.shape[1]
        self._n_own = len(points)
        if d > 1 and len(points) < 64:
            # So few points would not show the extent.
            points = from_normal(radius * sphere_points(64, d))
        super().__init__(points, [], excess, lambda x: x, 0.0)
        self.chart_low, self.chart_extent = np.full(d, -radius), np.full(d, 2 * radius)

    def image(self, chart: Array) -> Array:
        return self._from_normal(chart)

    def chart_of(self, x: Array) -> Array:
        return self.onto(np.clip(self._to_normal(x), -40, 40))

    def onto(self, chart: Array, edges: Array | None = None) -> Array:
        lengths = np.sqrt(np.einsum("ij,ij->i", chart, chart))
        return chart * (self._radius / np.maximum(lengths, 1e-300))[:, None]

    def _outlines(self) -> Sequence[Array]:
        circle, axes = self._radius * sphere_points(256, 2), np.eye(self.n_dim)
        return (
            [circle] if self.n_dim == 2 else [circle @ axes[[j - 1, j]] for j in range(len(axes))]
        )

    def _scatter(self) -> Array:
        return self._radius * sphere_points(min(max(self._n_own, 2 * TRIED), _MOST), self.n_dim)
