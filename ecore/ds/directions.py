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

#: A variable's width leaves this probability at each end, so that outliers do not set it.
_END = 0.01
#: Past this many rows a pilot gives the widths, which spares a second pass over the sample.
_MOST_ROWS = 1 << 21
#: 2^14 rows give the widths to a few per cent, and 2^7 show spread in nearly any sample.
_PILOT_BITS, _FIRST_BITS = 14, 7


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
    """The range of each direction's projections, without `rank` of them at each end."""
    both, ranks = np.concatenate([directions, -directions]), np.array([[rank]], dtype=np.int64)
    ends = order_statistics(population, both, ranks, lambda done, more=0: None).ravel()
    return ends[: len(directions)] + ends[len(directions) :]


def _upper(rows: Array) -> Array:
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _triangle(widths: Array, source: Source, start: int, stop: int) -> Array:
    """The R of the rows' QR decomposition, after a column of ones. Stacked, these merge."""
    columns = np.ones((len(widths) + 1, stop - start))
    np.divide(source.rows(start, stop).T, widths[:, None], out=columns[1:])
    return _upper(columns.T)


def _thinned(population: Population, bits: int) -> Population:
    """Fewer than about 2^bits of the rows."""
    excess = population.n.bit_length() - bits
    return population.thinned(excess, 0) if excess > 0 else population


def _flattest(population: Population, widths: Array, least: float) -> Array | None:
    """(1, d): a direction along which the rows' deviation is under `least` widths, if any is."""
    parts = [part for _, part in population.scan(partial(_triangle, widths))]
    stacked = np.vstack(parts)
    if len(stacked) <= len(widths) or not np.isfinite(stacked).all():
        return None
    _, spreads, normals = np.linalg.svd((_upper(stacked) if parts[1:] else stacked)[1:, 1:])
    flat = spreads[-1] < least * population.n**0.5
    return normals[-1:] * (widths.min() / widths) if flat else None


def sample_spread(population: Population) -> tuple[Array, Array | None]:
    """Each variable's width, and a direction in which the sample has no spread, if there is one.

    A width is the range without its ends, or with them if it would otherwise be 0.
    """
    pilot = _thinned(population, _PILOT_BITS)
    rows = pilot if population.n > _MOST_ROWS else population
    axes = np.eye(population.n_dim)
    widths = _ranges(rows, axes, int(_END * rows.n))
    for each in (rows,) if rows is population else (rows, population):
        widths = widths if widths.all() else np.where(widths > 0, widths, _ranges(each, axes))
    if not widths.all():
        return widths, axes[widths.argmin()]

    # Spread in a few rows settles it. Only without that is the direction worth finding well.
    if _flattest(_thinned(pilot, _FIRST_BITS), widths, 10 * THIN) is None:
        return widths, None
    normal = _flattest(pilot, widths, THIN)
    if normal is not None and _ranges(population, normal)[0] < 10 * THIN * widths.min():
        return widths, normalise(normal)[0]
    return widths, None
