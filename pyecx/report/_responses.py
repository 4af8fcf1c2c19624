"""Section 5: for each RAO, the long-term response and each contour's estimate of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

import pyecx as ec
from ecore.simd import ndtr
from pyecx.contours.methods import METHODS
from pyecx.linear import LinearResponse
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
from pyecx.report._results import Levels, Results, each_period
from pyecx.report.brief import Load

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


@dataclass
class Estimate:
    """One contour's estimate of a long-term response, its `target`."""

    method: str
    return_period: float
    value: float
    sea_state: dict[str, float]
    target: float | None
    factor: float | None
    fractile: float | None


@dataclass
class Outcome:
    """All that is known of one RAO. Of several headings, the worst is taken further."""

    load: Load
    levels: Levels
    chosen: int = 0
    #: Headings taken singly, and for each return period their long-term responses.
    headings: list[Any] = field(default_factory=list)
    by_heading: dict[float, list[float]] = field(default_factory=dict)
    estimates: list[Estimate] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)

    @property
    def response(self) -> LinearResponse:
        return self.load.responses[self.chosen]

    def entry(self) -> dict[str, Any]:
        """What summary.json says of it."""
        response, levels, heading = self.response, self.levels, self.load.headings[self.chosen]
        return {
            "rao": self.load.name,
            "unit": levels.unit or None,
            "heading": list(heading.items()) if isinstance(heading, Mapping) else heading,
            "spectrum": response.spectrum,
            "gamma": response.gamma,
            "spreading": response.spreading,
            "long_term": [{"return_period": p, "value": x} for p, x in levels.model.items()],
            "by_heading": [
                {"heading": heading, "return_period": period, "value": value}
                for period, values in self.by_heading.items()
                for heading, value in zip(self.headings, values, strict=True)
            ],
            "contours": [asdict(estimate) for estimate in self.estimates],
        }


def _heading_text(heading: Any) -> str:
    if isinstance(heading, Mapping):
        return "headings " + ", ".join(f"{h:g}\u00b0 ({100 * p:.3g} %)" for h, p in heading.items())
    return "all headings" if heading == "all" else f"heading {heading:g}\u00b0"


def _long_term(results: Results, responses: list[Any], periods: list[float]) -> list[list[float]]:
    """For each return period, the value of each response."""
    assert results.model is not None
    alphas = [results.alpha[period] for period in periods]
    found: Any = ec.long_term_response(results.model, responses, alphas, rtol=1e-4)
    return [[estimate.value for estimate in column] for column in zip(*found, strict=True)]


def _estimates(results: Results, outcome: Outcome) -> list[Estimate]:
    estimates = []
    for (method, period), contour in results.contours.items():
        if "hs" not in contour.names:  # a storm contour of components
            continue
        largest = ec.max_response(contour, outcome.response)
        # A storm contour counts storms, so it is held against the response that does.
        target = outcome.levels.model.get(period)
        if not METHODS[method].from_model:
            target = getattr(outcome.levels.storms.get(period), "value", None)
        factor = fractile = None
        if target is not None and largest.value:
            within = outcome.response._short_term(contour.names)
            normal = within.normal_value(largest.point[None, list(within.columns)])(target)
            factor, fractile = target / largest.value, ndtr(normal).item()
        state = dict(zip(contour.names, largest.point.tolist(), strict=True))
        estimates.append(Estimate(method, period, largest.value, state, target, factor, fractile))
    return sorted(estimates, key=lambda estimate: estimate.return_period)


def _singly(response: LinearResponse) -> list[LinearResponse]:
    """The same response at each of its headings alone."""
    keys = ("state_hours", "spreading", "spectrum", "gamma")
    sea = {key: getattr(response, key) for key in keys}
    return [ec.linear_response(response.rao, heading=h, **sea) for h in sorted(response.headings)]


def compute(results: Results, load: Load) -> Outcome:
    log, periods, before = results.log, results.brief.periods, len(results.log.missing)
    outcome = Outcome(load, Levels(load.name, load.responses[0].rao.response_unit))
    about, what = f"{load.name}: ", f"The response of {load.name}"
    if isinstance(
        log.attempt(what, partial(outcome.response._short_term, results.brief.names)), Missing
    ):
        outcome.missing = log.missing[before:]
        return outcome

    if results.model is not None:
        found = each_period(log, what, periods, partial(_long_term, results, load.responses), about)
        if found:
            outcome.chosen = int(np.argmax(found[max(found)]))
            outcome.levels.model = {period: row[outcome.chosen] for period, row in found.items()}
        if len(load.responses) > 1:
            outcome.headings, outcome.by_heading = load.headings, found
        elif found and len(outcome.response.headings) > 1:
            work = partial(_long_term, results, _singly(outcome.response))
            outcome.headings = sorted(outcome.response.headings)
            outcome.by_heading = each_period(log, f"{what} by heading", list(found), work, None)
    if (heading := load.headings[outcome.chosen]) is not None:
        short = "mixed headings" if isinstance(heading, Mapping) else _heading_text(heading)
        outcome.levels.name = f"{load.name}, {short}"
    storms = partial(results.storm_values, outcome.response)
    outcome.levels.storms = each_period(log, f"{what} from storms", periods, storms, None)
    estimates = log.attempt(
        f"The contours' estimates of {load.name}",
        partial(_estimates, results, outcome),
        about=about,
        once=True,
    )
    outcome.estimates = [] if isinstance(estimates, Missing) else estimates
    outcome.missing = log.missing[before:]
    return outcome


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
        text = _heading_text(heading).capitalize()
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
            e.method.upper(),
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
    if len(outcome.response.headings) > 1:
        notes.append("The median is over the headings too, so the factors are large.")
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
