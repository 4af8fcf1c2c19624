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


def data_columns(data: Any, names: Sequence[str]) -> list[NDArray[Any]]:
    """The columns of an (n, d) array, or ``data[name]`` for each name; numbers are not copied."""
    if isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and not data.dtype.names):
        array = _numbers(data)
        if array.ndim == 1 and len(names) == 1:
            return [array]
        if array.ndim != 2 or array.shape[1] != len(names):
            raise ValueError(
                f"data must have shape (n, {len(names)}) for {tuple(names)}, got {array.shape}"
            )
        return list(array.T)
    if isinstance(data, str | bytes) or not hasattr(data, "__getitem__"):
        raise TypeError(
            f"data must be a record, a table, a mapping or an array, got {type(data).__name__}"
        )
    columns = []
    for name in names:
        try:
            column = data[name]
        except (KeyError, IndexError, ValueError):
            raise ValueError(f"data must have a column named {name!r}") from None
        columns.append(_numbers(column))
    shapes = [column.shape for column in columns]
    if len(set(shapes)) > 1 or len(shapes[0]) != 1:
        raise ValueError(f"data must have columns of one length, got shapes {shapes}")
    return columns


def _numbers(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, values.data)
    try:
        array = np.asarray(values)
        return array if array.dtype.kind in "iuf" else array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"data must hold numbers: {error}") from None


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
