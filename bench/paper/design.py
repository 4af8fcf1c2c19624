"""Section 5: what the choice of contour does to a design (Tables 1 to 4, Figs. 19 to 21 and 23)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pyecx as ec
from bench.paper import models
from bench.paper.layout import panels, table
from bench.paper.models import Array

Response = Callable[[Array, Array], Array]

_ALL = "All sea states"
# As printed in the paper. Tables 1 to 3: the response, its sea state and, in 3, Pf / alpha.
_TABLE_1 = {
    "IFORM": ("14.51", "15.0, 17.6"),
    "DS": ("14.55", "15.0, 17.7"),
    "ISORM": ("18.23", "17.1, 18.8"),
    "HD": ("17.13", "16.6, 18.4"),
    _ALL: ("14.53", ""),
}
_TABLE_2 = {
    "IFORM": ("16.57", "15.2, 17.4"),
    "DS": ("16.63", "15.2, 17.5"),
    "ISORM": ("20.47", "17.0, 18.9"),
    "HD": ("19.10", "16.6, 18.4"),
    _ALL: ("17.00", ""),
}
_TABLE_3 = {
    "IFORM": ("10.33", "5.8, 91", "1.80"),
    "DS": ("10.20", "8.6, 311", "2.28"),
    "ISORM": ("12.37", "7.0, 91", "0.05"),
    "HD": ("11.49", "9.7, 311", "0.23"),
    _ALL: ("10.7", "", "1"),
}
_TABLE_4 = {
    "IFORM": ("9.16", "1.16"),
    "DS": ("about 9", "1.11"),
    "ISORM": ("1", "0.11"),
    "HD": ("1", "0.07"),
}


@dataclass(frozen=True)
class Site:
    """A model with its four contours at one return period."""

    model: ec.Model
    state_hours: float
    alpha: float
    contours: dict[str, ec.Contour]

    def failure_ratio(self, response: Response, capacity: float) -> float:
        return ec.failure_probability(self.model, response, capacity).value / self.alpha


def _site(model: ec.Model, years: float, state_hours: float) -> Site:
    alpha = ec.exceedance_probability(return_period=years, state_hours=state_hours)
    contours = {
        "IFORM": ec.iform_contour(model, alpha),
        "DS": ec.ds_contour(model, alpha),
        "ISORM": ec.isorm_contour(model, alpha),
        "HD": ec.hd_contour(model, alpha),
    }
    return Site(model, state_hours, alpha, contours)


@cache
def sea() -> Site:
    """Examples 1 and 2. The paper does not say so, but their values are those of 6-hour states."""
    return _site(models.sea_states(period="tp"), years=50, state_hours=6)


@cache
def directional() -> Site:
    """Example 3."""
    model = ec.cartesian(ec.presets.mackay2021_directional(), radius="hs", angle="theta")
    return _site(model, years=1, state_hours=3)


def _rows(
    site: Site, response: Response, published: dict[str, tuple[str, ...]], state: Callable[..., str]
) -> Iterator[list[str]]:
    for method, printed in published.items():
        if method == _ALL:
            value, place = ec.long_term_response(site.model, response, site.alpha).value, ""
        else:
            largest = ec.max_response(site.contours[method], response)
            value, place = largest.value, state(*largest.point)
        row = [method, f"{value:.3f}", printed[0], f"{value / float(printed[0]) - 1:+.2%}"]
        yield [*row, place, printed[1], f"{site.failure_ratio(response, value):.3f}", *printed[2:]]


def _sea_table(title: str, response: Response, published: dict[str, tuple[str, ...]]) -> str:
    header = ["Method", "Response", "paper", "off by", "hs (m), tp (s)", "paper", "Pf / alpha"]
    rows = _rows(sea(), response, published, "{:.2f}, {:.2f}".format)
    return table(f"{title}; 50 years of 6-hour states", header, list(rows))


def table_1() -> str:
    return _sea_table("Table 1. One resonance (eq. 18)", models.one_resonance, dict(_TABLE_1))


def table_2() -> str:
    return _sea_table("Table 2. Two resonances (eq. 20)", models.two_resonances, dict(_TABLE_2))


def table_3() -> str:
    def state(x: float, y: float) -> str:
        return f"{np.hypot(x, y):.2f}, {np.degrees(np.arctan2(y, x)) % 360:.0f}"

    header = ["Method", "Response", "paper", "off by", "hs (m), degrees", "paper"]
    rows = _rows(directional(), models.asymmetric, dict(_TABLE_3), state)
    title = "Table 3. A directional response (eq. 24); 1 year of 3-hour states"
    return table(title, [*header, "Pf / alpha", "paper"], list(rows))


def table_4() -> str:
    site, rows = directional(), []
    for method, (optimised, omni) in _TABLE_4.items():
        contour = site.contours[method]
        outside = ec.total_exceedance(contour, site.model).value / site.alpha
        capacity = ec.max_response(contour, models.omnidirectional).value
        ratio = site.failure_ratio(models.omnidirectional, capacity)
        rows.append([method, f"{outside:.3f}", optimised, f"{ratio:.3f}", omni])
    header = ["Method", "Fully optimised", "paper", "Omnidirectional", "paper"]
    return table("Table 4. Pf / alpha of the two limiting structures", header, rows)


def _mark_largest(ax: Axes, site: Site, response: Response) -> None:
    a, b = np.transpose([ec.max_response(c, response).point for c in site.contours.values()])
    place = (np.arctan2(b, a), np.hypot(a, b)) if ax.name == "polar" else (b, a)
    ax.plot(*place, "x", color="black", label="Largest response")


def _sea_figure(title: str, response: Response, capacity: float) -> Figure:
    figure, (ax,) = panels(title)
    ec.plot.contours(sea().contours.values(), state_hours=sea().state_hours, ax=ax)
    _mark_largest(ax, sea(), response)
    ax.set(xlim=(0, 30), ylim=(0, 20))
    ec.plot.failure_surface(response, capacity, ax=ax)
    return figure


def figure_19() -> Figure:
    return _sea_figure("Fig. 19. One resonance: a convex failure region", models.one_resonance, 15)


def figure_20() -> Figure:
    capacity = ec.long_term_response(sea().model, models.two_resonances, sea().alpha).value
    title = "Fig. 20. Two resonances: a concave failure region"
    return _sea_figure(title, models.two_resonances, capacity)


def figure_21() -> Figure:
    figure, (left, right) = panels(
        "Fig. 21. 1-year contours of wave height by direction", 2, "polar"
    )
    site = directional()
    height = ec.return_value(ec.presets.mackay2021_directional(), "hs", site.alpha).value
    around = np.linspace(0, 2 * np.pi, 361)
    left.plot(around, np.full(361, height), ":", color="black", label="Omnidirectional")
    ec.plot.polar(site.contours.values(), labels=list(site.contours), ax=left)
    swapped = ec.iform_contour(site.model, site.alpha, order=("hs_y", "hs_x"))
    ec.plot.polar(site.contours["IFORM"], labels="IFORM, y given x", ax=right)
    ec.plot.polar(swapped, labels="IFORM, x given y", color="black", linestyle="--", ax=right)
    for ax in (left, right):
        ax.set_ylim(0, 10)
    return figure


def figure_23() -> Figure:
    figure, (ax,) = panels("Fig. 23. A failure surface that surrounds the origin", 1, "polar")
    site = directional()
    ec.plot.polar(site.contours.values(), state_hours=site.state_hours, ax=ax)
    _mark_largest(ax, site, models.asymmetric)
    ax.set_ylim(0, 10.5)
    capacity = ec.long_term_response(site.model, models.asymmetric, site.alpha).value
    ec.plot.failure_surface(models.asymmetric, capacity, ax=ax)
    return figure
