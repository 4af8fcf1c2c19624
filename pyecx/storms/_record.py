"""Takes the variables of a record or a table in time order, and measures the time observed."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.storms import Observed, observed_time
from ecore.types import Array
from pyecx import _checks
from pyecx._columns import Table
from pyecx._components import components, magnitude_of, magnitudes
from pyecx.finding import Finding
from pyecx.fitting.named import PERIODS
from pyecx.fitting.observations import Observations, observe
from pyecx.fitting.physical import ceiling, is_angle
from pyecx.probability import HOURS_PER_YEAR
from pyecx.records.record import Record

#: A storm's top lasts some hours, so a longer step often misses it.
_LONGEST_STEP_HOURS = 6.5
#: An error of this share in the rate of storms is worth a finding.
_RATE_TOLERANCE = 0.1
#: A hindcast's packing leaves calms below zero by less than this share of the largest value.
_CALM_NOISE = 0.01
#: Of the usual codes for a missing value.
_SMALLEST_CODE = 99.0


@dataclass(frozen=True)
class TimedRows:
    """The (d, n) values `x` of some variables, at increasing `seconds`. Both are its own."""

    names: tuple[str, ...]
    x: Array
    seconds: NDArray[np.int64]
    #: Without the gaps.
    years: float
    state_hours: float
    findings: tuple[Finding, ...]


def _table(data: Any) -> Any:
    """Observations, a pandas Series and a DataArray as tables; anything else as it is."""
    if isinstance(data, Observations):
        return data.columns if data.time is None else {**data.columns, "time": data.time}
    if hasattr(data, "to_dataset") and data.name is not None:
        return data.to_dataset()
    return data.to_frame() if getattr(data, "ndim", 2) == 1 and hasattr(data, "to_frame") else data


def available(data: Any) -> tuple[str, ...]:
    """The names of the variables."""
    if hasattr(data, "maps"):
        raise TypeError("data must be a record, not a model: storms are counted in a time series")
    names = Table(_table(data)).variables
    if not names:
        raise TypeError(
            "data must be a record, or a table with named columns and times, to tell its storms "
            f"apart; got {type(data).__name__} with no named variables"
        )
    return tuple(name for name in names if name.strip().lower() != "time")


def default_variables(data: Any) -> tuple[str, ...]:
    """A table's columns. A record holds whatever its file did, so of many it gives the waves."""
    names = available(data)
    periods = [name for name in PERIODS if name in names]
    if isinstance(data, Record) and len(names) > 2 and "hs" in names and periods:
        return "hs", periods[0]
    if len(names) > _checks.MAX_DIM:
        raise ValueError(
            f"data has {len(names)} variables, beyond the limit of {_checks.MAX_DIM}: choose "
            f"among {', '.join(names)} with variables="
        )
    return names


def timed_rows(data: Any, names: Sequence[str], state_hours: Any) -> TimedRows:
    """The named variables, checked."""
    available(data)
    if state_hours is not None:
        state_hours = _checks.number("state_hours", state_hours, 0)
    found = observe(_table(data), names, state_hours=1.0)
    if found.time is None or found.counts is not None:
        raise ValueError(
            "data must have a time for each row, to tell its storms apart: pass a record, or a "
            "table with an index or a column of dates and times"
        )
    if len(found.time) < 2:
        raise ValueError("data must cover years to hold enough storms, got one row")
    seconds = found.time.view(np.int64)
    if (repeated := seconds[1:] == seconds[:-1]).any():
        raise ValueError(
            f"data must have one row for each time, got {found.time[repeated.argmax()]} twice "
            f"({np.count_nonzero(repeated):,} repeats in all); drop those rows first"
        )
    observed = observed_time(seconds)
    step = observed.step / 3600
    hours = observed.total / 3600
    if state_hours is not None and state_hours < step:  # a longer one would count hours twice
        hours = len(seconds) * state_hours
    findings = (*_findings(observed, state_hours), *_codes(found))
    stated = state_hours or getattr(data, "state_hours", None)
    return TimedRows(
        tuple(names),
        np.stack(list(found.columns.values())),
        seconds.copy(),
        hours / HOURS_PER_YEAR,
        float(stated) if isinstance(stated, int | float) else step,
        findings,
    )


def _codes(data: Observations) -> Iterator[Finding]:
    """Values that no sea has, set apart from the rest. In another unit there is no such gap."""
    for name, x in data.columns.items():
        if (limit := ceiling(name)) and (largest := x.max()) >= min(limit, _SMALLEST_CODE):
            following = x.max(where=x < largest, initial=0.0)
            if 0 < 2 * following < largest:
                yield Finding(
                    "stray_value",
                    f"The largest {name}, {largest:g}, is far above the next, {following:g}, and "
                    "sets the tail. Drop its rows if it is a code for a missing value.",
                )


def _findings(observed: Observed, state_hours: float | None) -> Iterator[Finding]:
    step = observed.step / 3600
    thin = np.flatnonzero(observed.by_month < observed.total / 12 / 2).tolist()
    if thin:
        yield Finding(
            "missing_seasons",
            "The record misses seasons: it has few or no observations in "
            f"{', '.join(calendar.month_abbr[month + 1] for month in thin)}. Storms are counted "
            "as if the other months lasted all year.",
        )
    if state_hours is not None and state_hours < step / (1 + _RATE_TOLERANCE):
        yield Finding(
            "sparse_states",
            f"The rows are {step:.4g} h apart, but each counts as {state_hours:g} h of observed "
            "time, which overstates the rate of storms. Leave out state_hours to count the step.",
        )
    if observed.mixed is not None:
        shortest, longest = (seconds / 3600 for seconds in observed.mixed)
        yield Finding(
            "mixed_steps",
            f"The record's step varies from {shortest:.3g} h to {longest:.3g} h. Each stretch "
            "counts for its own length, but a longer step gives slightly lower peaks.",
        )
    if observed.uneven > 0.25:
        yield Finding(
            "uneven_steps",
            f"The rows are unevenly spaced, so the rate of storms is uncertain: each counts as "
            f"{step:.3g} h of observed time.",
        )
    elif observed.short_gaps > _RATE_TOLERANCE * observed.total:
        yield Finding(
            "short_gaps",
            "Gaps of up to a day do not count as observed time, yet the storms around them are "
            f"seen. That overstates the rate of storms by up to "
            f"{100 * observed.short_gaps / observed.total:.0f} %.",
        )
    if step > _LONGEST_STEP_HOURS:
        yield Finding(
            "long_steps",
            f"The rows are {step:.4g} h apart, which misses the tops of storms: the return values "
            "are too low.",
        )


def floors(names: Sequence[str], least: Array, most: Array, own: Sequence[str]) -> Array:
    """0 for each variable that cannot be negative, and otherwise minus infinity.

    A component, which is not among the record's `own`, can be, though it was seen one way only.
    """
    noise = np.array([_CALM_NOISE if ceiling(name) else 0.0 for name in names])
    return np.where(np.isin(names, own) & (least >= -noise * most), 0.0, -np.inf)


def to_components(rows: TimedRows) -> tuple[str, ...]:
    """Replace each direction and its magnitude by x and y, as `cartesian` does; the new names."""
    names = list(rows.names)
    for name in filter(is_angle, rows.names):
        if (magnitude := magnitude_of(name, rows.names)) is None:
            usual = magnitudes(name)
            advice = (
                f"hold {usual[0]} too" if usual else "call the two NAME_direction and NAME_speed"
            )
            raise ValueError(
                f"{name} is a direction, which enters by the components of its magnitude, so "
                f"variables must {advice}, got {', '.join(rows.names)}"
            )
        if magnitude not in names:
            raise ValueError(f"variables must hold one direction for {magnitude}, got {rows.names}")
        r, a = names.index(magnitude), names.index(name)
        rows.x[min(r, a)], rows.x[max(r, a)] = components(rows.x[r], rows.x[a], name)
        names[min(r, a)], names[max(r, a)] = f"{magnitude}_x", f"{magnitude}_y"
    return _checks.variable_names(names, "the variables and their components")
