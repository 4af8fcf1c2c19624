"""The flexible model: each variable is a monotone spline, given those before it."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ecore.splines import Kind, Variable, fit_chain
from ecore.types import Array
from pyecx._breaking import LIMITS, breaking_height
from pyecx.fitting.fitted import FittedModel
from pyecx.fitting.named import PERIODS
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import CEILINGS, is_angle
from pyecx.fitting.support import quantity
from pyecx.models.flexible import SplineDistribution
from pyecx.probability import HOURS_PER_YEAR

# A year of daily values passes both, and so does a month of hourly ones, with a warning.
_FEWEST_OBSERVATIONS, _FEWEST_DAYS = 300, 25
_FEWEST_LEVELS = 4
# Sea states this far apart count as independent, so that hourly and 3-hourly records smooth alike.
_INDEPENDENT_HOURS = 12.0
# The conventional duration of a sea state, for data that do not tell theirs.
_USUAL_HOURS = 3.0

# Names of variables that can be negative, even if no observation is.
_SIGNED = re.compile(r"level|surge|tide|elevation|temperature", re.IGNORECASE)


def _kind(name: str, x: Array) -> Kind:
    if is_angle(name):
        return "periodic"
    if name in CEILINGS:  # though a hindcast's packing can leave calms just below zero
        return "positive"
    return "signed" if x.min() < 0 or _SIGNED.search(name) else "positive"


def _turn(name: str, x: Array) -> tuple[float, float]:
    """A turn that holds the directions: from 0 if it can. Only theta may be in radians."""
    full = math.tau if name == "theta" and abs(x).max() <= math.tau else 360.0
    least, most = float(x.min()), float(x.max())
    for low in (0.0, -full / 2, least):
        if low <= least and most <= low + full:
            return low, low + full
    raise ValueError(
        f"{name} must lie within one turn, such as 0 to {full:g}, got {least:g} to {most:g}; "
        "drop any codes for missing values, and wrap the rest"
    )


def _growth(name: str, parent: str, parents: Sequence[str]) -> tuple[float, float]:
    """The powers of a parent between which a variable grows, beyond that parent's data."""
    if name in PERIODS and "hs" in parents:
        return (0.5, 0.5) if parent == "hs" else (0.0, 0.0)  # a constant steepness
    if name in CEILINGS and parent in ("hs", "wind_speed"):
        return 0.0, 2.0  # a fully developed sea grows as the square of the wind
    return 0.0, 0.0


def _variable(name: str, x: Array, earlier: Sequence[str]) -> Variable:
    # The first rows nearly always settle it, without a sort of them all.
    if all(len(levels := np.unique(part)) < _FEWEST_LEVELS for part in (x[:1000], x)):
        raise ValueError(
            f"{name} must take at least {_FEWEST_LEVELS} different values to be fitted, but is "
            f"always {' or '.join(f'{level:g}' for level in levels)}"
        )
    kind = _kind(name, x)
    if kind == "periodic":
        return Variable(kind, _turn(name, x))
    growth = tuple(_growth(name, parent, earlier) for parent in earlier)
    least = min(float(x.min()), 0.0) if kind == "positive" else 0.0
    # No swell is much longer than the longest on record, and no sea is steeper than waves can be.
    limited = name in LIMITS and "hs" in earlier
    breaking = (earlier.index("hs"), partial(breaking_height, name)) if limited else None
    return Variable(kind, growth=growth, ceiling=name in PERIODS, breaking=breaking, least=least)


def _require_enough(data: Observations) -> None:
    advice = "; a year of data or more is best"
    if data.total < _FEWEST_OBSERVATIONS:
        raise ValueError(
            f"too few observations for the flexible model: it needs at least "
            f"{_FEWEST_OBSERVATIONS}, got {data.total:.0f}{advice}"
        )
    if data.state_hours and (days := data.total * data.state_hours / 24) < _FEWEST_DAYS:
        raise ValueError(
            f"too short a record for the flexible model: it needs observations of at least "
            f"{_FEWEST_DAYS} days, got {days:.1f}{advice}"
        )


def _doubts(data: Observations) -> Iterator[str]:
    if data.state_hours is None:
        if data.total * _USUAL_HOURS < 0.9 * HOURS_PER_YEAR:
            yield (
                f"The flexible model rests on only {data.total:,.0f} observations, so its tails "
                "are mostly assumed."
            )
    elif (years := data.total * data.state_hours / HOURS_PER_YEAR) < 1.5:
        lacks = "the seasons that it lacks" if years < 0.9 else "how years differ"
        yield (
            f"The record is short: from {years * 365.25:.0f} days of observations the flexible "
            f"model cannot know {lacks}, or any rarer storm than it has seen."
        )


def _strays(data: Observations, variables: Sequence[Variable]) -> Iterator[str]:
    for (name, x), variable in zip(data.columns.items(), variables, strict=True):
        largest = x.max()
        following = x.max(where=x < largest, initial=-np.inf)
        if variable.kind != "periodic" and largest - following > following - x.min():
            yield (
                f"The largest {name}, {quantity(largest, name)}, is far above the next, "
                f"{quantity(following, name)}, and stretches the model's tail. Drop it if it is "
                "a fault or a code for a missing value."
            )


def fit_flexible(data: Observations) -> FittedModel:
    """Fit the observations' variables in their order. It never warns, and refuses too few data."""
    _require_enough(data)
    names = list(data.columns)
    columns = list(data.columns.values())
    keys = [name.strip().lower() for name in names]
    variables = [_variable(key, columns[k], keys[:k]) for k, key in enumerate(keys)]
    worth = min((data.state_hours or _USUAL_HOURS) / _INDEPENDENT_HOURS, 1.0)
    splines = fit_chain(variables, columns, data.counts, worth)
    model = FittedModel(
        {
            name: SplineDistribution(given=names[:k], **vars(spline))
            for k, (name, spline) in enumerate(zip(names, splines, strict=True))
        }
    )
    largest = [
        f"{name} = {quantity(x.max(), name)}"
        for name, x, variable in zip(names, columns, variables, strict=True)
        if variable.kind != "periodic"
    ]
    remark = f"The data end at {' and '.join(largest)}; beyond that the model's tails are assumed."
    return model._noted([*_doubts(data), *_strays(data, variables)], [remark] if largest else [])
