"""Holds a model and its contours against observations."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyecx import _checks
from pyecx._breaking import LIMITS, breaking_height
from pyecx.contours.base import Contour
from pyecx.contours.methods import METHODS
from pyecx.errors import DataWarning
from pyecx.finding import Finding
from pyecx.fitting.observations import Observations, observe
from pyecx.fitting.physical import ADVICE, ceiling
from pyecx.fitting.support import outside_support, quantity
from pyecx.fitting.uneven import evened
from pyecx.models.base import Model
from pyecx.trust import counts
from pyecx.trust.record import record_findings, summarise
from pyecx.trust.report import ContourCheck, Report, these
from pyecx.trust.storms import storm_checks, storm_findings

# How far a contour may run beyond the data, as a share of their range. A sound 50-year contour
# from ten years of data runs about half as far.
_EXTRAPOLATION = 0.6
# The steepness limit is a rule of thumb, so a contour that only touches it passes.
_STEEPNESS_SLACK = 1.05
#: The findings that another structure may cure.
_POOR_FIT = (
    "outside_support",
    "return_value_below_observed",
    "too_many_outside",
    "below_storm_return_value",
    "beyond_data",
    "impossible_values",
)

_Pairs = list[tuple[Contour, ContourCheck]]


def assess(
    model: Model,
    data: Any,
    contours: Contour | Sequence[Contour] = (),
    *,
    state_hours: float | None = None,
    weights: ArrayLike | str | None = None,
    warn: bool = True,
) -> Report:
    """Report how far observations support a model and its contours.

    Parameters
    ----------
    model : Model
        Fitted or not.
    data : Record, table or array
        As for `fit`. It need not be what the model was fitted to: later years are the better test.
    contours : Contour or sequence of Contour, optional
        Of the model's variables. Where the data have times, each contour of a model is also set
        beside the return values of their storms.
    state_hours : float, optional
        The duration of a sea state. A record, or a table with times, knows its own.
    weights : array or str, optional
        As for `fit`.
    warn : bool, default True
        Raise each finding as a `DataWarning`.

    Returns
    -------
    Report
        Print it, or read its ``findings``.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> model = ec.fit(record, "omae2020-hs-tz")
    >>> contour = ec.iform_contour(model, ec.exceedance_probability(50, record.state_hours))
    >>> ec.assess(model, record, contour, warn=False).findings[0].code
    'short_record'
    """
    _checks.model(model)
    listed = _checked_contours(contours, model)
    rows = observe(data, model.names, weights=weights, state_hours=state_hours)
    observations, uneven = evened(rows)
    record = summarise(observations)
    impossible, support_message = outside_support(model, observations)
    checks = [counts.count_outside(contour, model, observations, impossible) for contour in listed]
    pairs = list(zip(listed, checks, strict=True))
    # A contour that counts storms makes no claim about the model.
    modelled = [p for p in pairs if p[0].method not in METHODS or METHODS[p[0].method].from_model]
    levels = {check.alpha: check.return_period for _, check in modelled}
    storms, storms_note = storm_checks(modelled, rows)
    doubts = getattr(model, "_doubts", ())

    findings = [
        *record_findings(record, [check.alpha for check in checks]),
        *(Finding("uneven_reporting", message) for message in uneven),
        *(
            Finding("left_out" if doubt.startswith("Left out") else "doubtful_fit", doubt)
            for doubt in doubts
            if doubt not in uneven
        ),
        *counts.another_climate(model, observations),
        *([Finding("outside_support", support_message)] if impossible.any() else []),
        *counts.low_return_values(model, observations, levels),
        *counts.too_many_outside([check for _, check in modelled], observations),
        *storm_findings(storms),
        *_beyond_data(pairs, observations),
        *_impossible_values(pairs, observations),
        *_too_steep(pairs, model.names),
    ]
    poor = [i for i, finding in enumerate(findings) if finding.code in _POOR_FIT]
    if poor and getattr(model, "structure", None) not in (None, "flexible"):
        findings[poor[0]] = Finding(findings[poor[0]].code, f"{findings[poor[0]]} {ADVICE}")
    if warn:
        for finding in findings:
            warnings.warn(finding.message, DataWarning, stacklevel=2)
    notes = tuple(note for note in getattr(model, "notes", ()) if note not in doubts)
    unsupported = round(observations.count(impossible))
    return Report(
        record, unsupported, tuple(checks), tuple(findings), notes, tuple(storms), storms_note
    )


def _checked_contours(contours: Any, model: Model) -> list[Contour]:
    listed = list(contours) if isinstance(contours, list | tuple) else [contours]
    for contour in listed:
        if not isinstance(contour, Contour):
            raise TypeError(f"contours must be a contour or a list of them, got {contour!r}")
        if set(contour.names) != set(model.names):
            raise ValueError(
                f"contours must have the model's variables {model.names}, got {contour.names}"
            )
    return listed


def _bounds(pairs: _Pairs, name: str, side: int) -> list[float]:
    return [contour.bounds[contour.names.index(name), side] for contour, _ in pairs]


def _beyond_data(pairs: _Pairs, data: Observations) -> Iterator[Finding]:
    for name, x in data.columns.items():
        for side, sign, extreme in ((1, 1, x.max()), (0, -1, x.min())):
            bounds = _bounds(pairs, name, side)
            reach = [sign * (bound - extreme) for bound in bounds]
            if far := sum(distance > _EXTRAPOLATION * np.ptp(x) for distance in reach):
                worst = int(np.argmax(reach))
                yield Finding(
                    "beyond_data",
                    f"In {name}, {these(far, len(pairs))} run{'s' * (far in (1, len(pairs)))} far "
                    f"beyond the data: the {pairs[worst][1].title} contour reaches "
                    f"{quantity(bounds[worst], name)}, and the observations "
                    f"{quantity(extreme, name)}.",
                )


def _impossible_values(pairs: _Pairs, data: Observations) -> Iterator[Finding]:
    for name, x in data.columns.items():
        if not pairs or (limit := ceiling(name)) is None:
            continue
        lows, highs = _bounds(pairs, name, 0), _bounds(pairs, name, 1)
        # Half-spaces meet a little outside a support's corner.
        negative = min(lows) < -0.01 * np.ptp(x)
        if negative or x.max() < limit < max(highs):
            value = min(lows) if negative else max(highs)
            title = pairs[(lows if negative else highs).index(value)][1].title
            yield Finding(
                "impossible_values",
                f"The {title} contour reaches {name} = {quantity(value, name)}, which no sea "
                "state can have.",
            )


def _too_steep(pairs: _Pairs, names: tuple[str, ...]) -> Iterator[Finding]:
    for period in LIMITS:
        if "hs" not in names or period not in names:
            continue
        steepest = []
        for contour, check in pairs:
            hs, t = (contour.points[:, contour.names.index(name)] for name in ("hs", period))
            limit = breaking_height(period, t)
            if (past := hs > _STEEPNESS_SLACK * limit).any():
                i = np.where(past, hs - limit, -np.inf).argmax()
                steepest.append((hs[i] - limit[i], hs[i], t[i], check.title))
        if steepest:
            excess, height, seconds, title = max(steepest)
            yield Finding(
                "too_steep",
                f"Waves would break on {these(len(steepest), len(pairs))}: the {title} contour "
                f"has hs = {height:.3g} m at {period} = {seconds:.3g} s, past DNV's steepness "
                f"limit of {height - excess:.3g} m.",
            )
