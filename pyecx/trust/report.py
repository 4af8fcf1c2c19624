"""What `assess` returns, and how it prints."""

import json
import textwrap
from dataclasses import asdict, dataclass
from typing import Any

_WIDTH = 96


@dataclass(frozen=True)
class Finding:
    """One reason for doubt: a stable `code` for programs and a `message` for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class RecordSummary:
    """The length and coverage of the data. What needs times is None without them."""

    n_rows: int
    state_hours: float | None
    #: The observations' total duration.
    years: float | None
    #: From the first observation to the last.
    span_years: float | None
    #: The share of that span that was observed.
    coverage: float | None
    #: Calendar months (1 to 12) with under half of their share of the observations.
    thin_months: tuple[int, ...] | None

    def __str__(self) -> str:
        text = f"{self.n_rows:,} observations"
        if self.years is not None:
            text += f" of {self.state_hours:g} h each: {duration(self.years)} of data"
        if self.span_years is not None and self.coverage is not None:
            text += f", covering {100 * self.coverage:.0f} % of {duration(self.span_years)}"
        return text


@dataclass(frozen=True)
class ContourCheck:
    """The observations outside one contour, beside the number that the model expects."""

    method: str
    alpha: float
    #: In years; None where the state duration is unknown.
    return_period: float | None
    observed: int
    #: The number of observations times the contour's total exceedance probability.
    expected: float
    #: How many of `observed` are outside the model's support, and so outside any contour of it.
    unsupported: int
    #: The separate events among the rest; None where the rows' spacing is unknown.
    episodes: int | None

    @property
    def title(self) -> str:
        """Such as "50-year IFORM"."""
        return f"{level(self.alpha, self.return_period)} {self.method.upper()}"


@dataclass(frozen=True, repr=False)
class Report:
    """How far the data support a model and its contours. Print it, or use `to_dict`."""

    record: RecordSummary
    #: Observations to which the model gives no probability.
    n_outside_support: int
    contours: tuple[ContourCheck, ...]
    findings: tuple[Finding, ...]
    #: What the fit adapted or left out.
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The report as dicts, lists, strings and numbers, ready for JSON."""
        return json.loads(json.dumps(asdict(self)))

    def __repr__(self) -> str:
        sections = [f"Record: {self.record}."]
        if self.contours:
            sections.append(self._table())
        if self.findings:
            sections.append(_bullets("Warnings:", [finding.message for finding in self.findings]))
        else:
            sections.append("No warnings.")
        if self.notes:
            sections.append(_bullets("Notes:", list(self.notes)))
        return "\n\n".join(sections)

    def _table(self) -> str:
        columns = {
            "Outside": [f"{check.observed:,}" for check in self.contours],
            "Expected": [expectation(check.expected) for check in self.contours],
        }
        if self.n_outside_support:
            columns["In support"] = [f"{c.observed - c.unsupported:,}" for c in self.contours]
        if self.contours[0].episodes is not None:
            columns["Episodes"] = [f"{check.episodes:,}" for check in self.contours]
        titles = ["Contour", *(check.title for check in self.contours)]
        rows = zip(titles, *([head, *cells] for head, cells in columns.items()), strict=True)
        width = max(map(len, titles))
        lines = [row[0].ljust(width) + "".join(cell.rjust(12) for cell in row[1:]) for row in rows]
        note = (
            "Expected numbers come from each contour's total exceedance probability. Storms "
            "cluster: one event can put many observations outside, so counts scatter more than "
            "independent ones would."
        )
        return "\n".join([*lines, textwrap.fill(note, _WIDTH)])


def _bullets(heading: str, items: list[str]) -> str:
    wrapped = (textwrap.fill(i, _WIDTH, initial_indent="- ", subsequent_indent="  ") for i in items)
    return "\n".join([heading, *wrapped])


def duration(years: float) -> str:
    """Years, or days for under half a year."""
    return f"{years:.1f} years" if years >= 0.5 else f"{years * 365.25:.3g} days"


def expectation(count: float) -> str:
    """An expected count, to the digits that mean something."""
    return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"


def level(alpha: float, years: float | None) -> str:
    """A contour's level as an adjective: "50-year", or its alpha."""
    return f"alpha = {alpha:.3g}" if years is None else f"{float(f'{years:.4g}'):,.12g}-year"
