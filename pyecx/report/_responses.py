"""Section 5: the responses."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from pyecx.contours.methods import METHODS, title as method_title
from pyecx.report import _figures
from pyecx.report._blocks import (
    Block,
    Cell,
    Facts,
    Heading,
    Missing,
    Row,
    Table,
    Text,
    figure,
    titled,
    with_unit,
    years,
)
from pyecx.report._contours import shown_periods
from pyecx.report._loads import Outcome, heading_text
from pyecx.report._results import Results

_INTRODUCTION = (
    "The long-term response counts every sea state and the scatter of the largest response within "
    "each. A contour's estimate is only the largest median response along it, in its governing sea "
    "state. To make it right, multiply it by the factor, or take the fractile of that sea state's "
    "largest response in place of the median. All of this assumes that the response is linear in "
    "the waves, which extreme seas may not bear out."
)
_SPECTRA = {
    "jonswap": "JONSWAP",
    "pierson-moskowitz": "Pierson-Moskowitz",
    "torsethaugen": "Torsethaugen",
}


def _facts(outcome: Outcome) -> Facts:
    response, rao = outcome.response, outcome.response.rao
    sea = _SPECTRA[response.spectrum] + f", gamma {response.gamma:g}" * (
        response.spectrum == "jonswap"
    )
    sea += (
        ", long-crested"
        if response.spreading is None
        else f", spread as cos^{response.spreading:g}"
    )
    pairs = [("RAO", repr(rao).removeprefix("<RAO: ").removesuffix(">")), ("Sea", sea)]
    if (heading := outcome.load.headings[outcome.chosen]) is not None:
        text = heading_text(heading).capitalize()
        text += " alike" * (heading == "all")
        if len(outcome.load.responses) > 1:
            text += (
                ", the worst of those given" if outcome.by_heading else ", the first of those given"
            )
        pairs.append(
            ("Waves", f"{text}. 180\u00b0 is a head sea, and 90\u00b0 comes from starboard")
        )
    return Facts(pairs)


def _fractile(value: float | None) -> Any:
    if value is None:
        return None
    text = "> 0.999" if value > 0.999 else "< 0.001" if value < 0.001 else f"{value:.3f}"
    return Cell(value, text)


def _estimates_table(outcome: Outcome, number: int) -> Table:
    names, unit = list(outcome.estimates[0].sea_state), outcome.levels.unit
    rows = [
        [
            method_title(e.method),
            Cell(e.return_period, f"{e.return_period:,.10g}"),
            e.target,
            e.value,
            *(e.sea_state[name] for name in names),
            e.factor,
            _fractile(e.fractile),
        ]
        for e in outcome.estimates
    ]
    header = [
        "Contour",
        "Years",
        with_unit("Long-term response", unit),
        with_unit("Contour's estimate", unit),
    ]
    header += [*(f"Governing {titled(name)}" for name in names), "Factor", "Fractile"]
    notes = []
    if any(not METHODS[estimate.method].from_model for estimate in outcome.estimates):
        notes.append(
            "The storm contour is held against the response from storms, and the others "
            "against the model's."
        )
    if outcome.worst is not None:
        notes.append(
            f"The estimates are at the worst heading, {outcome.worst:g}\u00b0, and the long-term "
            "response is over all of them."
        )
    caption = "Each contour's estimate, and what makes it right."
    return Table(f"response_{number}_contours", caption, header, rows, " ".join(notes))


def _long_term_table(outcome: Outcome, number: int, periods: list[float]) -> Table:
    levels, rows = outcome.levels, []
    for period in periods:
        storms = levels.storms.get(period)
        ends = [None] * 3 if storms is None else [storms.value, *storms.interval]
        rows.append([Cell(period, f"{period:,.10g}"), levels.model.get(period), *ends])
    header = ["Years", "From the model", "From storms", "95 % from", "95 % to"]
    caption = with_unit("The long-term response", levels.unit) + "."
    return Table(f"response_{number}_long_term", caption, header, rows, style="compact")


def _headings_table(outcome: Outcome, number: int) -> Table:
    rows = [
        [
            Cell(str(h) if "all" in outcome.headings else h, h if h == "all" else f"{h:g}\u00b0"),
            *row,
        ]
        for h, *row in zip(outcome.headings, *outcome.by_heading.values(), strict=True)
    ]
    header = ["Heading", *map(years, outcome.by_heading)]
    caption = with_unit(
        "The model's long-term response, if the heading never changed", outcome.levels.unit
    )
    # A long table is left to its picture and its file.
    style = "compact" if len(rows) <= 13 else "file-only"
    return Table(f"response_{number}_headings", caption + ".", header, rows, style=style)


def _transfer_function(outcome: Outcome) -> Block:
    rao, transfer = outcome.response.rao, outcome.response._transfer
    amplitudes = np.sqrt(transfer.squares)
    lines = {"": amplitudes[0]}
    if len(amplitudes) > 1:
        mean = np.sqrt(transfer.shares @ transfer.squares)
        lines = {"Largest of the headings": amplitudes.max(axis=0), "Root mean square": mean}
    ax = _figures.transfer_function(rao.frequency, lines, with_unit("Amplitude", rao.unit or ""))
    spread = ", averaged over the spreading" * (outcome.response.spreading is not None)
    return _figures.picture(ax, f"The transfer function{spread}.")


def _by_heading(outcome: Outcome) -> Block:
    order = sorted((h, i) for i, h in enumerate(outcome.headings) if h != "all")
    lines = {
        years(period): [outcome.by_heading[period][i] for _, i in order]
        for period in shown_periods(list(outcome.by_heading))[::-1]
    }
    ax = _figures.by_heading(
        [h for h, _ in order], lines, with_unit("Response", outcome.levels.unit)
    )
    worst = max(order, key=lambda pair: outcome.by_heading[max(outcome.by_heading)][pair[1]])
    largest = figure(outcome.by_heading[max(outcome.by_heading)][worst[1]])
    caption = (
        "The model's long-term response, if the heading never changed. It is largest at "
        f"{worst[0]:g}\u00b0: {largest} {outcome.levels.unit}"
    )
    return _figures.picture(ax, caption.rstrip() + ".")


def section(results: Results, outcomes: list[Outcome]) -> Iterator[Block]:
    if not outcomes:
        yield Text("No transfer function was given. Add --rao FILE to get responses here.")
        return
    yield Text(_INTRODUCTION)
    attempt = results.log.attempt
    for number, outcome in enumerate(outcomes, start=1):
        yield Heading(outcome.load.name)
        yield _facts(outcome)
        yield from outcome.missing
        if results.model is None:
            yield Missing("The model's long-term response", "there is no model")
        blocks: list[Block] = []
        if outcome.levels.model or outcome.levels.storms:
            blocks.append(_long_term_table(outcome, number, results.brief.periods))
        if outcome.by_heading:
            blocks.append(_headings_table(outcome, number))
        pictures = [attempt("The plot of an RAO", partial(_transfer_function, outcome))]
        if outcome.by_heading and len(outcome.headings) > 3:
            pictures.append(attempt("The plot by heading", partial(_by_heading, outcome)))
        yield from [Row(blocks), Row(pictures)] if outcome.by_heading else [Row(blocks + pictures)]
        if outcome.estimates:
            yield _estimates_table(outcome, number)
