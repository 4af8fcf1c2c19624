"""The spread of a model or a sample, and directions that are even in units of it."""

from functools import partial

import numpy as np

from ecore.ds.selection import order_statistics
from ecore.geometry.axes import axis_directions
from ecore.geometry.polytope import THIN
from ecore.geometry.sphere import half_space_radius, normalise, sphere_points
from ecore.maps.protocol import Maps, require_defined
from ecore.samples._sources import Source
from ecore.samples.populations import Population
from ecore.types import Array

#: A variable's width leaves this probability at each end.
_END = 0.01
#: Past this many rows a pilot gives the widths, which spares a second pass over the sample.
_MOST_ROWS = 1 << 21
_PILOT_BITS = 14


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


def _ranges(population: Population, directions: Array, rank: int = 0) -> Array:
    """(m, 2): the whole range of the projections, and that within `rank` of each end."""
    ranks = np.array([[0], [rank]], dtype=np.int64)
    both = np.vstack([directions, -directions])
    ends = order_statistics(population, both, ranks, lambda done, more=0: None)[:, :, 0]
    return ends[: len(directions)] + ends[len(directions) :]


def _upper(rows: Array) -> Array:
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _triangle(widths: Array, source: Source, start: int, stop: int) -> Array:
    """The R of the rows' QR decomposition, after a column of ones. Stacked, these merge."""
    columns = np.ones((len(widths) + 1, stop - start))
    np.divide(source.rows(start, stop).T, widths[:, None], out=columns[1:])
    return _upper(columns.T)


def sample_spread(population: Population) -> tuple[Array, Array | None]:
    """Each variable's width, and a direction in which the sample has no spread, if there is one.

    A width is the range without its ends, or with them if it would otherwise be 0.
    """
    excess = population.n.bit_length() - _PILOT_BITS
    pilot = population.thinned(excess, 0) if excess > 0 else population
    rows = pilot if population.n > _MOST_ROWS else population
    axes = np.eye(population.n_dim)
    whole, inner = _ranges(rows, axes, int(_END * rows.n)).T
    if not whole.all() and rows is not population:
        whole = _ranges(population, axes)[:, 0]
    widths = np.where(inner > 0, inner, whole)
    if not widths.all():
        return widths, axes[widths.argmin()]

    stacked = np.vstack([part for _, part in pilot.scan(partial(_triangle, widths))])
    if len(stacked) <= len(widths) or not np.isfinite(stacked).all():
        return widths, None
    _, spreads, normals = np.linalg.svd(_upper(stacked)[1:, 1:])
    normal = normals[-1:] * (widths.min() / widths)
    flat = spreads[-1] < THIN * pilot.n**0.5
    if flat and _ranges(population, normal)[0, 0] < 10 * THIN * widths.min():
        return widths, normalise(normal)[0]
    return widths, None
