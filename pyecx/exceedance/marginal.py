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

    Under a model it is integrated, to 0.1 % or better unless `rtol` is given; in a sample it is
    counted. `error`, `seed` and `threads` are as in `total_exceedance`.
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

    With `side="lower"`, the value that it falls below. A sequence of alphas gives a list.
    """
    column = _checks.column(name, _checks.model(model).names)
    alphas, single = _checks.alphas(alpha, high=1.0)
    marginal = Marginal(model.maps, column, _sign(side))
    settings = _integration.settings(marginal.n_dim, rtol, seed)
    with model.explaining():
        results = marginal.quantiles(alphas, settings)
    found = _integration.estimates(
        results, f"the return value of {name}", slack=_slack(rtol, settings.rtol)
    )
    return found[0] if single else found
