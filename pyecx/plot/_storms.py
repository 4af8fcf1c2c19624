"""How well the tails of a Direct-IFORM contour fit their storms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ecore.types import Array
from pyecx import _checks, _names
from pyecx.plot._axes import plain

if TYPE_CHECKING:
    from pyecx.storms import StormContour

_DATA, _FIT = "#0072b2", "#222222"
_INTERVAL = (0.025, 0.975)
_SHADE: dict[str, Any] = {"color": _FIT, "alpha": 0.12, "linewidth": 0, "label": "95 % interval"}
#: The angles of the tails that are drawn: each variable's top, both together, and opposed.
_SIDES = (0, 45, 90, 315)


def storm_diagnostics(
    contour: StormContour,
    *,
    variables: Sequence[str] | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Four tail fits, over the threshold, the shape and the return value in every direction.

    Directions go round the plane of two variables, each in units of its standard deviation.

    Parameters
    ----------
    contour : StormContour
        A result of `direct_iform_contour`.
    variables : (str, str), optional
        The plane's variables, which lie at 0 and at 90 degrees. By default the first two.
    figure : matplotlib.figure.Figure, optional
        Where to draw. It is resized. By default, a new pyplot figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.direct_iform_contour(ec.presets.example_record(years=5), return_period=10)
    >>> len(ec.plot.storm_diagnostics(contour).axes)
    7
    """
    from pyecx.storms import StormContour

    if not isinstance(contour, StormContour):
        raise TypeError(
            f"contour must be one result of direct_iform_contour, not a slice, a projection or "
            f"another contour, got {type(contour).__name__}"
        )
    if figure is not None and not isinstance(figure, Figure):
        raise TypeError(f"figure must be a Matplotlib Figure, got {type(figure).__name__}")
    names = _checks.variable_names(
        contour.names[:2] if variables is None else variables, "variables"
    )
    if len(names) != 2:
        raise ValueError(f"variables must be two of {', '.join(contour.names)}, got {names}")
    plane = [_checks.column(name, contour.names, "variables") for name in names]
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    figure.set_size_inches(12.5, 6.8)
    figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(2, 1)
    upper, lower = grid[0].subgridspec(1, len(_SIDES)), grid[1].subgridspec(1, 3)
    tails = [figure.add_subplot(upper[i]) for i in range(len(_SIDES))]
    for ax, angle in zip(tails, _SIDES, strict=True):
        _tail(ax, contour, plane, angle)
    _by_direction([figure.add_subplot(lower[i]) for i in range(3)], contour, plane)
    for ax in figure.axes:
        ax.grid(alpha=0.25)
    tails[0].legend(fontsize="small", loc="upper left")
    return figure


def _directions(contour: StormContour, plane: list[int], angles: Array) -> Array:
    """Vectors that project on these angles in standardised variables."""
    vectors = np.zeros((len(angles), contour.n_dim))
    vectors[:, plane] = np.column_stack([np.cos(np.radians(angles)), np.sin(np.radians(angles))])
    return np.asarray(vectors.round(15) / contour._polytope.widths)


def _tail(ax: Axes, contour: StormContour, plane: list[int], angle: int) -> None:
    """The storms and the fit against return period, in the unit of the leading variable."""
    analysis, vector = contour._analysis, _directions(contour, plane, np.array([angle]))
    lead, other = plane if vector[0, plane[0]] else plane[::-1]
    vector = vector / vector[0, lead]
    first = analysis.tails(vector, [contour.return_period])
    count = max(int(first.n_storms[0]), 1)
    longest = 2 * max(contour.return_period, contour.years)
    periods = np.geomspace(contour.years / count, longest, 24)
    tails = analysis.tails(vector, periods.tolist(), fractiles=_INTERVAL)
    peaks = analysis.series.descending_peaks(vector[0])[:count]
    seen = contour.years / np.arange(1, count + 1) * (count + 1) / count

    ax.plot(seen, peaks, "o", color=_DATA, markersize=3.5, markeredgewidth=0, label="Storms")
    ax.plot(periods, tails.levels[0], color=_FIT, linewidth=1.4, label="Fit")
    ax.fill_between(periods, *tails.intervals[0].T, **_SHADE)
    ax.axvline(contour.return_period, color=_FIT, linewidth=0.8, linestyle=":")
    label, weight = contour.names[lead], vector[0, other]
    unit = _names.unit(label)
    if weight:
        sign = "+" if weight > 0 else "\N{MINUS SIGN}"
        label += f" {sign} {abs(weight):.3g} {contour.names[other]}"
    ax.set(xscale="log", xlabel="Return period (years)")
    ax.set_ylabel(plain(f"{label} ({unit})" if unit else label))
    ax.set_title(f"{angle}\N{DEGREE SIGN}: {count} storms, shape {tails.shapes[0]:.2f}")
    ax.xaxis.set_major_locator(LogLocator())
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def _by_direction(axes: list[Axes], contour: StormContour, plane: list[int]) -> None:
    analysis, angles = contour._analysis, np.arange(0.0, 361.0, 2.0)
    vectors = _directions(contour, plane, angles)
    tails = analysis.tails(vectors, [contour.return_period], fractiles=_INTERVAL)
    centre = vectors @ analysis.series.x.mean(axis=1)
    threshold, shape, value = axes
    threshold.plot(angles, tails.thresholds - centre, color=_FIT, linewidth=1.4)
    threshold.set(title="Threshold", ylabel="Standard deviations from the mean")
    shape.axhline(0, color="0.6", linewidth=0.8)
    shape.plot(angles, tails.shapes, color=_FIT, linewidth=1.4)
    shape.set(title="Shape", ylabel="Generalised Pareto shape")
    value.plot(angles, tails.levels[:, 0] - centre, color=_FIT, linewidth=1.4, label="Fit")
    value.plot(angles, tails.largest - centre, color=_DATA, linewidth=1, label="Largest storm")
    value.fill_between(angles, *(tails.intervals[:, 0].T - centre), **_SHADE)
    value.set(title=f"{contour.return_period:g}-year value", ylabel=threshold.get_ylabel())
    value.legend(fontsize="small")
    first, second = (contour.names[j] for j in plane)
    sides = (f"high {first}", f"high {second}", f"low {first}", f"low {second}", "")
    ticks = range(0, 361, 90)
    labels = [
        f"{tick}\N{DEGREE SIGN}\n{plain(side)}" for tick, side in zip(ticks, sides, strict=True)
    ]
    for ax in axes:
        ax.set_xticks(ticks, labels)
        ax.set(xlim=(0, 360), xlabel="Direction")
