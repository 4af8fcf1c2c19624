"""Highest density contours (section 2.4), of a model or of a user's own grid."""

import math
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore import pool
from ecore.hd import Cells, ExtremeSearch, Field, Region, line_region, log_density, plane_regions
from ecore.types import Array
from pyecx import _checks
from pyecx.contours.base import Contour, one_or_many
from pyecx.errors import AccuracyWarning, DataWarning
from pyecx.estimate import Estimate
from pyecx.models.base import Model

MIN_RTOL = 1e-6
#: The share of the tolerance that a model's tables may use up; the stated error does not count it.
_MISPLACED = 1e-4


class DensityContour(Contour):
    """A highest density contour, as `hd_contour` returns it.

    Attributes
    ----------
    model : Model
        The model whose density it follows.
    density_level : float
        Inside the contour, the density is at least this.

    Examples
    --------
    >>> import pyecx as ec
    >>> f"{ec.hd_contour(ec.presets.vanem2012(), 1e-5).density_level:.3g}"
    '1.24e-06'
    """

    model: Model
    density_level: float
    _log_level: float
    _outside: Estimate
    _search: ExtremeSearch | None

    def __init__(self, alpha: float, model: Model, region: Region) -> None:
        shape = region.shape
        super().__init__(
            "hd",
            alpha,
            model.names,
            shape.points,
            model=model,
            parts=shape.rings,
            faces=shape.faces,
        )
        self._set(
            density_level=math.exp(region.log_level),
            _log_level=float(region.log_level),
            _outside=Estimate(region.outside, region.error),
            _search=shape.search,
        )

    def _excess(self, x: Array) -> Array:
        excess = self._log_level - log_density(self.model.maps, x)
        excess[np.isnan(excess)] = np.inf
        return excess

    def _snap(self, x: Array) -> Array:
        from ecore.hd import snap

        if self.n_dim == 1:
            return super()._snap(x)
        return snap(self._excess, self.points, super()._snap(x) if self.n_dim == 2 else x)

    @cached_property
    def _extremes(self) -> Array:
        x = self.points
        if self._search is not None:
            with self.model.explaining():
                x = np.vstack([self._search.climb(self.model.maps), x])
        return x[[*x.argmin(axis=0), *x.argmax(axis=0)]]

    @property
    def _total(self) -> Estimate:
        return self._outside


def _doubt(region: Region, alpha: float, rtol: float) -> str | None:
    """Why the region may not meet the tolerance, if it may not."""
    miss = abs(region.outside - alpha)
    if region.flat and miss > rtol * alpha:
        return (
            f"the density is flat at the contour's level, so no level leaves alpha = {alpha:.4g} "
            f"outside; the contour encloses the flat part and leaves {region.outside:.4g}"
        )
    about = f"the HD contour at alpha = {alpha:.4g}"
    if not region.resolved:
        return f"{about} may lack pieces or holes: the density varies too often to be followed"
    if miss + region.error > rtol * alpha:
        return (
            f"{about} misses rtol = {rtol:g}: the probability outside it is "
            f"{Estimate(region.outside, region.error)}"
        )
    if miss + region.error + region.shape.polygon_error > rtol * alpha:
        return (
            f"the polygon of {about} misses rtol = {rtol:g}: it may leave "
            f"{region.shape.polygon_error:.2g} more outside; density_level and contains() hold"
        )
    return None


@overload
def hd_contour(
    model: Model, alpha: float, *, rtol: float | None = ..., threads: int | None = ...
) -> DensityContour: ...
@overload
def hd_contour(
    model: Model,
    alpha: Sequence[float] | Array,
    *,
    rtol: float | None = ...,
    threads: int | None = ...,
) -> list[DensityContour]: ...
def hd_contour(
    model: Model, alpha: Any, *, rtol: float | None = None, threads: int | None = None
) -> Any:
    """The highest density contour: the smallest region that leaves alpha outside (eq. 4 to 6).

    It finds its own limits and resolution.

    Parameters
    ----------
    model : Model
        Of one to five variables.
    alpha : float or sequence of float
        The total probability outside, from 1e-15 to below 0.5. The contours of a sequence share
        their work, and agree with single calls within ``rtol``.
    rtol : float, optional
        How far the probability outside may be from alpha, relatively: from 1e-6 to 0.5. The
        default is 1e-3 for one or two variables and 1e-2 for more.
    threads : int, optional
        They serve three or more variables, and never change the result.

    Returns
    -------
    DensityContour or list of DensityContour
        A list for a sequence of alphas.

    Warns
    -----
    AccuracyWarning
        If ``rtol`` is missed, with the probability that was reached.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.hd_contour(ec.presets.vanem2012(), 1e-5)
    >>> round(float(contour.bounds[0, 1]), 2)  # the largest hs, in m
    17.05
    """
    d = _checks.model(model).n_dim
    alphas, single = _checks.alphas(alpha)
    if rtol is None:
        rtol = 1e-3 if d <= 2 else 1e-2
    rtol = _checks.number("rtol", rtol, MIN_RTOL, 0.5, closed=True)
    pool.thread_count(threads)
    model._check_reach(min(alphas))
    with model.explaining():
        field = Field(model.maps.rough(_MISPLACED * rtol * min(alphas)))
        if d == 1:
            regions = [line_region(field, a) for a in alphas]
        elif d == 2:
            regions = plane_regions(field, alphas, rtol)
        else:
            from ecore.hd import space_regions

            regions = space_regions(field, alphas, rtol, threads)
    contours = []
    for a, region in zip(alphas, regions, strict=True):
        if doubt := _doubt(region, a, rtol):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        contours.append(DensityContour(a, model, region))
    return one_or_many(contours, single)


def _grid(density: ArrayLike) -> NDArray[np.floating]:
    try:
        grid = np.asarray(density)
    except ValueError as error:
        raise TypeError(f"density must be an array of numbers: {error}") from None
    if grid.dtype.kind not in "fiu":
        raise TypeError(f"density must be an array of real numbers, got dtype {grid.dtype}")
    if grid.ndim == 0 or grid.size == 0:
        raise ValueError(f"density must be an array of at least one cell, got shape {grid.shape}")
    listed = isinstance(density, list | tuple)  # whose rows may be masked
    if np.any(getattr(np.ma.asanyarray(density) if listed else density, "_mask", False)):
        raise ValueError("density must have no masked cells: fill them, for instance with 0")
    return grid if grid.dtype == np.float32 else grid.astype(np.float64, copy=False)


def density_threshold(
    density: ArrayLike, alpha: float, cell_volume: float, *, threads: int | None = None
) -> float:
    """The level of the highest density region, for a density on an even grid (eq. 5).

    Parameters
    ----------
    density : array_like
        Of any shape, with no negative, infinite, NaN or masked cell. What it lacks of a total of 1
        lies beyond the grid, and counts as outside. A contiguous float array is not copied.
    alpha : float
        The probability outside, between 0 and 1.
    cell_volume : float
        The product of the grid's steps, in the variables' units.
    threads : int, optional
        They never change the result.

    Returns
    -------
    float
        The largest cell value such that the cells at or above it hold at least 1 - alpha.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.density_threshold([0.05, 0.6, 0.25, 0.1], alpha=0.2, cell_volume=1.0)
    0.25
    """
    alpha = _checks.number("alpha", alpha, 0, 1)
    volume = _checks.number("cell_volume", cell_volume, 0)
    grid = _grid(density)
    cells = Cells(np.require(grid.ravel("K"), requirements="A"), threads)
    if cells.least < 0 or math.isnan(cells.total):
        place = np.unravel_index(np.argmin((grid >= 0) & (grid < np.inf)), grid.shape)
        raise ValueError(
            "density must be finite and not negative, with a finite sum, "
            f"got {grid[place]} in cell {tuple(map(int, place))}"
        )
    total = cells.total * volume
    # A total that differs from 1 only by rounding must not swamp a small alpha.
    rounded = abs(total - 1) <= 1e-14 or alpha < abs(total - 1) <= np.finfo(grid.dtype).eps
    budget = alpha if rounded else alpha + (total - 1)
    if budget < -1e-15 or total == 0:
        raise ValueError(
            f"density must hold a probability of at least 1 - alpha, but its sum times "
            f"cell_volume falls short of 1 by {1 - total:.4g}, and alpha is {alpha:.4g}: "
            "widen or refine the grid"
        )
    if budget > 2 * alpha:
        warnings.warn(
            f"the sum of density times cell_volume exceeds 1 by {total - 1:.4g}, more than alpha = "
            f"{alpha:.4g}, which raises the level: normalise the density or refine the grid",
            DataWarning,
            stacklevel=2,
        )
    return cells.threshold(max(budget, 0.0) * (1 + 2e-15) / volume)
