"""The long-term distribution of a response, over all sea states (eq. 19)."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from ecore.types import Array
from pyecx import _checks
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._callable import check_order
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
    """The probability that the response in one sea state is above a capacity.

    Parameters
    ----------
    model : Model
        The joint distribution of one to five variables.
    response : callable, Distribution, linear response, or a list of these
        A function takes one argument for each variable, in the model's order. It may be a NumPy,
        scalar or Numba function, or a SciPy interpolator. A conditional distribution or a
        ``linear_response`` is random within each sea state.
    capacity : float, Estimate, MaxResponse, or a sequence of these
        The level, in the response's unit.
    rtol : float, optional
        The tolerance, relative to the result, from 1e-12 to 0.1. The default is 1e-6 for one or
        two variables and 1e-3 for more.
    resolution : float, optional
        The first distance between the sea states that are tried, in standard deviations, up to
        0.5. The default is 0.01 for one variable, 0.1 for two and 0.25 for more. The least is
        0.002, or 0.05 beyond two variables.
    seed : int, optional
        For the directions that are sampled beyond two variables. The default is fixed.

    Returns
    -------
    Estimate or list
        The probability, with an ``error`` that is meant to cover the true one. A sequence of
        capacities gives a list. A list of responses gives a list of what each would give.

    Warns
    -----
    AccuracyWarning
        If the tolerance is missed, or the function's arguments are named for other variables.

    Examples
    --------
    >>> import pyecx as ec
    >>> found = ec.failure_probability(ec.presets.vanem2012(), lambda hs, tz: hs * tz, 150)
    >>> print(f"{found:.2e}")
    3.64e-04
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
    model._check_reach(min((estimate.value for estimate in found), default=1.0))
    return _arranged(found, response, len(levels), single)


@overload
def long_term_response(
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
    """The response that is exceeded with probability alpha, over all sea states.

    Parameters
    ----------
    model : Model
        The joint distribution of one to five variables.
    response : callable, Distribution, linear response, or a list of these
        As for ``failure_probability``. The linear responses in a list share their work.
    alpha : float or sequence of float
        The exceedance probability of one sea state, from 1e-15 to below 1.
    rtol, resolution, seed : optional
        As for ``failure_probability``.

    Returns
    -------
    Estimate or list
        The response and its error, in the response's unit. A sequence of alphas gives a list. A
        list of responses gives a list of what each would give.

    Examples
    --------
    >>> import pyecx as ec
    >>> alpha = ec.exceedance_probability(return_period=50, state_hours=3)
    >>> responses = [lambda hs, tz: hs, lambda hs, tz: hs * tz]
    >>> [round(r.value, 1) for r in ec.long_term_response(ec.presets.vanem2012(), responses, alpha)]
    [15.8, 219.5]
    """
    names, responses = _checks.model(model).names, _listed(response)
    for each in responses:
        check_order(each, names)
    alphas, single = _checks.alphas(alpha, high=1.0)
    model._check_reach(min(alphas))
    with model.explaining():
        results = LongTerms(responses, model, Options(rtol, seed, resolution)).quantiles(alphas)
    found = _integration.estimates([r for row in results for r in row], "the long-term response")
    return _arranged(found, response, len(alphas), single)
