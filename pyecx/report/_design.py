"""Section 1: the design values, and what to distrust."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import pyecx as ec
from pyecx import _names
from pyecx.contours.methods import title as method_title
from pyecx.report import _figures
from pyecx.report._blocks import (
    NONE,
    Block,
    Bullets,
    Cell,
    Heading,
    Missing,
    Row,
    Table,
    Text,
    figure,
    power_of_ten,
    with_unit,
    years,
)
from pyecx.report._contours import period_at_top
from pyecx.report._log import gist
from pyecx.report._results import Levels, Results

_FLAT = ("quantity", "unit", "return_period", "value", "low", "high", "basis", "from_model")
_EXPLANATION = (
    "A design value is passed by one storm in its return period, on average. It comes from a tail "
    "fitted to the record's storm peaks, and allows for the uncertainty of that fit. The model's "
    "value counts every sea state above the level, as contours of independent sea states do."
)
#: An interval that reaches this many times its value is wider than any usual factor on a load.
_WIDE = 1.5
_EXAMPLE = "This record is synthetic and describes no real place. Design nothing with it."
_ALWAYS = (
    "The intervals allow only for the record's length. They leave out errors in the measurements "
    "or the hindcast, kinds of storm that the record lacks, and any change of climate."
)


def entries(quantities: list[Levels], periods: list[float]) -> list[dict[str, Any]]:
    """One for each quantity and return period that has a value."""
    found = []
    for levels in quantities:
        for period in periods:
            modelled = levels.model.get(period)
            if storms := levels.storms.get(period):
                value, ends, basis = storms.value, storms.interval, "storms"
            else:
                value, ends, basis = modelled, levels.intervals.get(period, (None, None)), "model"
            if value is not None:
                row = levels.name, levels.unit, period, value, *ends, basis, modelled
                found.append(dict(zip(_FLAT, row, strict=True)))
    return found


def lines(found: list[dict[str, Any]]) -> list[list[str]]:
    """The entries as words, under a header."""
    rows = [["Quantity", "Return period", "Design value", "95 % interval", "Model"]]
    for entry in found:
        ends = f"{figure(entry['low'])} to {figure(entry['high'])}"
        rows.append(
            [
                with_unit(entry["quantity"], entry["unit"]),
                years(entry["return_period"]),
                figure(entry["value"]) + "*" * (entry["basis"] == "model"),
                NONE if entry["low"] is None else ends,
                figure(entry["from_model"]),
            ]
        )
    return rows


def note(found: list[dict[str, Any]]) -> str:
    if all(entry["basis"] == "storms" for entry in found):
        return ""
    refits = any(entry["basis"] == "model" and entry["low"] is not None for entry in found)
    return "* From the model, because the storms give no value." + (
        " Its interval is from refits to resampled blocks of the record." * refits
    )


def _periods(results: Results) -> str:
    """The wave periods that go with the heights, from the first method that has them."""
    tops = {key: period_at_top(contour) for key, contour in results.contours.items()}
    method = next((key[0] for key, top in tops.items() if top), None)
    found = [(key[1], top) for key, top in tops.items() if top and key[0] == method]
    if method is None or len(found) > 6:
        return ""
    listed = ", ".join(f"{figure(top[1])} s for {years(period)}" for period, top in found)
    return f"At the top of the {method_title(method)} contour, {found[0][1][0]} is {listed}."


def _scaled(found: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Loads in millions or more of their unit, so that a row needs no powers of ten."""
    scaled = []
    for entry in found:
        least = min(abs(e["value"]) for e in found if e["quantity"] == entry["quantity"])
        power = 3 * (int(math.log10(least)) // 3) if least >= 1e5 else 0
        keys = [key for key in ("value", "low", "high", "from_model") if entry[key] is not None]
        unit = f"{power_of_ten(power)} {entry['unit']}".strip() if power else entry["unit"]
        scaled.append(entry | {key: entry[key] / 10**power for key in keys} | {"unit": unit})
    return scaled


def _table(found: list[dict[str, Any]], remark: str) -> Table:
    header, *rows = lines(_scaled(found))
    shown: list[list[Any]] = []
    above = None
    for (quantity, period, value, *rest), entry in zip(rows, found, strict=True):
        if quantity != above:
            title = _names.label(entry["quantity"])
            title = quantity if title == entry["quantity"] else title
            shown.append([Cell(title, title, style="group")])
        above = quantity
        shown.append([period, Cell(0, value, style="key"), *(Cell(0, text) for text in rest)])
    flat = _FLAT, [list(entry.values()) for entry in found]
    remark = f"{remark} {note(found)}".strip()
    return Table("design_values", "", header[1:], shown, remark, "design", flat)


def _return_levels(results: Results) -> Block:
    levels, periods = results.variables[0], results.brief.periods
    span = np.geomspace(min(periods[0], 1), max(2 * periods[-1], 10), 16)
    storms, model = [], None
    if levels.storms:
        reach = span[span >= min(levels.storms)] if periods[0] not in levels.storms else span
        try:
            storms = results.storm_values(levels.name, reach.tolist())
        except ValueError:  # a year is below the threshold's own return period
            storms = results.storm_values(levels.name, span[span >= periods[0]].tolist())
    if results.model is not None and levels.model:
        alphas = ec.exceedance_probability(span[::3], results.brief.state_hours)
        found = ec.return_value(results.model, levels.name, alphas, rtol=1e-3)
        model = span[::3], np.array([estimate.value for estimate in found])
    ax = _figures.return_levels(_names.label(levels.name), storms, model, _figures.PANEL)
    return _figures.picture(ax, f"Return values of {levels.name}.")


def picture(results: Results) -> list[Block]:
    """Drawn before the section, which must list every failure."""
    levels = results.variables[0]
    if not levels.storms and not levels.model:
        return []
    return [
        results.log.attempt(
            "The plot of return values", lambda: _return_levels(results), about=None
        )
    ]


def wide_intervals(found: list[dict[str, Any]]) -> Iterator[str]:
    wide = [e for e in found if e["high"] is not None and e["high"] > _WIDE * e["value"] > 0]
    if wide:
        entry = min(wide, key=lambda e: e["return_period"])
        yield (
            f"The record leaves {len(wide)} of the {len(found)} design values very uncertain: "
            f"{entry['quantity']} for {years(entry['return_period'])} could be anywhere from "
            f"{figure(entry['low'])} to {figure(entry['high'])} {entry['unit']}".rstrip()
            + ". A few storms set the tail, so use a longer record or hindcast."
        )


def disagreements(quantities: list[Levels]) -> Iterator[str]:
    """Where the model's response is below the storms' interval. `assess` does the variables."""
    for levels in quantities:
        both = [(p, levels.model[p], s) for p, s in levels.storms.items() if p in levels.model]
        for period, modelled, storms in [row for row in both if row[1] < row[2].interval[0]][-1:]:
            yield (
                f"{levels.name}: the model gives {figure(modelled)} for {years(period)}, below "
                f"the storms' interval of {' to '.join(map(figure, storms.interval))}. The model "
                "is too mild for this response, and its contours may be too."
            )


def section(
    results: Results, found: list[dict[str, Any]], pictures: list[Block]
) -> Iterator[Block]:
    log = results.log
    if found:
        yield Row([_table(found, _periods(results)), *pictures])
        if any(entry["basis"] == "storms" for entry in found):
            yield Text(_EXPLANATION)
    else:
        yield Missing("The design values", "neither the storms nor a model give any")
    yield Heading("What to distrust")
    example = [] if results.brief.files else [_EXAMPLE]
    yield Bullets([*example, *log.doubts, *failures(log.missing), _ALWAYS], "doubts")


def failures(missing: list[Missing]) -> list[str]:
    """A sentence for each cause, naming all that it stopped."""
    causes: dict[str, list[Missing]] = {}
    for one in missing:
        causes.setdefault(gist(one.why), []).append(one)
    sentences = []
    for first, *more in causes.values():
        others = ", ".join(one.what[0].lower() + one.what[1:] for one in more)
        sentences.append(f"{first} The same holds for {others}." if more else str(first))
    return sentences
