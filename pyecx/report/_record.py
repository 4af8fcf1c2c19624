"""Section 2: the record."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

import pyecx as ec
from ecore.types import Array
from pyecx import _names
from pyecx.report import _figures
from pyecx.report._blocks import (
    Block,
    Bullets,
    Cell,
    Facts,
    Heading,
    Row,
    Table,
    Text,
    figure,
    titled,
)
from pyecx.report._log import sentence
from pyecx.report._results import Results
from pyecx.report.brief import Brief

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CAUSES = {
    "missing": "A value is missing",
    "impossible": "A value is impossible",
    "unreadable": "Text stands for a number",
    "repeated": "The row repeats a sea state",
    "conflicting": "The row repeats a time with other values",
    "no_time": "The time is not valid",
    "malformed": "There are too many or too few fields",
    "flagged": "A quality flag marks it as bad",
}
_SECTORS = 16
#: Beyond this many years, a row of the coverage table is not worth its space.
_MAX_YEARS = 200


def round_steps(low: float, high: float, most: int) -> Array:
    """About `most` round steps or fewer, from at or below `low` to above `high`."""
    least = (high - low or abs(high) or 1.0) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
    first, last = (math.floor(round(end / step, 9)) for end in (low, high))
    # Rounded, so that an edge is the very number that a file spells in the same way.
    return np.round(step * np.arange(first, last + 2), 1 - round(math.log10(power)))


def _classes(edges: Array) -> list[str]:
    return [f"{low:g} to {high:g}" for low, high in pairwise(edges)]


def _counts(brief: Brief, record: ec.Record) -> Array | None:
    return None if brief.weights is None else record[brief.weights]


def describe(brief: Brief) -> str:
    """The record's size and dates."""
    record, counts = brief.record, _counts(brief, brief.record)
    total = len(record) if counts is None else round(counts.sum())
    text = f"{total:,} sea states of {brief.state_hours:g} h"
    if record.time is not None:
        text += ", {} to {}".format(*record.time[[0, -1]].astype("datetime64[D]"))
    return text


def _facts(results: Results) -> Facts:
    brief, record = results.brief, results.brief.record
    source = ", ".join(brief.files[:5]) + f" and {len(brief.files) - 5} more" * (
        len(brief.files) > 5
    )
    pairs = [("Source", source or "The synthetic example record of pyecx")]
    if brief.station:
        pairs.append(("Station", brief.station))
    pairs.append(("Size", describe(brief)))
    if results.trust is not None and (summary := results.trust.record).years is not None:
        share = "" if summary.coverage is None else f", {100 * summary.coverage:.0f} % of its span"
        pairs.append(("Observed time", f"{figure(summary.years)} years{share}"))
    counts = _counts(brief, record)
    for name in brief.names:
        values = record[name] if counts is None else record[name][counts > 0]
        text = f"{values.min():.4g} to {values.max():.4g} {_names.unit(name)}".rstrip()
        if record.time is not None and counts is None and not name.endswith("direction"):
            text += f", largest on {record.time[values.argmax()].astype('datetime64[D]')}"
        if name in record.columns:
            text += f"; from the column \u201c{record.columns[name]}\u201d"
        pairs.append((name, text))
    if not record.dropped:
        pairs.append(("Rows dropped", "None"))
    return Facts(pairs)


def _dropped(record: ec.Record) -> Table:
    total = len(record) + record.n_dropped
    rows = [
        [_CAUSES.get(cause, cause.replace("_", " ").capitalize()), count, 100 * count / total]
        for cause, count in record.dropped.items()
    ]
    caption = f"Rows dropped, of {total:,} that were read."
    return Table("dropped", caption, ["Cause", "Rows", "Share (%)"], rows, style="narrow")


def _coverage(brief: Brief) -> Table:
    time = brief.record.time
    if time is None:
        raise ValueError("the record has no times")
    first, last = time[[0, -1]].astype("datetime64[Y]")
    if (n_years := int((last - first).astype(int)) + 1) > _MAX_YEARS:
        raise ValueError(f"the record spans {n_years:,} years, and the limit is {_MAX_YEARS}")
    starts = (first.astype("datetime64[M]") + np.arange(12 * n_years + 1)).astype(time.dtype)
    step = brief.record.state_hours or brief.state_hours
    observed = (np.diff(np.searchsorted(time, starts)) * step).reshape(-1, 12)
    hours = (np.diff(starts) / np.timedelta64(1, "h")).reshape(-1, 12)
    shares = np.column_stack([observed / hours, observed.sum(axis=1) / hours.sum(axis=1)])
    rows = [
        [str(first + i), *(Cell(100 * s, f"{100 * s:.0f}", max(1 - s, 0)) for s in row)]
        for i, row in enumerate(shares.tolist())
    ]
    caption = "Coverage by month and year, in per cent of the time. Gaps are shaded."
    return Table("coverage", caption, ["Year", *_MONTHS, "All"], rows, style="grid gaps")


def _scatter(brief: Brief) -> Table:
    if len(brief.names) < 2:
        raise ValueError("it needs two variables")
    # Heights run down and periods across, as is the custom.
    down, across = sorted(brief.names, key=lambda n: (n != "hs", n not in ("tz", "tp", "te")))[:2]
    x, y = brief.record[down], brief.record[across]
    edges = round_steps(x.min(), x.max(), 24), round_steps(y.min(), y.max(), 17)
    counts = np.histogram2d(x, y, edges, weights=_counts(brief, brief.record))[0]
    scale = math.log1p(counts.max())

    def cell(count: float, shaded: bool = True) -> Cell:
        count = int(count) if count.is_integer() else count
        text = "" if not count else str(count) if isinstance(count, int) else figure(count, 2)
        return Cell(count, text, math.log1p(count) / scale * shaded, "" if shaded else "total")

    rows = [
        [label, *map(cell, row), cell(sum(row), False)]
        for label, row in zip(_classes(edges[0]), counts.tolist(), strict=True)
    ]
    rows.append(
        ["Total", *(cell(n, False) for n in [*counts.sum(axis=0).tolist(), float(counts.sum())])]
    )
    caption = (
        f"Sea states by {titled(down)}, down, and {titled(across)}, across. A class includes its "
        "lower limit."
    )
    header = [f"{down} \\ {across}", *_classes(edges[1]), "Total"]
    # A spreadsheet would take a range with a dash for a date, but the page needs the room.
    short = [title.replace(" to ", "\N{EN DASH}") for title in header]
    return Table("scatter", caption, short, rows, style="grid", flat=(header, rows))


def _wave_rose(brief: Brief, record: ec.Record) -> Row:
    hs, width = record["hs"], 360 / _SECTORS
    sector = (record["wave_direction"] + width / 2) % 360 // width
    edges = round_steps(0, float(np.quantile(hs, 0.99)), 6)
    edges[-1] = np.inf
    counts = np.histogram2d(
        sector, hs, [np.arange(_SECTORS + 1), edges], weights=_counts(brief, record)
    )[0]
    shares = 100 * counts / counts.sum()
    labels = [*_classes(edges[:-1]), f"{edges[-2]:g} and over"]
    rows = [
        [
            Cell(i * width, f"{i * width:g}\N{DEGREE SIGN}"),
            *(Cell(s, f"{s:.2f}" if s else "", math.sqrt(s / shares.max())) for s in row),
            Cell(sum(row), f"{sum(row):.2f}", style="total"),
        ]
        for i, row in enumerate(shares.tolist())
    ]
    caption = (
        f"Where the waves come from, in the {round(counts.sum()):,} sea states with a direction."
    )
    return Row(
        [
            _figures.picture(_figures.wave_rose(shares, labels), caption),
            Table(
                "wave_rose",
                "Per cent of them, by hs (m).",
                ["From", *labels, "Total"],
                rows,
                style="grid",
            ),
        ]
    )


def section(results: Results) -> Iterator[Block]:
    brief, attempt = results.brief, results.log.attempt
    yield _facts(results)
    if brief.record.notes:
        yield Bullets(brief.record.notes)
    if brief.record.dropped:
        yield _dropped(brief.record)
    yield Heading("Coverage")
    yield attempt("The coverage", lambda: _coverage(brief))
    yield Heading("Scatter table")
    yield attempt("The scatter table", lambda: _scatter(brief))
    if isinstance(directions := brief.directions, str):
        yield Text(f"There is no wave rose. {sentence(directions)}")
    else:
        yield Heading("Wave rose")
        yield attempt("The wave rose", lambda: _wave_rose(brief, directions))
