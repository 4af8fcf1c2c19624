"""Contours that are convex polytopes, with their slices and projections."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecore.geometry import Polytope
from ecore.types import Array
from pyecx.contours.base import Contour
from pyecx.models.base import Model


class PolytopeContour(Contour):
    """The points that lie in every one of some half-spaces. ``points`` are its vertices.

    Parameters
    ----------
    alpha : float
        The exceedance probability that it was built for.
    names : tuple of str
        The variables, in column order.
    planes : (m, d + 1) ndarray
        Rows ``(normal, offset)``, each for ``normal @ x <= offset``, in the variables' units.
    widths : (d,) ndarray
        The variables' rough sizes, which keep the geometry well scaled.
    model : Model, optional
        The model that it was built from.
    method : str, default "ds"
        The method's name, which slices and projections keep.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.ds_contour(ec.presets.vanem2012(), 1e-2)
    >>> contour.project("hs").points.round(2).tolist()
    [[1.01], [8.73]]
    """

    _polytope: Polytope

    def __init__(
        self,
        alpha: float,
        names: tuple[str, ...],
        planes: Array,
        widths: Array,
        model: Model | None = None,
        *,
        method: str = "ds",
    ) -> None:
        polytope = Polytope(planes, widths)
        super().__init__(method, alpha, names, polytope.vertices, model=model)
        self._set(_polytope=polytope)

    @cached_property
    def _faces(self) -> NDArray[np.intp] | None:  # type: ignore[override]
        return self._polytope.triangles() if self.n_dim == 3 else None

    def _excess(self, x: Array) -> Array:
        return self._polytope.excess(x)

    def _snap(self, x: Array) -> Array:
        return super()._snap(x) if self.n_dim < 3 else self._polytope.onto_surface(x)

    @cached_property
    def _extremes(self) -> Array:
        return self._polytope.extremes()

    def _slice(self, fixed: dict[int, float]) -> Contour:
        planes = self._polytope.slice_planes(fixed)
        if planes is not None:
            cut = self._section([j for j in range(self.n_dim) if j not in fixed], planes)
            if not cut._polytope.empty:
                return cut
        raise self._empty_slice(fixed)

    def _project(self, keep: tuple[int, ...]) -> Contour:
        return self._section(list(keep), self._polytope.projection_planes(list(keep)))

    def _section(self, columns: list[int], planes: Array) -> "PolytopeContour":
        names, widths = tuple(self.names[j] for j in columns), self._polytope.widths[columns]
        return PolytopeContour(self.alpha, names, planes, widths, method=self.method)
