"""Where rays in u-space cross a level of the density, and the probability that they leave out."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecore.geometry.sphere import outside_ball
from ecore.hd import _mass
from ecore.hd._scan import Brackets, Scan
from ecore.hd.field import Field
from ecore.maps.protocol import UndefinedError
from ecore.search._roots import solve
from ecore.types import Array, Indices

#: Nodes a standard deviation: enough for a cubic to place a crossing, and a dip to show.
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
        self.field, self.radius = field, radius
        # A step in u this short holds less probability than the rays leave beyond their ends.
        self._finest = max(0.1 * math.exp(-(radius**2) / 2), 5e-16 * radius)
        n_steps = math.ceil(_STEPS_PER_UNIT * radius * (1.1 if box else 1.0))
        self._scan = Scan(field, radius, box, n_steps, self._finest)

    @property
    def resolved(self) -> bool:
        """False once the density has varied too often along some ray to be followed."""
        return self._scan.resolved

    def add(self, directions: Array) -> Indices:
        """Sample rays along unit vectors, and return their numbers."""
        return self._scan.add(np.ascontiguousarray(directions))

    def outside(self, level: float, rays: Indices, *, exact: bool = True) -> Array:
        """For each ray, the probability below `level` if all rays were like it.

        Unless `exact`, crossings are interpolated between known points, at no call of the model.
        """
        if exact:
            self._scan.refine(level, rays)
        found = self._scan.brackets(level, rays)
        return self._masses(found, self._narrow(level, found, True)[0][0] if exact else found.guess)

    def _masses(self, found: Brackets, share: Array) -> Array:
        rays = found.directions, found.starts_inside, found.counts
        return _mass.outside(self.field.centre, *rays, found.distances(share))

    def crossings(self, level: float, rays: Indices) -> Crossings:
        """The boundary on these rays; UndefinedError if it runs where the model is undefined."""
        self._scan.refine(level, rays)
        found = self._scan.brackets(level, rays)
        share, heights = self._narrow(level, found, False)
        counts, u, rows = self._scan.boundary(found, rays, share[0])

        undefined = np.isnan(heights[1])
        if np.count_nonzero(undefined):
            undefined &= np.linalg.norm(u[rows], axis=1) < self.radius
            if undefined.any():
                raise UndefinedError(found.u[1, undefined])

        x = self.field.evaluate(u)[0] if len(u) else u
        (rough,) = ((heights[0] > _OFF_LEVEL) | (share[0] == 0)).nonzero()
        if len(rough):
            ends, part = found.u[:, rough], share[:, rough]
            brackets = ends[0] + part[:, :, None] * (ends[1] - ends[0])
            x[rows[rough]] = self._across_gap(
                level, brackets, found.nodes[:, rough], part, heights[:, rough]
            )
        on_wall = np.ones(len(u), bool)
        on_wall[rows] = False
        return Crossings(counts, u, x, on_wall, self._masses(found, share[0]))

    def _narrow(self, level: float, found: Brackets, estimate: bool) -> tuple[Array, Array]:
        """`solve`'s results for the brackets."""
        options = found.guess, self._finest, estimate
        u, g = found.u, found.g
        return solve(self.field.log_density, level, u[0], u[1], g[0], g[1], *options, ahead=True)

    def _across_gap(
        self, level: float, brackets: Array, nodes: Indices, share: Array, heights: Array
    ) -> Array:
        """Roots that u is too coarse to locate, as between distant modes, found in x instead."""
        x = self.field.evaluate(np.concatenate(brackets))[0].reshape(brackets.shape)
        # A node that was put in a gap is not the image of its u.
        x = np.where((share == [[0.0], [1.0]])[:, :, None], self._scan.points[nodes], x)
        inside: Array = x[0].copy()
        outside: Array = np.where(np.isnan(x[1]), x[0], x[1]).copy()
        g = [np.ascontiguousarray(row) + level for row in heights]
        # Where the density steps in a variable that hardly moved, as under a parameter that steps,
        # the others' move is no path to the boundary: the inside end is already on it.
        still = np.abs(outside - inside) < 1e-6 * self.field.spread
        swapped = self.field.log_density_at(np.where(still, outside, inside))
        steps = ~(np.abs(swapped - g[0]) < 1e-4) & (heights[0] > _OFF_LEVEL)
        outside[steps] = inside[steps]
        found = solve(self.field.log_density_at, level, inside, outside, g[0], g[1], ahead=True)[0][
            0
        ]
        return inside + found[:, None] * (outside - inside)
