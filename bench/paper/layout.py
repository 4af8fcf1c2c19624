"""What the figures and tables share: panels, labels and aligned columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

TOTAL, MARGINAL = r"$\alpha_t$", r"$\alpha_m$"


def panels(title: str, count: int = 1, projection: str | None = None) -> tuple[Figure, list[Axes]]:
    """A figure with a row of ``count`` panels, lettered if there are several."""
    width = (7.2 if count == 1 else 11.0) + (projection == "polar") * count
    figure = Figure(figsize=(width, 3.4 if count > 2 else 4.8), layout="constrained")
    figure.suptitle(title)
    axes = [figure.add_subplot(1, count, i + 1, projection=projection) for i in range(count)]
    for ax, letter in zip(axes, "abc" if count > 1 else "", strict=False):
        ax.set_title(f"({letter})", loc="left", fontsize="medium")
    return figure, axes


def finish(ax: Axes, **properties: Any) -> None:
    """Give a plot of curves its labels and scales, a grid and a legend."""
    ax.set(**properties)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="best")


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Columns of text, the first aligned left and the others right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in (header, ["-" * width for width in widths], *rows)
    ]
    return "\n".join([title, *lines])
