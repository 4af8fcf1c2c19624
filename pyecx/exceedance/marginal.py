"""One variable at a time: its probability beyond a contour, and its return value (section 3)."""

from collections.abc import Sequence
from typing import Any, Literal, overload

from ecore.exceedance import Marginal
from ecore.types import Array
from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model

Side = Literal["upper", "lower"]


def _sign(side: Side) -> int:
    if not isinstance(side, str) or side not in ("upper", "lower"):
        raise ValueError(f"side must be 'upper' or 'lower', got {side!r}")
    return 1 if side == "upper" else -1


def _slack(rtol: float | None, used: float) -> float:
    """The default aims at more digits than the 0.1 % that it promises."""
    return _integration.COARSE / used if rtol is None else 1.0


def marginal_exceedance(
    contour: Contour,
    model_or_sample: Any,
    side: Side = "upper",
    *,
    rtol: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> dict[str, Estimate]:
    """For each variable, its probability beyond the contour's upper or lower bound.

    Parameters
    ----------
    contour : Contour
        Any contour. Its variables are matched by name.
    model_or_sample : Model or table
        A model, or an (n, d) array, a table, a record or a Dask array whose rows are counted.
    side : {"upper", "lower"}, default "upper"
        Which of each variable's bounds to take.
    rtol : float, optional
        The integrals' relative tolerance, from 1e-12 to 0.1. By default it is 1e-3, and they aim
        at 1e-6 for a variable that depends on at most one other.
    seed : int, optional
        For the directions that an integral samples beyond two variables. The default is fixed.
    threads : int, optional
        For counts, and for integrals beyond two variables. It never changes the result.

    Returns
    -------
    dict of str to Estimate
        The probability for one sea state, by variable. ``error`` is as in ``total_exceedance``.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.presets.vanem2012()
    >>> beyond = ec.marginal_exceedance(ec.iform_contour(model, 1e-4), model)
    >>> round(beyond["hs"].value, 8)
    0.0001
    """
    _integration.check_contour(contour)
    sign = _sign(side)
    model = model_or_sample
    if not isinstance(model, Model):
        from pyecx.exceedance.counting import beyond_fractions

        return beyond_fractions(contour, model, side, threads=threads)

    found = {}
    for position, column in enumerate(_integration.columns(contour, model)):
        name, marginal = contour.names[position], Marginal(model.maps, column, sign, threads)
        settings = _integration.settings(marginal.n_dim, rtol, seed)
        with model.explaining():
            result = marginal.beyond(
                contour.bounds[position, int(sign > 0)], settings, contour.alpha
            )
        (found[name],) = _integration.estimates(
            [result], f"the exceedance probability of {name}", slack=_slack(rtol, settings.rtol)
        )
    model._check_reach(min(estimate.value for estimate in found.values()))
    return found


@overload
def return_value(
    model: Model,
    name: str,
    alpha: float,
    *,
    side: Side = ...,
    rtol: float | None = ...,
    seed: int | None = ...,
) -> Estimate: ...
@overload
def return_value(
    model: Model,
    name: str,
    alpha: Sequence[float] | Array,
    *,
    side: Side = ...,
    rtol: float | None = ...,
    seed: int | None = ...,
) -> list[Estimate]: ...
def return_value(
    model: Model,
    name: str,
    alpha: Any,
    *,
    side: Side = "upper",
    rtol: float | None = None,
    seed: int | None = None,
) -> Any:
    """The value that one variable exceeds with probability alpha, whatever the others are.

    Parameters
    ----------
    model : Model
        The joint distribution.
    name : str
        The variable.
    alpha : float or sequence of float
        The exceedance probability of one sea state, from 1e-15 to below 1.
    side : {"upper", "lower"}, default "upper"
        With ``"lower"``, the value that the variable falls below.
    rtol : float, optional
        The tolerance, relative to the value, as for ``marginal_exceedance``.
    seed : int, optional
        For the directions that the integral samples beyond two variables. The default is fixed.

    Returns
    -------
    Estimate or list of Estimate
        The value and its error, in the variable's unit. A sequence of alphas gives a list.

    Examples
    --------
    >>> import pyecx as ec
    >>> alpha = ec.exceedance_probability(return_period=50, state_hours=3)
    >>> round(ec.return_value(ec.presets.vanem2012(), "hs", alpha).value, 2)
    15.83
    """
    column = _checks.column(name, _checks.model(model).names)
    alphas, single = _checks.alphas(alpha, high=1.0)
    marginal = Marginal(model.maps, column, _sign(side))
    model._check_reach(min(alphas))
    settings = _integration.settings(marginal.n_dim, rtol, seed)
    with model.explaining():
        results = marginal.quantiles(alphas, settings)
    found = _integration.estimates(
        results, f"the return value of {name}", slack=_slack(rtol, settings.rtol)
    )
    return found[0] if single else found
