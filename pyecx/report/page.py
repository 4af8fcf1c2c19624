"""From a brief to the report's files."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

import pyecx as ec
from pyecx import _names
from pyecx.report import (
    _contours,
    _design,
    _figures,
    _loads,
    _model,
    _provenance,
    _record,
    _responses,
)
from pyecx.report._blocks import Block, Missing, Row, Table, in_ascii, years
from pyecx.report._log import Log
from pyecx.report._results import Results
from pyecx.report.brief import Brief
from pyecx.report.tables import contour_csv, contour_entry, record_entry, stem
from pyecx.storage import model_bytes

#: How often `compose` calls its `step`.
N_STEPS = 9
#: Control characters, those that reverse text, and the bytes of a file's name that are not UTF-8.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Done(NamedTuple):
    files: dict[str, bytes]
    #: The design values, to print.
    text: str
    doubts: list[str]


def _tables(blocks: Iterable[Block]) -> Iterator[Table]:
    for block in blocks:
        if isinstance(block, Row):
            yield from _tables(block.blocks)
        elif isinstance(block, Table):
            yield block


def _title(brief: Brief) -> str:
    if brief.title or not brief.files:
        return brief.title or "Example site"
    name = Path(brief.files[0]).name + f" and {len(brief.files) - 1} more" * (len(brief.files) > 1)
    return f"{name}, station {brief.station}" if brief.station else name


def _html(brief: Brief, sections: dict[str, list[Block]]) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pyecx.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    periods = [f"{period:,.10g}" for period in brief.periods[:-1]]
    listed = " and ".join(filter(None, [", ".join(periods), years(brief.periods[-1])]))
    page = environment.get_template("report.html").render(
        title=_title(brief),
        subtitle=f"{_record.describe(brief)}. Return period{'s' * bool(periods)} of {listed}.",
        version=ec.__version__,
        sections=sections,
    )
    return _UNPRINTABLE.sub("\ufffd", page).encode()


def _printed(found: list[dict[str, Any]]) -> str:
    rows = [[row[0], *map(in_ascii, row[1:])] for row in _design.lines(found)]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
    return "\n".join([*lines, _design.note(found)]).rstrip() if found else ""


def _summary(results: Results, **parts: Any) -> bytes:
    brief = results.brief
    document = {
        "pyecx": ec.__version__,
        "model": results.model and {"kind": brief.model_kind, "name": brief.model_name},
        "variables": brief.names,
        "units": {name: _names.unit(name) or None for name in brief.names},
        "state_hours": brief.state_hours,
        "seed": brief.seed,
        "record": record_entry(brief.record, brief.files, brief.names),
        "trust": results.trust and results.trust.to_dict(),
        "missing": [{"what": what, "why": why} for what, why, _ in results.log.missing],
        "command": brief.command,
        "versions": _provenance.versions(),
        "inputs": [entry._asdict() for entry in brief.inputs],
        **parts,
    }
    # JSON has no infinity, which is where an interval of a very short record can end.
    finite = json.loads(json.dumps(document), parse_constant=lambda name: None)
    return (json.dumps(finite, indent=2) + "\n").encode()


def compose(brief: Brief, doubts: list[str], step: Callable[[str], None]) -> Done:
    """Compute and draw everything. `doubts` are the warnings from reading the inputs."""
    log = Log(brief.reword, doubts)
    results = Results(brief, log)
    step("Fitting")
    results.fit()
    step("Contours")
    results.draw_contours()
    step("Storms")
    results.find_return_values()
    step("Checking")
    results.check()
    counts = _contours.entries(results)
    log.doubt(*_contours.misplaced_top(results))
    step("Responses")
    outcomes = [_loads.compute(results, load) for load in brief.loads]
    log.doubt(*_design.disagreements([outcome.levels for outcome in outcomes]))
    found = _design.entries([*results.variables, *(o.levels for o in outcomes)], brief.periods)
    log.doubt(*_design.wide_intervals(found))

    sections: dict[str, list[Block]] = {"Design values": []}

    def add(title: str, blocks: Iterator[Block]) -> None:
        kept: list[Block] = []
        failed = log.attempt(
            f"The rest of the section \u201c{title}\u201d", lambda: kept.extend(blocks)
        )
        sections[title] = kept if failed is None else [*kept, failed]

    files: dict[str, bytes] = {}
    with _figures.style():
        step("Record")
        add("The record", _record.section(results))
        step("Comparing")
        add("The model", _model.section(results))
        step("Drawing")
        add("Contours", _contours.section(results, counts))
        add("Responses", _responses.section(results, outcomes))
        pictures = _design.picture(results)
    step("Writing")
    add("How to reproduce this report", _provenance.section(brief))
    if (model := results.model) is not None:
        saved = log.attempt("model.json", lambda: model_bytes(model, state_hours=brief.state_hours))
        files |= {} if isinstance(saved, Missing) else {"model.json": saved}
    add("Design values", _design.section(results, found, pictures))

    files["report.html"] = _html(brief, sections)
    for (method, period), contour in results.contours.items():
        files[f"{stem(method, period)}.csv"] = contour_csv(contour)
    files |= {f"{t.name}.csv": t.csv() for blocks in sections.values() for t in _tables(blocks)}
    doubts = [*log.doubts, *_design.failures(log.missing)]
    files["summary.json"] = _summary(
        results,
        design_values=found,
        contours=[contour_entry(c, key[1]) | counts[key] for key, c in results.contours.items()],
        responses=[outcome.entry() for outcome in outcomes],
        warnings=doubts,
        files=[*files],
    )
    return Done(files, _printed(found), doubts)
