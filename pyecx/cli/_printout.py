"""What `pyecx contour` prints."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pyecx import _names
from pyecx.cli._study import Result, Study

if TYPE_CHECKING:
    from pyecx.records import Record

_KEY = """\
Expected numbers outside come from each contour's total exceedance probability. Storms cluster:
one event can put many observations outside, so counts scatter more than independent ones would."""
_EPISODES = "Episodes are the separate events among them."
_SUPPORT = '"In support" leaves out the observations that the model holds to be impossible.'


def text(study: Study) -> str:
    """The inputs, the table of contours and any confidence intervals."""
    facts = []
    if study.record is not None:
        facts += _record(study, study.record)
    if study.model is not None:
        facts.append(("Model", _model(study)))
    notes = (*getattr(study.record, "notes", ()), *getattr(study.report, "notes", ()))
    facts += [("Note", note) for note in notes]
    sections = ["\n".join(f"{name + ':':9}{fact}" for name, fact in facts)]
    sections.append(_table([_row(result, study) for result in study.results]))
    if study.report is not None and study.report.contours:
        key = [_KEY, _SUPPORT * bool(study.report.n_outside_support)]
        key.append(_EPISODES * (study.report.contours[0].episodes is not None))
        sections.append("\n".join(filter(None, key)))
    if bands := [result.band for result in study.results if result.band is not None]:
        refits = getattr(bands[0], "contours", None)
        origin = "the storms' tails" if refits is None else f"{len(refits):,} refits"
        title = f"{100 * bands[0].level:g} % intervals, from {origin}:"
        sections.append(f"{title}\n{_table([_intervals(r) for r in study.results if r.band])}")
    return "\n\n".join(sections)


def _record(study: Study, record: Record) -> list[tuple[str, str]]:
    first, *more = study.options.files
    origin = f"{first} and {len(more)} more" if more else first
    if record.time is not None:
        origin += ", {} to {}".format(*record.time[[0, -1]].astype("datetime64[D]"))
    columns = (
        f"{name} from {record.columns[name]!r}, up to {record[name].max():.4g} {_names.unit(name)}"
        for name in study.names
    )
    return [
        ("File", origin),
        (
            "Record",
            f"{len(record):,} observations" if study.report is None else str(study.report.record),
        ),
        *(("Column", column.rstrip()) for column in columns),
    ]


def _model(study: Study) -> str:
    source, names = study.source, study.names
    words = f"{source.name}, fitted" if source.kind == "structure" else source.name
    if others := [name for name in names if name not in source.variables]:
        own = next(name for name in source.variables if name not in names)
        words += f" with {others[0]} for {own}"
    return f"{words}, for sea states of {study.state_hours:g} h"


def _heading(name: str) -> str:
    return f"Max {name}" + (f" ({_names.unit(name)})" if _names.unit(name) else "")


def _title(result: Result) -> dict[str, str]:
    return {"Method": result.contour.method.upper(), "Years": result.years_text}


def _figure(value: float) -> str:
    return f"{value:.2f}" if 1 <= abs(value) < 1e6 else f"{value:#.3g}"


def _row(result: Result, study: Study) -> dict[str, str]:
    row = _title(result)
    for name, largest in zip(result.contour.names, result.contour.bounds[:, 1], strict=True):
        row[_heading(name)] = _figure(largest)
    if result.check is None and result.outside is not None:
        return row | {"Outside": f"{result.outside:,}"}
    if (check := result.check) is None or study.report is None:
        return row | {"Alpha": f"{result.contour.alpha:.3e}"}
    from pyecx.trust.report import expectation

    row |= {"Outside": f"{check.observed:,}", "Expected": expectation(check.expected)}
    if study.report.n_outside_support:
        row["In support"] = f"{check.observed - check.unsupported:,}"
    if check.episodes is not None:
        row["Episodes"] = f"{check.episodes:,}"
    return row


def _intervals(result: Result) -> dict[str, str]:
    assert result.band is not None
    ends = result.band.largest.items()
    return _title(result) | {_heading(name): " to ".join(map(_figure, pair)) for name, pair in ends}


def _table(rows: list[dict[str, str]]) -> str:
    fullest = max(rows, key=len)
    titles = list(fullest)
    lines = [titles, *([row.get(title, "-") for title in titles] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([line[0].ljust(first), *map(str.rjust, line[1:], widths)]) for line in lines
    )
