"""What results look like in a notebook. Every value is escaped, so a user's text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any


def _cell(value: Any, tag: str = "td") -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        text = f"{value:,}" if isinstance(value, Integral) else f"{value:.4g}"
        return f'<{tag} style="text-align: right">{text}</{tag}>'
    # Jupyter hands pairs of dollar signs to MathJax, unless they lie in separate elements.
    text = escape("" if value is None else str(value)).replace("$", "<span>$</span>")
    return f'<{tag} style="text-align: left">{text}</{tag}>'


def table(
    title: str, header: Sequence[Any], rows: Iterable[Sequence[Any]], notes: Iterable[str] = ()
) -> str:
    """A titled table, with sentences below it. Floats get four digits, and None an empty cell."""
    head = "".join(_cell(name, "th") for name in header)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    return (
        f"<div>{_cell(title, 'strong')}<table>{head and f'<thead><tr>{head}</tr></thead>'}"
        f"<tbody>{body}</tbody></table>{''.join(_cell(note, 'p') for note in notes)}</div>"
    )
