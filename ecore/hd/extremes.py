"""The extremes of each variable on a level set, refined between its known points."""

from dataclasses import dataclass

import numpy as np

from ecore.geometry.axes import axis_directions
from ecore.geometry.sphere import normalise
from ecore.hd.field import Field
from ecore.hd.rays import Rays
from ecore.maps.protocol import Maps
from ecore.search.ascent import climb
from ecore.types import Array

#: For each extreme. The second covers a tip that the nearest point does not lead to.
_STARTS = 2


@dataclass(frozen=True)
class ExtremeSearch:
    """Where to start climbing, in u-space, in which the surface has no thin tips."""

    level: float
    radius: float
    starts: Array

    @classmethod
    def among(cls, level: float, radius: float, u: Array, x: Array) -> "ExtremeSearch":
        """Start from the leaders of the boundary points x, which are the images of u."""
        leaders = np.argpartition(np.vstack([x.T, -x.T]), _STARTS, axis=1)[:, :_STARTS]
        return cls(level, radius, u[leaders.ravel()])

    def climb(self, maps: Maps) -> Array:
        """Points on the boundary, among them each variable's smallest and largest."""
        field = Field(maps)

        def snap(u: Array) -> Array:
            rays = Rays(field, self.radius)
            found = rays.crossings(self.level, rays.add(normalise(u - field.centre)))
            owner = np.arange(len(u)).repeat(found.counts)
            nearest_last = np.argsort(-np.linalg.norm(found.u - u[owner], axis=1))
            snapped = np.tile(self.starts[0], (len(u), 1))
            snapped[owner[nearest_last]] = found.u[nearest_last]
            return snapped

        weights = axis_directions(field.n_dim).repeat(_STARTS, axis=0)
        u, _ = climb(maps.transport, snap, self.starts, 0.4, weights=weights, shrink_to=2e-4)
        x = field.evaluate(u)[0]
        on_wall = np.abs(u).max(axis=1) > self.radius - 1e-9
        if on_wall.any():
            x[on_wall] = field.past_walls(self.level, u[on_wall])[0]
        return x
