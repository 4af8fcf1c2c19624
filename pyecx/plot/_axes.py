"""Axes, their labels, and which variable runs along which."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from ecore.types import Array
from pyecx import _names

Bounds = Mapping[str, tuple[float, float]]

_PERIODS = ("tz", "tp", "te")
_GRID_NODES = 301


def plain(text: str) -> str:
    """``text`` as Matplotlib must be given it to show it letter for letter."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    if mpl.rcParams["text.usetex"]:
        return "".join(rf"\char{ord(c)}{{}}" if c in "#$%&\\^_{}~" else c for c in text)
    return text.replace("$", r"\$") if mpl.rcParams["text.parse_math"] else text


def legend_text(text: str) -> str:
    """`plain` text that a legend lists even if it starts with an underscore."""
    return plain(" " + text if text.startswith("_") else text)


def axis_label(name: str) -> str:
    """A variable's description and unit if its name is a standard one, and else the name."""
    return plain(_names.label(name))


def new_axes(ax: Axes | None, projection: str = "rectilinear") -> Axes:
    """``ax`` if it has this projection, or for None the axes of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a Matplotlib Axes, got {type(ax).__name__}")
    if ax.name != projection:
        raise ValueError(f"ax must have the {projection!r} projection, got {ax.name!r}")
    return ax


def show_legend(ax: Axes) -> None:
    """List whatever has a label so far, so that layers add up."""
    if not ax.get_legend_handles_labels()[0]:
        return
    place: dict[str, Any] = {"loc": "best", "framealpha": 0.85}
    if ax.name == "polar":
        place = {"loc": "upper left", "bbox_to_anchor": (1.06, 1.0), "frameon": False}
    ax.legend(fontsize="small", **place)


@dataclass(frozen=True)
class Canvas:
    """Axes that show the variables ``names``, the first along the horizontal or the x axis."""

    ax: Axes
    names: tuple[str, ...]

    def place(self, points: Array, names: Sequence[str]) -> tuple[Array, ...]:
        """The axes' coordinates of ``points``, whose columns are ``names``."""
        columns = tuple(points[:, names.index(name)] for name in self.names)
        if self.ax.name != "polar":
            return columns
        x, y = columns
        return np.arctan2(y, x) % (2 * np.pi), np.hypot(x, y)

    def grid(self, names: Sequence[str], bounds: Bounds | None) -> tuple[list[Array], Array]:
        """Nodes over ``bounds`` or the view: as the axes' coordinates, and as rows of ``names``."""
        if self.ax.name == "polar":
            reach = self.ax.get_ylim()[1]
            limits = [(0.0, 2 * np.pi), (1e-9 * reach, reach)]
        elif bounds is None:
            limits = [self.ax.get_xlim(), self.ax.get_ylim()][: len(names)]
        else:
            limits = [bounds[name] for name in self.names]
        nodes = list(np.meshgrid(*(np.linspace(*limit, _GRID_NODES) for limit in limits)))
        columns = nodes
        if self.ax.name == "polar":
            columns = [nodes[1] * np.cos(nodes[0]), nodes[1] * np.sin(nodes[0])]
        return nodes, np.column_stack([columns[self.names.index(n)].ravel() for n in names])


def check_bounds(bounds: Bounds | None, names: Sequence[str]) -> None:
    """Raise unless ``bounds`` is None or has an interval for each name."""
    for name in () if bounds is None else names:
        pair = np.asarray(bounds.get(name, ()) if isinstance(bounds, Mapping) else (), dtype=float)
        if pair.shape != (2,) or not np.isfinite(pair).all() or pair[0] >= pair[1]:
            raise ValueError(f"bounds must map {name!r} to finite (low, high), got {bounds!r}")


# For each Axes: its variables in the order first given, and in the order of its axes.
_SHOWN: WeakKeyDictionary[Axes, tuple[tuple[str, ...], tuple[str, ...]]] = WeakKeyDictionary()


def shown_names(ax: Axes | None) -> tuple[str, ...] | None:
    """The variables that ``ax`` shows already, in the order of their model or contour."""
    return _SHOWN[ax][0] if isinstance(ax, Axes) and ax in _SHOWN and ax.has_data() else None


def canvas(ax: Axes | None, names: Sequence[str], x: str | None = None) -> Canvas:
    """Labelled axes for one or two variables, with ``x`` along the horizontal.

    By default the axes stay as an earlier layer had them. On fresh axes the first variable is
    the horizontal one, except that a wave period always is, as is the custom.
    """
    names = tuple(names)
    if x is not None and x not in names:
        raise ValueError(f"x must be one of {names}, got {x!r}")
    if not (isinstance(ax, Axes) and ax.name == "polar" and len(names) == 2):
        ax = new_axes(ax)
    shown = shown_names(ax)
    if shown is not None and set(shown) != set(names) and x is None:
        raise ValueError(
            f"ax shows {shown}, not {names}; to draw there anyway, name the horizontal one with x="
        )
    if set(shown or ()) == set(names):
        order = _SHOWN[ax][1]
        if x not in (None, order[0]):
            raise ValueError(f"ax already has {order[0]!r} along the horizontal, got x={x!r}")
        return Canvas(ax, order)
    if x is None:
        x = names[-1] if names[0] == "hs" and names[-1] in _PERIODS else names[0]
    order = (x, *(name for name in names if name != x))
    _SHOWN[ax] = names, order
    if ax.name != "polar":
        ax.set_xlabel(axis_label(x))
        if len(order) == 2:
            ax.set_ylabel(axis_label(order[1]))
    return Canvas(ax, order)
