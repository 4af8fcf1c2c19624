"""Contours that are convex polytopes: DS contours, and their slices and projections."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecore.geometry import (
    THIN,
    axis_directions,
    hull,
    hull_triangles,
    inner_ball,
    intersect,
    overshoot,
    unit_planes,
)
from ecore.types import Array
from pyecx.contours.base import Contour
from pyecx.models.base import Model


class PolytopeContour(Contour):
    """The points that lie in every one of some half-spaces. `points` are its vertices."""

    _centre: Array
    #: Rows (pole, 1), with pole . (x - _centre) <= 1 inside.
    _planes: Array
    _widths: Array
    #: The radius of a ball inside it, in `_widths`. It is negative if there is nothing inside.
    _depth: float

    def __init__(
        self,
        alpha: float,
        names: tuple[str, ...],
        planes: Array,
        widths: Array,
        model: Model | None = None,
    ) -> None:
        """`planes` are rows (normal, offset), and `widths` the variables' rough sizes."""
        scaled = unit_planes(planes * np.append(widths, 1.0))
        centre, depth = inner_ball(scaled)
        # Without an inside, the planes move out just far enough to leave one.
        scaled[:, -1] += max(THIN - depth, 0.0)
        vertices, poles = intersect(scaled, centre)
        super().__init__("ds", alpha, names, vertices * widths, model=model)
        active = np.column_stack([poles / widths, np.ones(len(poles))])
        self._set(_centre=centre * widths, _planes=active, _widths=widths, _depth=depth)

    @cached_property
    def _faces(self) -> NDArray[np.intp] | None:  # type: ignore[override]
        return hull_triangles(self._scaled_points()) if self.n_dim == 3 else None

    def _scaled_points(self) -> Array:
        return (self.points - self._centre) / np.ptp(self.points, axis=0)

    def _excess(self, x: Array) -> Array:
        return overshoot(x - self._centre, self._planes)

    def _snap(self, x: Array) -> Array:
        if self.n_dim < 3:
            return super()._snap(x)
        gauge = 1 + self._excess(x)[:, None]
        along = (x - self._centre) / np.where(gauge > 0, gauge, 1.0)
        return np.where(gauge > 0, self._centre + along, self.points[0])

    @cached_property
    def _extremes(self) -> Array:
        return self.points[(self.points @ axis_directions(self.n_dim).T).argmax(axis=0)]

    def _slice(self, fixed: dict[int, float]) -> Contour:
        held, free = list(fixed), [j for j in range(self.n_dim) if j not in fixed]
        normals = self._planes[:, free]
        offsets = 1 - self._planes[:, held] @ (list(fixed.values()) - self._centre[held])
        # A face parallel to the cut either holds all of it or none.
        parallel = np.abs(normals * self._widths[free]).max(axis=1) < 1e-12
        if (offsets[parallel] >= -1e-9).all():
            planes = np.column_stack([normals, offsets + normals @ self._centre[free]])[~parallel]
            cut = self._section(free, planes)
            if cut._depth > -THIN:
                return cut
        raise self._empty_slice(fixed)

    def _project(self, keep: tuple[int, ...]) -> Contour:
        columns = list(keep)
        planes = hull(self._scaled_points()[:, columns])[1]
        normals = planes[:, :-1] / np.ptp(self.points, axis=0)[columns]
        offsets = planes[:, -1] + normals @ self._centre[columns]
        return self._section(columns, np.column_stack([normals, offsets]))

    def _section(self, columns: list[int], planes: Array) -> "PolytopeContour":
        names = tuple(self.names[j] for j in columns)
        return PolytopeContour(self.alpha, names, planes, self._widths[columns])
