"""Holds a model and its contours against observations."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.errors import DataWarning
from pyecx.fitting.observations import Observations, observe
from pyecx.fitting.support import outside_support, quantity
from pyecx.models.base import Model
from pyecx.trust.record import HOURS_A_YEAR, record_findings, summarise
from pyecx.trust.report import ContourCheck, Finding, Report, expectation, level
from pyecx.trust.steepness import LIMITS, breaking_height

# Exceedances further apart than this count as separate events.
_EPISODE_HOURS = 48
# A count is reported when a correct model would reach it less often than this.
_SIGNIFICANCE = 1e-3
# How far a contour may run beyond the data, as a share of their range.
_EXTRAPOLATION = 0.6
# The steepness limit is a rule of thumb, so a contour that only touches it passes.
_STEEPNESS_SLACK = 1.05
_ANGLES = ("theta", "wave_direction", "wind_direction")


def assess(
    model: Model,
    data: Any,
    contours: Contour | Sequence[Contour] = (),
    *,
    state_hours: float | None = None,
    weights: ArrayLike | str | None = None,
    warn: bool = True,
) -> Report:
    """Report how far `data` support `model` and its `contours`.

    `data` and `weights` are as for `fit`, and need not be what the model was fitted to. A record
    or a DataFrame with dates knows its `state_hours`. Each finding is also a DataWarning, unless
    `warn` is False.
    """
    _checks.model(model)
    listed = _checked_contours(contours, model)
    observations = observe(data, model.names, weights=weights, state_hours=state_hours)
    record = summarise(observations)
    impossible, support_message = outside_support(model, observations)
    checks = [_count(contour, model, observations, impossible) for contour in listed]
    pairs = list(zip(listed, checks, strict=True))
    levels = {check.alpha: check.return_period for check in checks}

    findings = [
        *record_findings(record, list(levels)),
        *(Finding("left_out", doubt) for doubt in getattr(model, "_doubts", ())),
        *([Finding("outside_support", support_message)] if impossible.any() else []),
        *_low_return_values(model, observations, levels),
        *_too_many_outside(checks),
        *_beyond_data(pairs, observations),
        *_too_steep(pairs, model.names),
    ]
    if warn:
        for finding in findings:
            warnings.warn(finding.message, DataWarning, stacklevel=2)
    notes = [n for n in getattr(model, "notes", ()) if n not in getattr(model, "_doubts", ())]
    unsupported = round(observations.count(impossible))
    return Report(record, unsupported, tuple(checks), tuple(findings), tuple(notes))


def _checked_contours(contours: Any, model: Model) -> list[Contour]:
    listed = list(contours) if isinstance(contours, list | tuple) else [contours]
    for contour in listed:
        if not isinstance(contour, Contour):
            raise TypeError(f"contours must be a contour or a list of them, got {contour!r}")
        if contour.names != model.names:
            raise ValueError(
                f"contours must have the model's variables {model.names}, got {contour.names}"
            )
    return listed


def _episodes(data: Observations, rows: NDArray[np.bool_]) -> int | None:
    if data.counts is not None or data.state_hours is None:
        return None
    if data.time is None:
        gaps = np.diff(np.flatnonzero(rows)) * data.state_hours
    else:
        gaps = np.diff(data.time[rows]) / np.timedelta64(1, "h")
    return int(np.count_nonzero(gaps > max(_EPISODE_HOURS, data.state_hours)) + rows.any())


def _improbable(count: float, expected: float) -> bool:
    """Whether a Poisson count would rarely be this high, and the excess is worth a word."""
    return count > 2 * expected and scipy.special.gammainc(count, expected) < _SIGNIFICANCE


def _count(
    contour: Contour, model: Model, data: Observations, impossible: NDArray[np.bool_]
) -> ContourCheck:
    from pyecx.exceedance import total_exceedance

    outside = ~contour.contains(data.points)
    hours = data.state_hours
    # Beyond two variables the third digit of an expected count would take seconds.
    total = total_exceedance(contour, model, rtol=1e-3 if model.n_dim < 3 else 1e-2)
    return ContourCheck(
        method=contour.method,
        alpha=contour.alpha,
        return_period=None if hours is None else hours / HOURS_A_YEAR / contour.alpha,
        observed=round(data.count(outside)),
        expected=data.total * total.value,
        unsupported=round(data.count(outside & impossible)),
        episodes=_episodes(data, outside & ~impossible),
    )


def _too_many_outside(checks: list[ContourCheck]) -> Iterator[Finding]:
    def events(check: ContourCheck) -> int:
        return check.observed - check.unsupported if check.episodes is None else check.episodes

    if failed := [check for check in checks if _improbable(events(check), check.expected)]:
        worst = max(failed, key=lambda check: events(check) / max(check.expected, 1e-300))
        kind = "observations" if worst.episodes is None else "separate episodes"
        yield Finding(
            "too_many_outside",
            f"Far more observations lie outside {_these(len(failed), len(checks))} than the model "
            f"allows: {events(worst):,} {kind} outside the {worst.title} contour, where "
            f"{expectation(worst.expected)} observations are expected.",
        )


def _these(count: int, total: int) -> str:
    if count == total:
        return "the contour" if total == 1 else "every contour"
    return f"{count} of the {total} contours"


def _low_return_values(
    model: Model, data: Observations, levels: dict[float, float | None]
) -> Iterator[Finding]:
    from pyecx.exceedance import return_value

    for name, x in data.columns.items():
        if name in _ANGLES:
            continue
        for alpha in sorted(levels):  # the longest return period is the most telling
            value = return_value(model, name, alpha).value
            above, expected = x > value, alpha * data.total
            events = _episodes(data, above) or data.count(above)
            # A record longer than the return period is meant to exceed its return value.
            if above.any() and (expected < 0.99 or _improbable(events, expected)):
                yield Finding(
                    "return_value_below_observed",
                    f"The model's {level(alpha, levels[alpha])} return value of {name}, "
                    f"{quantity(value, name)}, is below the largest observed, "
                    f"{quantity(x.max(), name)}: it is exceeded by {data.count(above):,.0f} of the "
                    f"observations, where {expectation(expected)} are expected.",
                )
                break


def _beyond_data(
    pairs: list[tuple[Contour, ContourCheck]], data: Observations
) -> Iterator[Finding]:
    for i, (name, x) in enumerate(data.columns.items()):
        for side, sign, extreme in ((1, 1, x.max()), (0, -1, x.min())):
            reach = [sign * (contour.bounds[i, side] - extreme) for contour, _ in pairs]
            far = sum(distance > _EXTRAPOLATION * np.ptp(x) for distance in reach)
            if far:
                contour, check = pairs[int(np.argmax(reach))]
                yield Finding(
                    "beyond_data",
                    f"In {name}, {_these(far, len(pairs))} run{'s' * (far in (1, len(pairs)))} far "
                    f"beyond the data: the {check.title} contour reaches "
                    f"{quantity(contour.bounds[i, side], name)}, and the observations "
                    f"{quantity(extreme, name)}.",
                )


def _too_steep(
    pairs: list[tuple[Contour, ContourCheck]], names: tuple[str, ...]
) -> Iterator[Finding]:
    for period in LIMITS:
        if "hs" not in names or period not in names:
            continue
        steepest = []
        for contour, check in pairs:
            hs, t = contour.points[:, names.index("hs")], contour.points[:, names.index(period)]
            limit = breaking_height(period, t)
            if (past := hs > _STEEPNESS_SLACK * limit).any():
                i = np.where(past, hs - limit, -np.inf).argmax()
                steepest.append((hs[i] - limit[i], hs[i], t[i], check.title))
        if steepest:
            excess, height, seconds, title = max(steepest)
            yield Finding(
                "too_steep",
                f"Waves would break on {_these(len(steepest), len(pairs))}: the {title} contour "
                f"has hs = {height:.3g} m at {period} = {seconds:.3g} s, past DNV's steepness "
                f"limit of {height - excess:.3g} m.",
            )
