"""What can hide between rays: ridges that run along them, and small islands."""

import math

import numpy as np

from ecore.exceedance import _scan, _table, cells
from ecore.exceedance._table import HIGH, INNER, OUTER, RAY, ROWS, SAMPLES, START, STEP
from ecore.exceedance.directions import Circle
from ecore.exceedance.rays import Rays
from ecore.geometry.sphere import normalise
from ecore.search.ascent import climb
from ecore.types import Array, Indices

#: With more arcs in doubt than this, the function is noisy, and probing would not end.
_MAX_ARCS = 2**13
_STENCIL = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)


def ridges(rule: Circle, rays: Rays, level: float, negligible: float) -> Indices:
    """The panels whose arcs cross the level unseen, where the rays themselves look smooth."""
    panels = rule.panels, rule.angles, rule.steps
    arcs = _scan.suspect_arcs(
        rays.scan, rays.radii, rays.tails, *panels, level, negligible, *rays.sensitivity
    )
    return _probe(arcs, rays, level, negligible)


def _probe(arcs: Array, rays: Rays, level: float, negligible: float) -> Indices:
    """Halve arcs, at a fraction of the cost of new rays, until they show more crossings or none."""
    confirmed: set[float] = set()
    while 0 < (n := arcs.shape[1]) < _MAX_ARCS:
        turn = arcs[STEP] / arcs[OUTER]
        u = arcs[OUTER] * np.exp(1j * (arcs[START] + cells.MIDDLES * turn))
        middles = rays.field(np.ascontiguousarray(u.T).view(np.float64).reshape(-1, 2))
        halves = np.empty((ROWS, 2 * n))
        halves[:, :n] = arcs
        both = np.ones((n, 2), np.uint8)
        _table.halve(halves, np.arange(n, dtype=np.intp), both, n, middles, 0, *rays.sensitivity)
        halves[START, n:] += (SAMPLES // 2) * turn
        halves[INNER] /= 2
        counts = _table.crossings(halves, level)
        more = counts[:n] + counts[n:] > _table.crossings(arcs, level)
        confirmed.update(arcs[RAY, more].tolist())
        still = _table.suspect(halves, level) & (halves[INNER] > 0.1 * negligible)
        arcs = halves[:, (still.reshape(2, n) & ~more).ravel()]
    return np.array(sorted(confirmed.union(arcs[RAY].tolist())), np.intp)


def islands(rule: Circle, rays: Rays, n_even: int, level: float, negligible: float) -> Indices:
    """The panels that hold a summit above the level, or a pit below it, that no ray need meet.

    The first `n_even` rays are evenly spaced, and the search starts from their local extremes.
    """
    scan = rays.scan[:, :n_even]
    row, ray, sign = _scan.summits(scan, level).T
    keep = rays.tails[row - 1] > negligible * n_even
    centres = rays.radii[row[keep], None] * rule.directions.T[ray[keep]]
    sign, slope = sign[keep], scan[1] - scan[0]
    if 0 < abs(level - scan[0, 0]) < 4 * (rise := np.abs(slope).max()) and (
        np.abs(slope.sum()) > 0.1 * rise * n_even
    ):
        # The origin is a local extreme too, and the rays cannot show it as one.
        centres = np.concatenate([centres, np.zeros((1, 2))])
        sign = np.append(sign, -np.sign(slope.sum()))
    if not len(sign):
        return np.empty(0, np.intp)

    size = np.maximum(np.hypot(*centres.T) * (2 * math.pi / n_even), rays.radii[1])
    starts = rule.angles[rule.panels[0]]
    chosen = [np.empty(0, np.intp)]
    while len(sign) and size.max() > 1e-9:
        trial = centres[:, None] + size[:, None, None] * _STENCIL
        values = rays.field(trial.reshape(-1, 2)).reshape(len(sign), -1)
        heights = sign[:, None] * (values - level)
        centres = trial[np.arange(len(sign)), heights.argmax(axis=1)]
        top = heights.max(axis=1)
        over = top > 0
        # A panel is fine enough once its rays are closer than the stencil that found the island.
        angles = np.arctan2(centres[over, 1], centres[over, 0]) % (2 * math.pi)
        offsets = angles[:, None] - starts
        inside = (offsets >= 0) & (offsets <= (SAMPLES - 1) * rule.steps)
        coarse = np.hypot(*centres[over].T)[:, None] * rule.steps > size[over, None] / 8
        chosen.append(np.flatnonzero((inside & coarse).any(axis=0)))
        hopeful = ~over & (-top < 4 * (top - heights.min(axis=1)))
        centres, sign, size = centres[hopeful], sign[hopeful], size[hopeful] / 2
    return np.unique(np.concatenate(chosen))


def summit(rays: Rays, level: float) -> Array | None:
    """The direction of a point above the level, if a climb from the highest samples finds one."""
    table, reach = rays.table, rays.radii[-1]
    best = table[:, np.argsort(-table[HIGH])[:8]]
    radii = best[START] + best[STEP] * best[:SAMPLES].argmax(axis=0)
    starts = radii[:, None] * rays.directions.T[best[RAY].astype(np.intp)]

    def within_reach(u: Array) -> Array:
        return u * (reach / np.maximum(np.linalg.norm(u, axis=1), reach))[:, None]

    points, values = climb(rays.field, within_reach, starts, 0.2, shrink_to=1e-4)
    return normalise(points)[values.argmax()] if values.max() > level else None
