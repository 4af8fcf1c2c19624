"""IFORM and ISORM contours: the image of a sphere in standard normal space."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ecore.geometry import (
    axis_directions,
    ball_radius,
    close_gaps,
    half_space_radius,
    normalise,
    outside_ball,
    sphere_image,
    sphere_points,
    sphere_triangles,
)
from ecore.maps import Maps, ball_extremes
from ecore.types import Array
from pyecx import _checks
from pyecx.contours.base import ON_SURFACE, Contour, one_or_many
from pyecx.contours.surface import Surface
from pyecx.estimate import Estimate
from pyecx.models.base import Model

MAX_POINTS = 10**7
DEFAULT_POINTS = {1: 2, 2: 360, 3: 2000, 4: 5000, 5: 10000}
#: In 2-D, by default, as a share of a variable's range.
_LONGEST_EDGE = 0.03


def _surface(model: Model, radius: float, n: int, longest: float | None) -> tuple[Array, Array]:
    """The image of n evenly spread points, and the same with long edges divided."""

    def image(u: Array) -> Array:
        return model._finite_image(radius * u)

    even = sphere_image(image, n, model.n_dim)
    return even, even if longest is None or model.n_dim != 2 else close_gaps(image, even, longest)


class _Given(Model):
    def __init__(self, names: tuple[str, ...], maps: Maps) -> None:
        self._set(names=names, maps=maps)


class SphereContour(Contour):
    """An IFORM or ISORM contour: a model's image of a sphere in standard normal space.

    Attributes
    ----------
    radius : float
        The sphere's radius in standard deviations, which is the reliability index.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(ec.iform_contour(ec.presets.vanem2012(), 1e-5).radius, 3)
    4.265
    """

    model: Model
    radius: float
    _even: Array

    def __init__(
        self, method: str, alpha: float, model: Model, radius: float, n: int | None
    ) -> None:
        d = model.n_dim
        even, points = _surface(model, radius, n or DEFAULT_POINTS[d], None if n else _LONGEST_EDGE)
        points.setflags(write=False)
        # The base class's checks of each attribute would take a fifth of a small call.
        self.__dict__.update(
            method=method, alpha=alpha, names=model.names, points=points, model=model, radius=radius
        )
        self.__dict__["_even"] = even

    @cached_property
    def _faces(self) -> NDArray[np.intp] | None:  # type: ignore[override]
        # The Rosenblatt transform keeps orientation, so the sphere's triangles serve.
        return sphere_triangles(len(self.points)) if self.n_dim == 3 else None

    def _excess(self, x: Array) -> Array:
        u = self.model.maps.to_normal(x)
        distance = np.sqrt(np.einsum("ij,ij->i", u, u))
        return np.where(np.isnan(distance), np.inf, distance - self.radius)

    def _contains(self, x: Array) -> NDArray[np.bool_]:
        excess, rounding = self._excess(x), max(ON_SURFACE, self.model.maps.noise)
        inside = excess <= rounding
        # Close to the end of a support, rounding x moves u a long way. A point that is on the
        # surface to within that rounding counts as on it.
        doubtful = np.flatnonzero(~inside & ((excess < 0.1) | np.isinf(excess)))
        if len(doubtful):
            near = x[doubtful]
            u = self.model.maps.to_normal(near)
            inward = near - np.sign(u) * 8e-16 * np.abs(near)
            inside[doubtful] = self._excess(inward) <= rounding
        return inside

    def _snap(self, x: Array) -> Array:
        u = np.nan_to_num(self.model.maps.to_normal(x))
        return self.model.maps.from_normal(self.radius * normalise(np.clip(u, -40, 40)))

    @cached_property
    def _extremes(self) -> Array:
        maps, axes = self.model.maps, axis_directions(self.n_dim)
        # A numerical transform pays dearly for each point, so the contour's own must serve.
        enough = maps.noise and len(self._even) >= DEFAULT_POINTS[self.n_dim]
        with self.model.explaining():
            return ball_extremes(
                maps.from_normal,
                self.radius,
                axes,
                noise=maps.noise,
                known=self._even if enough else None,
            )

    @property
    def _outline(self) -> list[Array]:
        return [_surface(self.model, self.radius, 8192, 1e-3)[1]]

    @property
    def _cloud(self) -> Array:
        n = DEFAULT_POINTS[self.n_dim]
        if len(self.points) == n:
            return self.points
        return self.model._finite_image(self.radius * sphere_points(n, self.n_dim))

    def _closed_form(self, fixed: dict[int, float], keep: tuple[int, ...]) -> list[Surface] | None:
        """Along the first variables in conditioning order, the image of a smaller sphere."""
        from ecore.sections import Conditional

        if not Conditional.applies(self.model.maps, fixed, keep):
            return None
        maps = Conditional(self.model.maps, fixed, keep)
        if fixed and not maps.spent < self.radius**2:
            return []
        model = _Given(tuple(self.names[j] for j in keep), maps)
        radius = math.sqrt(self.radius**2 - maps.spent)
        return [SphereContour(self.method, self.alpha, model, radius, None)]

    @property
    def _total(self) -> Estimate:
        total = float(outside_ball(self.radius, self.n_dim))
        return Estimate(total, 1e-13 * total)


def _contours(
    method: str,
    radius: Callable[[float, int], float],
    model: Model,
    alpha: Any,
    n_points: int | None,
    order: Sequence[str] | None,
) -> Any:
    d = _checks.model(model).n_dim
    alphas, single = _checks.alphas(alpha)
    n = None if n_points is None else _checks.count("n_points", n_points, d + 1, MAX_POINTS)
    model._check_reach(min(alphas))
    if order is not None:
        model = model.reordered(order)
    return one_or_many([SphereContour(method, a, model, radius(a, d), n) for a in alphas], single)


@overload
def iform_contour(
    model: Model, alpha: float, *, n_points: int | None = ..., order: Sequence[str] | None = ...
) -> SphereContour: ...
@overload
def iform_contour(
    model: Model,
    alpha: Sequence[float] | Array,
    *,
    n_points: int | None = ...,
    order: Sequence[str] | None = ...,
) -> list[SphereContour]: ...
def iform_contour(
    model: Model, alpha: Any, *, n_points: int | None = None, order: Sequence[str] | None = None
) -> Any:
    """The IFORM contour: each tangent half-space in standard normal space holds alpha.

    It is the image of a sphere under the model's inverse Rosenblatt transform.

    Parameters
    ----------
    model : Model
        The joint distribution of one to five variables.
    alpha : float or sequence of float
        The exceedance probability of one sea state, from 1e-15 to below 0.5.
    n_points : int, optional
        How many points are spread evenly over the sphere. The default is 2,000 in 3-D, 5,000 in
        4-D, 10,000 in 5-D and 360 in 2-D, where more are then added along any long edge.
    order : sequence of str, optional
        The variables in conditioning order, where it is to differ from the model's own.

    Returns
    -------
    SphereContour or list of SphereContour
        The contour, with ``points`` of shape (m, d) in the variables' units. A sequence of alphas
        gives a list.

    Examples
    --------
    >>> import pyecx as ec
    >>> alpha = ec.exceedance_probability(return_period=50, state_hours=3)
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), alpha)
    >>> contour.bounds.round(2).tolist()
    [[0.89, 15.83], [2.54, 14.23]]
    """
    return _contours("iform", lambda a, _: half_space_radius(a), model, alpha, n_points, order)


@overload
def isorm_contour(
    model: Model, alpha: float, *, n_points: int | None = ..., order: Sequence[str] | None = ...
) -> SphereContour: ...
@overload
def isorm_contour(
    model: Model,
    alpha: Sequence[float] | Array,
    *,
    n_points: int | None = ...,
    order: Sequence[str] | None = ...,
) -> list[SphereContour]: ...
def isorm_contour(
    model: Model, alpha: Any, *, n_points: int | None = None, order: Sequence[str] | None = None
) -> Any:
    """The ISORM contour: the total probability outside it is alpha.

    Like the IFORM contour it is the image of a sphere, but of a larger one.

    Parameters
    ----------
    model : Model
        The joint distribution of one to five variables.
    alpha : float or sequence of float
        The probability of a sea state outside the contour, from 1e-15 to below 0.5.
    n_points : int, optional
        How many points are spread evenly over the sphere, as for ``iform_contour``.
    order : sequence of str, optional
        The variables in conditioning order, where it is to differ from the model's own.

    Returns
    -------
    SphereContour or list of SphereContour
        The contour, with ``points`` of shape (m, d) in the variables' units. A sequence of alphas
        gives a list.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.presets.vanem2012()
    >>> contour = ec.isorm_contour(model, 1e-5)
    >>> round(ec.total_exceedance(contour, model).value, 10)
    1e-05
    """
    return _contours("isorm", ball_radius, model, alpha, n_points, order)
