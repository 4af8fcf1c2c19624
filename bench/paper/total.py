"""Section 4: the total probability outside IFORM and DS contours (Figs. 17 and 18)."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

import pyecx as ec
from bench.paper import models
from bench.paper.layout import MARGINAL, finish, panels, table
from bench.paper.models import Array

N_SAMPLES = 10**8
#: For each number of variables: the default count of DS directions, and a larger one.
_DIRECTIONS = {2: (360,), 3: (1000, 4000), 4: (2000, 8000)}
_RATIO = r"$\alpha_t \,/\, \alpha_m$"


def figure_17() -> Figure:
    figure, (ax,) = panels("Fig. 17. Total over marginal exceedance probability, IFORM")
    marginal = np.geomspace(1e-7, 0.499, 100)
    for n in range(1, 6):
        ax.loglog(marginal, ec.marginal_to_total(marginal, n) / marginal, label=f"$n$ = {n}")
    finish(ax, xlabel=MARGINAL, ylabel=_RATIO)
    return figure


def even_angles(count: int) -> Array:
    """Directions at even angles in the variables' own units, as the paper takes them."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def figure_18(n_samples: int = N_SAMPLES) -> Figure:
    """As in the paper, one sample gives the DS contours and the counts outside them.

    The curves have no sampling noise. They show that DS falls below IFORM at small alpha only
    because 360 directions are too few along the contour's flat lower edge.
    """
    figure, (ax,) = panels("Fig. 18. Total over marginal exceedance probability, DS and IFORM")
    model, decades = ec.presets.vanem2012(), round(np.log10(n_samples / 100))
    alphas = np.logspace(-decades, -1, 2 * decades - 1)
    ax.plot(alphas, ec.marginal_to_total(alphas, 2) / alphas, label="IFORM (eq. 17)")
    for count, dashes in ((360, "-"), (2880, "--")):
        contours = ec.ds_contour(model, alphas, directions=even_angles(count))
        ratios = [ec.total_exceedance(c, model).value / c.alpha for c in contours]
        ax.plot(alphas, ratios, dashes, color="C1", label=f"DS by quadrature, {count:,} directions")
    sample, alphas = model.sample(n_samples, seed=1), alphas[::2]
    contours = [ec.ds_contour(sample, alpha, directions=even_angles(360)) for alpha in alphas]
    counted = [ec.total_exceedance(contour, sample) for contour in contours]
    ax.errorbar(
        alphas,
        [total.value for total in counted] / alphas,
        [total.error for total in counted] / alphas,
        fmt="o",
        color="black",
        markersize=4,
        label=f"DS of {n_samples:,} samples, 360 directions",
    )
    finish(ax, xlabel=MARGINAL, ylabel=_RATIO, xscale="log")
    return figure


def table_beyond_two() -> str:
    """Section 4.2 expects DS to keep about IFORM's ratio in more dimensions, but does not test it.

    For normal variables the two ratios are equal in theory, so that column shows how much is due
    to the finite number of directions and samples.
    """
    alpha, rows = 1e-5, []
    for n_dim, counts in _DIRECTIONS.items():
        iform = ec.marginal_to_total(alpha, n_dim) / alpha
        for count in counts:
            row = [str(n_dim), f"{count:,}", f"{iform:.1f}"]
            for model in (models.normals(n_dim), models.wind_and_waves(n_dim)):
                contour = ec.ds_contour(model, alpha, directions=count, seed=1)
                ratio = ec.total_exceedance(contour, model, rtol=1e-2).value / alpha
                row += [f"{ratio:.1f}", f"{ratio / iform:.2f}"]
            rows.append(row)
    header = ["Variables", "Directions", "IFORM", "DS, normal", "/ IFORM", "DS, skewed", "/ IFORM"]
    title = f"Section 4.2. Total over marginal exceedance probability at alpha = {alpha:g}"
    return table(title, header, rows)
