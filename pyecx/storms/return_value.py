"""The level of one variable or response that storms pass once in a return period."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from ecore.storms import Series, Tails
from ecore.types import Array
from pyecx import _checks
from pyecx.contours.base import one_or_many
from pyecx.estimate import Estimate
from pyecx.finding import Finding
from pyecx.fitting.physical import is_angle
from pyecx.storms import _analysis, _record
from pyecx.storms._analysis import Analysis, Tail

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
    years : float
        The observed time, without gaps.
    peaks : tuple of float
        Those storms' peaks, descending. Of a random response, each rank's mean over the draws.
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
    years: float
    peaks: tuple[float, ...] = field(repr=False)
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
    warn: bool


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
    warn: bool = True,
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
    warn : bool, default True
        False keeps the findings to the result, and raises no warning.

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
    histories: Iterable[Array]
    if isinstance(quantity, str):
        if is_angle(quantity):
            raise ValueError(f"quantity must have a largest value, got the direction {quantity}")
        rows = _record.timed_rows(data, [quantity], state_hours)
        histories, findings = [rows.x], rows.findings
    else:
        from pyecx.response._callable import check_order
        from pyecx.storms import _response

        names = _response.variables_of(quantity, data, variables)
        check_order(quantity, names)
        rows = _record.timed_rows(data, names, state_hours)
        histories = _response.histories(quantity, rows, fractile, seed)
        findings = (*rows.findings, *(() if fractile else _response.findings(quantity, rows)))
    fits, peaks = [], []
    for values in histories:
        analysis = Analysis(Series(values, rows.seconds, separation), rows.years, method)
        fits.append(analysis.fit(_UPWARDS, periods, fractiles=ends))
        peaks.append(analysis.series.descending_peaks(_UPWARDS[0]))
    mean = Tails._make(np.mean(values, axis=0) for values in zip(*fits, strict=True))
    n_storms = min(round(mean.n_storms.item()), *map(len, peaks))
    highest = tuple(np.mean([row[:n_storms] for row in peaks], axis=0).tolist())
    estimates = [
        StormEstimate(
            value=value,
            error=(high - low) / (2 * -NormalDist().inv_cdf(ends[0])),
            interval=(low, high),
            level=float(level),
            return_period=period,
            n_storms=n_storms,
            years=rows.years,
            peaks=highest,
            threshold=mean.thresholds.item(),
            shape=mean.shapes.item(),
            scale=mean.scales.item(),
            findings=(*findings, *analysis.findings(_UPWARDS, fits[-1], period)),
        )
        for period, value, (low, high) in zip(
            periods, mean.levels[0], mean.intervals[0].tolist(), strict=True
        )
    ]
    if warn:
        _analysis.warn_of(finding for estimate in estimates for finding in estimate.findings)
    return one_or_many(estimates, single)
