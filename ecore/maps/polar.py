"""A model with a radius and an angle, seen in the plane."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ecore.distributions._family import Family
from ecore.maps._polar import to_plane, to_polar
from ecore.maps.blockwise import Block
from ecore.maps.fibres import Fibres, fibres_of
from ecore.maps.interval import Interval, ends
from ecore.maps.lines import Axis
from ecore.maps.protocol import Maps
from ecore.simd._vector import log
from ecore.types import Array


class Polar:
    """Which columns are a model's radius and angle, and the turns that its angles cover.

    In the plane, x takes the earlier of the two columns and y the later.
    """

    def __init__(
        self, radius: int, angle: int, low: float, high: float, hole: float, turn: float = math.tau
    ) -> None:
        """`low` and `high` are the least and the greatest angle, and `hole` the least radius.

        `turn` is a whole turn in the angle's unit.
        """
        self.radius, self.angle, self.hole, self.turn = radius, angle, hole, turn
        self.radians = math.tau / turn
        self.x, self.y = sorted((radius, angle))
        self.turns = max(math.ceil((high - low) / turn - 1e-9), 1)
        spare = self.turns * turn - (high - low)
        # Ends that a bounded angle has reached to within rounding are the ends of the turn.
        rounding = 1e-9 / self.radians
        self.start = low - spare / 2 if spare > 10 * rounding else low * (abs(low) >= rounding)

    def to_plane(self, points: Array) -> Array:
        result = np.array(points, order="F")
        plane = to_plane(result[:, self.radius], result[:, self.angle], self.radians)
        result[:, self.x], result[:, self.y] = plane
        return np.ascontiguousarray(result)

    def from_plane(self, points: Array) -> Array:
        """The points with a radius, and an angle on the first turn."""
        result = np.array(points, order="F")
        polar = to_polar(result[:, self.x], result[:, self.y], self.start, self.turn)
        result[:, self.radius], result[:, self.angle] = polar
        return result

    def mark(self, axes: list[Axis], order: Sequence[int]) -> list[Axis]:
        """Axes that break where a line meets the rim of the hole, or passes the origin."""
        outer, inner = (column for column in order if column in (self.x, self.y))
        axes = list(axes)
        axes[outer] = axes[outer].broken_at(np.array([-self.hole, self.hole]))
        rim = partial(_rim, self.hole, order.index(outer))
        axes[inner] = dataclasses.replace(axes[inner], breaks=rim)
        return axes

    def wrap(self, angle: Array) -> Array:
        """The same directions on the first turn."""
        return angle - self.turn * np.floor((angle - self.start) / self.turn)

    def logpdf(self, base: Maps, points: Array) -> Array:
        """The density at points with an angle on the first turn, summed over all turns."""
        if self.turns == 1:
            return base.logpdf(points)
        step = self.turn * (np.arange(points.shape[1]) == self.angle)
        logs = [base.logpdf(points + turn * step) for turn in range(self.turns)]
        with np.errstate(all="ignore"):
            return np.logaddexp.reduce(logs)


def _rim(hole: float, outer: int, heads: Array) -> Array:
    across = np.abs(heads[:, outer, None])
    if not hole:
        return np.zeros(across.shape)
    with np.errstate(invalid="ignore"):
        return np.sqrt((hole - across) * (hole + across)) * np.array([-1.0, 1.0])


class PlaneMaps(Maps):
    """The density (eq. 22) and the transport of `base` in the plane; no Rosenblatt transform."""

    def __init__(self, base: Maps, polar: Polar) -> None:
        self.base, self.polar, self.n_dim = base, polar, base.n_dim

    def logpdf(self, x: Array) -> Array:
        points = self.polar.from_plane(x)
        stretch = log(self.polar.radians * points[:, self.polar.radius])
        # At an infinite radius there is no angle, and no density.
        return np.where(stretch == np.inf, -np.inf, self.polar.logpdf(self.base, points) - stretch)

    def transport(self, u: Array) -> Array:
        return self.polar.to_plane(self.base.transport(u))

    def enclose(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        polar, (low, high) = self.polar, self.base.enclose(lower, upper)
        radius, angle = (Interval(low[:, j], high[:, j]) for j in (polar.radius, polar.angle))
        for column, wave in ((polar.x, np.cos), (polar.y, np.sin)):
            low[:, column], high[:, column] = ends(radius * wave(polar.radians * angle))
        return low, high

    def fibres(self) -> Fibres:
        along, polar = fibres_of(self.base), self.polar
        if isinstance(along, _Rays) or along.order[0] != polar.angle:
            maps, _ = Block((0, 1), self.base).solve((polar.angle, polar.radius))
            along = along if maps is None else maps.fibres()
        return _Rays(along, polar.radians)


class PlaneRest(Maps):
    """The maps of variables that are conditional on the radius and the angle, given x and y."""

    def __init__(self, rest: Maps, polar: Polar) -> None:
        self.rest, self.polar, self.n_dim = rest, polar, rest.n_dim

    def from_normal(self, u: Array) -> Array:
        x, plane = self.rest.from_normal(self.polar.from_plane(u)), [self.polar.x, self.polar.y]
        x[:, plane] = u[:, plane]
        return x

    def to_normal(self, x: Array) -> Array:
        return self.rest.to_normal(self.polar.from_plane(x))


class _Rays(Fibres):
    """The rays from the origin: `a` is the angle and `t` the radius."""

    def __init__(self, along: Fibres, radians: float) -> None:
        self.along, self.order, self.batch = along, along.order, along.batch
        self.radians = radians
        self.longest_step = 0.15 / radians  # a half-plane's edge turns smoothly over such a step

    def locate(self, u1: Array, u2: Array) -> tuple[Array, Array]:
        return self.along.locate(u1, u2)

    def first(self, u1: Array) -> Array:
        return self.along.first(u1)

    def probit(self, a: Array, t: Array) -> Array:
        return self.along.probit(a, t)

    def point(self, a: Array, t: Array) -> Array:
        return np.column_stack([t * np.cos(self.radians * a), t * np.sin(self.radians * a)])

    def conditional(self) -> tuple[Family, Callable[[Array], list[Array]]]:
        return self.along.conditional()
