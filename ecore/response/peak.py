"""The largest value of a black-box function on a closed surface, and inside it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecore.geometry.sphere import spacing
from ecore.search.ascent import climb
from ecore.types import Array, PointMap

#: The fewest points tried on a surface, and the points tried inside it.
_TRIED = 4096
#: The most of a surface's own points that are tried, in three or more dimensions.
_MOST = 2**17
#: A snapped point with more excess than this did not reach the surface.
_OFF_SURFACE = 1e-6
_ZOOM = np.linspace(-1, 1, 17)
_ZOOMS, _LEADS = 10, 8
#: How many times higher than the bump that it leaves in the samples a resonance may be.
_SKIRTS = 1e4
#: Points this close, in units of the surface's extent, count as being on the same hill.
_NEAR = 0.1
_NEIGHBOURS = 20
_INWARD = np.array([1e-1, 1e-2, 1e-3, 1e-4])[:, None, None]


class Peak(NamedTuple):
    value: float
    point: Array


class Samples(NamedTuple):
    """Where a search of the surface starts, whatever the function."""

    surface: Array
    #: In 2-D, where each ring starts in `surface`, and where the last one ends.
    limits: NDArray[np.intp]


class Interior(NamedTuple):
    """Where a search of the inside starts."""

    points: Array
    #: The nearest others to each point, as rows of the surface's samples followed by `points`.
    neighbours: NDArray[np.intp]


def _subdivided(ring: Array, extent: Array, share: float) -> tuple[Array, NDArray[np.bool_]]:
    """The ring with points about `1 / share` of its extent apart, and which of them are new."""
    lengths = np.linalg.norm((np.roll(ring, -1, axis=0) - ring) / extent, axis=1)
    counts = np.maximum(np.ceil(lengths * share), 1).astype(np.intp)
    edge = np.repeat(np.arange(len(ring)), counts)
    along = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge]
    return ring[edge] + along[:, None] * (ring[(edge + 1) % len(ring)] - ring[edge]), along > 0


class Surface:
    """A surface with its known `points` and, in 2-D, their `rings`.

    `excess` is at most 0 inside, and `snap` moves nearby points onto the surface, to within an
    excess of `noise`.
    """

    def __init__(
        self, points: Array, rings: Sequence[Array], excess: PointMap, snap: PointMap, noise: float
    ) -> None:
        self._points, self._rings, self._excess, self._snap = points, rings, excess, snap
        self._off_surface = max(_OFF_SURFACE, 2 * noise)
        extent = np.ptp(points, axis=0)
        self._extent = np.where(extent > 0, extent, 1.0)

    def samples(self) -> Samples:
        if self._rings:
            rings = [_subdivided(ring, self._extent, _TRIED / 3) for ring in self._rings]
            points, added = map(np.concatenate, zip(*rings, strict=True))
            points[added] = self._snapped(points[added])
            return Samples(points, np.cumsum([0, *(len(ring) for ring, _ in rings)]))
        points = self._points[:: len(self._points) // _MOST + 1]
        if points.shape[1] > 2 and len(points) < _TRIED:
            extra = self._snapped(self._chords())
            points = np.vstack([points, extra[~np.isnan(extra[:, 0])]])
        return Samples(points, np.zeros(1, np.intp))

    def interior(self, samples: Samples) -> Interior:
        from scipy.spatial import KDTree

        # Chords fill a region that is thin in its box, and the box fills what chords seldom cross.
        shares = np.random.default_rng(1).random((_TRIED, len(self._extent)))
        inside = np.vstack(
            [self._chords(_TRIED // 2), self._points.min(axis=0) + shares * self._extent]
        )
        inside = inside[self._excess(inside) < 0]
        points = np.vstack([samples.surface, inside]) / self._extent
        known = np.flatnonzero(~np.isnan(points[:, 0]))
        ranks = list(range(1, min(_NEIGHBOURS, len(known)) + 1))
        nearest = KDTree(points[known], balanced_tree=False).query(inside / self._extent, ranks)[1]
        return Interior(inside, known[nearest])

    def _chords(self, n: int = _TRIED) -> Array:
        """Points between pairs of the surface's points."""
        random = np.random.default_rng(0)
        start, end = self._points[random.integers(len(self._points), size=(2, n))]
        return start + random.random((n, 1)) * (end - start)

    def largest_on(self, function: PointMap, samples: Samples) -> Peak:
        """The maximum on the surface itself."""
        return self._refined(function, samples, _where_defined(function, samples.surface))

    def largest(
        self, function: PointMap, samples: Samples, interior: Interior
    ) -> tuple[Peak, Peak]:
        """The maximum on the surface, and the highest point found on or inside it."""
        values = _where_defined(function, samples.surface)
        on = self._refined(function, samples, values)
        if not len(interior.points):
            return on, on

        def within(x: Array) -> Array:
            return _where_defined(function, np.where(self._excess(x)[:, None] <= 0, x, np.nan))

        # Climb from inner points with nothing higher close by, and from just inside the maximum.
        inner = function(interior.points)
        summits = np.flatnonzero(inner >= np.append(values, inner)[interior.neighbours].max(axis=1))
        starts = list(interior.points[summits[np.argsort(-inner[summits])[:_LEADS]]])
        inward = on.point + _INWARD * (interior.points[:8] - on.point)
        inward = np.vstack([interior.points[inner.argmax()], *inward])
        rises = within(inward)
        if rises.max() > on.value:
            starts.append(inward[rises.argmax()])
        if not starts:
            return on, on
        step = 0.03 * self._extent
        points, tops = climb(within, lambda x: x, np.array(starts), step, shrink_to=1e-4)
        best = _highest(points, tops)
        if best.value > on.value:
            # It may have been climbing to a part of the surface that the search there missed.
            again = self._climb_on(function, self._snapped(best.point[None]))
            on = again if again.value > on.value else on
        return on, best

    def _refined(self, function: PointMap, samples: Samples, values: Array) -> Peak:
        best = _highest(samples.surface, values)
        if self._rings:
            return self._zoom(function, samples, values, best)
        if len(self._extent) == 1:
            return best
        starts = samples.surface[self._apart(samples.surface, values, 2 * _LEADS)]
        return self._climb_on(function, starts)

    def _snapped(self, x: Array) -> Array:
        """Points moved onto the surface, and NaN for those that could not be."""
        snapped, known = np.full_like(x, np.nan), np.flatnonzero(np.isfinite(x).all(axis=1))
        if len(known):
            moved = self._snap(x[known])
            good = np.flatnonzero(np.isfinite(moved).all(axis=1))
            good = good[self._excess(moved[good]) <= self._off_surface]
            snapped[known[good]] = moved[good]
        return snapped

    def _apart(self, points: Array, values: Array, count: int) -> list[int]:
        """The rows of up to `count` of the highest points, no two of them close together."""
        rest = np.argsort(-values)[:_TRIED]
        chosen: list[int] = []
        points = points / self._extent
        while len(rest) and len(chosen) < count:
            chosen.append(int(rest[0]))
            rest = rest[np.linalg.norm(points[rest] - points[rest[0]], axis=1) > _NEAR]
        return chosen

    def _climb_on(self, function: PointMap, starts: Array) -> Peak:
        d = len(self._extent)
        step = self._extent * (spacing(_TRIED, d) / 2 if d > 1 else 0.0)
        return _highest(*climb(lambda x: _where_defined(function, x), self._snapped, starts, step))

    def _zoom(self, function: PointMap, samples: Samples, values: Array, best: Peak) -> Peak:
        """Close in on the highest summits along the rings, and on the sharpest bumps.

        A resonance between two points may show as no more than a bump on a slope.
        """
        points, limits = samples.surface, samples.limits
        ring = np.repeat(np.arange(len(limits) - 1), np.diff(limits))
        first, size = limits[ring], np.diff(limits)[ring]
        place = np.arange(len(points)) - first
        before, after = first + (place - 1) % size, first + (place + 1) % size

        def leads(score: Array) -> NDArray[np.intp]:
            tops = np.flatnonzero((score >= score[before]) & (score >= score[after]))
            return tops[np.argsort(-score[tops])[:_LEADS]]

        summits = leads(values)
        chosen = np.concatenate([summits, leads(_bump(values[before], values, values[after]))])
        first, size, centres = first[chosen, None], size[chosen, None], place[chosen]
        by_height = np.arange(len(chosen)) < len(summits)
        for zoom in range(_ZOOMS):
            at = centres[:, None] + _ZOOM / 8.0**zoom
            whole = np.floor(at).astype(np.intp)
            start, end = points[first + whole % size], points[first + (whole + 1) % size]
            x = self._snapped((start + (at - whole)[..., None] * (end - start)).reshape(-1, 2))
            found = _where_defined(function, x)
            if found.max() > best.value:
                best = _highest(x, found)
            found = found.reshape(at.shape)
            bumps = _bump(found[:, :-2], found[:, 1:-1], found[:, 2:])
            aim = np.where(by_height, found.argmax(axis=1), 1 + bumps.argmax(axis=1))
            with np.errstate(invalid="ignore", over="ignore"):
                hope = found.max(axis=1) + _SKIRTS * np.maximum(bumps.max(axis=1), 0)
                rows = np.flatnonzero(hope > best.value + 1e-10 * abs(best.value))
            if not len(rows):
                break
            centres, first, size = at[rows, aim[rows]], first[rows], size[rows]
            by_height = by_height[rows]
        return best


def _highest(points: Array, values: Array) -> Peak:
    return Peak(float(values.max()), points[values.argmax()])


def _bump(before: Array, middle: Array, after: Array) -> Array:
    with np.errstate(invalid="ignore", over="ignore"):
        height = 2 * middle - before - after
    return np.where(np.isfinite(height), height, -np.inf)


def _where_defined(function: PointMap, x: Array) -> Array:
    """The function's values, and -inf at the points that are NaN."""
    values, known = np.full(len(x), -np.inf), ~np.isnan(x[:, 0])
    if known.any():
        values[known] = function(x[known])
    return values
