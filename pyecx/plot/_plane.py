"""Contours of one or two variables, on rectangular or polar axes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.projections.polar import PolarAxes

from pyecx._columns import Table
from pyecx._design_conditions import DesignConditions
from pyecx.contours.base import Contour
from pyecx.models.base import Model
from pyecx.plot import _fields
from pyecx.plot._axes import Canvas, axis_label, canvas, new_axes, show_legend, shown_names
from pyecx.plot._observations import draw_observations
from pyecx.plot._styles import Style, contour_list, styles


def contours(
    contours: Contour | Iterable[Contour],
    data: Any = None,
    *,
    density: Model | None = None,
    state_hours: float | None = None,
    labels: str | Sequence[str] | None = None,
    legend: bool = True,
    x: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw contours of one or two variables. Colour shows the method, and dashes the level.

    Parameters
    ----------
    contours : Contour or iterable of Contour
        All of the same variables.
    data : Record, table or (n, d) array, optional
        Observations to draw underneath. Rows with a missing value are left out.
    density : Model, optional
        A model whose density is shaded underneath.
    state_hours : float, optional
        The duration of a sea state in hours, which gives return periods in place of alphas.
    labels : str or sequence of str, optional
        One legend entry for each contour.
    legend : bool
        False leaves the legend alone.
    x : str, optional
        The horizontal variable. By default the first, but the period where the first is ``hs``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure.
    **style
        Properties of Matplotlib's lines, such as ``color``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> ec.plot.contours(contour, state_hours=3).figure.savefig("contour.png")
    """
    items = contour_list(contours, getattr(density, "names", None) or shown_names(ax))
    names = items[0].names
    if len(names) > 2:
        raise ValueError(
            f"contours must have one or two variables, got {names}; "
            "slice or project them, or use plot.overview"
        )
    if density is not None and set(getattr(density, "names", ())) != set(names):
        raise ValueError(f"density must be a model of {names}, got {density!r}")
    style = normalize_kwargs(style, Line2D)
    lines, keys = styles(items, state_hours, style.pop("label", labels))
    columns = None if data is None else Table(data).columns(names)
    view = canvas(ax, names, x)
    if columns is not None:
        draw_observations(view, columns, names)
    for contour, line in zip(items, lines, strict=True):
        draw_contour(view, contour, line | style)
    for key in keys:
        view.ax.plot([], [], **key | style)
    if density is not None:
        _fields.density(density, ax=view.ax)
    elif len(names) == 1 and not view.ax.get_ylabel():
        view.ax.set_yticks([])
    if legend:
        show_legend(view.ax)
    return view.ax


def draw_contour(view: Canvas, contour: Contour, style: Style) -> None:
    """One line for the whole contour: every ring closed, or an upright at each interval's end."""
    style = {"linewidth": 1.4} | style
    if contour.n_dim == 1:
        ends = contour.points[:, 0]
        heights = np.tile([0.0, 1.0, np.nan], len(ends))
        line = Line2D(np.repeat(ends, 3), heights, transform=view.ax.get_xaxis_transform(), **style)
        view.ax.add_artist(line)
        view.ax.update_datalim(np.column_stack([ends, 0 * ends]), updatey=False)
        view.ax.autoscale_view()
        return
    gap = np.full((1, 2), np.nan)
    path = np.vstack([piece for ring in contour.parts for piece in (ring, ring[:1], gap)])[:-1]
    view.ax.plot(*view.place(path, contour.names), **style)


def polar(
    contours: Contour | Iterable[Contour],
    data: Any = None,
    *,
    compass: bool = False,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """Draw contours of a `cartesian` model as magnitude against direction.

    Parameters
    ----------
    contours : Contour or iterable of Contour
        Of two components, such as ``hs_x`` and ``hs_y``.
    data : table or (n, 2) array, optional
        Observations of the same two components.
    compass : bool
        Angles run clockwise from the top, and not anticlockwise from the right.
    ax : matplotlib.axes.Axes, optional
        With ``projection="polar"``.
    **options
        As for `contours`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.cartesian(ec.presets.mackay2021_directional())
    >>> ax = ec.plot.polar(ec.ds_contour(model, 1e-3), compass=True)
    """
    items = contour_list(contours)
    names = items[0].names
    if len(names) != 2 or {"theta", "wave_direction"} & set(names):
        raise ValueError(
            f"contours must be of two components, as those of a cartesian model are, got {names}"
        )
    axes = cast(PolarAxes, new_axes(ax, "polar"))
    if compass:
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
    stem = names[0].removesuffix("_x")
    if names[1] == f"{stem}_y":
        axes.set_xlabel(axis_label(stem))
    return _contours(items, data, ax=axes, **options)


_contours = contours  # The argument of that name hides the function.


def design_conditions(
    conditions: DesignConditions, *, x: str | None = None, ax: Axes | None = None, **style: Any
) -> Axes:
    """Mark design conditions on the axes of their contour, or of one of its projections.

    Parameters
    ----------
    conditions : DesignConditions
    x : str, optional
        The horizontal variable. By default the first, but the period where the first is ``hs``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure.
    **style
        Properties of Matplotlib's markers, such as ``color``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> ax = ec.plot.design_conditions(ec.design_conditions(contour, 8))
    """
    if not isinstance(conditions, DesignConditions):
        raise TypeError(
            f"conditions must come from design_conditions, got {type(conditions).__name__}"
        )
    names = shown_names(ax) or conditions.names
    if len(names) != 2 or not set(names) <= set(conditions.names):
        raise ValueError(f"ax must show two of the variables {conditions.names}, got {names}")
    view = canvas(ax, names, x)
    marks = {"linestyle": "", "marker": "o", "markersize": 4.5, "color": "black", "zorder": 3}
    marks |= {"label": "Design conditions"} | normalize_kwargs(style, Line2D)
    view.ax.plot(*view.place(conditions.points, conditions.names), **cast(Style, marks))
    show_legend(view.ax)
    return view.ax
