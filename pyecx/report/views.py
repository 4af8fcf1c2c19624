"""What the plots of both commands share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import pyecx as ec
from ecore.types import Array
from pyecx.plot._axes import canvas

# How far the view may extend above the data, in multiples of their range.
_REACH = 4


def observed(
    record: ec.Record, names: Sequence[str], weights: str | None
) -> dict[str, Array] | None:
    """The variables in the rows that occurred, or None if the record lacks one."""
    if not set(names) <= set(record.names):
        return None
    rows = slice(None) if weights is None else record[weights] > 0
    return {name: record[name][rows] for name in names}


def keep_in_view(ax: Axes, data: dict[str, Array]) -> None:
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


def lay_out(figure: Figure) -> None:
    """Place the axes now. Left to `savefig`, that would draw the whole figure twice."""
    if (engine := figure.get_layout_engine()) is not None:
        FigureCanvasAgg(figure)
        engine.execute(figure)
        figure.set_layout_engine(None)
