"""The long-term distribution of a response, over all sea states (eq. 19)."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from ecore.exceedance import BROAD_RESONANCES, RESONANCES, Field, Integral
from ecore.response import ScatterIntegral
from ecore.types import Array
from pyecx import _checks
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._callable import Response, check_order
from pyecx.response._short_term import ShortTerm, is_random
from pyecx.response.maximum import MaxResponse


def integral(model: Model, response: Any, rtol: Any, seed: Any, resolution: Any) -> Integral:
    """The response's long-term distribution, with its options checked."""
    if is_random(response):
        random = ShortTerm(response, model.names)
        field = Field(model.maps, random.columns, random.quantile)
        settings = _integration.settings(field.n_dim, rtol, seed, resolution)
        if field.n_dim <= 2:
            return ScatterIntegral(field, settings, random.normal_value)
        # Where directions are sampled, the scatter costs least as one more variable.
        field = Field(
            model.maps, random.columns, lambda x: random.quantile(x[:, :-1], x[:, -1]), noise=True
        )
    else:
        field = Field(model.maps, range(model.n_dim), Response(response, model.names))
        settings = _integration.settings(field.n_dim, rtol, seed, resolution)

    from ecore.response import measure

    return Integral(field, settings, RESONANCES if field.n_dim <= 2 else BROAD_RESONANCES, measure)


@overload
def failure_probability(
    model: Model,
    response: Any,
    capacity: float | Estimate | MaxResponse,
    *,
    rtol: float | None = ...,
    resolution: float | None = ...,
    seed: int | None = ...,
) -> Estimate: ...
@overload
def failure_probability(
    model: Model,
    response: Any,
    capacity: Sequence[float] | Array,
    *,
    rtol: float | None = ...,
    resolution: float | None = ...,
    seed: int | None = ...,
) -> list[Estimate]: ...
def failure_probability(
    model: Model,
    response: Any,
    capacity: Any,
    *,
    rtol: float | None = None,
    resolution: float | None = None,
    seed: int | None = None,
) -> Any:
    """The probability that the response in one sea state exceeds `capacity`: 1 - eq. 19.

    `response` takes one argument a variable, in the model's order. It may be a NumPy, scalar or
    Numba function or a SciPy interpolator, or a conditional distribution if the response is random.
    A sequence of capacities gives a list.

    `rtol` defaults to 1e-6 for one or two variables and 1e-3 for more; missing it gives an
    AccuracyWarning. `resolution` is the first distance between the sea states that are tried, in
    standard deviations. Beyond 2-D the integral samples its directions, from a fixed seed unless
    `seed` is given.
    """
    check_order(response, _checks.model(model).names)
    single = np.ndim(capacity) == 0
    levels = [
        _checks.number(
            "capacity", level.value if isinstance(level, Estimate | MaxResponse) else level
        )
        for level in ([capacity] if single else capacity)
    ]
    if not levels:
        raise ValueError("capacity must hold at least one level, got an empty sequence")
    with model.explaining():
        results = integral(model, response, rtol, seed, resolution).probabilities(levels)
    found = _integration.estimates(results, "the failure probability")
    return found[0] if single else found


@overload
def long_term_response(
    model: Model,
    response: Any,
    alpha: float,
    *,
    rtol: float | None = ...,
    resolution: float | None = ...,
    seed: int | None = ...,
) -> Estimate: ...
@overload
def long_term_response(
    model: Model,
    response: Any,
    alpha: Sequence[float] | Array,
    *,
    rtol: float | None = ...,
    resolution: float | None = ...,
    seed: int | None = ...,
) -> list[Estimate]: ...
def long_term_response(
    model: Model,
    response: Any,
    alpha: Any,
    *,
    rtol: float | None = None,
    resolution: float | None = None,
    seed: int | None = None,
) -> Any:
    """The response that is exceeded with probability alpha, over all sea states (eq. 19).

    A sequence of alphas gives a list. `response` and the options are as in `failure_probability`;
    here `rtol` is relative to the response.
    """
    check_order(response, _checks.model(model).names)
    alphas, single = _checks.alphas(alpha, high=1.0)
    with model.explaining():
        results = integral(model, response, rtol, seed, resolution).quantiles(alphas)
    found = _integration.estimates(results, "the long-term response")
    return found[0] if single else found
