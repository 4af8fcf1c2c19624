"""For each RAO, the long-term response and each contour's estimate of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

import pyecx as ec
from ecore.simd import ndtr
from pyecx.contours.methods import METHODS
from pyecx.linear import LinearResponse
from pyecx.report._blocks import (
    Missing,
)
from pyecx.report._results import Levels, Results, each_period
from pyecx.report.brief import Load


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
    #: Of a mixture of headings, the worst, at which the contours are searched.
    worst: float | None = None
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
            "contours_heading": self.worst,
            "contours": [asdict(estimate) for estimate in self.estimates],
        }


def heading_text(heading: Any) -> str:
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
    estimates, response = [], outcome.response
    if len(response.headings) > 1 and results.model is not None and outcome.levels.model:
        # The median over all headings would be that of a mild one, which nobody designs to.
        singly, longest = _singly(response), max(outcome.levels.model)
        (levels,) = _long_term(results, singly, [longest])
        response = singly[int(np.argmax(np.round(np.divide(levels, max(levels) or 1), 6)))]
        (outcome.worst,) = response.headings
    for (method, period), contour in results.contours.items():
        if "hs" not in contour.names:  # a storm contour of components
            continue
        largest = ec.max_response(contour, response)
        # A storm contour counts storms, so it is held against the response that does.
        target = outcome.levels.model.get(period)
        if not METHODS[method].from_model:
            target = getattr(outcome.levels.storms.get(period), "value", None)
        factor = fractile = None
        if target is not None and largest.value:
            within = response._short_term(contour.names)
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
        short = "mixed headings" if isinstance(heading, Mapping) else heading_text(heading)
        outcome.levels.name = f"{load.name}, {short}"
    storms = partial(results.storm_values, outcome.response)
    outcome.levels.storms = each_period(log, f"{what} from storms", periods, storms, None)
    estimates = log.attempt(
        f"The contours' estimates of {load.name}",
        partial(_estimates, results, outcome),
        about=about,
    )
    outcome.estimates = [] if isinstance(estimates, Missing) else estimates
    outcome.missing = log.missing[before:]
    return outcome
