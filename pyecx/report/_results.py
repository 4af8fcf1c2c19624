"""The numbers of a report. Each is computed alone, so that one failure costs only itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import pyecx as ec
from pyecx import _names
from pyecx.contours.methods import METHODS, title as method_title
from pyecx.report._blocks import Missing, years
from pyecx.report._log import Log
from pyecx.report.brief import Brief

if TYPE_CHECKING:
    from pyecx.trust import Band, Report

#: The periods of waves, whose own extremes are no design values, and angles, which have none.
_NO_EXTREMES = ("tz", "tp", "te", "theta")
#: Refits for an interval, where the storms give none. More would move its ends little.
_REFITS = 50


@dataclass
class Levels:
    """The return values of a variable or a response, by return period. Any may be lacking."""

    name: str
    unit: str
    #: From the record's storms, with their intervals.
    storms: dict[float, Any] = field(default_factory=dict)
    #: From the model, whose sea states are independent.
    model: dict[float, float] = field(default_factory=dict)
    #: For a variable, the bootstrap's interval of its largest value on the IFORM contour.
    intervals: dict[float, tuple[float, float]] = field(default_factory=dict)


def each_period(
    log: Log, what: str, periods: list[float], work: Callable[[Any], Any], about: str | None = ""
) -> dict[float, Any]:
    """`work` for a list of return periods at once or, if that fails, for those that it can do."""
    before = len(log.missing)
    found = log.attempt(what, partial(work, periods), about=about)
    if not isinstance(found, Missing):
        return dict(zip(periods, found, strict=True))
    results = {}
    for period in periods if len(periods) > 1 else ():
        one = log.attempt(f"{what} for {years(period)}", partial(work, [period]), about=about)
        if not isinstance(one, Missing):
            results[period] = one[0]
    if results:
        del log.missing[before]
    else:
        del log.missing[before + 1 :]
    return results


class Results:
    def __init__(self, brief: Brief, log: Log) -> None:
        self.brief, self.log = brief, log
        self.alpha = dict(zip(brief.periods, brief.alphas, strict=True))
        self.model: ec.Model | None = brief.model
        self.no_model: list[Missing] = []
        self.contours: dict[tuple[str, float], ec.Contour] = {}
        self.no_contours: list[Missing] = []
        self.variables: list[Levels] = []
        self.trust: Report | None = None
        self.bands: dict[float, Band] = {}

    def fit(self) -> None:
        brief = self.brief
        if self.model is None:
            fit = partial(
                ec.fit, brief.record, brief.model_name, brief.names, weights=brief.weights
            )
            found = self.log.attempt(f"The {brief.model_name} model", partial(fit, warn=False))
            if isinstance(found, Missing):
                self.no_model = [found]
            else:
                self.model = found

    def _contours(self, name: str, periods: list[float]) -> list[ec.Contour]:
        brief, method = self.brief, METHODS[name]
        if method.from_model:
            alphas = [self.alpha[period] for period in periods]
            return method(self.model, alphas, seed=brief.seed, **brief.methods[name])
        self._require_series()
        return method(
            brief.record,
            return_period=periods,
            variables=brief.names,
            state_hours=brief.state_hours,
            warn=False,
        )

    def _require_series(self) -> None:
        if self.brief.weights or self.brief.record.time is None:
            raise ValueError(
                "storms can be counted only in a series of sea states with their times"
            )

    def draw_contours(self) -> None:
        before = len(self.log.missing)
        for name in self.brief.methods:
            if self.model is not None or not METHODS[name].from_model:
                what = f"The {method_title(name)} contour"
                found = each_period(
                    self.log, what, self.brief.periods, partial(self._contours, name)
                )
                self.contours |= {(name, period): contour for period, contour in found.items()}
        self.no_contours = self.log.missing[before:]
        for contour in self.contours.values():
            for finding in getattr(contour, "findings", ()):
                # The tables mark the seas that are too steep, and `assess` tells of a short record.
                if finding.code not in ("too_steep", "short_record"):
                    self.log.doubt(finding.message.replace("-year contour", "-year storm contour"))

    def storm_values(self, quantity: Any, periods: list[float]) -> list[Any]:
        self._require_series()
        return ec.storm_return_value(
            self.brief.record,
            quantity,
            return_period=periods,
            seed=self.brief.seed,
            state_hours=self.brief.state_hours,
        )

    def _model_values(self, name: str, periods: list[float]) -> list[float]:
        assert self.model is not None
        alphas = [self.alpha[period] for period in periods]
        return [found.value for found in ec.return_value(self.model, name, alphas, rtol=1e-4)]

    def find_return_values(self) -> None:
        brief = self.brief
        names = [n for n in brief.names if n not in _NO_EXTREMES and not n.endswith("direction")]
        for name in sorted(names, key=lambda name: name != "hs") or brief.names[:1]:
            levels = Levels(name, _names.unit(name))
            what = f"The return value of {name} from storms"
            levels.storms = each_period(
                self.log, what, brief.periods, partial(self.storm_values, name)
            )
            if self.model is not None:
                what = f"The model's return value of {name}"
                levels.model = each_period(
                    self.log, what, brief.periods, partial(self._model_values, name)
                )
            self.variables.append(levels)

    def check(self) -> None:
        """Hold the model against the record, and refit it if intervals are asked for or lacking."""
        brief, model = self.brief, self.model
        if model is None:
            return
        modelled = [c for (name, _), c in self.contours.items() if METHODS[name].from_model]
        assess = partial(ec.assess, model, brief.record, modelled, state_hours=brief.state_hours)
        trust = self.log.attempt(
            "The model's check", partial(assess, weights=brief.weights, warn=False)
        )
        if not isinstance(trust, Missing):
            self.trust = trust
            self.log.doubt(*(finding.message for finding in trust.findings))

        lacking = any(len(levels.storms) < len(brief.periods) for levels in self.variables)
        can = brief.model is None and brief.weights is None
        if refits := brief.n_refits or _REFITS * (lacking and can):
            refit = partial(
                ec.bootstrap, brief.record, brief.model_name, brief.alphas, variables=brief.names
            )
            bands: Any = self.log.attempt(
                "The model's intervals",
                partial(refit, n_refits=refits, seed=brief.seed, state_hours=brief.state_hours),
            )
            if not isinstance(bands, Missing):
                self.bands = dict(zip(brief.periods, bands, strict=True))
        # On an IFORM contour, only the first variable's largest value is its return value.
        for levels in self.variables:
            if levels.name == model.order[0]:
                levels.intervals = {p: band.largest[levels.name] for p, band in self.bands.items()}
