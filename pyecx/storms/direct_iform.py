"""Direct-IFORM: the half-spaces that storms each leave once in a return period."""

from collections.abc import Iterator, Sequence
from typing import Any, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from ecore import pool
from ecore.storms import Series, Tails, along_axes, with_tips
from ecore.types import Array
from pyecx import _checks, _progress
from pyecx._breaking import LIMITS, breaking_height
from pyecx.contours.base import one_or_many
from pyecx.contours.ds_checks import checked_directions, unit_directions
from pyecx.finding import Finding
from pyecx.probability import exceedance_probability
from pyecx.storms import _analysis, _record
from pyecx.storms._analysis import Analysis, Tail
from pyecx.storms.contour import StormContour

#: A tip that is short by this share of the contour's size is worth a finding.
_CUT = 0.03


class _Options(TypedDict, total=False):
    variables: Sequence[str] | None
    directions: int | ArrayLike | None
    separation_hours: float
    threshold: float
    tail: Tail
    shape_bounds: tuple[float, float] | None
    state_hours: float | None
    threads: int | None
    progress: bool
    warn: bool


@overload
def direct_iform_contour(
    data: Any, *, return_period: float, **options: Unpack[_Options]
) -> StormContour: ...
@overload
def direct_iform_contour(
    data: Any, *, return_period: Sequence[float] | Array, **options: Unpack[_Options]
) -> list[StormContour]: ...
def direct_iform_contour(
    data: Any,
    *,
    return_period: Any,
    variables: Sequence[str] | None = None,
    directions: int | ArrayLike | None = None,
    separation_hours: float = 48,
    threshold: float = 0.9,
    tail: Tail = "predictive",
    shape_bounds: tuple[float, float] | None = None,
    state_hours: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    warn: bool = True,
) -> Any:
    """The contour of a record whose sides are each crossed by one storm in a return period.

    It needs no joint model, and does not take the hours of a storm for independent. It is convex,
    so it overstates hollow parts of the data, such as steep seas: see `limit_steepness`.

    Parameters
    ----------
    data : Record or table
        A record, or a table with times. Gaps are rows that are absent.
    return_period : float or sequence of float
        In years.
    variables : sequence of str, optional
        Two to five names. By default a table's columns; of a record with more than two, ``hs`` and
        its period. A direction (in degrees, or ``theta`` in radians) and its
        magnitude become two components, such as ``hs_x`` and ``hs_y``. A variable that is never
        negative in the record is never negative on the contour.
    directions : int or (m, d) array_like, optional
        A count to spread evenly in standardised variables, or vectors in the variables' own units,
        which are scaled to unit length. By default 360 in two variables, up to 3,000 in five.
    separation_hours : float, default 48
        A storm's peak is the largest value within this time on each side.
    threshold : float, default 0.9
        The quantile of the peaks above which the tail is fitted.
    tail : {"predictive", "likelihood"}, default "predictive"
        ``"predictive"`` allows for the uncertainty of the fit, and reaches each variable's own
        return value. ``"likelihood"`` is the published method, whose sides are crossed too often
        at long return periods.
    shape_bounds : (float, float), optional
        Limits from -1 to 1 on the generalised Pareto shape. By default (-1, 0) for the likelihood.
        A predictive tail has a flat prior between them; by default, a prior that is flat from
        -0.25 to 0.4 and falls away beyond.
    state_hours : float, optional
        The time in hours that a row stands for. By default, the step between rows.
    threads : int, optional
        All cores by default. It does not change the result.
    progress : bool, default False
        Whether to show a progress bar.
    warn : bool, default True
        False keeps the findings to the result, and raises no warning.

    Returns
    -------
    StormContour or list of StormContour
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
    >>> one, ten = ec.direct_iform_contour(record, return_period=[1, 10])
    >>> ten.names, bool(ten.contains(one.points).all())
    (('hs', 'tz'), True)
    """
    periods, single = _analysis.return_periods(return_period)
    method = _analysis.tail_method(threshold, tail, shape_bounds)
    separation = _analysis.separation_seconds(separation_hours)
    pool.thread_count(threads)
    wanted = _record.default_variables(data) if variables is None else variables
    names = _checks.variable_names(wanted, "variables")
    if len(names) < 2:
        raise ValueError(
            f"a contour needs 2 to {_checks.MAX_DIM} variables, got {names[0]} alone: for one, use "
            "storm_return_value"
        )
    count_or_vectors = checked_directions(directions, len(names))
    rows = _record.timed_rows(data, names, state_hours)
    names = _record.to_components(rows)
    analysis = Analysis(Series(rows.x, rows.seconds, separation), rows.years, method)
    widths, collinear = analysis.series.spread()
    vectors = unit_directions(count_or_vectors, names, widths, "data")
    if collinear:
        raise ValueError(
            f"data must have spread in every direction, but {', '.join(names)} are collinear"
        )
    with _progress.bar(progress, len(vectors), "Direct-IFORM", " directions") as update:
        tails = analysis.fit(vectors, periods, threads=threads, progress=update)

    floors = _record.floors(names, analysis.series.least, analysis.series.most, rows.names)
    contours = []
    for period, levels in zip(periods, tails.levels.T, strict=True):
        offsets = with_tips(vectors, levels, widths) if method.predictive else levels.copy()
        alpha = exceedance_probability(period, rows.state_hours)
        planes = np.column_stack([vectors, offsets])
        contour = StormContour(alpha, names, planes, widths, period, floors)
        contour._set(directions=vectors, offsets=offsets, tail=tail, **_by_direction(tails))
        contour._set(years=rows.years, state_hours=rows.state_hours, _analysis=analysis)
        findings = (*rows.findings, *analysis.findings(vectors, tails, period), *_findings(contour))
        contour._set(findings=findings)
        contours.append(contour)
    if warn:
        _analysis.warn_of(finding for contour in contours for finding in contour.findings)
    return one_or_many(contours, single)


def _by_direction(tails: Tails) -> dict[str, Any]:
    fields = ("n_peaks", "n_storms", "thresholds", "shapes", "scales")
    return {field: getattr(tails, field) for field in fields}


def _findings(contour: StormContour) -> Iterator[Finding]:
    """Reasons to doubt the contour's shape."""
    names, title = contour.names, f"The {contour.return_period:g}-year contour"
    if contour._polytope.empty:
        yield Finding(
            "empty_contour",
            f"{title} is empty: no point lies in every half-space. Its offsets hold, but its "
            "points only mark the place that comes nearest. Use a longer return period.",
        )
    for row, j in zip(*along_axes(contour.directions, contour._polytope.widths), strict=True):
        (low, high), own = contour.bounds[j], contour.offsets[row]
        if contour.directions[row, j] > 0 and own - high > _CUT * (high - low):
            yield Finding(
                "cut_tip",
                f"{title} reaches {names[j]} = {high:.4g}, but the return value of {names[j]} "
                f"alone is {own:.4g}: the fits in nearby directions cut off its tip.",
            )
    for period in (name for name in LIMITS if name in names and "hs" in names):
        ring = contour.points[:, [names.index("hs"), names.index(period)]]
        if len(names) == 2:  # a straight side passes over the hollow, though its ends do not
            ring = np.vstack([ring, (ring + np.roll(ring, 1, axis=0)) / 2])
        if (ring[:, 0] > breaking_height(period, ring[:, 1])).any():
            yield Finding(
                "too_steep",
                f"{title} is convex, so it takes in seas of hs and {period} that are steeper than "
                "the breaking limit. limit_steepness trims them.",
            )
