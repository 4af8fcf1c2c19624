"""Highest density regions of one variable."""

import numpy as np

from ecore.geometry.sphere import outside_ball, sphere_points
from ecore.hd.field import Field
from ecore.hd.level import find_level
from ecore.hd.rays import Rays, reach
from ecore.hd.region import Region, Shape


def line_region(field: Field, alpha: float) -> Region:
    """The region's points are the ends of its intervals, ascending."""
    rays = Rays(field, reach(1e-9 * alpha, 1))
    both = rays.add(sphere_points(2, 1))
    level, flat = find_level(
        lambda trial: float(rays.outside(trial, both).mean()),
        alpha,
        field.guess(alpha),
        2e-8,
    )
    found = rays.crossings(level, both)
    x = found.x.copy()
    if found.on_wall.any():
        x[found.on_wall] = field.past_walls(level, found.u[found.on_wall])[0]
    outside = float(found.masses.mean())
    error = 1e-7 * outside + float(outside_ball(rays.radius, 1))
    return Region(level, outside, error, flat, Shape(np.sort(x, axis=0)), rays.resolved)
