"""What `assess` returns, and how it prints."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from pyecx import _html
from pyecx.contours import methods
from pyecx.finding import Finding as Finding

# Wrapped text fits a terminal of 100 columns.
_WIDTH = 96


class _Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    note: str


@dataclass(frozen=True)
class RecordSummary:
    """The length and coverage of the data. What needs times is None without them.

    Attributes
    ----------
    n_rows : int
        The number of observations.
    state_hours : float or None
        The duration of each.
    years : float or None
        Their total duration.
    span_years : float or None
        From the first observation to the last.
    coverage : float or None
        The share of that span that was observed.
    thin_months : tuple of int, or None
        Calendar months (1 to 12) with under half of their share of the observations.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> round(ec.assess(ec.fit(record, "pca"), record).record.years, 1)
    2.0
    """

    n_rows: int
    state_hours: float | None
    years: float | None
    span_years: float | None
    coverage: float | None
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
    """The observations outside one contour, beside the number that the model expects.

    Attributes
    ----------
    method : str
        The contour's.
    alpha : float
        The contour's.
    return_period : float or None
        In years; None where the state duration is unknown.
    observed : int
        The observations outside the contour.
    expected : float
        The number of observations times the contour's total exceedance probability.
    unsupported : int
        How many of ``observed`` are outside the model's support.
    episodes : int or None
        The separate events among the rest; None where the rows' spacing is unknown.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> model = ec.fit(record, "pca")
    >>> report = ec.assess(model, record, ec.isorm_contour(model, 0.01), warn=False)
    >>> round(report.contours[0].expected / len(record), 4)
    0.01
    """

    method: str
    alpha: float
    return_period: float | None
    observed: int
    expected: float
    unsupported: int
    episodes: int | None

    @property
    def title(self) -> str:
        """Such as "50-year IFORM"."""
        return f"{level(self.alpha, self.return_period)} {methods.title(self.method)}"


@dataclass(frozen=True)
class StormCheck:
    """A contour's largest value of one variable, beside the return value of the record's storms.

    Attributes
    ----------
    contour : str
        The contour's title, such as "50-year IFORM".
    variable : str
        The variable's name.
    largest : float
        Its largest value on the contour, in its own unit.
    return_period : float
        The contour's, in years.
    return_value : float
        What `storm_return_value` gives for that period.
    interval : (float, float)
        Its 95 % interval.
    n_storms : int
        The storms behind it.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=5)
    >>> model = ec.fit(record, "omae2020-hs-tz")
    >>> contour = ec.iform_contour(model, ec.exceedance_probability(10, record.state_hours))
    >>> [check.variable for check in ec.assess(model, record, contour, warn=False).storms]
    ['hs', 'tz']
    """

    contour: str
    variable: str
    largest: float
    return_period: float
    return_value: float
    interval: tuple[float, float]
    n_storms: int

    @property
    def below(self) -> bool:
        """Whether the contour stops short of the interval."""
        return self.largest < self.interval[0]


@dataclass(frozen=True, repr=False)
class Report:
    """How far the data support a model and its contours. Print it, or use `to_dict`.

    Attributes
    ----------
    record : RecordSummary
        The length and coverage of the data.
    n_outside_support : int
        Observations to which the model gives no probability.
    contours : tuple of ContourCheck
        One for each contour, in order.
    findings : tuple of Finding
        The reasons for doubt, each with a ``code`` and a ``message``.
    notes : tuple of str
        What the fit adapted or repaired.
    storms : tuple of StormCheck
        For each variable and each contour of a model, where the record's storms can be counted.
    storms_note : str or None
        Why some of those are missing, although the record has times.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> ec.assess(ec.fit(record, "omae2020-hs-tz"), record).findings
    ()
    """

    record: RecordSummary
    n_outside_support: int
    contours: tuple[ContourCheck, ...]
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    storms: tuple[StormCheck, ...] = ()
    storms_note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The report as dicts, lists, strings and numbers, ready for JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> import pyecx as ec
        >>> record = ec.presets.example_record(years=2)
        >>> ec.assess(ec.fit(record, "pca"), record).to_dict()["n_outside_support"]
        0
        """
        return json.loads(json.dumps(asdict(self)))

    def _counts(self) -> _Table:
        columns = {
            "Contour": [check.title for check in self.contours],
            "Outside": [f"{check.observed:,}" for check in self.contours],
            "Expected": [expectation(check.expected) for check in self.contours],
        }
        if self.n_outside_support:
            columns["In support"] = [f"{c.observed - c.unsupported:,}" for c in self.contours]
        if self.contours[0].episodes is not None:
            columns["Episodes"] = [f"{check.episodes:,}" for check in self.contours]
        note = (
            "Expected numbers come from each contour's total exceedance probability. Storms "
            "cluster: one event can put many observations outside, so counts scatter more than "
            "independent ones would."
        )
        return _Table(
            "Observations outside", tuple(columns), [*zip(*columns.values(), strict=True)], note
        )

    def _storms(self) -> _Table:
        rows = [
            (
                check.contour,
                check.variable,
                *(f"{x:.4g}" for x in (check.largest, check.return_value, *check.interval)),
            )
            for check in self.storms
        ]
        note = (
            "Storms is the return value from the record's own storm peaks, with its 95 % interval. "
            "A model counts every sea state of a storm, so its contour should lie somewhat higher."
        )
        header = ("Contour", "Variable", "Largest", "Storms", "From", "To")
        return _Table("Beside the record's storms", header, rows, note)

    def _tables(self) -> list[_Table]:
        return ([self._counts()] if self.contours else []) + (
            [self._storms()] if self.storms else []
        )

    def _remarks(self) -> list[str]:
        return [*self.notes, *filter(None, [self.storms_note])]

    def __repr__(self) -> str:
        sections = [f"Record: {self.record}.", *map(_text, self._tables())]
        if self.findings:
            sections.append(_bullets("Warnings:", [finding.message for finding in self.findings]))
        else:
            sections.append("No warnings.")
        if self._remarks():
            sections.append(_bullets("Notes:", self._remarks()))
        return "\n\n".join(sections)

    def _repr_html_(self) -> str:
        findings = [(finding.code, finding.message) for finding in self.findings]
        parts = [
            _html.table(f"Record: {self.record}.", (), ()),
            *(_html.table(t.title, t.header, t.rows, [t.note]) for t in self._tables()),
            _html.table("Warnings" if findings else "No warnings", (), findings, self._remarks()),
        ]
        return f"<div>{''.join(parts)}</div>"


def _text(table: _Table) -> str:
    rows = [table.header, *table.rows]
    width = max(len(row[0]) for row in rows)
    lines = [row[0].ljust(width) + "".join(f" {cell:>11}" for cell in row[1:]) for row in rows]
    return "\n".join([*lines, textwrap.fill(table.note, _WIDTH)])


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


def these(count: int, total: int) -> str:
    """Some of a report's contours, in words."""
    if count == total:
        return "the contour" if total == 1 else "every contour"
    return f"{count} of the {total} contours"
