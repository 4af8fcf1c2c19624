"""The level of one variable or response that storms pass once in a return period."""

import inspect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from ecore.storms import Series
from ecore.types import Array
from pyecx import _checks
from pyecx.contours.base import one_or_many
from pyecx.estimate import Estimate
from pyecx.finding import Finding
from pyecx.response._callable import Response, check_order, describe_state
from pyecx.response._kinds import deterministic, short_term
from pyecx.storms import _analysis, _record
from pyecx.storms._analysis import Analysis, Tail

#: Records drawn of a random response. Their mean has a quarter of one draw's noise, which is
#: itself less than the record's.
_DRAWS = 16
_UPWARDS = np.ones((1, 1))


@dataclass(frozen=True)
class StormEstimate(Estimate):
    """A return value from a record's storms. It converts with ``float()``.

    Attributes
    ----------
    value : float
        The level that storms pass once in the return period, in the quantity's own unit.
    interval : (float, float)
        Holds the true return value with probability ``level``. It reaches further up than down.
    error : float
        The standard error that would give an interval of that width.
    level : float
        The interval's probability.
    return_period : float
        In years.
    n_storms : int
        The storms above the threshold, to which the tail was fitted.
    threshold, shape, scale : float
        The generalised Pareto tail. Of a predictive tail, the posterior means.
    findings : tuple of Finding
        Reasons for doubt, each with a ``code`` and a ``message``.

    Examples
    --------
    >>> import pyecx as ec
    >>> found = ec.storm_return_value(ec.presets.example_record(years=5), "hs", return_period=10)
    >>> found.interval[0] < float(found) < found.interval[1]
    True
    """

    interval: tuple[float, float]
    level: float
    return_period: float
    n_storms: int
    threshold: float
    shape: float
    scale: float
    findings: tuple[Finding, ...]

    def __str__(self) -> str:
        low, high = self.interval
        return (
            f"{self.value:.4g} ({100 * self.level:g} % interval {low:.4g} to {high:.4g}, from "
            f"{self.n_storms:,} storms)"
        )


class _Options(TypedDict, total=False):
    level: float
    variables: Sequence[str] | None
    fractile: float | None
    seed: int | None
    separation_hours: float
    threshold: float
    tail: Tail
    shape_bounds: tuple[float, float] | None
    state_hours: float | None


@overload
def storm_return_value(
    data: Any, quantity: Any, *, return_period: float, **options: Unpack[_Options]
) -> StormEstimate: ...
@overload
def storm_return_value(
    data: Any, quantity: Any, *, return_period: Sequence[float] | Array, **options: Unpack[_Options]
) -> list[StormEstimate]: ...
def storm_return_value(
    data: Any,
    quantity: Any,
    *,
    return_period: Any,
    level: float = 0.95,
    variables: Sequence[str] | None = None,
    fractile: float | None = None,
    seed: int | None = 0,
    separation_hours: float = 48,
    threshold: float = 0.9,
    tail: Tail = "predictive",
    shape_bounds: tuple[float, float] | None = None,
    state_hours: float | None = None,
) -> Any:
    """The level of a variable or a response that one storm passes in a return period.

    Parameters
    ----------
    data : Record or table
        A record, or a table with times. Gaps are rows that are absent.
    quantity : str or response
        A variable's name, or any response that `long_term_response` takes. A random response is
        drawn in each sea state, so that its scatter counts; the result is the mean of 16 draws of
        the whole record.
    return_period : float or sequence of float
        In years.
    level : float, default 0.95
        The probability that the interval holds the true value.
    variables : sequence of str, optional
        The response's arguments, in order. By default, those that it names if the data has them
        all, and otherwise the variables that `direct_iform_contour` would take.
    fractile : float, optional
        Take this fractile of a random response in each sea state, in place of drawing it.
    seed : int or None, default 0
        For the draws of a random response. None gives fresh ones.
    separation_hours, threshold, tail, shape_bounds, state_hours
        As for `direct_iform_contour`.

    Returns
    -------
    StormEstimate or list of StormEstimate
        A list for a sequence of return periods.

    Raises
    ------
    ValueError
        If there are too few storms, or the return period is shorter than the threshold's own.

    Warns
    -----
    DataWarning
        For missing seasons, few storms, tied peaks and uneven steps. See the ``findings``.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=5)
    >>> one, ten = ec.storm_return_value(record, "hs", return_period=[1, 10])
    >>> one.value < ten.value < ten.interval[1]
    True
    >>> load = ec.storm_return_value(record, lambda hs: 3 * hs, return_period=10)
    >>> round(load.value / ten.value, 6)
    3.0
    """
    periods, single = _analysis.return_periods(return_period)
    method = _analysis.tail_method(threshold, tail, shape_bounds)
    separation = _analysis.separation_seconds(separation_hours)
    ends, seed = _analysis.fractiles(level), _checks.seed(seed)
    if fractile is not None:
        fractile = _checks.number("fractile", fractile, 0, 1)
    rows = _record.timed_rows(data, _variables(data, quantity, variables), state_hours)
    check_order(quantity, rows.names)
    fits = []
    for values in _values(quantity, rows, fractile, seed):
        analysis = Analysis(Series(values, rows.seconds, separation), rows.years, method)
        fits.append(analysis.fit(_UPWARDS, periods, fractiles=ends))
    mean = type(fits[0])._make(np.mean(field, axis=0) for field in zip(*fits, strict=True))
    estimates = [
        StormEstimate(
            value=value,
            error=(high - low) / (2 * -NormalDist().inv_cdf(ends[0])),
            interval=(low, high),
            level=float(level),
            return_period=period,
            n_storms=round(mean.n_storms.item()),
            threshold=mean.thresholds.item(),
            shape=mean.shapes.item(),
            scale=mean.scales.item(),
            findings=(*rows.findings, *analysis.findings(fits[-1], period)),
        )
        for period, value, (low, high) in zip(
            periods, mean.levels[0], mean.intervals[0].tolist(), strict=True
        )
    ]
    _analysis.warn_of(finding for estimate in estimates for finding in estimate.findings)
    return one_or_many(estimates, single)


def _arguments(function: Any) -> tuple[str, ...]:
    """The names of the positional arguments that have no default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ()
    return tuple(
        p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD and p.default is p.empty
    )


def _variables(data: Any, quantity: Any, variables: Sequence[str] | None) -> tuple[str, ...]:
    """The variables that the quantity depends on."""
    if isinstance(quantity, str):
        if _record.is_direction(quantity):
            raise ValueError(f"quantity must have a largest value, got the direction {quantity}")
        return (quantity,)
    names = _record.available(data)
    if variables is not None:
        names = _checks.variable_names(variables, "variables")
    if (random := short_term(quantity, names)) is not None:
        return tuple(names[j] for j in random.columns) or names[:1]
    if not callable(quantity):
        raise TypeError(f"quantity must be a variable's name or a response, got {quantity!r}")
    if variables is not None:
        return names
    arguments = _arguments(quantity)
    if arguments and set(arguments) <= set(names):
        return arguments
    return _record.default_variables(data)


def _values(
    quantity: Any, rows: _record.TimedRows, fractile: float | None, seed: int
) -> Iterator[Array]:
    """The quantity as a (1, n) series; of a random response, several."""
    if isinstance(quantity, str):
        yield rows.x
        return
    states, random = rows.x.T, short_term(quantity, rows.names)
    draws: Iterator[Array]
    if random is None:
        draws = iter([Response(quantity, rows.names, "quantity")(states)])
    elif fractile is not None:
        draws = iter([deterministic(quantity, rows.names, fractile)(states)])
    else:
        given, normal = states[:, list(random.columns)], np.random.default_rng(seed).standard_normal
        draws = (random.quantile(given, normal(len(given))) for _ in range(_DRAWS))
    for values in draws:
        if not (finite := np.isfinite(values)).all():
            state = describe_state(rows.names, states[finite.argmin()])
            raise ValueError(f"quantity must be finite, but is infinite at the sea state {state}")
        yield np.ascontiguousarray(values)[None]
