"""Highest density regions of two variables, from a fan of rays that is refined where it matters.

The fan is first refined until the probability outside, an integral over the angle, is accurate.
With the level fixed, it is refined further until the chords between its crossings follow the curve.
"""

import math
from collections.abc import Sequence

import numpy as np

from ecore.geometry.sphere import outside_ball
from ecore.hd import _chords, _sectors
from ecore.hd.field import Field
from ecore.hd.level import Outside, correct_level, find_level
from ecore.hd.rays import Crossings, Rays, reach
from ecore.hd.region import Region, Shape
from ecore.hd.rings import finish_rings
from ecore.maps._polar import to_plane
from ecore.types import Array, Indices

#: Angles are in turns, and are binary fractions, so that one alpha meets the rays of another.
_FIRST = np.arange(128) / 128
#: A narrower sector is within a hundred roundings of its angle.
_MIN_SPAN = 2.0**-46
#: With some 30 nodes each, they take 200 MB.
MAX_RAYS = 1 << 17
#: Shares of the tolerance: for the probability beyond the rays, the integral and the polygon.
_BEYOND, _INTEGRAL, _POLYGON = 0.02, 0.1, 0.7


class _Fan:
    """Rays by angle, each sampled once however many levels use it."""

    def __init__(self, field: Field, radius: float) -> None:
        self.rays = Rays(field, radius)
        # Ascending, with an end mark that no search passes.
        self._turns, self._numbers = np.array([np.inf]), np.array([-1], dtype=np.intp)

    def __len__(self) -> int:
        return len(self._turns) - 1

    def at(self, turns: Array) -> Indices:
        """The numbers of the rays at these distinct angles."""
        place = self._turns.searchsorted(turns)
        rays, fresh = self._numbers[place], self._turns[place] != turns
        if len(new := turns[fresh]):
            # The offset keeps rays off the axes and diagonals, along which models are special.
            directions = to_plane(np.ones(len(new)), 2 * np.pi * new + 0.0137, 1.0)
            rays[fresh] = added = self.rays.add(directions.T)
            known = np.concatenate([self._turns, new])
            order = known.argsort(kind="stable")
            self._turns = known[order]
            self._numbers = np.concatenate([self._numbers, added])[order]
        return rays


def _outside(fan: _Fan, turns: Array) -> Outside:
    rays, spans = fan.at(turns), _sectors.spans(turns)
    return lambda level, *, exact: _sectors.integral(
        spans, fan.rays.outside(level, rays, exact=exact)
    )[0]


def _integrate(fan: _Fan, turns: Array, level: float, rtol: float) -> tuple[Array, float]:
    """Add angles until the probability outside the level is accurate. Returns them and it."""
    masses = fan.rays.outside(level, fan.at(turns))
    while True:
        spans = _sectors.spans(turns)
        total, errors = _sectors.integral(spans, masses)
        new = _sectors.split(turns, spans, _sectors.pieces(errors, rtol * total, True), _MIN_SPAN)
        if not len(new) or len(turns) + len(new) > MAX_RAYS // 4:
            return turns, total
        turns = np.concatenate([turns, new])
        order = turns.argsort(kind="stable")
        masses = np.concatenate([masses, fan.rays.outside(level, fan.at(new))])[order]
        turns = turns[order]


class _Outline:
    """The crossings of one level on a growing fan, linked into rings."""

    def __init__(self, fan: _Fan, level: float, turns: Array) -> None:
        self._fan, self.level = fan, level
        self.turns, self.found = turns, fan.rays.crossings(level, fan.at(turns))
        self._link()

    def refine(self, budget: float) -> float:
        """Add rays until the chords follow the curve; return the probability between the two."""
        while True:
            error, pieces = self._judge(budget)
            new = _sectors.split(self.turns[self.order], self.spans, pieces, _MIN_SPAN)
            hopeless = len(new) > MAX_RAYS // 16 and np.minimum(pieces, 256).sum() > MAX_RAYS
            if not len(new) or hopeless or len(self.turns) + len(new) > MAX_RAYS:
                return error
            self._add(new)

    def _add(self, turns: Array) -> None:
        old, new = self.found, self._fan.rays.crossings(self.level, self._fan.at(turns))
        self.turns = np.concatenate([self.turns, turns])
        self.found = Crossings(
            *(np.concatenate([value, vars(new)[name]]) for name, value in vars(old).items())
        )
        self._link()

    def _link(self) -> None:
        counts, x = self.found.counts, self.found.x
        self.order = order = self.turns.argsort(kind="stable")
        self.spans = _sectors.spans(self.turns[order])
        self.extent, self._unit = _chords.scaled(x)
        first = counts.cumsum() - counts
        self.after, self._sector = _chords.link(first[order], counts[order], self._unit)

    def _judge(self, budget: float) -> tuple[float, Array]:
        """The probability between chords and curve, and the pieces that each sector needs."""
        found, after, sector = self.found, self.after, self._sector
        errors, depth = _chords.slivers(self._unit, after, self.spans[sector], _MIN_SPAN)
        middle = self._fan.rays.field.log_density_at((found.x + found.x.take(after, axis=0)) / 2)
        scale = math.exp(self.level + math.log(self.extent[0]) + math.log(self.extent[1]))
        error = _chords.weigh(errors, middle, found.on_wall.view(np.uint8), self.level, scale)
        # Rounding up to a power of two gains enough to aim a little above the budget.
        wanted = _sectors.pieces(errors, budget, False) * (0.85 if error > 2 * budget else 1.0)
        turning = found.counts[self.order], self.spans
        return error, _chords.needs(self._unit, after, sector, depth, wanted, *turning)


def _region(fan: _Fan, alpha: float, rtol: float) -> Region:
    turns, field = _FIRST, fan.rays.field
    rays = fan.at(turns)
    level, _ = find_level(
        lambda trial: float(fan.rays.outside(trial, rays, exact=False).sum()) / len(rays),
        alpha,
        field.guess(alpha),
        1e-6,
    )
    for _ in range(4):
        turns, outside = _integrate(fan, turns, level, _INTEGRAL * rtol)
        level, flat = correct_level(
            _outside(fan, turns), alpha, level, outside, 0.002 * rtol + 2e-8
        )
        outline = _Outline(fan, level, turns)
        polygon_error = outline.refine(np.inf if flat else _POLYGON * rtol * alpha)
        turns = outline.turns[outline.order]
        outside, errors = _sectors.integral(outline.spans, outline.found.masses[outline.order])
        # Otherwise the polygon's rays have come across something that the integral's missed.
        if (flat and outside < alpha) or abs(outside - alpha) <= _INTEGRAL * rtol * alpha:
            break
    rings = finish_rings(fan.rays, level, outline.found, outline.after, outline.extent)
    error = errors.sum() + 1e-7 * outside + outside_ball(fan.rays.radius, 2)
    shape = Shape(np.concatenate(rings), rings, polygon_error)
    return Region(level, outside, float(error), flat, shape, fan.rays.resolved)


def plane_regions(field: Field, alphas: Sequence[float], rtol: float) -> list[Region]:
    """The region for each alpha. Alphas whose rays reach equally far share them."""
    fans: dict[float, _Fan] = {}
    regions = []
    for alpha in alphas:
        radius = reach(_BEYOND * rtol * alpha, 2)
        if radius not in fans or len(fans[radius]) > MAX_RAYS // 4:
            fans[radius] = _Fan(field, radius)
        regions.append(_region(fans[radius], alpha, rtol))
    return regions
