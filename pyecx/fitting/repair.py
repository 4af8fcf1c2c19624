"""Repairs or refuses a fitted model whose design contour holds values that no sea can have."""

import math

import numpy as np

from ecore.geometry import ball_radius, half_space_radius, sphere_image
from pyecx.dependence import Hyperbolic
from pyecx.distributions.base import Distribution
from pyecx.distributions.restrained import Restrained
from pyecx.fitting.fitted import Fitted, FittedModel
from pyecx.fitting.named import PERIODS
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import ADVICE, ceiling
from pyecx.fitting.support import quantity
from pyecx.models.base import Model
from pyecx.probability import exceedance_probability

# A model is checked as far out as the usual design contour.
_YEARS, _USUAL_HOURS = 50, 3.0
# Enough to find a contour's reach to about 1 %, in up to three variables.
_PROBES = 400
# The longest swell, in s, and how much further a compressed tail may go.
_LONGEST_SWELL, _HEADROOM = 30.0, 1.5
# A repair that shortens the reach by less than a tenth is not worth changing the model for.
_HELPS = 0.9


def _reach(
    model: Model, data: Observations, *, isorm: bool = False
) -> dict[str, tuple[float, float]]:
    """Each variable's range on the IFORM or ISORM contour; NaN if undefined at some of it."""
    alpha = exceedance_probability(_YEARS, min(data.state_hours or _USUAL_HOURS, 24.0))
    radius = ball_radius(alpha, model.n_dim) if isorm else half_space_radius(alpha)
    n = 2 if model.n_dim == 1 else _PROBES
    points = sphere_image(lambda u: model.maps.transport(radius * u), n, model.n_dim)
    ends = zip(points.min(axis=0).tolist(), points.max(axis=0).tolist(), strict=True)
    reach = dict(zip(model.names, ends, strict=True))
    for name, distribution in getattr(model, "variables", {}).items():
        if _has_pole(distribution, reach):
            reach[name] = math.nan, math.nan
    return reach


def _has_pole(distribution: Distribution, reach: dict[str, tuple[float, float]]) -> bool:
    """Whether a curve's pole lies on the contour. Its effect can be too narrow for the probes."""
    return not isinstance(distribution, Restrained) and any(
        math.prod(1 + form.c * end for end in reach[form.on or distribution.given[0]]) <= 0
        for form in distribution.parameters.values()
        if isinstance(form, Hyperbolic) and form.b
    )


def _absurd(name: str, value: float, data: Observations) -> bool:
    """Above the ceiling and twice the observations. Those above it are in another unit."""
    limit, observed = ceiling(name), data.columns[name]
    return bool(limit and value > limit > observed.max() and value > 2 * observed.max())


def _replaced(model: Fitted, name: str, distribution: Restrained) -> Fitted:
    copy = FittedModel({**getattr(model, "variables", {}), name: distribution})
    copy._set(slices=dict(model.slices))
    return copy._noted_as(model)


def _restrained(model: Fitted, name: str, data: Observations) -> tuple[Fitted, list[str]]:
    """Stop a variable's curves at its slices where that helps, then cap a period if need be."""
    if (distribution := getattr(model, "variables", {}).get(name)) is None:
        return model, []
    top, ranges, steps = _reach(model, data)[name][1], None, []
    if (slices := model.slices.get(name)) and all(map(np.ptp, slices.positions.values())):
        ends = {
            parent: (float(at.min()), float(at.max())) for parent, at in slices.positions.items()
        }
        held = _replaced(model, name, Restrained(distribution, list(ends.values())))
        lower = _reach(held, data)[name][1]
        if lower < (math.inf if math.isnan(top) else max(_HELPS * top, ceiling(name) or 0)):
            model, top, ranges = held, lower, list(ends.values())
            spans = (f"{p} = {low:.4g} to {quantity(high, p)}" for p, (low, high) in ends.items())
            steps.append(f"it no longer changes outside its slices, {' and '.join(spans)}")
    if name.strip().lower() in PERIODS and _absurd(name, top, data):
        model = _replaced(model, name, Restrained(distribution, ranges, _cap(name, data)))
        steps.append(_compression(*_cap(name, data)))
    return model, steps


def _capped_further_out(model: Fitted, data: Observations) -> Fitted:
    """Cap each period that is absurd on the ISORM contour, the widest of the four methods.

    An IFORM contour that the cap would allow stays as it is: the cap then starts beyond it.
    """
    for name, distribution in getattr(model, "variables", {}).items():
        if name.strip().lower() not in PERIODS:
            continue
        if not _absurd(name, top := _reach(model, data, isorm=True)[name][1], data):
            continue
        knee, limit = _cap(name, data)
        if knee < (inner := _reach(model, data)[name][1]) < limit:
            knee, limit = float(math.ceil(inner)), math.ceil(inner) + (limit - knee) / 2
        held = distribution if isinstance(distribution, Restrained) else Restrained(distribution)
        capped = Restrained(held.distribution, held.parent_ranges, (knee, limit))
        model = _replaced(model, name, capped)._noted(
            [
                f"The fit of {name} is repaired, since its {_YEARS}-year ISORM contour reaches "
                f"{name} = {quantity(top, name)}: {_compression(knee, limit)}. {ADVICE}"
            ]
        )
    return model


def _cap(name: str, data: Observations) -> tuple[float, float]:
    """Where the compression of a period starts, and what it stays below."""
    knee = max(_LONGEST_SWELL, float(data.columns[name].max()))
    return knee, _HEADROOM * knee


def _compression(knee: float, limit: float) -> str:
    return f"values above {knee:g} s are compressed to below {limit:g} s"


def repaired(model: Fitted, data: Observations) -> Fitted:
    """The model as it is, or with its absurd variables restrained and a note of that.

    Raises ValueError where no repair helps.
    """
    if not any(map(ceiling, model.names)):
        return model
    reach = _reach(model, data)
    for name, x in data.columns.items():
        if math.isnan(top := reach[name][1]):
            fault = f"it is undefined on part of its {_YEARS}-year contour"
        elif _absurd(name, top, data):
            fault = (
                f"its {_YEARS}-year contour reaches {name} = {quantity(top, name)}, where the "
                f"largest observed is {quantity(x.max(), name)}"
            )
        else:
            continue
        model, steps = _restrained(model, name, data)
        reach = _reach(model, data)
        if _absurd(name, reach[name][1], data):
            raise ValueError(f"the fit cannot be right: {fault}. {ADVICE}")
        if steps:  # a contour names the parameter at fault in a model that stays undefined
            model._noted(
                [f"The fit of {name} is repaired, since {fault}: {'; '.join(steps)}. {ADVICE}"]
            )
    return _capped_further_out(model, data)._noted(
        remarks=(
            f"The model's {_YEARS}-year contour reaches {name} = {quantity(low, name)}, which "
            f"cannot be negative. Give {name} a family that starts at zero."
            for name, (low, _) in reach.items()
            if low < 0 and ceiling(name)
        )
    )
