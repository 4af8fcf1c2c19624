"""Slices and projections of curved contours, computed on the surface itself.

A section keeps the contour that it came from and asks it what is inside, so sections of sections
lose no accuracy. Polytopes make their own.
"""

import math
import warnings
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecore.geometry import signed_distance
from ecore.sections import (
    Boundary,
    Cut,
    Shadow,
    boundary,
    farthest,
    nearest_to_plane,
    snap,
)
from ecore.types import Array, PointMap
from pyecx.contours.surface import ON_SURFACE, Surface
from pyecx.errors import AccuracyWarning


def shadow(surface: Surface, keep: tuple[int, ...]) -> Surface:
    """The outline of the surface's shadow on the columns ``keep``, in that order."""
    if keep == tuple(range(surface.n_dim)):
        return surface
    if isinstance(surface, _Projection | _Permuted):
        return shadow(surface._whole, tuple(surface._keep[j] for j in keep))
    if len(keep) == surface.n_dim:
        return _Permuted(surface, keep)
    known = surface._closed_form({}, keep)
    return known[0] if known else _Projection(surface, keep)


def cut(surface: Surface, fixed: dict[int, float]) -> Surface | None:
    """The slice where the ``fixed`` columns take their values, or None if it is empty."""
    free = tuple(j for j in range(surface.n_dim) if j not in fixed)
    if isinstance(surface, _Projection | _Permuted):
        # Slicing a shadow is casting the shadow of a slice.
        part = cut(surface._whole, {surface._keep[j]: value for j, value in fixed.items()})
        return part and shadow(part, tuple(part.names.index(surface.names[j]) for j in free))
    if isinstance(surface, _Slice):
        held = {surface._field.free[j]: value for j, value in fixed.items()}
        return cut(surface._whole, {**surface._fixed, **held})
    if (known := surface._closed_form(fixed, free)) is not None:
        return next(iter(known), None)
    field = Cut(surface._excess, surface.n_dim, fixed)
    hints = np.vstack([nearest_to_plane(surface._cloud, fixed), surface._extremes])
    found = boundary(field, surface.bounds[field.free], hints[:, field.free])
    return None if found is None else _Slice(surface, fixed, found)


class _Permuted(Surface):
    """The same contour with its columns in another order."""

    _whole: Surface
    _keep: tuple[int, ...]

    def __init__(self, whole: Surface, keep: tuple[int, ...]) -> None:
        points, parts, faces = whole.points[:, keep], None, whole.faces
        if whole.n_dim == 2:
            parts = [np.ascontiguousarray(ring[::-1, ::-1]) for ring in whole.parts]
            points = np.vstack(parts)
        if faces is not None and np.linalg.det(np.eye(3)[list(keep)]) < 0:
            faces = faces[:, ::-1]
        super().__init__(_kept_names(whole, keep), np.ascontiguousarray(points), parts, faces)
        self._set(_whole=whole, _keep=keep)

    def _restored(self, x: Array) -> Array:
        return x.take(np.argsort(self._keep), axis=1)

    def _excess(self, x: Array) -> Array:
        return self._whole._excess(self._restored(x))

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        return self._whole._contains(self._restored(x))

    def _snap(self, x: Array) -> Array:
        return self._whole._snap(self._restored(x)).take(self._keep, axis=1)

    @cached_property
    def _extremes(self) -> Array:
        return _kept_extremes(self._whole, self._keep)

    @property
    def _outline(self) -> list[Array]:
        return [np.ascontiguousarray(part[::-1, self._keep]) for part in self._whole._outline]


class _Traced(Surface):
    """A section whose boundary had to be searched for."""

    _found: Boundary

    def __init__(self, whole: Surface, keep: tuple[int, ...], found: Boundary) -> None:
        super().__init__(_kept_names(whole, keep), found.points, found.rings, found.faces)
        self._set(_whole=whole, _found=found)

    def _snap(self, x: Array) -> Array:
        if self.n_dim == 1:
            return super()._snap(x)
        return snap(self._excess, self._found, x)


class _Slice(_Traced):
    _whole: Surface
    _fixed: dict[int, float]

    def __init__(self, whole: Surface, fixed: dict[int, float], found: Boundary) -> None:
        super().__init__(whole, tuple(j for j in range(whole.n_dim) if j not in fixed), found)
        self._set(_fixed=dict(fixed))

    @cached_property
    def _field(self) -> Cut:
        return Cut(self._whole._excess, self._whole.n_dim, self._fixed)

    def _excess(self, x: Array) -> Array:
        return self._field(x)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        return self._whole._contains(self._field.embed(x))

    @cached_property
    def _extremes(self) -> Array:
        return farthest(self._field, self._found)


class _Projection(_Traced):
    _whole: Surface
    _keep: tuple[int, ...]

    def __init__(self, whole: Surface, keep: tuple[int, ...]) -> None:
        self._set(_whole=whole, _keep=keep)
        cast = whole._cloud[:, keep]
        box = np.column_stack([cast.min(axis=0), cast.max(axis=0)])
        found = boundary(self._field, box, cast[:: math.ceil(len(cast) / 500)])
        # Only a contour that has shrunk to a point casts no shadow that can be found.
        super().__init__(whole, keep, found or Boundary.at(cast[0]))
        if (np.ptp(self.points, axis=0) < 0.5 * np.ptp(box, axis=1)).any():
            warnings.warn(
                f"the projection on {', '.join(self.names)} covers less than half the contour's "
                "range: the rest is too thin to be traced",
                AccuracyWarning,
                stacklevel=5,
            )

    @cached_property
    def _field(self) -> PointMap:
        return Shadow(self._whole._excess, list(self._keep), self._whole._cloud, self.bounds)

    def _excess(self, x: Array) -> Array:
        return self._field(x)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        if self.n_dim == 1:
            return Surface._excess(self, x) <= ON_SURFACE
        if self.n_dim > 2:
            return super()._contains(x)
        # The exact test is a minimisation, so the rings answer for all points well clear of them.
        frame = self._found.frame
        distance = signed_distance([frame.to_w(ring) for ring in self.parts], frame.to_w(x))
        inside, close = distance < 0, np.abs(distance) < 0.01
        inside[close] = (np.abs(distance[close]) < 1e-12) | super()._contains(x[close])
        return inside

    @cached_property
    def _extremes(self) -> Array:
        return _kept_extremes(self._whole, self._keep)


def _kept_names(whole: Surface, keep: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(whole.names[j] for j in keep)


def _kept_extremes(whole: Surface, keep: tuple[int, ...]) -> Array:
    rows = [*keep, *(whole.n_dim + j for j in keep)]
    return whole._extremes[np.ix_(rows, keep)]
