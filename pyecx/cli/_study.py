"""Everything that one run of the command computes."""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import pyecx as ec
from ecore.types import Array
from pyecx import _checks
from pyecx.cli import _inputs
from pyecx.cli._arguments import UsageError

if TYPE_CHECKING:
    from pyecx.trust import Band, ContourCheck, Report

Step = Callable[[str], None]


@dataclass
class Result:
    """One method at one return period."""

    years: float
    contour: ec.Contour
    design: Array | None = None
    check: ContourCheck | None = None
    band: Band | None = None

    @property
    def years_text(self) -> str:
        return np.format_float_positional(self.years, trim="-")

    @property
    def stem(self) -> str:
        """Such as iform_50y."""
        return f"{self.contour.method}_{self.years_text}y"


@dataclass(frozen=True)
class Study:
    options: Namespace
    source: _inputs.Source
    record: ec.Record | None
    #: The name of the record's counts, if it is a scatter table.
    weights: str | None
    model: ec.Model
    state_hours: float
    results: list[Result]
    report: Report | None

    @property
    def doubts(self) -> list[str]:
        """The findings of the trust report, and any doubt about the bands."""
        findings = [] if self.report is None else [f.message for f in self.report.findings]
        return findings + [note for r in self.results if r.band for note in r.band.notes]


@contextmanager
def steps(options: Namespace) -> Iterator[Step]:
    """A function to call at the start of each step. It moves a bar, if one is wanted."""
    if not options.progress:
        yield lambda description: None
        return
    from tqdm import tqdm

    total = len(options.method) + 3 * bool(options.files) + bool(options.bootstrap) + 1
    with tqdm(total=total, leave=False, bar_format="{desc:10} |{bar:30}| {elapsed}") as bar:

        def step(description: str) -> None:
            bar.n += bool(bar.desc)
            bar.set_description_str(description)

        yield step


def run(options: Namespace, step: Step) -> Study:
    source = _inputs.source(options)
    _check_requests(options, source)
    record, model, structure = None, source.model, None
    weights = _inputs.WEIGHTS if options.weights else None
    if options.files:
        step("Reading")
        record = _inputs.record(options, source)
    hours = _inputs.state_hours(options, source, record)
    alphas = [_alpha(years, hours) for years in options.return_period]
    if record is not None:
        step("Fitting")
        if model is None:
            structure = ec.Structure.named(source.name, record.names)
            model = ec.fit(record, structure, weights=weights, warn=False)
    assert model is not None
    if variable := options.design_along or (options.design_at and options.design_at[0]):
        _checks.column(variable, model.names, "the variable of --design-along or --design-at")

    results = []
    for method in options.method:
        step(method.upper())
        contours = _contours(method, model, alphas, options)
        for years, contour in zip(options.return_period, contours, strict=True):
            results.append(Result(years, contour))
            results[-1].design = _design_conditions(results[-1], options)

    report = None
    if record is not None:
        step("Checking")
        contours = [result.contour for result in results]
        report = ec.assess(model, record, contours, state_hours=hours, weights=weights, warn=False)
        for result, check in zip(results, report.contours, strict=True):
            result.check = check
    if options.bootstrap and structure is not None:
        step("Bootstrap")
        bands = ec.bootstrap(
            record,
            structure,
            alphas,
            n_refits=options.bootstrap,
            method=options.method[0],
            seed=options.seed,
            progress=options.progress,
            warn=False,
        )
        for result, band in zip(results, bands, strict=False):
            result.band = band
    return Study(options, source, record, weights, model, hours, results, report)


def _check_requests(options: Namespace, source: _inputs.Source) -> None:
    """Refuse now what would otherwise fail only after the contours."""
    if options.bootstrap:
        from pyecx.trust.resampling import MAX_REFITS

        _checks.count("--bootstrap", options.bootstrap, 2, MAX_REFITS)
        if source.kind != "structure":
            raise UsageError(f"--bootstrap refits a structure, but {source.name} is a fixed model")
    if options.design_conditions:
        from pyecx._design_conditions import MAX_CONDITIONS

        _checks.count("--design-conditions", options.design_conditions, 1, MAX_CONDITIONS)
    if (options.design_along or options.design_at) and len(source.variables) != 2:
        raise UsageError(
            f"--design-along and --design-at need a model of 2 variables, but {source.name} has "
            f"{len(source.variables)}; use --design-conditions N alone"
        )


def _alpha(years: float, hours: float) -> float:
    shortest, longest = ec.return_period([0.5, _checks.MIN_ALPHA], hours)
    if not shortest < years < longest:
        raise UsageError(
            f"--return-period must be between {shortest:.3g} years (two sea states of {hours:g} h) "
            f"and the limit of {longest:.3g}, got {years:g}"
        )
    return ec.exceedance_probability(years, hours)


def _contours(
    method: str, model: ec.Model, alphas: list[float], options: Namespace
) -> list[ec.Contour]:
    if method != "ds":
        return list(getattr(ec, f"{method}_contour")(model, alphas))
    return list(
        ec.ds_contour(
            model,
            alphas,
            n_samples=options.samples,
            estimator=options.estimator,
            seed=options.seed,
            progress=options.progress,
        )
    )


def _design_conditions(result: Result, options: Namespace) -> Array | None:
    contour = result.contour
    if options.design_conditions:
        count, along = options.design_conditions, options.design_along
        return ec.design_conditions(contour, count, along=along).points
    if not options.design_at:
        return None
    # Values that suit the longest return period may well miss the shortest.
    name, values = options.design_at
    low, high = contour.bounds[contour.names.index(name)]
    if missed := [f"{value:g}" for value in values if not low <= value <= high]:
        warnings.warn(
            f"{result.stem}_design.csv has no row at {name} = {', '.join(missed)}: on that contour "
            f"{name} runs from {low:.4g} to {high:.4g}.",
            ec.DataWarning,
            stacklevel=1,
        )
    met = [value for value in values if low <= value <= high]
    return ec.design_conditions(contour, at={name: met}).points if met else contour.points[:0]
