"""Section 3: the marginal exceedance probability of a contour's largest values (Figs. 6 to 16)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

import pyecx as ec
from bench.paper import models
from bench.paper.layout import TOTAL, finish, panels
from bench.paper.models import Array

_SHAPE = "Weibull shape $k$"
_VALUE_RATIO = r"$c_{\alpha_t} \,/\, x_{\alpha_t}$"
_PROBABILITY_RATIO = r"$\alpha_t \,/\, Q(c_{\alpha_t})$"
_ORDERS = {"x2 given x1": ("x1", "x2"), "x1 given x2": ("x2", "x1")}


def figure_06() -> Figure:
    figure, (left, right) = panels(
        "Fig. 6. IFORM at alpha = 0.001, in both orders of conditioning", 2
    )
    model, alpha = models.two_normals(), 1e-3
    ec.plot.density(model, bounds={"x1": (-8, 8), "x2": (-8, 8)}, ax=left)
    for (label, order), colour in zip(_ORDERS.items(), ("C0", "C3"), strict=True):
        contour = ec.iform_contour(model, alpha, order=order)
        ec.plot.contours(contour, labels=label, color=colour, ax=right)
    # The model is symmetric about the origin, so the lower quantiles mirror the upper ones.
    for name, draw in zip(model.names, (right.axvline, right.axhline), strict=True):
        value = ec.return_value(model, name, alpha).value
        for sign in (1, -1):
            line = draw(sign * value, color="0.3", linestyle=":", linewidth=1)
    line.set_label("Marginal quantiles")
    right.set(xlim=(-8, 8), ylim=(-8, 8))
    right.legend(fontsize="small", loc="lower right", framealpha=1.0)
    return figure


def figure_07() -> Figure:
    figure, (left, right) = panels("Fig. 7. IFORM given x1 (solid) and given x2 (dashed)", 2)
    model, alphas = models.weibull_normal(), [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
    ec.plot.density(model, bounds={"x1": (0, 2.6), "x2": (-3.5, 4)}, ax=left)
    ec.plot.contours(ec.iform_contour(model, alphas), ax=right)
    swapped = ec.iform_contour(model, alphas, order=("x2", "x1"))
    ec.plot.contours(swapped, labels=[""] * len(alphas), linestyle="--", ax=right)
    for side in ("lower", "upper"):
        for quantile in ec.return_value(model, "x2", [1e-1, 1e-5], side=side):
            line = right.axhline(quantile.value, color="0.3", linestyle=":", linewidth=1)
    line.set_label("x2 quantiles")
    right.set(xlim=(0, 2.6), ylim=(-3.5, 4))
    right.legend(fontsize="small", loc="lower right", framealpha=1.0)
    return figure


def figure_08() -> Figure:
    figure, (ax,) = panels("Fig. 8. Total over marginal exceedance probability, ISORM")
    total = np.geomspace(1e-7, 0.4, 100)
    for n in range(1, 6):
        ax.loglog(total, total / ec.total_to_marginal(total, n), label=f"$n$ = {n}")
    finish(ax, xlabel=TOTAL, ylabel=r"$\alpha_t \,/\, \alpha_{m,1}$")
    return figure


def figure_09() -> Figure:
    figure, (left, right) = panels("Fig. 9. The Weibull distribution of unit scale", 2)
    x = np.linspace(1e-6, 14, 1400)
    for shape in (1.0, 1.5, 2.0, 3.0, 5.0):
        weibull = ec.Weibull(1.0, shape)
        left.plot(x, weibull.pdf(x), label=f"$k$ = {shape:g}")
        right.semilogy(x, weibull.sf(x), label=f"$k$ = {shape:g}")
    finish(left, xlabel="$x$", ylabel="Probability density", xlim=(0, 3), ylim=(0, 2))
    finish(right, xlabel="$x$", ylabel="Exceedance probability", xlim=(0, 14), ylim=(1e-6, 1))
    return figure


def figure_10() -> Figure:
    figure, (ax,) = panels("Fig. 10. A 50-year ISORM contour's largest value over the return value")
    alpha = ec.exceedance_probability(return_period=50, state_hours=3)
    shapes = np.linspace(1, 5, 41)
    for n in range(1, 6):
        tails = np.array([ec.total_to_marginal(alpha, n), alpha])
        largest, returned = np.transpose([ec.Weibull(1.0, k).isf(tails) for k in shapes])
        ax.plot(shapes, largest / returned, label=f"$n$ = {n}")
    finish(ax, xlabel=_SHAPE, ylabel="$c_{50} \\,/\\, x_{50}$")
    return figure


def figure_11() -> Figure:
    figure, axes = panels("Fig. 11. HD contours of triangular densities, alpha = 0.1", 3)
    for ax, mode in zip(axes, (0.0, 0.5, 1.0), strict=True):
        model = ec.HierarchicalModel({"x1": stats.triang(mode)})
        ec.plot.density(model, bounds={"x1": (-0.1, 1.1)}, ax=ax)
        _mark_quantile(ax, model, 0.1)
        ec.plot.contours(ec.hd_contour(model, 0.1), labels="HD contour", linestyle="--", ax=ax)
        ax.set_ylim(0, 2.8)
        ax.legend(fontsize="small", loc="upper center", framealpha=1.0)
    return figure


def figure_12() -> Figure:
    title = "Fig. 12. HD contours of one Weibull variable"
    return _against_shape(title, models.weibull_and, 10.0)


def figure_13() -> Figure:
    title = "Fig. 13. HD contours at alpha = 0.1, with x2 (a) uniform and (b) normal"
    figure, axes = panels(title, 2)
    levels = np.geomspace(1e-3, 0.3, 11)
    for ax, second in zip(axes, (ec.Uniform(-3.0, 3.0), ec.Normal(0.0, 1.0)), strict=True):
        model = models.weibull_and(1.0, second)
        ec.plot.density(model, levels=levels, bounds={"x1": (-0.2, 5), "x2": (-3.4, 3.4)}, ax=ax)
        _mark_quantile(ax, model, 0.1)
        ec.plot.contours(ec.hd_contour(model, 0.1), labels="HD contour", linestyle="--", ax=ax)
    return figure


def figure_14() -> Figure:
    title = "Fig. 14. HD contours of a Weibull and an independent normal variable"
    return _against_shape(title, lambda shape: models.weibull_and(shape, ec.Normal(0.0, 1.0)), 5.0)


def figure_15() -> Figure:
    figure, (left, right) = panels("Fig. 15. HD contours of the sea state model", 2)
    ec.plot.contours(ec.hd_contour(models.sea_states(), 10.0 ** -np.arange(1, 8)), ax=left)
    shapes = (1.0, 1.5, 2.0, 2.5, 3.0)
    contours = [ec.hd_contour(models.sea_states(shape), 1e-5) for shape in shapes]
    labels = [f"Weibull shape {shape:g}" for shape in shapes]
    ec.plot.contours(contours, labels=labels, ax=right)
    right.set_title(r"$\alpha_t = 10^{-5}$", fontsize="medium")
    return figure


def figure_16() -> Figure:
    figure, axes = panels("Fig. 16. The largest wave height on HD contours of sea states", 2)
    alphas = np.geomspace(1e-7, 1e-1, 13)
    for shape in (1.0, 1.5, 2.0, 2.5, 3.0):
        for ax, ratio in zip(axes, hd_ratios(models.sea_states(shape), alphas), strict=True):
            ax.semilogx(alphas, ratio, label=f"$k$ = {shape:g}")
    finish(axes[0], xlabel=TOTAL, ylabel=_VALUE_RATIO)
    finish(axes[1], xlabel=TOTAL, ylabel=_PROBABILITY_RATIO)
    return figure


def hd_ratios(model: ec.HierarchicalModel, alphas: Array) -> Array:
    """For the first variable on each HD contour: c / x in one row, alpha / Q(c) in the other."""
    marginal = model.variables[model.names[0]]
    largest = np.array([contour.bounds[0, 1] for contour in ec.hd_contour(model, alphas)])
    return np.array([largest / marginal.isf(alphas), alphas / marginal.sf(largest)])


def _against_shape(
    title: str, model_of: Callable[[float], ec.HierarchicalModel], last: float
) -> Figure:
    figure, axes = panels(title, 2)
    shapes = np.geomspace(1, last, round(3 * last))
    alphas = 10.0 ** -np.arange(1, 7)
    ratios = np.stack([hd_ratios(model_of(shape), alphas) for shape in shapes], axis=-1)
    for ax, curves, label in zip(axes, ratios, (_VALUE_RATIO, _PROBABILITY_RATIO), strict=True):
        for power, curve in enumerate(curves, start=1):
            ax.plot(shapes, curve, label=rf"$\alpha_t = 10^{{-{power}}}$")
        finish(ax, xlabel=_SHAPE, ylabel=label)
    return figure


def _mark_quantile(ax: Axes, model: ec.Model, alpha: float) -> None:
    value = ec.return_value(model, "x1", alpha).value
    ax.axvline(value, color="black", linewidth=1.2, label="Marginal quantile")
