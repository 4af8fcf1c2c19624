"""A convex contour that stops at zero in the variables that cannot be negative."""

from functools import cached_property

import numpy as np

from ecore.types import Array
from pyecx.contours.polytope import PolytopeContour


class StormPolytope(PolytopeContour):
    """A Direct-IFORM contour, an edge of its band, or a slice or projection of either."""

    return_period: float
    #: For each variable, 0 or minus infinity.
    _floors: Array

    def __init__(
        self,
        alpha: float,
        names: tuple[str, ...],
        planes: Array,
        widths: Array,
        return_period: float,
        floors: Array,
    ) -> None:
        at_zero = -np.eye(len(names), len(names) + 1)[floors == 0]
        super().__init__(alpha, names, np.vstack([planes, at_zero]), widths, method="direct-iform")
        # A vertex on such a plane comes out a rounding error to either side.
        points = np.maximum(self.points, floors)
        self._set(points=points, return_period=return_period, _floors=floors)

    def _snap(self, x: Array) -> Array:
        return np.maximum(super()._snap(x), self._floors)

    @cached_property
    def _extremes(self) -> Array:
        return np.maximum(self._polytope.extremes(), self._floors)

    def _section(self, columns: list[int], planes: Array) -> "StormPolytope":
        names, widths = tuple(self.names[j] for j in columns), self._polytope.widths[columns]
        return StormPolytope(
            self.alpha, names, planes, widths, self.return_period, self._floors[columns]
        )

    def __repr__(self) -> str:
        return (
            f"<{self.return_period:g}-year Direct-IFORM contour of {', '.join(self.names)}, "
            f"{len(self.points):,} points>"
        )
