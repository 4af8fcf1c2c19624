"""The content of the files that `pyecx contour` writes."""

import io
import json
from typing import Any

from matplotlib.figure import Figure
from matplotlib.style import context

import pyecx as ec
from pyecx import _names
from pyecx._csv import csv_bytes
from pyecx.cli._study import Result, Study
from pyecx.contours.methods import METHODS
from pyecx.report.tables import contour_csv, contour_entry, parts_csv, record_entry
from pyecx.report.views import keep_in_view, lay_out, observed
from pyecx.storage import model_bytes

_DPI = 150


def contents(study: Study) -> dict[str, bytes]:
    """Name -> content, for every file but the summary."""
    names = study.results[0].contour.names
    files = {}
    for result in study.results:
        files[f"{result.stem}.csv"] = contour_csv(result.contour)
        if result.design is not None:
            files[f"{result.stem}_design.csv"] = csv_bytes(
                [*zip(names, result.design.T, strict=True)]
            )
        if result.band is not None and len(names) == 2:
            outer, inner = result.band.outer, result.band.inner
            edges = ["outer"] * len(outer) + ["inner"] * len(inner)
            files[f"{result.stem}_band.csv"] = parts_csv(names, outer + inner, edge=edges)
    if study.model is not None:
        files["model.json"] = model_bytes(study.model, state_hours=study.state_hours)
    # A user's matplotlibrc may ask for LaTeX or a font that is not there.
    with context("default"):
        files["contours.png"] = _png(_overview(study))
        if study.record is not None and study.model is not None:
            figure = Figure()
            ec.plot.diagnostics(study.model, study.record, weights=study.weights, figure=figure)
            files["diagnostics.png"] = _png(figure)
    return files


def _overview(study: Study) -> Figure:
    contours = [result.contour for result in study.results]
    data = (
        None if study.record is None else observed(study.record, contours[0].names, study.weights)
    )
    figure = ec.plot.overview(contours, data, state_hours=study.state_hours, figure=Figure())
    bands = [result.band for result in study.results if result.band is not None]
    if contours[0].n_dim == 2 and data is not None:
        ax = figure.axes[0]
        for band in bands:
            unnamed: dict[str, Any] = {} if band is bands[0] else {"label": None}
            colour = METHODS[band.contour.method].colour
            ec.plot.band(band, ax=ax, color=colour, alpha=0.15, **unnamed)
        keep_in_view(ax, data)
    return figure


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.set_dpi(_DPI)
    lay_out(figure)
    # Harder compression takes longer, and saves only a few per cent.
    figure.savefig(image, format="png", pil_kwargs={"compress_level": 2}, dpi=_DPI)
    return image.getvalue()


def summary(study: Study, files: list[str], doubts: list[str]) -> bytes:
    """The run's inputs, results and warnings as JSON."""
    names, record = study.names, study.record
    document = {
        "pyecx": ec.__version__,
        "model": study.model and {"kind": study.source.kind, "name": study.source.name},
        "variables": names,
        "units": {name: _names.unit(name) or None for name in names},
        "state_hours": study.state_hours,
        "seed": study.options.seed,
        "record": None if record is None else record_entry(record, study.options.files, names),
        "contours": [_contour(result) for result in study.results],
        "trust": None if study.report is None else study.report.to_dict(),
        "warnings": doubts,
        "files": files,
    }
    return (json.dumps(document, indent=2, allow_nan=False) + "\n").encode()


def _contour(result: Result) -> dict[str, Any]:
    entry = contour_entry(result.contour, result.years)
    if result.outside is not None:
        entry["outside"] = result.outside
    if result.check is not None:
        entry["expected_outside"] = result.check.expected
    if result.band is not None:
        entry["band"] = result.band.to_dict()
    return entry
