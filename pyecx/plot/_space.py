"""Contours of three or more variables: the surface, families of slices, and projections."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ecore.geometry import normalise
from ecore.types import Array
from pyecx import _names
from pyecx._columns import Table
from pyecx.contours.base import Contour
from pyecx.contours.methods import title
from pyecx.plot import _plane
from pyecx.plot._axes import Canvas, canvas, new_axes, plain, show_legend
from pyecx.plot._observations import draw_observations
from pyecx.plot._styles import METHOD_COLOURS, contour_list, level_text, ramp

# From above and to the left of Matplotlib's default view.
_LIGHT = np.array([-0.36, -0.48, 0.8])


def surface(
    contour: Contour,
    data: Any = None,
    *,
    state_hours: float | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw a contour of three variables as a shaded surface, which is translucent over data.

    Parameters
    ----------
    contour : Contour
    data : Record, table or (n, d) array, optional
        Observations to draw underneath. Rows with a missing value are left out.
    state_hours : float, optional
        The duration of a sea state in hours, which gives return periods in place of alphas.
    ax : matplotlib.axes.Axes, optional
        With ``projection="3d"``.
    **style
        Passed to Matplotlib's ``plot_trisurf``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> variables = {"wind_speed": ec.Weibull(9, 2), **ec.presets.vanem2012().variables}
    >>> contour = ec.iform_contour(ec.HierarchicalModel(variables), 1e-4)
    >>> ax = ec.plot.surface(contour)
    """
    _three(contour)
    columns = None if data is None else Table(data).columns(contour.names)
    axes: Any = new_axes(ax, "3d")
    if columns is not None:
        draw_observations(Canvas(axes, contour.names), columns, contour.names)
    look = {"alpha": 1.0 if data is None else 0.22, "linewidth": 0, "antialiased": data is not None}
    colour = to_rgb(style.pop("color", METHOD_COLOURS.get(contour.method, "0.5")))
    mesh = axes.plot_trisurf(*contour.points.T, triangles=contour.faces, **look | style)
    if not {"cmap", "facecolor", "facecolors", "shade", "lightsource"} & set(style):
        mesh.set_facecolor(_shaded(contour, colour))
    for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), contour.names, strict=True):
        # The full descriptions would run into each other.
        unit = _names.unit(name)
        axis.set_label_text(plain(f"{name} ({unit})" if unit else name))
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 4, 5, 10]))
    # At full size the upright label falls outside the figure.
    axes.set_box_aspect(None, zoom=0.88)
    axes.set_title(_title(contour, state_hours), fontsize="medium")
    return axes


def _shaded(contour: Contour, colour: tuple[float, float, float]) -> Array:
    """Each face's colour. Matplotlib shades in data units, which flattens unlike variables."""
    span = np.maximum(np.ptp(contour.points, axis=0), 1e-300)
    a, b, c = (contour.points / span)[contour.faces].transpose(1, 0, 2)
    lit = (1 + normalise(np.cross(b - a, c - a)) @ _LIGHT)[:, None] / 2
    return np.array(colour) * (0.3 + 0.7 * lit) * (1 - 0.6 * lit**4) + 0.6 * lit**4


def slices(
    contour: Contour,
    name: str,
    values: ArrayLike | None = None,
    *,
    state_hours: float | None = None,
    x: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw the slices of a contour of three variables at several values of one.

    Parameters
    ----------
    contour : Contour
    name : str
        The variable to hold fixed.
    values : array_like, optional
        In its unit. By default, about seven round ones within the contour.
    state_hours : float, optional
        The duration of a sea state in hours, which gives return periods in place of alphas.
    x : str, optional
        The horizontal variable. By default the first, but the period where the first is ``hs``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure.
    **style
        Properties of Matplotlib's lines.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> variables = {"wind_speed": ec.Weibull(9, 2), **ec.presets.vanem2012().variables}
    >>> contour = ec.iform_contour(ec.HierarchicalModel(variables), 1e-4)
    >>> ax = ec.plot.slices(contour, "wind_speed", [5, 15, 25])
    """
    _three(contour)
    if name not in contour.names:
        raise ValueError(f"name must be one of {contour.names}, got {name!r}")
    if values is None:
        cuts = _round_slices(contour, name)
    else:
        cuts = {value: contour.slice(**{name: value}) for value in np.ravel(values).tolist()}
    if not cuts:
        raise ValueError(f"values must hold at least one value of {name!r}, got none")
    view = canvas(ax, [other for other in contour.names if other != name], x)
    for (value, cut), colour in zip(cuts.items(), ramp(len(cuts)), strict=True):
        label = plain(f"{value:g} {_names.unit(name) or ''}".strip())
        _plane.contours(cut, labels=label, ax=view.ax, legend=False, color=colour, **style)
    show_legend(view.ax)
    cast(Any, view.ax.get_legend()).set_title(plain(name), {"size": "small"})
    view.ax.set_title(f"Slices of {_title(contour, state_hours)}", fontsize="medium")
    return view.ax


def _round_slices(contour: Contour, name: str) -> dict[float, Contour]:
    # The projection's intervals leave out any gap between pieces, where a slice is empty.
    ends = contour.project(name).points[:, 0]
    ticks = np.asarray(MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]).tick_values(ends[0], ends[-1]))
    values = ticks[(np.searchsorted(ends, ticks) % 2 == 1) & ~np.isin(ticks, ends)]
    if len(values) < 2:
        values = ends.reshape(-1, 2).mean(axis=1)
    return {value: contour.slice(**{name: value}) for value in values.tolist()}


def overview(
    contours: Contour | Iterable[Contour],
    data: Any = None,
    *,
    state_hours: float | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Fill a figure with contours of any number of variables.

    Beyond two variables there is a panel for the projection on each pair, and with three also the
    surface of the first method's largest contour.

    Parameters
    ----------
    contours : Contour or iterable of Contour
        All of the same variables.
    data : Record, table or (n, d) array, optional
        Observations to draw underneath. Rows with a missing value are left out.
    state_hours : float, optional
        The duration of a sea state in hours, which gives return periods in place of alphas.
    figure : matplotlib.figure.Figure, optional
        It is resized to suit. By default, a new pyplot figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> ec.plot.overview(contour).savefig("contours.png")
    """
    items = contour_list(contours)
    names = items[0].names
    columns = None if data is None else dict(zip(names, Table(data).columns(names), strict=True))
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    figure.set_layout_engine("constrained")
    if len(names) <= 2:
        figure.set_size_inches(8.0, 5.6)
        _plane.contours(items, columns, state_hours=state_hours, ax=figure.add_subplot())
        return figure
    side = len(names) - 1
    figure.set_size_inches(np.array([4.4 * side + 1.6, 3.8 * side]) * min(1.0, 3 / side))
    for i, j in itertools.combinations(range(len(names)), 2):
        ax = figure.add_subplot(side, side, (j - 1) * side + i + 1)
        shadows = [contour.project(names[i], names[j]) for contour in items]
        _plane.contours(shadows, columns, state_hours=state_hours, legend=False, ax=ax)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right upper", frameon=False)
    figure.suptitle("Projections on each pair of variables")
    if len(names) == 3:
        largest = min((c for c in items if c.method == items[0].method), key=lambda c: c.alpha)
        surface(largest, state_hours=state_hours, ax=figure.add_subplot(2, 2, 2, projection="3d"))
    return figure


def _three(contour: Contour) -> None:
    if not isinstance(contour, Contour):
        raise TypeError(f"contour must be a Contour, got {type(contour).__name__}")
    if contour.n_dim != 3:
        advice = "; slice or project it first" if contour.n_dim > 3 else ""
        raise ValueError(f"contour must have three variables, got {contour.names}{advice}")


def _title(contour: Contour, state_hours: float | None) -> str:
    return f"{title(contour.method)}, {level_text(contour, state_hours)}"
