"""The geometry of a contour: a closed surface that can say what lies inside it."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ecore.geometry import extremes, nearest, signed_distance
from ecore.types import Array
from pyecx._frozen import Frozen

#: An excess this small is rounding: a contour contains its own points.
ON_SURFACE = 1e-9
# Enough to start a search near any part of a surface, and few enough to sort for each section.
_MOST_CLOUD_POINTS = 40_000


class Surface(Frozen):
    """By itself it is a polygon, or in 1-D some intervals."""

    names: tuple[str, ...]
    points: Array
    _parts: tuple[Array, ...] | None = None
    _faces: NDArray[np.intp] | None = None

    def __init__(
        self,
        names: tuple[str, ...],
        points: Array,
        parts: Sequence[Array] | None = None,
        faces: NDArray[np.intp] | None = None,
    ) -> None:
        self._set(names=names, points=points)
        if parts is not None or faces is not None:
            self._set(_parts=None if parts is None else tuple(parts), _faces=faces)

    @property
    def n_dim(self) -> int:
        """The number of variables."""
        return len(self.names)

    @property
    def parts(self) -> list[Array]:
        """In 2-D, an ordered (m, 2) ring for each piece (anticlockwise) or hole (clockwise).

        A ring's first vertex is not repeated at its end.
        """
        if self.n_dim != 2:
            raise AttributeError(
                f"parts needs a contour of 2 variables, but this one has {self.n_dim}"
                + (": take a slice or a projection" if self.n_dim > 2 else "")
            )
        return [self.points] if self._parts is None else list(self._parts)

    @property
    def faces(self) -> NDArray[np.intp] | None:
        """In 3-D, (k, 3) triangles as rows of `points`, anticlockwise from outside; else None."""
        return self._faces

    @cached_property
    def bounds(self) -> Array:
        """(d, 2): each variable's smallest and largest value on the contour itself."""
        bounds = np.column_stack([self._extremes.min(axis=0), self._extremes.max(axis=0)])
        bounds.flags.writeable = False
        return bounds

    # What a method overrides where it knows the surface better than the polygon does.

    def _excess(self, x: Array) -> Array:
        """At most 0 inside and above 0 outside; continuous where it can be, and never NaN."""
        if self.n_dim == 2:
            return signed_distance(self.parts, x)
        low, high = self.points[0::2, 0], self.points[1::2, 0]
        return np.maximum(low - x, x - high).min(axis=1) / (high[-1] - low[0] or 1.0)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        return self._excess(x) <= ON_SURFACE

    def _snap(self, x: Array) -> Array:
        """Move points near the surface onto it."""
        if self.n_dim == 2:
            return nearest(self.parts, x)
        return self.points[np.abs(x - self.points.T).argmin(axis=1)]

    @cached_property
    def _extremes(self) -> Array:
        """(2 d, d): the points where each variable is smallest, then where each is largest."""
        return extremes(self.points, self._snap)

    @property
    def _outline(self) -> list[Array]:
        """In 2-D, rings that follow the surface closely; otherwise, points on it."""
        return self.parts if self.n_dim == 2 else [self.points]

    @property
    def _cloud(self) -> Array:
        """Enough points all over the surface, however few or many `points` are."""
        return self.points[:: math.ceil(len(self.points) / _MOST_CLOUD_POINTS)]

    def _closed_form(
        self, fixed: dict[int, float], keep: tuple[int, ...]
    ) -> "list[Surface] | None":
        """A list of the section on `keep`, or of nothing; None where it takes a search."""
        return None
