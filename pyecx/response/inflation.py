"""How far a contour must be inflated to make up for a response's short-term scatter."""

import math
from dataclasses import dataclass
from typing import Any

from ecore.response import UnreachableError, matching_alpha
from ecore.simd import ndtr
from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._arguments import check_order
from pyecx.response._kinds import LongTerms, deterministic, short_term
from pyecx.response._methods import build, method_name
from pyecx.response.maximum import checked_maximum, on_surface
from pyecx.response.protocol import Options

#: The range of the inflated contour's alpha.
_LIMITS = 1.001 * _checks.MIN_ALPHA, 0.49


@dataclass(frozen=True)
class Inflation(Estimate):
    """Three ways to make a contour give the `long_term` response.

    Attributes
    ----------
    value, error : the factor on the contour's return period, or the divisor of its alpha.
    contour : the inflated contour, whose largest median response is the long-term one.
    response_factor : the factor on the largest median response of the contour as it was.
    fractile : the short-term fractile that does the same in that sea state; None with no scatter.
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

    A contour ignores the scatter of a random response about its median. The result also holds the
    equivalent factor on the response and the equivalent fractile. `response` and the other options
    are as in `failure_probability`.
    """
    check_order(response, _checks.model(model).names)
    ((alpha,), _) = _checks.alphas(_checks.number("alpha", alpha))
    method = method_name(method, "method")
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
