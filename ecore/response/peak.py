"""The largest value of a black-box function on a closed surface, and inside it."""

from typing import NamedTuple

import numpy as np

from ecore.geometry.sphere import spacing
from ecore.response.surface import TRIED, Surface
from ecore.search import _zoom, ridges
from ecore.search.ascent import climb
from ecore.search.summits import Grid
from ecore.simd._vector import all_finite
from ecore.types import Array, Indices, PointMap

#: How many of the highest summits, and of the sharpest bumps, are refined.
_LEADS = 8
#: How many times higher than the bump that it leaves in the samples a resonance may be.
_FLANKS = 1e4
#: A smooth summit is reached within this many steps of a climb. What takes longer is a ridge.
_CLIMB_ROUNDS = 60
#: Fresh searches around a maximum where ridges meet, and the gain that shows it had stalled.
_RESTARTS, _STALLED = 3, 1e-5
#: Shares of the way from the maximum to points inside.
_INWARD = np.array([1e-1, 1e-2, 1e-3, 1e-4])[:, None, None]


class Peak(NamedTuple):
    value: float
    point: Array
    #: False if the search was still finding higher values when it was stopped.
    converged: bool = True


def largest_on(surface: Surface, function: PointMap) -> Peak:
    """The maximum on the surface itself."""
    return _refined(surface, function, _where_defined(function, surface.samples[1]))


def largest(surface: Surface, function: PointMap) -> tuple[Peak, Peak]:
    """The maximum on the surface, and the highest point found on or inside it."""
    values = _where_defined(function, surface.samples[1])
    on = _refined(surface, function, values)
    interior, grid = surface.interior, surface.grid
    if not len(interior.points):
        return on, on

    def within(x: Array) -> Array:
        inside = surface.excess(x) <= 0
        values = np.full(len(x), -np.inf)
        if len(x := x.compress(inside, axis=0)):
            values[inside] = function(x)
        return values

    # Climb from inner points with nothing higher close by, and from just inside the maximum.
    inner = function(interior.points)
    known = grid.cells(on.point[None]), np.array([on.value])
    tops = grid.tops((interior.surface_cells, values), (interior.cells, inner), known)
    rows = grid.summits(tops, interior.cells, inner)[:_LEADS]
    starts, heights = interior.points[rows], inner[rows]
    inward = (on.point + _INWARD * (interior.points[:8] - on.point)).reshape(-1, surface.n_dim)
    rises = within(inward)
    if rises[row := rises.argmax()] > on.value:
        starts, heights = np.vstack([starts, inward[row]]), np.append(heights, rises[row])
    if not len(starts):
        return on, on

    def leading(points: Array, values: Array) -> Indices:
        """A climb that has come below other samples is on the way to a summit of theirs."""
        return grid.summits(tops, grid.cells(points), values)

    step = 0.03 * surface.extent
    points, heights = climb(
        within, None, starts, step, shrink_to=1e-4, values=heights, going_on=leading
    )
    best = _highest(points, heights)
    if best.value > on.value and surface.n_dim > 1:
        # It may have been climbing to a part of the surface that the search there missed.
        again = _climb_on(surface, function, surface.chart_of(best.point[None]))
        on = again if again.value > on.value else on
    return on, best


def _refined(surface: Surface, function: PointMap, values: Array) -> Peak:
    chart, points = surface.samples
    best = _highest(points, values)
    if surface.n_dim == 1 or best.value == np.inf:
        return best
    limits = surface.rings.limits
    bumps = _zoom.leads(values, limits, _LEADS, True)
    if surface.n_dim == 2:
        summits = _zoom.leads(values, limits, _LEADS, False)
        rows = np.concatenate([bumps, summits])
        tops, found = np.array([best.value]), best.point[None].copy()
        groups = np.zeros(len(rows), np.intp)
        _zoom_along(surface, function, rows, len(bumps), groups, tops, found)
        return _highest(found, tops)

    tops, crests = values[bumps], chart[bumps]
    groups = np.arange(len(bumps), dtype=np.intp)
    _zoom_along(surface, function, bumps, len(bumps), groups, tops, crests)
    grid = Grid(surface.chart_low, surface.chart_extent)
    cells = grid.cells(chart)
    summits = grid.summits(grid.tops((cells, values)), cells, values)[: 2 * _LEADS]
    return (
        _climb_on(surface, function, np.vstack([chart[summits], crests])) if len(summits) else best
    )


def _zoom_along(
    surface: Surface,
    function: PointMap,
    rows: Indices,
    n_bumps: int,
    groups: Indices,
    tops: Array,
    found: Array,
) -> None:
    """Refine along the rings from `rows`, of which the first are bumps and the rest summits.

    `found` gets points in 2-D, and beyond that places in the chart, where the search goes on.
    """
    chart, _, limits = surface.rings
    rings = limits.searchsorted(rows, "right") - 1

    def evaluate(curves: Indices, places: Array) -> tuple[Array, Array]:
        z = surface.onto(*_zoom.along(chart, limits, rings[curves], places))
        x = surface.image(z)
        return _where_defined(function, x), x if surface.n_dim == 2 else z

    by_bump = np.zeros(len(rows), np.uint8)
    by_bump[:n_bumps] = 1
    fineness = (
        {"finest": 1e-9, "rtol": 1e-10} if surface.n_dim == 2 else {"finest": 1e-4, "rtol": 1e-4}
    )
    _zoom.zoom(
        evaluate,
        rows,
        1.0,
        by_bump,
        groups,
        tops,
        found,
        width=33,
        first_width=33,
        reach=_FLANKS,
        **fineness,
    )


def _climb_on(surface: Surface, function: PointMap, starts: Array) -> Peak:
    """The highest summit that is reached from places in the chart, along ridges if need be."""
    d, extent = surface.n_dim, surface.chart_extent

    def snap(z: Array) -> Array:
        return surface.onto(z * extent) / extent

    def objective(z: Array) -> Array:
        return _where_defined(function, surface.image(z * extent))

    def ascend(starts: Array) -> tuple[Array, float, bool, bool]:
        step = spacing(TRIED, d) / 2
        points, values = climb(
            objective, snap, starts, step, quadratic=True, rounds=_CLIMB_ROUNDS, going_on=_apart
        )
        certain, finished = np.ones((2, len(points)), np.bool_)
        rows = _apart(points, values, 0.02)[:_LEADS]
        rows = rows[np.isfinite(values[rows])]
        if d > 2 and len(rows):
            rows = rows[ridges.on_ridges(objective, snap, points[rows], values[rows])]
            if len(rows):
                crest = ridges.follow(objective, snap, points[rows], values[rows])
                points[rows], values[rows], certain[rows], finished[rows] = crest
        row = values.argmax()
        return points[row], float(values[row]), bool(certain[row]), bool(finished[row])

    point, value, converged, _ = ascend(starts / extent)
    for attempt in range(0 if converged else _RESTARTS):
        around = point + np.random.default_rng(attempt).normal(0, 0.01, (_LEADS, d))
        other, higher, _, finished = ascend(np.vstack([point, snap(around)]))
        converged = finished and higher <= value + _STALLED * abs(value)
        if higher > value:
            point, value = other, higher
        if converged:
            break
    # A ridge's flanks, or a long way up, may have left the last digits to a plain climb.
    points, values = climb(objective, snap, point[None], 1e-3, shrink_to=1e-5, quadratic=True)
    return Peak(float(values[0]), surface.image(points * extent)[0], converged)


def _apart(points: Array, values: Array, within: float = 0.005) -> Indices:
    """The rows, highest first, that have no higher or earlier equal point close by."""
    order = np.argsort(-values, kind="stable")
    ranked = points[order]
    gaps = ranked[:, None] - ranked
    near = np.einsum("ijk,ijk->ij", gaps, gaps) < within**2
    return order[near.argmax(axis=1) == np.arange(len(order))]


def _highest(points: Array, values: Array) -> Peak:
    row = values.argmax()
    return Peak(float(values[row]), points[row])


def _where_defined(function: PointMap, x: Array) -> Array:
    """The function's values, and -inf at the points that are not finite."""
    if all_finite(x):
        return function(x)
    values, known = np.full(len(x), -np.inf), np.isfinite(x).all(axis=1)
    if known.any():
        values[known] = function(x[known])
    return values
