"""Omnidirectional and sector return values (Appendix B)."""

import math
import warnings
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecore.maps import MAX_DIM, sector_levels
from ecore.types import Array
from pyecx import _checks, _html
from pyecx._frozen import Frozen
from pyecx.errors import AccuracyWarning
from pyecx.models.base import Model
from pyecx.models.cartesian import CartesianModel, direction_of, polar_of

MAX_SECTORS = 360
#: More probability than this is not lost by the integrals' own error, even in three variables.
_LOST = 1e-5
_HEADER = ("sector (deg)", "occurrence", "return value", "sector alpha", "design value")


class SectorReturnValues(Frozen):
    """Return values by direction. It prints as a table; the arrays have one entry a sector.

    Attributes
    ----------
    alpha : float
        The target probability that a sea state exceeds the value of its direction.
    omnidirectional : float
        The one value for all directions that meets the target.
    edges : ndarray
        The limits of the sectors in radians, one more than there are sectors.
    occurrence : ndarray
        The probability of a direction in the sector.
    return_values : ndarray
        The value that a state is in the sector and above with probability ``alpha``.
    total_exceedance : float
        The probability of exceeding those, which is above the target.
    sector_alphas : ndarray
        Probabilities that sum to ``alpha``.
    design_values : ndarray
        The values exceeded with those probabilities. Together they meet the target.

    Examples
    --------
    >>> import pyecx as ec
    >>> result = ec.sector_return_values(ec.presets.mackay2021_directional(), 1e-4, 4)
    >>> round(result.total_exceedance / result.alpha)
    4
    """

    alpha: float
    omnidirectional: float
    edges: Array
    occurrence: Array
    return_values: Array
    total_exceedance: float
    sector_alphas: Array
    design_values: Array

    def __init__(self, **attributes: Any) -> None:
        self._set(**attributes)

    def _rows(self) -> list[tuple[Any, ...]]:
        degrees = np.degrees(self.edges).round(6) + 0.0
        names = [f"{low:g} to {high:g}" for low, high in pairwise(degrees)]
        columns = self.occurrence, self.return_values, self.sector_alphas, self.design_values
        last = ("all", 1.0, self.omnidirectional, self.alpha, self.omnidirectional)
        return [*zip(names, *columns, strict=True), last]

    def _note(self) -> str:
        return (
            "The sector return values together are exceeded with probability "
            f"{self.total_exceedance / self.alpha:.3g} alpha, the design values with alpha."
        )

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(row[0]) for row in [*rows, _HEADER])
        lines = [f"{n:{width}}{p:12.4g}{r:14.3f}{a:14.3e}{d:14.3f}" for n, p, r, a, d in rows]
        return "\n".join(["  ".join([_HEADER[0].ljust(width), *_HEADER[1:]]), *lines, self._note()])

    def _repr_html_(self) -> str:
        return _html.table("Sector return values", _HEADER, self._rows(), [self._note()])


def _numbers(name: str, values: Any) -> Array:
    if isinstance(values, str) or np.ndim(values) != 1:
        raise TypeError(f"{name} must be a sequence of numbers, got {values!r}")
    return np.array([_checks.number(name, value) for value in values])


def _edges(sectors: Any) -> Array:
    if np.ndim(sectors) == 0:
        n = _checks.count("sectors", sectors, 1, MAX_SECTORS)
        return (np.arange(n + 1) - 0.5) * math.tau / n
    edges = _numbers("sectors", sectors)
    _checks.count("the number of sectors", max(len(edges) - 1, 0), 1, MAX_SECTORS)
    if (np.diff(edges) <= 0).any() or abs(edges[-1] - edges[0] - math.tau) > 1e-6:
        raise ValueError(
            "sectors must be a count, or rising edges in radians with the last 2 pi after the "
            f"first, got {edges.tolist()}"
        )
    return np.append(edges[:-1], edges[0] + math.tau)


def _shares(shares: Any, n: int) -> Array:
    weights = np.ones(n) if shares is None else _numbers("shares", shares)
    if len(weights) != n or (weights < 1e-4 * weights.max()).any() or not weights.max() > 0:
        raise ValueError(
            f"shares must be {n} positive numbers, one a sector, none below 1e-4 of the largest, "
            f"got {weights.tolist()}"
        )
    return weights


def sector_return_values(
    model: Model,
    alpha: float,
    sectors: int | ArrayLike = 8,
    *,
    shares: ArrayLike | None = None,
    radius: str = "hs",
    angle: str = "theta",
) -> SectorReturnValues:
    """Return values in sectors of direction, and design values that keep to alpha (Appendix B).

    Parameters
    ----------
    model : Model
        With the radius and the angle, or its `cartesian` form, which brings its own names.
    alpha : float
        The probability that one sea state exceeds the value of its direction.
    sectors : int or array_like
        Up to 360: a count of equal sectors, the first centred on 0, or rising edges whose last is
        2 pi after the first. Edges are in radians, whatever the angle's unit.
    shares : array_like, optional
        How to divide alpha among the sectors, as positive numbers; equally by default. A sector
        that is rarer than its part gets the value 0, and the others take what it leaves.
    radius, angle : str
        The variables, as for `cartesian`.

    Returns
    -------
    SectorReturnValues
        In the unit of the radius.

    Examples
    --------
    >>> import pyecx as ec
    >>> alpha = ec.exceedance_probability(1, state_hours=3)
    >>> result = ec.sector_return_values(ec.presets.mackay2021_directional(), alpha)
    >>> round(result.omnidirectional, 2), round(float(result.design_values.max()), 2)
    (8.65, 9.51)
    """
    _checks.model(model)
    if isinstance(model, CartesianModel):
        radius, angle, model = model.radius, model.angle, model.model
    angle = direction_of(model, angle)
    (target,), _ = _checks.alphas(_checks.number("alpha", alpha))
    model._check_reach(target)
    edges = _edges(sectors)
    weights = _shares(shares, len(edges) - 1)
    for argument, name in (("radius", radius), ("angle", angle)):
        _checks.column(name, model.names, argument)
    model = model._marginal([radius, angle])
    if model.n_dim > MAX_DIM:
        raise ValueError(
            f"{radius}, {angle} and the variables that they depend on must number at most the "
            f"limit of {MAX_DIM}, got {model.n_dim}"
        )
    polar = polar_of(model, radius, angle)
    with model.explaining():
        found = sector_levels(model.maps, polar, edges, target, weights)
    occurrence = found.occurrence
    if max(abs(occurrence.sum() - 1), abs(found.whole - 1)) > _LOST:
        warnings.warn(
            f"the sectors hold a probability of {occurrence.sum():.7g} and the whole turn "
            f"{found.whole:.7g}, not 1: the density has a feature too narrow to integrate",
            AccuracyWarning,
            stacklevel=2,
        )
    return SectorReturnValues(
        alpha=target,
        omnidirectional=found.omnidirectional,
        edges=edges,
        occurrence=occurrence,
        return_values=found.at_alpha,
        total_exceedance=float(np.minimum(occurrence, target).sum()),
        sector_alphas=found.alphas,
        design_values=found.at_alphas,
    )
