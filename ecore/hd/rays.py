"""Where rays in u-space cross a level of the density, and the probability that they leave out."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ecore.geometry.sphere import outside_ball
from ecore.hd import _mass
from ecore.hd._scan import Scan
from ecore.hd.field import Field
from ecore.maps.protocol import UndefinedError
from ecore.search._roots import solve
from ecore.types import Array, Indices

_STEPS_PER_UNIT = 3.0
#: A root this far above the level sits on a jump.
_OFF_LEVEL = 1e-6


def reach(negligible: float, d: int) -> float:
    """The least whole radius, from 6 up, that leaves a `negligible` probability outside a ball."""
    radii = np.arange(6.0, 13.0)
    return float(radii[np.count_nonzero(outside_ball(radii[:-1], d) > negligible)])


@dataclass(frozen=True)
class Crossings:
    """The boundary's points on some rays, in order along each ray in turn."""

    counts: Indices  # on each ray; all odd if the centre is inside, else all even
    u: Array
    x: Array
    on_wall: NDArray[np.bool_]  # the end of a ray that is still inside the region
    masses: Array  # as `Rays.outside`


class Rays:
    """A growing set of rays that end on the box, or else the ball, of a given radius."""

    def __init__(self, field: Field, radius: float, *, box: bool = True) -> None:
        self.field, self.radius, self._box = field, radius, box
        # A step in u this short holds less probability than the rays leave beyond their ends.
        self._finest = max(0.1 * math.exp(-(radius**2) / 2), 5e-16 * radius)
        n_steps = math.ceil(_STEPS_PER_UNIT * radius * (1.1 if box else 1.0))
        self._scan = Scan(field, n_steps, self._finest)
        self._directions, self._lengths = np.empty((0, field.n_dim)), np.empty(0)

    @property
    def resolved(self) -> bool:
        """False once the density has varied too often along some ray to be followed."""
        return self._scan.resolved

    def add(self, directions: Array) -> Indices:
        """Sample rays along unit vectors, and return their numbers."""
        centre = self.field.centre
        if self._box:
            lengths = 1 / reduce(
                np.maximum, (directions / (np.copysign(self.radius, directions) - centre)).T
            )
        else:
            shift = directions @ centre
            lengths = np.sqrt(self.radius**2 + shift**2 - centre @ centre) - shift
        self._directions = np.concatenate([self._directions, directions])
        self._lengths = np.concatenate([self._lengths, lengths])
        return self._scan.add(np.ascontiguousarray(directions), lengths)

    def outside(self, level: float, rays: Indices, *, exact: bool = True) -> Array:
        """For each ray, the probability below `level` if all rays were like it.

        Unless `exact`, crossings are interpolated between known points, at no call of the model.
        """
        if exact:
            self._scan.refine(level, rays)
        counts, nodes, share, starts_inside = self._scan.brackets(level, rays)
        directions, t = self._directions[rays], self._scan.nodes[0][nodes]
        if exact:
            share = self._narrow(level, directions.repeat(counts, axis=0), nodes, share, True)[1][0]
        roots = t[0] + share * (t[1] - t[0])
        return _mass.outside(self.field.centre, directions, starts_inside, counts, roots)

    def crossings(self, level: float, rays: Indices) -> Crossings:
        """The boundary on these rays; UndefinedError if it runs where the model is undefined."""
        field = self.field
        self._scan.refine(level, rays)
        counts, nodes, guess, starts_inside = self._scan.brackets(level, rays)
        directions, t = self._directions[rays], self._scan.nodes[0][nodes]
        ends, share, heights = self._narrow(level, directions.repeat(counts, axis=0), nodes, guess)
        roots = t[0] + share[0] * (t[1] - t[0])
        masses = _mass.outside(field.centre, directions, starts_inside, counts, roots)
        brackets = ends[0] + share[:, :, None] * (ends[1] - ends[0])
        u = brackets[0]

        undefined = np.isnan(heights[1])
        if undefined.any():
            undefined &= np.linalg.norm(u, axis=1) < self.radius
            if undefined.any():
                raise UndefinedError(ends[1, undefined])

        on_wall = (counts + starts_inside) % 2 == 1
        wall = field.centre + self._lengths[rays[on_wall], None] * directions[on_wall]
        n = len(u)
        u = np.concatenate([u, wall])
        x = field.evaluate(u)[0] if len(u) else u
        rough = np.flatnonzero((heights[0] > _OFF_LEVEL) | (share[0] == 0))
        if len(rough):
            x[rough] = self._across_gap(
                level, brackets[:, rough], nodes[:, rough], share[:, rough], heights[:, rough]
            )
        owners = np.concatenate([np.arange(len(rays)).repeat(counts), np.flatnonzero(on_wall)])
        order = owners.argsort(kind="stable")
        return Crossings(counts + on_wall, u[order], x[order], order >= n, masses)

    def _narrow(
        self, level: float, directions: Array, nodes: Indices, guess: Array, estimate: bool = False
    ) -> tuple[Array, Array, Array]:
        """The (2, n, d) ends of brackets in u, followed by `solve`'s results for them."""
        t, _, g = self._scan.nodes
        ends = self.field.centre + np.ascontiguousarray(t[nodes])[:, :, None] * directions
        at = g[nodes[0]], g[nodes[1]]
        return ends, *solve(
            self.field.log_density, level, ends[0], ends[1], *at, guess, self._finest, estimate
        )

    def _across_gap(
        self, level: float, brackets: Array, nodes: Indices, share: Array, heights: Array
    ) -> Array:
        """Roots that u is too coarse to locate, as between distant modes, found in x instead."""
        x = self.field.evaluate(np.concatenate(brackets))[0].reshape(brackets.shape)
        # A node that was put in a gap is not the image of its u.
        x = np.where((share == [[0.0], [1.0]])[:, :, None], self._scan.nodes[1][nodes], x)
        inside: Array = x[0].copy()
        outside: Array = np.where(np.isnan(x[1]), x[0], x[1]).copy()
        g = [np.ascontiguousarray(row) + level for row in heights]
        # Where the density steps in a variable that hardly moved, as under a parameter that steps,
        # the others' move is no path to the boundary: the inside end is already on it.
        still = np.abs(outside - inside) < 1e-6 * self.field.spread
        swapped = self.field.log_density_at(np.where(still, outside, inside))
        steps = ~(np.abs(swapped - g[0]) < 1e-4) & (heights[0] > _OFF_LEVEL)
        outside[steps] = inside[steps]
        found = solve(self.field.log_density_at, level, inside, outside, *g)[0][0]
        return inside + found[:, None] * (outside - inside)
