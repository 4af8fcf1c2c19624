"""The result of every contour method."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore.geometry import extremes, nearest, signed_distance
from ecore.sections import enclosed_area
from ecore.types import Array
from pyecx import _checks, _html, _names
from pyecx._frozen import Frozen
from pyecx.contours.methods import title

if TYPE_CHECKING:
    from pyecx.estimate import Estimate
    from pyecx.models.base import Model

#: An excess this small is rounding: a contour contains its own points.
ON_SURFACE = 1e-9


class Contour(Frozen):
    """The boundary of a design region. Every contour function gives one.

    It is immutable and pickles. All lengths are in the variables' own units.

    Attributes
    ----------
    method : str
        "iform", "isorm", "ds", "hd", "direct-iform", "and" or "or".
    alpha : float
        The exceedance probability that it was built for.
    names : tuple of str
        The variables, in column order.
    points : (m, d) ndarray
        Points on the contour. In 1-D, the ends of its intervals, ascending.
    model : Model or None
        The model that it was built from.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> contour.bounds.round(1).tolist()
    [[0.9, 15.5], [2.6, 14.1]]
    """

    method: str
    alpha: float
    names: tuple[str, ...]
    points: Array
    model: "Model | None"
    _parts: tuple[Array, ...] | None = None
    _faces: NDArray[np.intp] | None = None

    def __init__(
        self,
        method: str,
        alpha: float,
        names: tuple[str, ...],
        points: Array,
        *,
        model: "Model | None" = None,
        parts: Sequence[Array] | None = None,
        faces: NDArray[np.intp] | None = None,
    ) -> None:
        """In 2-D, `parts` defaults to `points` as one ring."""
        self._set(method=method, alpha=alpha, names=names, points=points, model=model)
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

    @cached_property
    def area(self) -> float:
        """In 2-D, the area inside the contour itself, in the product of the variables' units.

        Examples
        --------
        >>> import pyecx as ec
        >>> model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(0, 1)})
        >>> round(ec.iform_contour(model, 0.0227501319).area, 4)  # a circle of radius 2
        12.5664
        """
        if self.n_dim != 2:
            raise AttributeError(
                f"area needs a contour of 2 variables, but this one has {self.n_dim}"
                + (": take a slice or a projection" if self.n_dim > 2 else "")
            )
        return enclosed_area(self.parts, self._snap)

    def contains(self, x: ArrayLike) -> NDArray[np.bool_]:
        """Whether points lie inside or on the contour.

        Parameters
        ----------
        x : (n, d) array or table
            A table's columns go by name, and one point may be flat.

        Returns
        -------
        (n,) ndarray of bool

        Examples
        --------
        >>> import pyecx as ec
        >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
        >>> contour.contains([[3, 7], [20, 7]]).tolist()
        [True, False]
        """
        points = _checks.points(x, self.names)
        finite = np.asarray(np.isfinite(points).all(axis=1))
        if finite.all():
            return self._contains(points)
        finite[finite] = self._contains(points[finite])
        return finite

    def slice(self, **values: float) -> "Contour":
        """The cut through the contour where the named variables take the given values.

        A slice is not the contour that the remaining variables would have at the same alpha.

        Parameters
        ----------
        **values : float
            At least one variable, and not all.

        Returns
        -------
        Contour
            Of the other variables.

        Raises
        ------
        ValueError
            If the slice is empty. The message gives the variables' ranges.

        Examples
        --------
        >>> import pyecx as ec
        >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
        >>> contour.slice(hs=10).points.round(1).tolist()
        [[9.2], [13.4]]
        """
        fixed = {
            _checks.column(name, self.names, "the variable to slice"): _checks.number(name, value)
            for name, value in values.items()
        }
        if not 0 < len(fixed) < self.n_dim:
            raise ValueError(
                f"slice must fix at least one of {', '.join(self.names)} and leave at least one, "
                f"got {values}"
            )
        return self._slice(fixed)

    def project(self, *names: str) -> "Contour":
        """The outline of the contour's shadow on some of its variables.

        Parameters
        ----------
        *names : str
            The variables to keep, in the order wanted.

        Returns
        -------
        Contour

        Examples
        --------
        >>> import pyecx as ec
        >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
        >>> contour.project("tz", "hs").names
        ('tz', 'hs')
        """
        keep = tuple(
            _checks.column(name, self.names, "a variable to project on")
            for name in _checks.variable_names(names, "project")
        )
        return self if keep == tuple(range(self.n_dim)) else self._project(keep)

    def __repr__(self) -> str:
        return (
            f"<{title(self.method)} contour of {', '.join(self.names)} at alpha = "
            f"{self.alpha:.4g}, {len(self.points):,} points>"
        )

    def _repr_html_(self) -> str:
        rows = zip(map(_names.label, self.names), *self.bounds.T.tolist(), strict=True)
        return _html.table(repr(self).strip("<>"), ["Variable", "Smallest", "Largest"], rows)

    def _empty_slice(self, fixed: dict[int, float]) -> ValueError:
        at = ", ".join(f"{self.names[j]} = {value:.10g}" for j, value in fixed.items())
        ranges = " and ".join(
            "{} runs from {:.6g} to {:.6g}".format(self.names[j], *self.bounds[j]) for j in fixed
        )
        if all(self.bounds[j, 0] < value < self.bounds[j, 1] for j, value in fixed.items()):
            ranges += ", but " + ("not together" if len(fixed) > 1 else "with a gap there")
        return ValueError(f"the slice at {at} is empty: on the contour, {ranges}")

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
    def _total(self) -> "Estimate | None":
        """The probability outside under `model`, where the method knows it."""
        return None

    def _slice(self, fixed: dict[int, float]) -> "Contour":
        from pyecx.contours.sections import slice_contour

        return slice_contour(self, fixed)

    def _project(self, keep: tuple[int, ...]) -> "Contour":
        from pyecx.contours.sections import project_contour

        return project_contour(self, keep)


def one_or_many(contours: list[Any], single: bool) -> Any:
    """The contour for one alpha, or the list for a sequence."""
    return contours[0] if single else contours
