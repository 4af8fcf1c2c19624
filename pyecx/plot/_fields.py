"""Functions of the variables as layers of a plot: a model's density and a failure surface."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from numpy.typing import ArrayLike

from ecore.types import Array
from pyecx import _checks
from pyecx._arguments import misnamed
from pyecx._columns import numbers
from pyecx.contours.rosenblatt import isorm_contour
from pyecx.errors import AccuracyWarning
from pyecx.models.base import Model
from pyecx.plot._axes import Bounds, canvas, check_bounds, legend_text, show_legend, shown_names

_FAILURE, _FAILURE_EDGE = "#B22222", "#4A1010"


def density(
    model: Model,
    *,
    levels: ArrayLike | None = None,
    bounds: Bounds | None = None,
    colorbar: bool = True,
    x: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the density of a model of two variables in shades of blue, or of one as a curve.

    Parameters
    ----------
    model : Model
    levels : array_like, optional
        The ascending densities between shades, by default eight powers of ten.
    bounds : mapping, optional
        Name -> ``(low, high)``. By default what `ax` shows already, and on fresh axes a box that
        holds all but 1e-4 of the probability.
    colorbar : bool
        Whether to add a colour bar.
    x : str, optional
        The horizontal variable. By default the first, but the period where the first is ``hs``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> ax = ec.plot.density(ec.presets.vanem2012())
    """
    _checks.model(model)
    if model.n_dim > 2:
        raise ValueError(f"model must have one or two variables to be drawn, got {model.names}")
    if levels is not None:
        levels = np.asarray(levels, dtype=float)
        if levels.ndim != 1 or len(levels) < 2 or not (np.diff(levels, prepend=0.0) > 0).all():
            raise ValueError(f"levels must be two or more ascending densities, got {levels}")
    if bounds is None and shown_names(ax) is None:
        box = isorm_contour(model, 1e-4).bounds
        box = box + np.ptp(box, axis=1, keepdims=True) * [-0.05, 0.05]
        bounds = {name: (low, high) for name, (low, high) in zip(model.names, box, strict=True)}
    check_bounds(bounds, model.names)
    view = canvas(ax, model.names, x)
    nodes, points = view.grid(model.names, bounds)
    # The view reaches past the contours, to where a model may well be undefined.
    with np.errstate(all="ignore"):
        values = np.exp(model.maps.logpdf(points)).reshape(nodes[0].shape)
    values = np.where(np.isfinite(values), values, 0.0)
    if model.n_dim == 1:
        view.ax.plot(nodes[0], values, color="0.2", linewidth=1.2, scalex=bounds is not None)
        view.ax.set_ylabel("Probability density")
        view.ax.set_ylim(bottom=0.0, auto=None)
        return view.ax
    if levels is None:
        levels = 10.0 ** (np.floor(np.log10(max(values.max(), 1e-290))) + np.arange(-7, 1))
    shades = view.ax.contourf(
        *nodes,
        np.maximum(values, levels[0] / 100),
        levels=levels,
        norm=LogNorm(),
        colors=mpl.colormaps["Blues"](np.linspace(0.06, 0.62, len(levels))),
        extend="max",
        zorder=0.5,
    )
    if colorbar:
        view.ax.figure.colorbar(shades, ax=view.ax, label="Probability density", format="%.0e")
    return view.ax


def failure_surface(
    response: Callable[..., Any],
    capacity: float,
    *,
    names: Sequence[str] | None = None,
    bounds: Bounds | None = None,
    label: str | None = None,
    x: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the line where a response of two variables equals `capacity`, and shade beyond it.

    Parameters
    ----------
    response : callable
        A NumPy or a scalar function of the two variables. Where it is undefined, nothing is drawn.
    capacity : float
        In the response's unit.
    names : sequence of str, optional
        The variables, in the order of its arguments. By default those of the contours on `ax`,
        polar ones too, or else of `bounds`.
    bounds : mapping, optional
        Name -> ``(low, high)``. Fresh axes need it; others keep their view.
    label : str, optional
        The legend's entry.
    x : str, optional
        The horizontal variable. By default the first, but the period where the first is ``hs``.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> view = {"hs": (0, 15), "tz": (2, 15)}
    >>> ax = ec.plot.failure_surface(lambda hs, tz: hs / tz, 1.0, bounds=view)
    """
    if not callable(response):
        raise TypeError(f"response must be callable, got {type(response).__name__}")
    capacity = _checks.number("capacity", capacity)
    if bounds is None and shown_names(ax) is None:
        raise ValueError("bounds must be given unless ax shows contours already, got None")
    names = tuple(names or shown_names(ax) or bounds or ())
    if len(names) != 2:
        raise ValueError(f"a failure surface is drawn for two variables, got {names}")
    check_bounds(bounds, names)
    if amiss := misnamed("response", response, names):
        warnings.warn(amiss, AccuracyWarning, stacklevel=2)
    view = canvas(ax, names, x)
    nodes, points = view.grid(names, bounds)
    values = np.ma.masked_invalid(_responses(response, points).reshape(nodes[0].shape))
    fails = (values > capacity).filled(False)
    if fails.any():
        view.ax.contourf(*nodes, values, [capacity, np.inf], colors=[_FAILURE], alpha=0.12)
    if fails.any() and (values < capacity).any():
        view.ax.contour(*nodes, values, [capacity], colors=[_FAILURE_EDGE], linestyles="solid")
    if label is None:
        label = f"Response = {capacity:.4g}" + ("" if fails.any() else " (out of view)")
    view.ax.plot([], [], color=_FAILURE_EDGE, label=legend_text(label))
    show_legend(view.ax)
    return view.ax


def _responses(response: Callable[..., Any], points: Array) -> Array:
    """The response at each row, and NaN where it is undefined, as at a negative wave height."""

    def single(*state: float) -> float:
        try:
            return float(response(*state))
        except (ArithmeticError, ValueError):
            return np.nan

    with np.errstate(all="ignore"):
        try:
            values = numbers(response(*points.T.copy()), "response").astype(float)
        except Exception:  # Not a NumPy function; a real fault shows again below.
            values = np.empty(0)
        if values.shape != (len(points),):
            values = np.vectorize(single, otypes=[float])(*points.T)
    if not np.isfinite(values).any():
        raise ValueError("response must be finite somewhere in the view, got no finite value")
    return values
