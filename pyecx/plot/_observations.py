"""Observations under a plot, however many there are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from numpy.typing import NDArray

from ecore.geometry import thin
from pyecx.plot._axes import Canvas

_GREYS = LinearSegmentedColormap.from_list("observations", ["0.66", "0.15"])
# About one cell to a marker's width, by number of variables.
_CELLS = {1: 60, 2: 300, 3: 40}


def draw_observations(canvas: Canvas, columns: list[NDArray[Any]], names: Sequence[str]) -> None:
    """A histogram of one variable, or else one marker for each small cell that holds any rows.

    A marker is a real observation, and darker the more rows share its cell, so a lone storm
    shows where it happened. Rows with a missing value are left out.
    """
    ax: Any = canvas.ax  # In 3-D its methods take a third coordinate.
    points, counts = thin(columns, _CELLS[len(columns)])
    if not len(points):
        raise ValueError("data must hold at least one row with no missing value, got none")
    label = f"{counts.sum():,} observations"
    if len(columns) == 1:
        values = columns[0][np.isfinite(columns[0])]
        ax.stairs(
            *np.histogram(values, _CELLS[1], density=True), fill=True, color="0.8", label=label
        )
        ax.set_ylabel("Probability density")
        return
    order = np.argsort(counts, kind="stable")
    ax.scatter(
        *canvas.place(points[order], names),
        c=counts[order],
        s=4,
        cmap=_GREYS,
        norm=LogNorm(1, max(counts.max(), 10)),
        linewidths=0,
        rasterized=True,
        zorder=1.5,
    )
    ax.plot(*[[]] * len(columns), "o", color="0.5", markersize=2.5, label=label)
