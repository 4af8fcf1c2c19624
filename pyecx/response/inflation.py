"""How far a contour must be inflated to make up for a response's short-term scatter."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from ecore.simd import ndtr
from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._callable import check_order
from pyecx.response._kinds import LongTerms, deterministic, short_term
from pyecx.response._methods import build, method_name
from pyecx.response.maximum import checked_maximum, on_surface
from pyecx.response.protocol import Options

#: The range of the inflated contour's log alpha.
_LOWEST, _HIGHEST = math.log(1.001 * _checks.MIN_ALPHA), math.log(0.49)
_LOG_TOLERANCE = 1e-6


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
    from scipy.optimize import brentq

    check_order(response, _checks.model(model).names)
    ((alpha,), _) = _checks.alphas(_checks.number("alpha", alpha))
    method = method_name(method, "method")
    with model.explaining():
        (results,) = LongTerms([response], model, Options(rtol, seed, resolution)).quantiles(
            [alpha]
        )
    (target,) = _integration.estimates(results, "the long-term response")
    median = deterministic(response, model.names)
    plain = checked_maximum(build(method, model, alpha, seed), median)

    @cache
    def surplus(log_alpha: float) -> float:
        contour = build(method, model, math.exp(log_alpha), seed)
        return on_surface(contour, median).value - target.value

    near, short = math.log(alpha), plain.value < target.value
    step = -1.0 if short else 1.0
    while (surplus(far := min(max(near + step, _LOWEST), _HIGHEST)) < 0) == short:
        if far in (_LOWEST, _HIGHEST):
            raise ValueError(
                f"no {method.upper()} contour gives the long-term response of {target:.6g}: "
                f"at alpha = {math.exp(far):.2g} it gives {surplus(far) + target.value:.6g}"
            )
        near, step = far, 1.5 * step
    root = near
    if (surplus(near) < 0) == short:
        root = brentq(surplus, near, far, xtol=_LOG_TOLERANCE)
    slope = abs((surplus(far) - surplus(near)) / (far - near))
    factor = alpha / math.exp(root)
    doubt = 2 * (target.error + abs(surplus(root))) / slope if slope else math.inf

    fractile = None
    if (random := short_term(response, model.names)) is not None:
        fractile = ndtr(
            random.normal_value(plain.point[None, list(random.columns)])(target.value)
        ).item()
    return Inflation(
        factor,
        factor * (doubt + _LOG_TOLERANCE),
        build(method, model, math.exp(root), seed),
        target,
        target.value / plain.value if plain.value else math.inf,
        fractile,
    )
