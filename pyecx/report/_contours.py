"""Section 4: the contours over the data, and their design conditions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import pyecx as ec
from pyecx._breaking import LIMITS, breaking_height
from pyecx.contours.methods import METHODS, title as method_title
from pyecx.records import PERIODS
from pyecx.report import _figures
from pyecx.report._blocks import (
    NONE,
    Block,
    Cell,
    Heading,
    Missing,
    Row,
    Table,
    Text,
    figure,
    titled,
    years,
)
from pyecx.report._record import round_steps
from pyecx.report._results import Results
from pyecx.report.tables import Conditions, stem, years_text
from pyecx.report.views import keep_in_view, observed

_METHODS = {
    "direct-iform": "Direct-IFORM, the storm contour, needs no model: one storm "
    "in the return period crosses each of its sides.",
    "iform": "IFORM is the model's contour that design codes name.",
    "ds": "DS, direct sampling, gives every straight line that touches it the same "
    "exceedance probability.",
    "isorm": "ISORM leaves that probability outside the whole contour, so it is conservative.",
    "hd": "HD, highest density, does so with the smallest region.",
}
#: More return periods than this get their pictures and tables only at both ends.
_MAX_SHOWN = 6
#: Design conditions on a contour that has no upper side to step along.
_N_CONDITIONS = 12
_STEEP = "\N{DAGGER}"


def shown_periods(periods: list[float]) -> list[float]:
    """Those that get pictures, which would otherwise make the page large and slow."""
    return periods if len(periods) <= _MAX_SHOWN else [periods[0], periods[-1]]


def _at(results: Results, period: float) -> list[ec.Contour]:
    return [contour for (_, years), contour in results.contours.items() if years == period]


def _wave_period(names: tuple[str, ...]) -> str | None:
    """The period of a contour of hs and a period that has a breaking limit."""
    found = [name for name in names if name in LIMITS]
    return found[0] if found and len(names) == 2 and "hs" in names else None


def _picture(results: Results, contours: list[ec.Contour], period: float) -> Block:
    brief, names = results.brief, contours[0].names
    data = observed(brief.record, names, brief.weights)
    caption = f"The contours for {years(period)}" + " over the record" * (data is not None) + "."
    if len(names) > 2:
        drawn = ec.plot.overview(contours, data, state_hours=brief.state_hours, figure=Figure())
        return _figures.picture(drawn, caption)
    ax = _figures.panel(_figures.PANEL[0], 4.0)
    labels = [method_title(contour.method) for contour in contours]
    ec.plot.contours(contours, data, labels=labels, legend=False, ax=ax)
    for line in ax.lines:
        if line.get_label() == method_title("direct-iform"):
            line.set(linewidth=2.4, zorder=2.5)
    if len(names) == 2:
        if (band := results.bands.get(period)) is not None:
            ec.plot.band(band, ax=ax, color=METHODS["iform"].colour, alpha=0.15)
        if data is not None:
            keep_in_view(ax, data)
    if name := _wave_period(names):
        ax.set(xlim=(0, None), ylim=(0, 1.05 * ax.get_ylim()[1]))
        along = np.linspace(*ax.get_xlim(), 100)
        ax.plot(
            along,
            breaking_height(name, along),
            ":",
            color="0.3",
            linewidth=1,
            label="Breaking limit",
        )
    handles, texts = ax.get_legend_handles_labels()
    texts = ["Sea states" if text.endswith("observations") else text for text in texts]
    ax.legend(
        handles, texts, loc="upper left", fontsize="x-small", framealpha=0.7, edgecolor="none"
    )
    return _figures.picture(ax, caption)


def entries(results: Results) -> dict[tuple[str, float], dict[str, Any]]:
    """For each contour, the observations outside it, and the number that the model expects."""
    checks = {(c.method, c.alpha): c for c in getattr(results.trust, "contours", ())}
    found: dict[tuple[str, float], dict[str, Any]] = {}
    for key, contour in results.contours.items():
        found[key] = {}
        if check := checks.get((contour.method, contour.alpha)):
            found[key] = {"outside": check.observed, "expected_outside": check.expected}
        elif results.brief.weights is None and set(contour.names) <= set(results.brief.names):
            found[key] = {
                "outside": int(
                    (~contour.contains(results.brief.record.to_array(contour.names))).sum()
                )
            }
    return found


def period_at_top(contour: ec.Contour) -> tuple[str, float] | None:
    """The name and the value of the wave period in a contour's highest sea state."""
    names = contour.names
    periods = [name for name in names if name in PERIODS]
    if "hs" not in names or not periods:
        return None
    top = contour.points[contour.points[:, names.index("hs")].argmax()]
    return periods[0], float(top[names.index(periods[0])])


def misplaced_top(results: Results) -> Iterator[str]:
    """A storm contour can be high enough and still pass by the record's highest sea."""
    storms = [(key[1], c) for key, c in results.contours.items() if not METHODS[key[0]].from_model]
    for period, contour in storms[-1:]:
        if contour.n_dim != 2 or not (top := period_at_top(contour)):
            continue
        record = results.brief.record
        row = record["hs"].argmax()
        hs, beside = record["hs"][row], record[top[0]][row]
        state = [[record[name][row] for name in contour.names]]
        if hs < contour.bounds[contour.names.index("hs"), 1] and not contour.contains(state)[0]:
            yield (
                f"The storm contour for {years(period)} is highest at {top[0]} = {top[1]:.3g} s, "
                f"and leaves out the record's highest sea, hs = {hs:.3g} m at {beside:.3g} s. It "
                "may be too low near that period: compare the model's contours."
            )


def _overview(results: Results, counts: dict[tuple[str, float], dict[str, Any]]) -> Table:
    names = list(dict.fromkeys(name for c in results.contours.values() for name in c.names))
    top = period_at_top(next(iter(results.contours.values())))
    beside = top[0] if top and len(names) == 2 else None
    rows = []
    for key in sorted(results.contours, key=lambda key: key[1]):
        contour = results.contours[key]
        largest = dict(zip(contour.names, contour.bounds[:, 1].tolist(), strict=True))
        values = [largest.get(name) for name in names]
        if beside and (top := period_at_top(contour)):
            values = [largest["hs"], top[1], largest[beside]]
        outside = counts[key].get("outside"), counts[key].get("expected_outside")
        rows.append([method_title(key[0]), Cell(key[1], f"{key[1]:,.10g}"), *values, *outside])
    titles = [f"Largest {titled(name)}" for name in (("hs", beside) if beside else names)]
    if beside:
        titles.insert(1, f"at {titled(beside)}")
    header = ["Contour", "Years", *titles, "Sea states outside", "Model expects"]
    note = "One storm can put many sea states outside, so the counts scatter widely."
    if any(not METHODS[method].from_model for method, _ in results.contours):
        note += (
            " The storm contour can stop short of a design value, where its other sides cut off "
            "the corner."
        )
    return Table("contours", "Each contour's extremes.", header, rows, note)


def _upper_sides(contours: list[ec.Contour], period: float) -> Table:
    """The largest hs at round values of the other variable, on every contour."""
    names = contours[0].names
    (along,) = set(names) - {"hs"}
    ranges = np.array([contour.bounds[names.index(along)] for contour in contours])
    # One contour that runs far out must not leave the others with two or three rows.
    steps = round_steps(ranges.min(), min(ranges.max(), 1.5 * np.median(ranges[:, 1])), 22)
    steps = steps[(steps > ranges.min()) & (steps < ranges.max())]
    limits = breaking_height(along, steps) if along in LIMITS else np.full(len(steps), np.inf)
    columns = []
    for contour, (low, high) in zip(contours, ranges, strict=True):
        inside = steps[(steps > low) & (steps < high)]
        heights = {}
        if len(inside):
            found = ec.design_conditions(contour, at={along: inside}, side="upper")
            heights = dict(zip(found[along].round(9).tolist(), found["hs"].tolist(), strict=True))
        columns.append(
            [
                Cell(None, NONE) if h is None else Cell(h, _STEEP * bool(h > limit) + f"{h:.2f}")
                for h, limit in zip(map(heights.get, steps.round(9).tolist()), limits, strict=True)
            ]
        )
    rows = [[Cell(x, f"{x:g}"), *row] for x, *row in zip(steps.tolist(), *columns, strict=True)]
    steep = any(_STEEP in cell.text for row in rows for cell in row)
    return Table(
        f"design_conditions_{years_text(period)}y",
        f"{years(period)}: the largest hs (m) at each {along}.",
        [titled(along), *(method_title(contour.method) for contour in contours)],
        rows,
        f"{_STEEP} Steeper than DNV's breaking limit." * steep,
        "compact",
    )


def _points(contour: ec.Contour, period: float, asked: Conditions) -> Table:
    points = asked.on(contour, period)
    assert points is not None
    return Table(
        f"{stem(contour.method, period)}_design",
        f"{method_title(contour.method)}, {years(period)}.",
        [titled(name) for name in contour.names],
        [[Cell(x, figure(x, 4)) for x in point] for point in points.tolist()],
        style="compact",
        flat=(contour.names, points.tolist()),
    )


def _alike(contours: list[ec.Contour]) -> list[list[ec.Contour]]:
    """Groups with the same variables. A storm contour takes a direction by its components."""
    kinds = dict.fromkeys(contour.names for contour in contours)
    return [[contour for contour in contours if contour.names == names] for names in kinds]


def _conditions(results: Results) -> Iterator[Table | Missing]:
    asked, attempt = results.brief.conditions, results.log.attempt
    for period in results.brief.periods:
        what = f"The design conditions for {years(period)}"
        for contours in _alike(_at(results, period)):
            names = contours[0].names
            if not any(asked) and len(names) == 2 and "hs" in names:
                yield attempt(what, partial(_upper_sides, contours, period))
                continue
            spread = asked if any(asked) else Conditions(_N_CONDITIONS)
            for contour in contours:
                yield attempt(what, partial(_points, contour, period, spread))


def section(results: Results, counts: dict[tuple[str, float], dict[str, Any]]) -> Iterator[Block]:
    yield from results.no_contours
    if results.model is None:
        yield Missing("The model's contours", "there is no model")
    if not results.contours:
        return
    methods = dict.fromkeys(method for method, _ in results.contours)
    yield Text(" ".join(text for method, text in _METHODS.items() if method in methods))
    yield Row(
        [
            results.log.attempt(
                "A plot of the contours", partial(_picture, results, contours, period)
            )
            for period in shown_periods(results.brief.periods)
            for contours in _alike(_at(results, period))
        ]
    )
    yield _overview(results, counts)
    yield Heading("Design conditions")
    yield Row(list(_conditions(results)))
