"""Slices and projections of curved contours, computed on the surface itself.

A section keeps the contour that it came from and asks it what is inside, so sections of sections
lose no accuracy. Polytopes make their own.
"""

import math
import warnings
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecore.geometry import signed_distance, sphere_points
from ecore.maps import Maps
from ecore.sections import (
    Boundary,
    Conditional,
    Cut,
    Shadow,
    boundary,
    farthest,
    nearest_to_plane,
    snap,
)
from ecore.types import Array, PointMap
from pyecx.contours.base import ON_SURFACE, Contour
from pyecx.contours.rosenblatt import DEFAULT_POINTS, SphereContour
from pyecx.errors import AccuracyWarning
from pyecx.models.base import Model

_MOST_CLOUD_POINTS = 40_000


def slice_contour(contour: Contour, fixed: dict[int, float]) -> Contour:
    """The cut where the ``fixed`` columns take their values; ValueError if it is empty."""
    cut = _cut(contour, fixed)
    if cut is None:
        raise contour._empty_slice(fixed)
    return cut


def project_contour(contour: Contour, keep: tuple[int, ...]) -> Contour:
    """The outline of the contour's shadow on the columns ``keep``, in that order."""
    if isinstance(contour, _Projection | _Permuted):
        return contour._whole.project(*(contour.names[j] for j in keep))
    if len(keep) == contour.n_dim:
        return _Permuted(contour, keep)
    sphere = _sphere(contour)
    if sphere is not None and Conditional.applies(sphere.model.maps, {}, keep):
        return _Ball(sphere, Conditional(sphere.model.maps, {}, keep), keep)
    return _Projection(contour, keep)


def _cut(contour: Contour, fixed: dict[int, float]) -> Contour | None:
    free = tuple(j for j in range(contour.n_dim) if j not in fixed)
    if isinstance(contour, _Projection | _Permuted):
        # Slicing a shadow is casting the shadow of a slice.
        held = {contour._keep[j]: value for j, value in fixed.items()}
        cut = _cut(contour._whole, held)
        return cut and cut.project(*(contour.names[j] for j in free))
    if isinstance(contour, _Slice):
        held = {contour._field.free[j]: value for j, value in fixed.items()}
        return _cut(contour._whole, {**contour._fixed, **held})
    sphere = _sphere(contour)
    if sphere is not None and Conditional.applies(sphere.model.maps, fixed, free):
        maps = Conditional(sphere.model.maps, fixed, free)
        return _Ball(sphere, maps, free) if maps.spent < sphere.radius**2 else None
    field = Cut(contour._excess, contour.n_dim, fixed)
    hints = np.vstack([nearest_to_plane(_cloud(contour), fixed), contour._extremes])
    found = boundary(field, contour.bounds[field.free], hints[:, field.free])
    return None if found is None else _Slice(contour, fixed, found)


def _sphere(contour: Contour) -> SphereContour | None:
    if isinstance(contour, _Ball):
        return contour._sphere
    return contour if isinstance(contour, SphereContour) else None


def _cloud(contour: Contour) -> Array:
    """Enough points all over the surface, however few or many the contour itself has."""
    sphere, n = _sphere(contour), DEFAULT_POINTS[contour.n_dim]
    if sphere is not None and len(contour.points) != n:
        return sphere.model._finite_image(sphere.radius * sphere_points(n, contour.n_dim))
    return contour.points[:: math.ceil(len(contour.points) / _MOST_CLOUD_POINTS)]


class _Section(Contour):
    """It has the method and alpha of the whole contour, but no model: it bounds no probability."""

    def __init__(
        self,
        whole: Contour,
        keep: tuple[int, ...],
        points: Array,
        parts: list[Array] | None = None,
        faces: NDArray[np.intp] | None = None,
    ) -> None:
        names = tuple(whole.names[j] for j in keep)
        super().__init__(whole.method, whole.alpha, names, points, parts=parts, faces=faces)

    def __repr__(self) -> str:
        return (
            f"<section on {', '.join(self.names)} of the {self.method.upper()} contour at alpha = "
            f"{self.alpha:.4g}, {len(self.points):,} points>"
        )


class _Given(Model):
    def __init__(self, names: tuple[str, ...], maps: Maps) -> None:
        self._set(names=names, maps=maps)


class _Ball(_Section):
    """A section along the first variables in conditioning order: the image of a smaller sphere."""

    _sphere: SphereContour

    def __init__(self, whole: SphereContour, maps: Conditional, keep: tuple[int, ...]) -> None:
        model = _Given(tuple(whole.names[j] for j in keep), maps)
        radius = math.sqrt(whole.radius**2 - maps.spent)
        sphere = SphereContour(whole.method, whole.alpha, model, radius, None)
        super().__init__(whole, keep, sphere.points)
        self._set(_sphere=sphere)

    @property
    def faces(self) -> NDArray[np.intp] | None:
        return self._sphere.faces

    def _excess(self, x: Array) -> Array:
        return self._sphere._excess(x)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        return self._sphere._contains(x)

    def _snap(self, x: Array) -> Array:
        return self._sphere._snap(x)

    @cached_property
    def _extremes(self) -> Array:
        return self._sphere._extremes

    @property
    def _outline(self) -> list[Array]:
        return self._sphere._outline


class _Permuted(_Section):
    """The same contour with its columns in another order."""

    _whole: Contour
    _keep: tuple[int, ...]

    def __init__(self, whole: Contour, keep: tuple[int, ...]) -> None:
        points, parts, faces = whole.points[:, keep], None, whole.faces
        if whole.n_dim == 2:
            parts = [np.ascontiguousarray(ring[::-1, ::-1]) for ring in whole.parts]
            points = np.vstack(parts)
        if faces is not None and np.linalg.det(np.eye(3)[list(keep)]) < 0:
            faces = faces[:, ::-1]
        super().__init__(whole, keep, np.ascontiguousarray(points), parts, faces)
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


class _Traced(_Section):
    """A section whose boundary had to be searched for."""

    _found: Boundary

    def __init__(self, whole: Contour, keep: tuple[int, ...], found: Boundary) -> None:
        super().__init__(whole, keep, found.points, found.rings, found.faces)
        self._set(_whole=whole, _found=found)

    def _snap(self, x: Array) -> Array:
        if self.n_dim == 1:
            return super()._snap(x)
        return snap(self._excess, self._found, x)


class _Slice(_Traced):
    _whole: Contour
    _fixed: dict[int, float]

    def __init__(self, whole: Contour, fixed: dict[int, float], found: Boundary) -> None:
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
    _whole: Contour
    _keep: tuple[int, ...]

    def __init__(self, whole: Contour, keep: tuple[int, ...]) -> None:
        self._set(_whole=whole, _keep=keep)
        shadow = _cloud(whole)[:, keep]
        box = np.column_stack([shadow.min(axis=0), shadow.max(axis=0)])
        found = boundary(self._field, box, shadow[:: math.ceil(len(shadow) / 500)])
        # Only a contour that has shrunk to a point casts no shadow that can be found.
        super().__init__(whole, keep, found or Boundary.at(shadow[0]))
        if (np.ptp(self.points, axis=0) < 0.5 * np.ptp(box, axis=1)).any():
            warnings.warn(
                f"the projection on {', '.join(self.names)} covers less than half the contour's "
                "range: the rest is too thin to be traced",
                AccuracyWarning,
                stacklevel=5,
            )

    @cached_property
    def _field(self) -> PointMap:
        return Shadow(self._whole._excess, list(self._keep), _cloud(self._whole), self.bounds)

    def _excess(self, x: Array) -> Array:
        return self._field(x)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        if self.n_dim == 1:
            return Contour._excess(self, x) <= ON_SURFACE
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


def _kept_extremes(whole: Contour, keep: tuple[int, ...]) -> Array:
    rows = [*keep, *(whole.n_dim + j for j in keep)]
    return whole._extremes[np.ix_(rows, keep)]
