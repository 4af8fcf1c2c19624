"""The largest value of a black-box function on a closed surface, and inside it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecore.climb import climb
from ecore.sphere import spacing
from ecore.types import Array, PointMap

#: The fewest points tried on a surface, and the points tried inside it.
_TRIED = 4096
#: The most of a surface's own points that are tried, in three or more dimensions.
_MOST = 2**17
#: A snapped point with more excess than this did not reach the surface.
_OFF_SURFACE = 1e-6
_ZOOM = np.linspace(-1, 1, 17)
_ZOOMS, _LEADS = 9, 8


class Peak(NamedTuple):
    value: float
    point: Array


class Samples(NamedTuple):
    """Where a search starts, whatever the function."""

    surface: Array
    #: In 2-D, where each ring starts in `surface`, and where the last one ends.
    limits: NDArray[np.intp]
    inside: Array


def _subdivided(ring: Array, extent: Array, share: float) -> Array:
    """The ring with points added along its edges, about `1 / share` apart in units of extent."""
    lengths = np.linalg.norm((np.roll(ring, -1, axis=0) - ring) / extent, axis=1)
    counts = np.maximum(np.ceil(lengths * share), 1).astype(np.intp)
    edge = np.repeat(np.arange(len(ring)), counts)
    along = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge]
    return ring[edge] + along[:, None] * (ring[(edge + 1) % len(ring)] - ring[edge])


class Surface:
    """A surface with its known `points` and, in 2-D, their `rings`.

    `excess` is at most 0 inside, and `snap` moves nearby points onto the surface.
    """

    def __init__(
        self, points: Array, rings: Sequence[Array], excess: PointMap, snap: PointMap
    ) -> None:
        self._points, self._rings, self._excess, self._snap = points, rings, excess, snap
        extent = np.ptp(points, axis=0)
        self._extent = np.where(extent > 0, extent, 1.0)

    def samples(self) -> Samples:
        points = self._points[:: len(self._points) // _MOST + 1]
        random = np.random.default_rng(0)
        start, end = points[random.integers(len(points), size=(2, _TRIED))]
        chords = start + random.random((_TRIED, 1)) * (end - start)
        limits = np.zeros(1, np.intp)
        if self._rings:
            rings = [_subdivided(ring, self._extent, _TRIED / 3) for ring in self._rings]
            limits = np.cumsum([0, *map(len, rings)])
            points = self._snapped(np.vstack(rings))
        elif points.shape[1] > 2 and len(points) < _TRIED:
            extra = self._snapped(chords)
            points = np.vstack([points, extra[~np.isnan(extra[:, 0])]])
        return Samples(points, limits, chords[self._excess(chords) < 0])

    def largest_on(self, function: PointMap, samples: Samples) -> Peak:
        """The maximum on the surface itself."""
        values = _where_defined(function, samples.surface)
        if self._rings:
            own = function(self._points)
            found = [Peak(float(own.max()), self._points[own.argmax()])]
            found.append(self._zoom(function, samples, values))
        else:
            found = [Peak(float(values.max()), samples.surface[values.argmax()])]
            if len(self._extent) > 2:
                found.append(self._climb_on(function, self._apart(samples.surface, values, 16)))
        return max(found, key=lambda peak: peak.value)

    def largest_inside(self, function: PointMap, samples: Samples, on: Peak) -> tuple[Peak, Peak]:
        """The maximum of the whole region, and the one `on` its surface, which that may improve."""
        starts = np.vstack([samples.inside, on.point])
        starts = np.vstack([self._apart(starts, function(starts), 4), on.point])

        def inside(x: Array) -> Array:
            return _where_defined(function, np.where(self._excess(x)[:, None] <= 0, x, np.nan))

        points, values = climb(inside, lambda x: x, starts, 0.03 * self._extent, shrink_to=3e-3)
        best = Peak(float(values.max()), points[values.argmax()])
        if best.value > on.value:
            again = self._climb_on(function, self._snapped(best.point[None]))
            on = again if again.value > on.value else on
        return best, on

    def _snapped(self, x: Array) -> Array:
        """Points moved onto the surface, and NaN for those that could not be."""
        snapped, known = np.full_like(x, np.nan), np.flatnonzero(np.isfinite(x).all(axis=1))
        if len(known):
            moved = self._snap(x[known])
            good = np.isfinite(moved).all(axis=1)
            good[good] = self._excess(moved[good]) <= _OFF_SURFACE
            snapped[known[good]] = moved[good]
        return snapped

    def _apart(self, points: Array, values: Array, count: int) -> Array:
        """Up to `count` of the highest points, no two of them close together."""
        rest, chosen = points[np.argsort(-values)[:_TRIED]], []
        while len(rest) and len(chosen) < count:
            chosen.append(rest[0])
            rest = rest[np.abs((rest - rest[0]) / self._extent).max(axis=1) > 0.08]
        return np.array(chosen)

    def _climb_on(self, function: PointMap, starts: Array) -> Peak:
        d = len(self._extent)
        step = self._extent * (spacing(_TRIED, d) / 2 if d > 1 else 0.0)
        points, values = climb(lambda x: _where_defined(function, x), self._snapped, starts, step)
        return Peak(float(values.max()), points[values.argmax()])

    def _zoom(self, function: PointMap, samples: Samples, values: Array) -> Peak:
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
        first, size, rows = first[chosen, None], size[chosen, None], np.arange(len(chosen))
        centres, best = place[chosen], Peak(-np.inf, points[0])
        for zoom in range(_ZOOMS):
            at = centres[:, None] + _ZOOM / 8.0**zoom
            whole = np.floor(at).astype(np.intp)
            start, end = points[first + whole % size], points[first + (whole + 1) % size]
            x = self._snapped((start + (at - whole)[..., None] * (end - start)).reshape(-1, 2))
            found = _where_defined(function, x)
            if found.max() > best.value:
                best = Peak(float(found.max()), x[found.argmax()])
            score = found.reshape(at.shape)
            bumps = score[len(summits) :]
            bumps[:, 1:-1] = _bump(bumps[:, :-2], bumps[:, 1:-1], bumps[:, 2:])
            bumps[:, [0, -1]] = -np.inf
            centres = at[rows, score.argmax(axis=1)]
        return best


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
