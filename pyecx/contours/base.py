"""The result of every contour method."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ecore.sections import enclosed_area
from ecore.types import Array
from pyecx import _checks, _html, _names
from pyecx.contours.methods import title
from pyecx.contours.surface import ON_SURFACE, Surface

if TYPE_CHECKING:
    from pyecx.estimate import Estimate
    from pyecx.models.base import Model

__all__ = ["ON_SURFACE", "Contour", "Section", "one_or_many"]


class Contour(Surface):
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
    model: "Model | None"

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
        super().__init__(names, points, parts, faces)
        self._set(method=method, alpha=alpha, model=model)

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

    def contains(self, x: Any) -> NDArray[np.bool_]:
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

    @property
    def _total(self) -> "Estimate | None":
        """The probability outside under `model`, where the method knows it."""
        return None

    @property
    def _shape(self) -> Surface:
        """What sections are taken of."""
        return self

    def _slice(self, fixed: dict[int, float]) -> "Contour":
        from pyecx.contours.sections import cut

        if (shape := cut(self._shape, fixed)) is None:
            raise self._empty_slice(fixed)
        return Section(self, shape)

    def _project(self, keep: tuple[int, ...]) -> "Contour":
        from pyecx.contours.sections import shadow

        return Section(self, shadow(self._shape, keep))


class Section(Contour):
    """A slice or a projection of a curved contour.

    It has the method and alpha of the whole contour, but no model: it bounds no probability.
    """

    _surface: Surface

    def __init__(self, whole: Contour, shape: Surface) -> None:
        super().__init__(whole.method, whole.alpha, shape.names, shape.points, parts=shape._parts)
        self._set(_surface=shape)
        if hasattr(whole, "return_period"):
            self._set(return_period=whole.return_period)

    def __repr__(self) -> str:
        return (
            f"<section on {', '.join(self.names)} of the {title(self.method)} contour at alpha = "
            f"{self.alpha:.4g}, {len(self.points):,} points>"
        )

    @property
    def _shape(self) -> Surface:
        return self._surface

    @property
    def faces(self) -> NDArray[np.intp] | None:
        return self._surface.faces

    def _excess(self, x: Array) -> Array:
        return self._surface._excess(x)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        return self._surface._contains(x)

    def _snap(self, x: Array) -> Array:
        return self._surface._snap(x)

    @cached_property
    def _extremes(self) -> Array:
        return self._surface._extremes

    @property
    def _outline(self) -> list[Array]:
        return self._surface._outline


def one_or_many(contours: list[Any], single: bool) -> Any:
    """The contour for one alpha, or the list for a sequence."""
    return contours[0] if single else contours
