"""A model's log density as a function of standard normal u, where probability is easy to sum."""

import math
from functools import cache

import numpy as np

from ecore.geometry.axes import axis_directions
from ecore.geometry.sphere import normalise, sphere_points
from ecore.maps.protocol import Maps, require_defined
from ecore.search._roots import solve
from ecore.simd._vector import all_finite
from ecore.types import Array, Indices

#: Where a point on a wall of the box is tried next, on its way to the end of the support.
_BEYOND = np.array([1.0, 1.15, 1.3, 1.5, 1.8, 2.4, 3.6])
_PATH = np.append(0.5, _BEYOND)


def _settle(maps: Maps, x: Array, g: Array) -> None:
    """Where g is infinite, take a finite value from a few roundings away; in place.

    That happens on the very edge of a support. A point that was outside is moved as well.
    """
    d = x.shape[1]
    moves = axis_directions(d)
    for ulps in (1, 8):
        (rows,) = np.isinf(g).nonzero()
        if not len(rows):
            return
        near = x[rows, None] + ulps * np.spacing(np.abs(x[rows, None])) * moves
        values = maps.logpdf(near.reshape(-1, d)).reshape(len(rows), -1)
        values[~np.isfinite(values)] = -np.inf
        best = np.arange(len(rows)), values.argmax(axis=1)
        found = values[best] > -np.inf
        moved = found & (g[rows] < 0)
        x[rows[moved]] = near[best][moved]
        g[rows[found]] = values[best][found]


def log_density(maps: Maps, x: Array) -> Array:
    """The log density. Where it is infinite, on the edge of a support, the value just inside."""
    g = maps.logpdf(x)
    (rows,) = (g == np.inf).nonzero()
    if len(rows):
        edge = g[rows]
        _settle(maps, x[rows], edge)
        g[rows] = edge
    return g


@cache
def _starts(d: int) -> tuple[Array, Array]:
    """Some points near the origin and off every axis; then they and a small step from each."""
    u = 0.43 * normalise(sphere_points(4 * d, d) + 0.09 * np.sqrt(np.arange(2, d + 2)))
    return u, (u + 1e-3 * np.eye(d + 1, d, -1)[:, None]).reshape(-1, d)


class Field:
    """The log density at the image of u under `maps.transport`; NaN where that is undefined.

    Attributes
    ----------
    centre : where rays start. It is off the origin, which for two equal modes lies between them.
    spread : how far each variable typically moves for a unit step in u.
    """

    def __init__(self, maps: Maps) -> None:
        self.maps = maps
        self.n_dim = d = maps.n_dim
        u, near = _starts(d)
        x, g = self.evaluate(near)
        require_defined(near, np.where(np.isnan(g)[:, None], np.nan, x))
        x, g = x.reshape(d + 1, len(u), d), g[: len(u)]
        self.centre: Array = u[g.argmax()].copy()
        speeds = np.sort(np.abs(x[1:] - x[0]).max(axis=0), axis=0) / 1e-3
        self.spread: Array = np.maximum(speeds[(len(u) - 1) // 2], 1e-300)
        self._peak = min(max(float(g.max()), -1e3), 1e3)

    def guess(self, alpha: float) -> float:
        """A first level to try: the right one for two normal variables."""
        return self._peak + math.log(alpha)

    def evaluate(self, u: Array) -> tuple[Array, Array]:
        """The points x and their log densities."""
        x, g = self.maps.transport_logpdf(u)
        if not all_finite(g):
            _settle(self.maps, x, g)
        return x, g

    def log_density(self, u: Array) -> Array:
        """The log density at the image of u."""
        return self.evaluate(u)[1]

    def log_density_at(self, x: Array) -> Array:
        """The log density at x itself."""
        return log_density(self.maps, x)

    def in_gap(self, ends: Array, axes: Indices) -> tuple[Array, Array]:
        """A point halfway between each of the (2, n, d) `ends` of a jump, and its log density.

        Only the coordinate that jumps is halved, from either end, and the denser point is kept:
        where a parameter steps, the transport jumps too, but across no gap.
        """
        rows = np.arange(len(axes))
        ends[:, rows, axes] = ends[:, rows, axes].mean(axis=0)
        g = self.log_density_at(np.concatenate(ends)).reshape(2, -1)
        side = g.argmax(axis=0)
        return ends[side, rows], g[side, rows]

    def past_walls(self, level: float, u: Array) -> tuple[Array, Array]:
        """Carry points inside the region and on a wall of the box straight out to its boundary.

        That is the level set or else the end of the support. Returns the points, and which of them
        lie on a seam: the two ends of an angle's range, where the region carries on.
        """
        n, d = u.shape
        rows, axis = np.arange(n), np.abs(u).argmax(axis=1)
        path = u[:, None].repeat(len(_PATH), axis=1)
        path[rows, :, axis] *= _PATH
        x, g = self.evaluate(path.reshape(-1, d))
        x, g = x.reshape(path.shape), g.reshape(n, -1)
        last = np.maximum((g[:, 1:] >= level).cumprod(axis=1).sum(axis=1), 1)
        ends = x[rows, last]
        crossed = last < len(_BEYOND)
        if crossed.any():
            i, k = rows[crossed], last[crossed]
            inside, outside = path[i, k], path[i, k + 1]
            # So close to the end of a support, rounding x turns the density into a staircase.
            at = g[i, k], g[i, k + 1]
            share = solve(self.log_density, level, inside, outside, *at, finest=1e-7, ahead=True)[
                0
            ][0]
            ends[i] = self.evaluate(inside + share[:, None] * (outside - inside))[0]
        if crossed.all():
            return ends, ~crossed
        onward = normalise((ends - x[:, 0]) / self.spread) * self.spread
        at_rest = (np.abs(x[:, -1] - x[:, -2]) < 1e-6 * self.spread).all(axis=1) & ~crossed
        return ends, at_rest & (self.log_density_at(ends + 1e-7 * onward) >= level)
