"""Section 3: the model, its diagnostics, and the other structures."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure

import pyecx as ec
from pyecx.fitting.named import KINDS, PERIODS
from pyecx.report import _figures
from pyecx.report._blocks import Block, Bullets, Cell, Heading, Missing, Table, Text
from pyecx.report._results import Results
from pyecx.report.brief import Brief

_ORIGINS = {
    "structure": "The model is the structure \u201c{}\u201d, fitted to the whole record.",
    "preset": "The model is the published \u201c{}\u201d. It was not fitted to this record.",
    "file": "The model was loaded from {}. It was not fitted in this run.",
}
_FLEXIBLE = (
    " It has no fixed family: smooth splines follow each variable's distribution, given those "
    "before it, and simple tails continue them beyond the data."
)


def _rivals(brief: Brief) -> list[str]:
    """The structures that are meant for these variables. Those that differ only in name are one."""

    def roles(names: tuple[str, ...]) -> list[str]:
        return sorted("tz" if name in PERIODS else name for name in names)

    own = brief.model_name if brief.model is None else None
    rivals = [
        name
        for name, kind in KINDS.items()
        if len(brief.names) in kind.sizes or roles(kind.variables) == roles(brief.names)
    ]
    twins = [name for name in rivals if name.startswith("dnv-hs-t")]
    kept = own if own in twins else next((n for n in twins if n[-2:] in brief.names), None)
    rivals = [name for name in rivals if name not in twins or name == kept]
    return [*rivals, own] if own and own not in rivals else rivals


def _comparison(brief: Brief) -> Table:
    fits: Any = ec.compare_fits(
        brief.record, _rivals(brief), variables=brief.names, weights=brief.weights
    )
    rows = []
    for name in fits:
        row = fits[name]
        used = name == brief.model_name and brief.model is None
        title = Cell(name, name + " (used here)" * used, style="key" if used else "")
        if row.failure:
            rows.append([title, None, None, None, brief.reword(row.failure)])
            continue
        score = Cell(row.log_score, f"{row.log_score:.3f}")
        error = Cell(row.quantile_error, f"{row.quantile_error:.1f}")
        rows.append(
            [title, score, error, Cell(100 * row.impossible, f"{100 * row.impossible:.2f}"), ""]
        )
    header = ["Structure", "Log score", "Quantile error (%)", "Impossible (%)", "Failure"]
    width = 5 if any(row[-1] for row in rows) else 4
    note = (
        f"{fits.held_out} A higher log score is better. The quantile error is that of the upper "
        "quantiles, over all directions in the variables' space. Impossible sea states are those "
        "to which a structure gives no density."
    )
    caption = "The structures on data that they were not fitted to, best first."
    return Table("structures", caption, header[:width], [row[:width] for row in rows], note)


def _diagnostics(brief: Brief, model: ec.Model) -> Block:
    figure = ec.plot.diagnostics(model, brief.record, weights=brief.weights, figure=Figure())
    caption = (
        "The model against the record. In a Q-Q plot the points lie on the line if the model is "
        "right, and points above it at the upper end mean that the model is too mild."
    )
    return _figures.picture(figure, caption)


def section(results: Results) -> Iterator[Block]:
    brief, model, attempt = results.brief, results.model, results.log.attempt
    yield from results.no_model
    if model is not None:
        text = _ORIGINS[brief.model_kind].format(brief.model_name)
        text += _FLEXIBLE * (brief.model_kind == "structure" and brief.model_name == "flexible")
        yield Text(f"{text} Its variables are {', '.join(model.names)}, and model.json holds it.")
        if results.trust is not None and results.trust.notes:
            yield Bullets(results.trust.notes)
        yield attempt("The model's diagnostics", lambda: _diagnostics(brief, model))
    yield Heading("Other structures")
    found: Table | Missing = attempt(
        "The comparison of structures", lambda: _comparison(brief), about=None
    )
    yield found
