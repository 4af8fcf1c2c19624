"""The report's pictures, as SVG inside the page."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.style import context

from ecore.types import Array
from pyecx.plot._axes import plain
from pyecx.report._blocks import Picture
from pyecx.report.views import lay_out

BLUE, INK = "#0b6aa2", "#222222"
#: Inches. Two stand side by side on A4 paper, and one fits a telephone.
PANEL = 4.3, 3.3
_STYLE = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 5),
    "grid.alpha": 0.3,
    "legend.fontsize": "small",
    # The viewer draws the text, in whatever script, and the same page comes out of every run.
    "svg.fonttype": "none",
    "svg.hashsalt": "pyecx",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
}


@contextmanager
def style() -> Iterator[None]:
    """A user's matplotlibrc may ask for LaTeX or a font that is not there."""
    with context(["default", _STYLE]):
        yield


def panel(width: float = PANEL[0], height: float = PANEL[1]) -> Axes:
    """Axes with fixed margins: working them out would take longer than drawing."""
    figure = Figure((width, height))
    left, bottom = 0.68 / width, 0.5 / height
    ax = figure.add_axes((left, bottom, 1 - left - 0.15 / width, 1 - bottom - 0.26 / height))
    ax.grid()
    ax.set_axisbelow(True)
    return ax


def picture(drawn: Any, caption: str) -> Picture:
    """Of a figure, or of the figure that holds some axes."""
    figure, image = drawn.figure, io.BytesIO()
    lay_out(figure)
    figure.savefig(image, format="svg", dpi=160, metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
    return Picture(source, caption, *figure.get_size_inches().tolist())


def return_levels(
    label: str, storms: Sequence[Any], model: tuple[Array, Array] | None, size: tuple[float, float]
) -> Axes:
    """Return values against the return period, from storm estimates and from the model."""
    ax = panel(*size)
    if storms:
        periods = [found.return_period for found in storms]
        low, high = np.transpose([found.interval for found in storms])
        ax.fill_between(
            periods, low, high, color=BLUE, alpha=0.15, linewidth=0, label="95 % interval"
        )
        ax.plot(periods, [found.value for found in storms], color=BLUE, label="From storms")
        peaks = np.asarray(getattr(storms[0], "peaks", ()))
        if len(peaks):
            seen = storms[0].years / np.arange(1, len(peaks) + 1)
            shown = seen >= periods[0]
            ax.plot(
                seen[shown], peaks[shown], "o", color=INK, markersize=2.5, label="Observed storms"
            )
    if model is not None:
        ax.plot(*model, "--", color="0.35", linewidth=1.3, label="From the model")
    ax.set(xscale="log", xlabel="Return period (years)", ylabel=plain(label))
    ax.xaxis.set_major_formatter(ticker.FuncFormatter(lambda years, _: f"{years:,.10g}"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    ax.margins(x=0)
    ax.legend(loc="upper left", frameon=False)
    return ax


def wave_rose(shares: Array, labels: Sequence[str]) -> Figure:
    """Per cent of sea states, (sectors, classes of height). The first sector is north."""
    figure = Figure((5.4, 3.9))
    ax: Any = figure.add_axes((0.05, 0.08, 0.62, 0.84), projection="polar")
    ax.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    angles = np.linspace(0, 2 * np.pi, len(shares), endpoint=False)
    # One outline for each class is far quicker to draw than a bar for each sector.
    arcs = (angles[:, None] + np.array([-1, *np.linspace(-1, 1, 5), 1]) * 0.45 * angles[1]).ravel()
    colours = colormaps["viridis_r"](np.linspace(0.05, 1, len(labels)))
    stacked = list(zip(np.cumsum(shares, axis=1).T, colours, labels, strict=True))
    for reach, colour, label in stacked[::-1]:
        ax.fill(
            arcs,
            np.outer(reach, [0, 1, 1, 1, 1, 1, 0]).ravel(),
            color=colour,
            linewidth=0,
            label=label,
        )
    ax.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    ax.yaxis.set_major_locator(ticker.MaxNLocator(4))
    ax.yaxis.set_major_formatter(
        ticker.FuncFormatter(lambda share, _: f"{share:g} %" if share else "")
    )
    ax.set(rlabel_position=np.degrees(angles[shares.sum(axis=1).argmax()]) + 202, ylim=(0, None))
    ax.tick_params(axis="y", labelsize="small")
    figure.legend(loc="center right", frameon=False, title="hs (m)")
    return figure


def transfer_function(frequency: Array, lines: dict[str, Array], label: str) -> Axes:
    ax = panel()
    for name, amplitude in lines.items():
        ax.plot(frequency, amplitude, linewidth=1.4, label=name or None)
    # Beyond 3 rad/s the sea has next to no energy.
    end = min(frequency[-1], 3.0) if frequency[0] < 1 else frequency[-1]
    ax.set(xlabel="Wave frequency (rad/s)", ylabel=plain(label), xlim=(0, end), ylim=(0, None))
    if any(lines):
        ax.legend(loc="upper right", frameon=False)
    return ax


def by_heading(headings: Sequence[float], lines: dict[str, list[float]], label: str) -> Axes:
    ax = panel()
    for name, values in lines.items():
        ax.plot(headings, values, "o-", markersize=2.5, linewidth=1.2, label=name)
    ax.set(xlabel="Heading (deg); 180 is a head sea", ylabel=plain(label), ylim=(0, None))
    ax.xaxis.set_major_locator(ticker.MaxNLocator(8, steps=[1, 1.5, 3, 4.5, 9, 10]))
    ax.legend(frameon=False)
    return ax
