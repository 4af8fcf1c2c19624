"""Default directions: evenly spread once each variable is divided by its width."""

import numpy as np

from ecore.extremes import axis_directions
from ecore.maps import Maps, require_defined
from ecore.sampling.populations import Population
from ecore.sampling.selection import order_statistics
from ecore.sphere import half_space_radius, normalise, sphere_points
from ecore.types import Array

#: A variable's width leaves this probability at each end.
_END = 0.01
#: Past this many rows a pilot gives the widths, which spares a second pass over the sample.
_MOST_ROWS = 1 << 21


def even_directions(m: int, widths: Array) -> Array:
    """m unit vectors. They include the axes, but in 2-D only if four divides m."""
    d = len(widths)
    even = sphere_points(m if d < 3 else m - 2 * d, d)
    if d > 2:
        even = np.vstack([axis_directions(d), even])
    return normalise(even * (widths.min() / widths))


def model_widths(maps: Maps) -> Array:
    """Each variable's range over a moderate IFORM contour."""
    u = half_space_radius(_END) * sphere_points(256, maps.n_dim)
    return np.ptp(require_defined(u, maps.transport(u)), axis=0)


def ranges(population: Population, directions: Array, rank: int = 0) -> Array:
    """(m, 2): the whole range of the projections, and that within `rank` of each end."""
    ranks = np.tile(np.array([0, rank], dtype=np.int64), (2 * len(directions), 1))
    both = np.vstack([directions, -directions])
    ends = order_statistics(population, both, ranks, lambda done, more=0: None)
    return ends[: len(directions)] + ends[len(directions) :]


def sample_widths(population: Population) -> Array:
    """Each variable's range without its ends, or with them if it is otherwise 0."""
    rows = population
    if population.n > _MOST_ROWS:
        rows = population.thinned(population.n.bit_length() - 15, 0)
    axes = np.eye(population.n_dim)
    whole, inner = ranges(rows, axes, int(_END * rows.n)).T
    if not whole.all() and rows is not population:
        whole = ranges(population, axes)[:, 0]
    return np.where(inner > 0, inner, whole)
