"""The long-term distribution of a response, over all sea states (eq. 19)."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from ecore.types import Array
from pyecx import _checks
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._arguments import check_order
from pyecx.response._kinds import LongTerms
from pyecx.response.maximum import MaxResponse
from pyecx.response.protocol import Options


def _listed(response: Any) -> list[Any]:
    return list(response) if isinstance(response, list | tuple) else [response]


def _arranged(found: list[Estimate], response: Any, n_goals: int, single: bool) -> Any:
    """One entry for each response if they came as a list, each a list unless `single`."""
    rows = found if single else [found[i : i + n_goals] for i in range(0, len(found), n_goals)]
    return rows if isinstance(response, list | tuple) else rows[0]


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
    names, responses = _checks.model(model).names, _listed(response)
    for each in responses:
        check_order(each, names)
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
        results = LongTerms(responses, model, Options(rtol, seed, resolution)).probabilities(levels)
    found = _integration.estimates([r for row in results for r in row], "the failure probability")
    return _arranged(found, response, len(levels), single)


@overload
def long_term_response(  # type: ignore[overload-overlap]
    model: Model,
    response: list[Any] | tuple[Any, ...],
    alpha: float | Sequence[float] | Array,
    *,
    rtol: float | None = ...,
    resolution: float | None = ...,
    seed: int | None = ...,
) -> list[Any]: ...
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
    names, responses = _checks.model(model).names, _listed(response)
    for each in responses:
        check_order(each, names)
    alphas, single = _checks.alphas(alpha, high=1.0)
    with model.explaining():
        results = LongTerms(responses, model, Options(rtol, seed, resolution)).quantiles(alphas)
    found = _integration.estimates([r for row in results for r in row], "the long-term response")
    return _arranged(found, response, len(alphas), single)
