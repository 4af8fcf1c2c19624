"""The content of the files that the command writes."""

import io
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.style import context

import pyecx as ec
from ecore.types import Array
from pyecx import _names
from pyecx._csv import csv_bytes
from pyecx.cli._study import Result, Study
from pyecx.plot._axes import canvas
from pyecx.plot._styles import METHOD_COLOURS
from pyecx.storage import model_bytes

_DPI = 150
# How far the view may extend above the data, in multiples of their range.
_REACH = 4


def contents(study: Study) -> dict[str, bytes]:
    """Name -> content, for every file but the summary."""
    names = study.model.names
    files = {}
    for result in study.results:
        files[f"{result.stem}.csv"] = _csv(names, _parts(result.contour))
        if result.design is not None:
            files[f"{result.stem}_design.csv"] = csv_bytes(
                [*zip(names, result.design.T, strict=True)]
            )
        if result.band is not None and len(names) == 2:
            outer, inner = result.band.outer, result.band.inner
            edges = ["outer"] * len(outer) + ["inner"] * len(inner)
            files[f"{result.stem}_band.csv"] = _csv(names, outer + inner, edge=edges)
    files["model.json"] = model_bytes(study.model, state_hours=study.state_hours)
    # A user's matplotlibrc may ask for LaTeX or a font that is not there.
    with context("default"):
        files["contours.png"] = _png(_overview(study))
        if study.record is not None:
            figure = Figure()
            ec.plot.diagnostics(study.model, study.record, weights=study.weights, figure=figure)
            files["diagnostics.png"] = _png(figure)
    return files


def _parts(contour: ec.Contour) -> list[Array]:
    if contour.n_dim == 1:
        return list(contour.points.reshape(-1, 2, 1))
    return contour.parts if contour.n_dim == 2 else [contour.points]


def _csv(names: Sequence[str], parts: list[Array], **labels: list[str]) -> bytes:
    """A column for each variable, the number of the part, and any label of the part."""
    lengths = [len(part) for part in parts]
    each: dict[str, Any] = {"part": range(len(parts)), **labels}
    return csv_bytes(
        [
            *zip(names, np.vstack(parts).T, strict=True),
            *((name, np.repeat(values, lengths)) for name, values in each.items()),
        ]
    )


def _overview(study: Study) -> Figure:
    data = None
    if study.record is not None:
        data = study.record.to_array(study.model.names)
        if study.weights is not None:
            data = data[study.record[study.weights] > 0]
    contours = [result.contour for result in study.results]
    figure = ec.plot.overview(contours, data, state_hours=study.state_hours, figure=Figure())
    bands = [result.band for result in study.results if result.band is not None]
    if study.model.n_dim == 2 and data is not None:
        ax = figure.axes[0]
        for band in bands:
            unnamed: dict[str, Any] = {} if band is bands[0] else {"label": None}
            colour = METHOD_COLOURS[band.contour.method]
            ec.plot.band(band, ax=ax, color=colour, alpha=0.15, **unnamed)
        _keep_in_view(ax, dict(zip(study.model.names, data.T, strict=True)))
    return figure


def _keep_in_view(ax: Axes, data: dict[str, Array]) -> None:
    """A fit to a short record can run so far that the data would shrink to a line."""
    horizontal, vertical = canvas(ax, tuple(data)).names
    for name, axis, view in (
        (horizontal, "xlim", ax.get_xlim()),
        (vertical, "ylim", ax.get_ylim()),
    ):
        low, high, span = data[name].min(), data[name].max(), np.ptp(data[name])
        if span and view[1] > high + _REACH * span:
            ax.set(**{axis: (min(low, 0) - 0.05 * span, high + _REACH * span)})
            ax.set_title("Cut off where the contours run far beyond the data", fontsize="medium")


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DPI)
    return image.getvalue()


def summary(study: Study, files: list[str], doubts: list[str]) -> bytes:
    """The run's inputs, results and warnings as JSON."""
    names = study.model.names
    document = {
        "pyecx": ec.__version__,
        "model": {"kind": study.source.kind, "name": study.source.name},
        "variables": names,
        "units": {name: _names.unit(name) or None for name in names},
        "state_hours": study.state_hours,
        "seed": study.options.seed,
        "record": None if study.record is None else _record(study, study.record),
        "contours": [_contour(result) for result in study.results],
        "trust": None if study.report is None else study.report.to_dict(),
        "warnings": doubts,
        "files": files,
    }
    return (json.dumps(document, indent=2, allow_nan=False) + "\n").encode()


def _record(study: Study, record: ec.Record) -> dict[str, Any]:
    start, end = (None, None) if record.time is None else map(str, record.time[[0, -1]])
    return {
        "files": study.options.files,
        "columns": record.columns,
        "n_rows": len(record),
        "dropped": record.dropped,
        "start": start,
        "end": end,
        "largest": {name: float(record[name].max()) for name in study.model.names},
        "notes": record.notes,
    }


def _contour(result: Result) -> dict[str, Any]:
    contour = result.contour
    smallest, largest = (dict(zip(contour.names, end, strict=True)) for end in contour.bounds.T)
    entry = {
        "method": contour.method,
        "return_period": result.years,
        "alpha": contour.alpha,
        "file": f"{result.stem}.csv",
        "largest": largest,
        "smallest": smallest,
    }
    for name in ("density_level", "n_samples"):
        if getattr(contour, name, None) is not None:
            entry[name] = getattr(contour, name)
    if result.check is not None:
        entry |= {"outside": result.check.observed, "expected_outside": result.check.expected}
    if result.band is not None:
        entry["band"] = result.band.to_dict()
    return entry
