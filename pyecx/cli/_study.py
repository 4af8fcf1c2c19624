"""Everything that one run of `pyecx contour` computes."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pyecx as ec
from ecore.types import Array
from pyecx import _checks
from pyecx.cli import _inputs
from pyecx.cli._arguments import UsageError
from pyecx.contours.methods import METHODS
from pyecx.report.tables import Conditions, stem, years_text

if TYPE_CHECKING:
    from pyecx.cli._steps import Step
    from pyecx.trust import ContourCheck, Report


@dataclass
class Result:
    """One method at one return period."""

    years: float
    contour: ec.Contour
    design: Array | None = None
    #: A model's contour has a check, and a storm contour only the observations outside it.
    check: ContourCheck | None = None
    outside: int | None = None
    #: From the bootstrap, or a storm contour's own.
    band: Any = None

    @property
    def years_text(self) -> str:
        return years_text(self.years)

    @property
    def stem(self) -> str:
        return stem(self.contour.method, self.years)


@dataclass(frozen=True)
class Study:
    options: Namespace
    source: _inputs.Source
    record: ec.Record | None
    #: The name of the record's counts, if it is a scatter table.
    weights: str | None
    #: The variables that were read, or those of a given model.
    names: tuple[str, ...]
    #: None where no method needs one.
    model: ec.Model | None
    state_hours: float
    results: list[Result]
    report: Report | None

    @property
    def doubts(self) -> list[str]:
        """The findings of the trust report and the storm contours, and doubts about the bands."""
        findings = [*getattr(self.report, "findings", ())]
        told = {finding.code for finding in findings} & {"short_record", "missing_seasons"}
        storms = (f for result in self.results for f in getattr(result.contour, "findings", ()))
        findings += [finding for finding in storms if finding.code not in told]
        notes = [note for r in self.results for note in getattr(r.band, "notes", ())]
        return [finding.message for finding in findings] + notes


def n_steps(options: Namespace) -> int:
    return len(options.method) + 3 * bool(options.files) + bool(options.bootstrap) + 1


def run(options: Namespace, step: Step) -> Study:
    source = _inputs.source(options)
    record, model, names = None, source.model, source.variables
    weights = _inputs.WEIGHTS if options.weights else None
    if options.files:
        step("Reading")
        record = _inputs.record(options, source)
        if model is None:
            names = tuple(name for name in record.names if name != weights)
    hours = _inputs.state_hours(options, source, record)
    alphas = _inputs.alphas(options, hours)
    if record is not None:
        step("Fitting")
        if model is None and _inputs.needs_model(options):
            model = ec.fit(record, source.name, names, weights=weights, warn=False)
            names = model.names
    conditions = Conditions(options.design_conditions, options.design_along, options.design_at)
    if conditions.variable:
        _checks.column(conditions.variable, names, "the variable of --design-along or --design-at")

    results: list[Result] = []
    for name in options.method:
        step(name.upper())
        method = METHODS[name]
        if not method.from_model:
            contours = method(
                record, return_period=options.return_period, variables=names, state_hours=hours
            )
        else:
            contours = method(model, alphas, seed=options.seed, **_inputs.sampling(options, name))
        if results and contours[0].names != results[0].contour.names:
            raise UsageError(
                "--method direct-iform takes a direction by its components, so it needs a run of "
                "its own"
            )
        for years, contour in zip(options.return_period, contours, strict=True):
            results.append(Result(years, contour, conditions.on(contour, years)))

    report = None
    if record is not None:
        step("Checking")
        modelled = [result for result in results if METHODS[result.contour.method].from_model]
        if model is not None:
            contours = [result.contour for result in modelled]
            report = ec.assess(
                model, record, contours, state_hours=hours, weights=weights, warn=False
            )
            for result, check in zip(modelled, report.contours, strict=True):
                result.check, result.outside = check, check.observed
        for result in results:
            if result.check is None and set(result.contour.names) <= set(record.names):
                inside = result.contour.contains(record.to_array(result.contour.names))
                result.outside = int((~inside).sum())
    if options.bootstrap:
        step("Bootstrap")
        if METHODS[options.method[0]].from_model:
            bands = ec.bootstrap(
                record,
                source.name,
                alphas,
                variables=names,
                n_refits=options.bootstrap,
                method=options.method[0],
                seed=options.seed,
                progress=options.progress,
                warn=False,
            )
        else:
            storms: list[Any] = [result.contour for result in results[: len(alphas)]]
            bands = [contour.band() for contour in storms]
        for result, band in zip(results, bands, strict=False):
            result.band = band
    return Study(options, source, record, weights, names, model, hours, results, report)
