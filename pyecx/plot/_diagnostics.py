"""How well a model fits its data, and the confidence band round a contour."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from pyecx import _checks, _names
from pyecx.contours import methods
from pyecx.plot._axes import axis_label, canvas, plain, show_legend

if TYPE_CHECKING:
    from pyecx.distributions.base import Distribution
    from pyecx.fitting import SliceEstimates
    from pyecx.fitting.observations import Observations
    from pyecx.models.base import Model
    from pyecx.storms import StormBand
    from pyecx.trust import Band

_DATA, _MODEL = "#0072b2", "#222222"


def diagnostics(
    model: Model, data: Any, *, weights: ArrayLike | str | None = None, figure: Figure | None = None
) -> Figure:
    """Show how well a model fits observations.

    Each variable has a marginal Q-Q plot. A conditional one also has its dependence curves over
    their slice estimates or, in a fitted model without curves, its quantiles given the variable
    before it.

    Parameters
    ----------
    model : Model
        Fitted or not.
    data : Record, table or array
        As for `fit`. It need not be what the model was fitted to.
    weights : array or str, optional
        As for `fit`.
    figure : matplotlib.figure.Figure, optional
        It is resized to hold the panels. By default, a new pyplot figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pyecx as ec
    >>> from matplotlib.figure import Figure
    >>> record = ec.presets.example_record(years=2)
    >>> model = ec.fit(record, "omae2020-hs-tz")
    >>> len(ec.plot.diagnostics(model, record, figure=Figure()).axes)
    4
    """
    from pyecx.fitting.observations import observe
    from pyecx.fitting.uneven import evened
    from pyecx.trust.comparison import (
        LEVELS,
        conditional_quantiles,
        quantile_pairs,
        slice_estimates,
    )

    _checks.model(model)
    if figure is not None and not isinstance(figure, Figure):
        raise TypeError(f"figure must be a Matplotlib Figure, got {type(figure).__name__}")
    observations = evened(observe(data, model.names, weights=weights))[0]
    pairs, estimates = quantile_pairs(model, observations), slice_estimates(model, observations)
    variables = getattr(model, "variables", {})
    curves = {
        name: [key for key, value in distribution.parameters.items() if callable(value)]
        for name, distribution in variables.items()
    }
    spreads = {}
    if getattr(model, "structure", None) and not any(curves.values()):
        spreads = conditional_quantiles(model, observations)
        curves = {name: ["quantiles"] for name in spreads}
    rows = [[(name, key) for key in (None, *curves.get(name, ()))] for name in model.names]
    if sum(map(len, rows)) <= 4:
        panels = [panel for row in rows for panel in row]
        panels.sort(key=lambda panel: panel[1] is not None)
        rows = [panels[:2], panels[2:]] if len(panels) == 4 else [panels]

    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    width = max(map(len, rows))
    figure.set_size_inches(4.0 * width, 3.4 * len(rows))
    figure.set_layout_engine("constrained")
    for i, row in enumerate(rows):
        for j, (name, key) in enumerate(row):
            ax = figure.add_subplot(len(rows), width, i * width + j + 1)
            if key is None:
                _quantiles(ax, name, *pairs[name])
            elif spreads:
                _spread(ax, name, model.names[model.names.index(name) - 1], LEVELS, *spreads[name])
            else:
                _dependence(ax, name, variables[name], key, estimates.get(name), observations)
            ax.grid(alpha=0.25)
    return figure


def _quantiles(ax: Axes, name: str, modelled: np.ndarray, observed: np.ndarray) -> None:
    ax.plot(modelled, observed, "o", color=_DATA, markersize=3, markeredgewidth=0)
    ax.axline((observed[0],) * 2, slope=1, color=_MODEL, linewidth=1)
    unit = f" ({_names.unit(name)})" if _names.unit(name) else ""
    ax.set_title(plain(f"Q-Q plot of {name}"))
    ax.set(xlabel=f"Model quantile{unit}", ylabel=f"Observed quantile{unit}")


def _spread(
    ax: Axes,
    name: str,
    parent: str,
    levels: tuple[float, ...],
    modelled: np.ndarray,
    observed: np.ndarray,
) -> None:
    ax.plot(modelled[:, 0], modelled[:, 1:], color=_MODEL, linewidth=1.5)[0].set_label("Model")
    points = ax.plot(observed[:, 0], observed[:, 1:], "o", color=_DATA, markersize=4)
    points[0].set_label("Observed")
    ax.set_title(plain(f"{', '.join(f'{100 * p:g}' for p in levels)} % quantiles of {name}"))
    ax.set(xlabel=axis_label(parent), ylabel=axis_label(name))
    show_legend(ax)


def _dependence(
    ax: Axes,
    name: str,
    distribution: Distribution,
    key: str,
    estimates: SliceEstimates | None,
    data: Observations,
) -> None:
    parameter = distribution.parameters[key]
    parent = getattr(parameter, "on", None) or distribution.given[0]
    x = np.linspace(data.columns[parent].min(), data.columns[parent].max(), 200)
    # A function of several parents is drawn with the others at their medians.
    parents = [
        x if other == parent else np.full_like(x, np.median(data.columns[other]))
        for other in distribution.given
    ]
    y = np.broadcast_to(distribution.parameter_values(*parents)[key], x.shape)
    ax.plot(x, y, color=_MODEL, linewidth=1.5, label="Model")
    if estimates is not None:
        points = estimates.positions[parent], estimates.parameters[key]
        ax.plot(*points, "o", color=_DATA, markersize=4, label="Slice estimates")
    ax.set_title(plain(f"{key} of {name} ({type(distribution).__name__})"))
    ax.set(xlabel=axis_label(parent), ylabel=key)
    show_legend(ax)


def band(
    band: Band | StormBand, *, x: str | None = None, ax: Axes | None = None, **style: Any
) -> Axes:
    """Shade the confidence band of a contour in two variables.

    Parameters
    ----------
    band : Band or StormBand
        From `bootstrap`, or from the ``band`` method of a Direct-IFORM contour.
    x : str, optional
        The variable along the horizontal.
    ax : matplotlib.axes.Axes, optional
        By default, new pyplot axes.
    **style
        For Matplotlib's ``PathPatch``: ``color``, ``alpha``, ``label`` and so on.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pyecx as ec
    >>> from matplotlib.figure import Figure
    >>> band = ec.bootstrap(ec.presets.example_record(years=2), "pca", 1e-4, n_refits=10)
    >>> len(ec.plot.band(band, ax=Figure().add_subplot()).patches)
    1
    """
    from pyecx.storms import StormBand
    from pyecx.trust import Band

    if not isinstance(band, Band | StormBand):
        raise TypeError(
            "band must be one result of bootstrap or of a contour's band(), "
            f"got {type(band).__name__}"
        )
    # Reversed, the inner rings cut holes in the outer ones.
    rings = band.outer + [ring[::-1] for ring in band.inner]
    view = canvas(ax, band.names, x)
    outlines = (np.column_stack(view.place(np.vstack([r, r[:1]]), band.names)) for r in rings)
    defaults: dict[str, Any] = {"alpha": 0.25, "zorder": 1.5}
    defaults["label"] = f"{100 * band.level:g} % band, {methods.title(band.contour.method)}"
    if not {"color", "facecolor", "fc"} & style.keys():
        defaults["facecolor"] = _DATA
    if not {"linewidth", "lw"} & style.keys():
        defaults["linewidth"] = 0
    path = Path.make_compound_path(*(Path(outline, closed=True) for outline in outlines))
    view.ax.add_patch(PathPatch(path, **defaults | style))
    view.ax.autoscale_view()
    show_legend(view.ax)
    return view.ax
