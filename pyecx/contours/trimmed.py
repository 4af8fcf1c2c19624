"""The part of a contour in which waves do not break."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ecore.sections import Boundary, boundary, farthest, snap
from ecore.types import Array, PointMap
from pyecx._breaking import LIMITS, breaking_height
from pyecx.contours.base import ON_SURFACE, Contour


def _hs(x: Array, names: tuple[str, ...]) -> Array:
    if "hs" in names:
        return x[:, names.index("hs")]
    return np.asarray(np.hypot(x[:, names.index("hs_x")], x[:, names.index("hs_y")]))


def _too_steep(x: Array, names: tuple[str, ...], height: float) -> Array:
    """How far hs lies above the lowest of its breaking limits, in units of `height`."""
    limits = [breaking_height(name, x[:, j]) for j, name in enumerate(names) if name in LIMITS]
    return (_hs(x, names) - np.min(limits, axis=0)) / height


class TrimmedContour(Contour):
    """The part of `whole` in which `limit` is at most 0. It keeps the method, alpha and model."""

    whole: Contour
    _limit: PointMap
    _found: Boundary

    def __init__(self, whole: Contour, limit: PointMap) -> None:
        self._set(whole=whole, _limit=limit)
        kept = whole.points[limit(whole.points) <= 0]
        found = boundary(self._excess, whole.bounds, kept[:: len(kept) // 500 + 1], kept)
        if found is None:
            raise ValueError(
                "the whole contour lies above the breaking limit: is hs in metres, and the period "
                "in seconds?"
            )
        shape: dict[str, Any] = {"parts": found.rings, "faces": found.faces, "model": whole.model}
        super().__init__(whole.method, whole.alpha, whole.names, found.points, **shape)
        self._set(_found=found)
        if hasattr(whole, "return_period"):
            self._set(return_period=whole.return_period)

    def _excess(self, x: Array) -> Array:
        return np.maximum(self.whole._excess(x), self._limit(x))

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        return self.whole._contains(x) & (self._limit(x) <= ON_SURFACE)

    def _snap(self, x: Array) -> Array:
        return snap(self._excess, self._found, x)

    @cached_property
    def _extremes(self) -> Array:
        before = self.whole._extremes
        kept = self._limit(before)[:, None] <= 0
        return np.where(kept, before, farthest(self._excess, self._found))


@overload
def limit_steepness(contour: Contour) -> Contour: ...
@overload
def limit_steepness(contour: Sequence[Contour]) -> list[Contour]: ...
def limit_steepness(contour: Any) -> Any:
    """The part of a contour that lies below the limit at which waves break.

    The limit is that of DNV-RP-C205, ``hs = S g T**2 / (2 pi)``. For ``tz``, S falls from 1/10 at
    6 s to 1/15 at 12 s, and for ``tp`` from 1/15 at 8 s to 1/25 at 15 s.
    ``te`` counts as 0.9 ``tp``.

    Parameters
    ----------
    contour : Contour or sequence of Contour
        Of ``hs`` (or ``hs_x`` and ``hs_y``) in m, one of ``tz``, ``tp`` and ``te`` in s, and any
        other variables.

    Returns
    -------
    Contour or list of Contour
        With the same ``method``, ``alpha`` and ``model``, and the original as ``whole``.

    Raises
    ------
    ValueError
        If the contour lacks those variables, or lies wholly above the limit.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.ds_contour(ec.presets.vanem2012(), 1e-5)
    >>> steep = [[5.0, 5.5]]
    >>> contour.contains(steep).item(), ec.limit_steepness(contour).contains(steep).item()
    (True, False)
    """
    if isinstance(contour, list | tuple):
        return [limit_steepness(each) for each in contour]
    if not isinstance(contour, Contour):
        raise TypeError(f"contour must be a Contour, got {type(contour).__name__}")
    names = set(contour.names)
    if not ("hs" in names or {"hs_x", "hs_y"} <= names) or not LIMITS.keys() & names:
        raise ValueError(
            f"limit_steepness needs a contour of hs and one of {', '.join(LIMITS)}, got one of "
            f"{', '.join(contour.names)}"
        )
    height = float(np.ptp(_hs(contour.points, contour.names))) or 1.0
    return TrimmedContour(contour, partial(_too_steep, names=contour.names, height=height))
