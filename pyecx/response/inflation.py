"""How far a contour must be inflated to make up for a response's short-term scatter."""

import math
from dataclasses import dataclass
from typing import Any

from ecore.response import UnreachableError, matching_alpha
from ecore.simd import ndtr
from pyecx import _checks, _html
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._callable import check_order
from pyecx.response._kinds import LongTerms, deterministic, short_term
from pyecx.response._methods import build, method_name
from pyecx.response.maximum import checked_maximum, on_surface
from pyecx.response.protocol import Options

#: The range of the inflated contour's alpha.
_LIMITS = 1.001 * _checks.MIN_ALPHA, 0.49


@dataclass(frozen=True)
class Inflation(Estimate):
    """Three equivalent ways to make a contour give the long-term response.

    Attributes
    ----------
    value, error : float
        The factor on the contour's return period, or the divisor of its alpha.
    contour : Contour
        The inflated contour, whose largest median response is the long-term one.
    long_term : Estimate
        The response over all sea states.
    response_factor : float
        The factor on the largest median response of the contour as it was.
    fractile : float or None
        The short-term fractile that does the same in that sea state; None without scatter.

    Examples
    --------
    >>> import pyecx as ec
    >>> peak = ec.Gumbel(lambda hs: 1.8 * hs, lambda hs: 0.12 * hs, given="hs")
    >>> round(ec.inflation_factor(ec.presets.vanem2012(), peak, 1e-5).fractile, 2)
    0.83
    """

    contour: Contour
    long_term: Estimate
    response_factor: float
    fractile: float | None

    @property
    def alpha(self) -> float:
        """The exceedance probability of the inflated contour."""
        return self.contour.alpha

    def __str__(self) -> str:
        fractile = "" if self.fractile is None else f", or take its {self.fractile:.4g} fractile"
        return (
            f"for the long-term response of {self.long_term:.6g}, multiply the "
            f"{self.contour.method.upper()} contour's return period by {self.value:.4g} "
            f"(alpha = {self.alpha:.4g}), or its response by {self.response_factor:.4g}{fractile}"
        )

    def _repr_html_(self) -> str:
        rows = [
            ["Factor on the return period", self.value],
            ["Alpha of the inflated contour", self.alpha],
            ["Or: factor on the response", self.response_factor],
        ]
        if self.fractile is not None:
            rows.append(["Or: short-term fractile", self.fractile])
        method = self.contour.method.upper()
        title = f"To give the long-term response of {self.long_term:.6g} by the {method} contour"
        return _html.table(title, [], rows)


def inflation_factor(
    model: Model,
    response: Any,
    alpha: float,
    *,
    method: str = "iform",
    rtol: float | None = None,
    resolution: float | None = None,
    seed: int | None = None,
) -> Inflation:
    """The factor on a contour's return period that makes it give the long-term response.

    A contour ignores the scatter of a random response about its median. The factor also takes in
    the contour's own bias, and is below 1 for a contour that is conservative already.

    Parameters
    ----------
    model : Model
        The joint distribution of one to five variables.
    response : callable, Distribution or linear response
        As for ``failure_probability``.
    alpha : float
        The exceedance probability of one sea state, from 1e-15 to below 0.5.
    method : {"iform", "ds", "isorm", "hd"}, default "iform"
        The contour, which is built with its default settings.
    rtol, resolution, seed : optional
        As for ``failure_probability``.

    Returns
    -------
    Inflation
        The factor, with the equivalent factor on the response and the equivalent fractile.

    Examples
    --------
    >>> import pyecx as ec
    >>> peak = ec.Gumbel(lambda hs: 1.8 * hs, lambda hs: 0.12 * hs, given="hs")
    >>> round(ec.inflation_factor(ec.presets.vanem2012(), peak, 1e-5).value, 1)
    4.7
    """
    check_order(response, _checks.model(model).names)
    ((alpha,), _) = _checks.alphas(_checks.number("alpha", alpha))
    method = method_name(method, "method")
    model._check_reach(alpha)
    with model.explaining():
        (results,) = LongTerms([response], model, Options(rtol, seed, resolution)).quantiles(
            [alpha]
        )
    (target,) = _integration.estimates(results, "the long-term response")
    median = deterministic(response, model.names)
    plain = checked_maximum(build(method, model, alpha, seed), response, median)

    def largest(at: float) -> float:
        return on_surface(build(method, model, at, seed), median)

    try:
        inflated, error = matching_alpha(
            largest, (alpha, plain.value), target.value, target.error, _LIMITS
        )
    except UnreachableError as end:
        raise ValueError(
            f"no {method.upper()} contour gives the long-term response of {target:.6g}: "
            f"at alpha = {end.alpha:.2g} it gives {end.value:.6g}"
        ) from None

    fractile = None
    if (random := short_term(response, model.names)) is not None:
        fractile = ndtr(
            random.normal_value(plain.point[None, list(random.columns)])(target.value)
        ).item()
    return Inflation(
        alpha / inflated,
        alpha / inflated * error,
        build(method, model, inflated, seed),
        target,
        target.value / plain.value if plain.value else math.inf,
        fractile,
    )
