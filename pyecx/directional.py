"""Omnidirectional and sector return values (Appendix B)."""

import math
import warnings
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecore.maps import MAX_DIM, require_defined, sectors as _sectors, shells
from ecore.simd import ndtri
from ecore.types import Array
from pyecx import _checks
from pyecx._frozen import Frozen
from pyecx.errors import AccuracyWarning
from pyecx.models.base import Model
from pyecx.models.cartesian import CartesianModel, polar_of

MAX_SECTORS = 360


class SectorReturnValues(Frozen):
    """Return values by direction. It prints as a table; the arrays have one entry a sector.

    Attributes
    ----------
    alpha : the target probability that a sea state exceeds the value of its direction.
    omnidirectional : the one value for all directions that meets the target.
    edges : the limits of the sectors in radians, one more than there are sectors.
    occurrence : the probability of a direction in the sector.
    return_values : the value that a state in the sector exceeds with probability `alpha`.
    total_exceedance : the probability of exceeding those, which is above the target.
    sector_alphas : probabilities that sum to `alpha`.
    design_values : the values exceeded with those probabilities; together they meet the target.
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

    def __repr__(self) -> str:
        degrees = np.degrees(self.edges).round(6) + 0.0
        names = [f"{low:g} to {high:g}" for low, high in pairwise(degrees)]
        columns = self.occurrence, self.return_values, self.sector_alphas, self.design_values
        rows = [*zip(names, *columns, strict=True)]
        rows.append(("all", 1.0, self.omnidirectional, self.alpha, self.omnidirectional))
        width = max(len(name) for name in [*names, "sector (deg)"])
        return "\n".join(
            [
                f"{'sector (deg)':{width}}  occurrence  return value  sector alpha  design value",
                *(f"{n:{width}}{p:12.4g}{r:14.3f}{a:14.3e}{d:14.3f}" for n, p, r, a, d in rows),
                "The sector return values together are exceeded with probability "
                f"{self.total_exceedance / self.alpha:.3g} alpha, the design values with alpha.",
            ]
        )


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
    """Return values of `radius` in sectors of `angle`, and design values that keep to `alpha`.

    `sectors` is a count of equal sectors, the first centred on 0, or the edges in radians. `shares`
    divides alpha among the sectors, equally by default. A sector that is rarer than its part gets
    the value 0, and the others take what it leaves. A `cartesian` model brings its own names.
    """
    _checks.model(model)
    if isinstance(model, CartesianModel):
        radius, angle, model = model.radius, model.angle, model.model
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
    # The model must be defined on all but a small part of alpha.
    u = shells(model.n_dim).reshape(-1, model.n_dim)
    u = u[np.linalg.norm(u, axis=1) < -ndtri(1e-3 * target)]
    with model.explaining():
        require_defined(u, model.maps.transport(u))

    *parts, whole = _sectors.sectors(model.maps, polar, edges)
    occurrence = np.array([part.occurrence for part in parts])
    if max(abs(occurrence.sum() - 1), abs(whole.occurrence - 1)) > 1e-5:
        warnings.warn(
            f"the sectors hold a probability of {occurrence.sum():.7g} and the whole turn "
            f"{whole.occurrence:.7g}, not 1: the density has a feature too narrow to integrate",
            AccuracyWarning,
            stacklevel=2,
        )
    sector_alphas = _sectors.share_out(target, weights, occurrence)
    levels = np.array(
        [p.level(np.array([target, a])) for p, a in zip(parts, sector_alphas, strict=True)]
    )
    return SectorReturnValues(
        alpha=target,
        omnidirectional=float(whole.level(np.array([target]))[0]),
        edges=edges,
        occurrence=occurrence,
        return_values=levels[:, 0],
        total_exceedance=float(np.minimum(occurrence, target).sum()),
        sector_alphas=sector_alphas,
        design_values=levels[:, 1],
    )
