"""Contours, design conditions and records as both commands write them."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import pyecx as ec
from ecore.types import Array
from pyecx._csv import csv_bytes


def years_text(years: float) -> str:
    return np.format_float_positional(years, trim="-")


def stem(method: str, years: float) -> str:
    """The name of a contour's files, such as iform_50y."""
    return f"{method}_{years_text(years)}y"


def parts_csv(names: Sequence[str], parts: list[Array], **labels: list[str]) -> bytes:
    """A column for each variable, the number of the part, and any label of the part."""
    lengths = [len(part) for part in parts]
    each: dict[str, Any] = {"part": range(len(parts)), **labels}
    return csv_bytes(
        [
            *zip(names, np.vstack(parts).T, strict=True),
            *((name, np.repeat(values, lengths)) for name, values in each.items()),
        ]
    )


def contour_csv(contour: ec.Contour) -> bytes:
    if contour.n_dim == 1:
        return parts_csv(contour.names, list(contour.points.reshape(-1, 2, 1)))
    return parts_csv(contour.names, contour.parts if contour.n_dim == 2 else [contour.points])


def contour_entry(contour: ec.Contour, years: float) -> dict[str, Any]:
    """What summary.json says of any contour."""
    smallest, largest = (dict(zip(contour.names, end, strict=True)) for end in contour.bounds.T)
    entry = {
        "method": contour.method,
        "return_period": years,
        "alpha": contour.alpha,
        "file": f"{stem(contour.method, years)}.csv",
        "largest": largest,
        "smallest": smallest,
    }
    for name in ("density_level", "n_samples"):
        if getattr(contour, name, None) is not None:
            entry[name] = getattr(contour, name)
    return entry


def record_entry(record: ec.Record, files: list[str], names: Sequence[str]) -> dict[str, Any]:
    """What summary.json says of the record."""
    start, end = (None, None) if record.time is None else map(str, record.time[[0, -1]])
    return {
        "files": files,
        "columns": record.columns,
        "n_rows": len(record),
        "dropped": record.dropped,
        "start": start,
        "end": end,
        "largest": {name: float(record[name].max()) for name in names},
        "notes": record.notes,
    }


class Conditions(NamedTuple):
    """The design conditions that were asked for: a count, or values of one variable."""

    number: int | None = None
    along: str | None = None
    at: tuple[str, list[float]] | None = None

    @property
    def variable(self) -> str | None:
        return self.at[0] if self.at else self.along

    def on(self, contour: ec.Contour, years: float) -> Array | None:
        """Their points on one contour, or None if none were asked for."""
        if self.number:
            return ec.design_conditions(contour, self.number, along=self.along).points
        if not self.at:
            return None
        # Values that suit the longest return period may well miss the shortest.
        name, values = self.at
        low, high = contour.bounds[contour.names.index(name)]
        if missed := [f"{value:g}" for value in values if not low <= value <= high]:
            warnings.warn(
                f"{stem(contour.method, years)}_design.csv has no row at {name} = "
                f"{', '.join(missed)}: on that contour {name} runs from {low:.4g} to {high:.4g}.",
                ec.DataWarning,
                stacklevel=1,
            )
        met = [value for value in values if low <= value <= high]
        return ec.design_conditions(contour, at={name: met}).points if met else contour.points[:0]
