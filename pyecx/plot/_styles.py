"""The colours, dashes and legend entries that tell contours apart."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np

from pyecx.contours.base import Contour
from pyecx.contours.methods import METHODS, title
from pyecx.plot._axes import legend_text
from pyecx.probability import return_period

Style = dict[str, Any]

METHOD_COLOURS = {name: method.colour for name, method in METHODS.items()}
METHOD_COLOURS |= {"and": "#56B4E9", "or": "#332288"}
_DASHES = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.5, 1.2, 1.5)), (0, (9, 4)))


def contour_list(
    contours: Contour | Iterable[Contour], known: Sequence[str] | None = None
) -> list[Contour]:
    """One contour or several, all of the same variables, as a list.

    A contour of a bare array (x1, x2, ...) takes the others' names, or else the ``known`` ones.
    """
    items = list(contours) if isinstance(contours, Iterable) else [contours]
    if not items:
        raise ValueError("contours must hold at least one contour, got none")
    for item in items:
        if not isinstance(item, Contour):
            raise TypeError(f"contours must be a Contour or several, got {type(item).__name__}")
    bare = tuple(f"x{j + 1}" for j in range(items[0].n_dim))
    names = next((item.names for item in items if item.names != bare), tuple(known or bare))
    if len(names) == len(bare) and set(names) != set(bare):
        items = [_renamed(item, names) if item.names == bare else item for item in items]
    for item in items:
        if set(item.names) != set(items[0].names):
            raise ValueError(
                f"contours must share their variables, got {items[0].names} and {item.names}"
            )
    return items


def _renamed(contour: Contour, names: tuple[str, ...]) -> Contour:
    twin = copy.copy(contour)
    twin._set(names=names)
    return twin


def ramp(count: int) -> list[Any]:
    """Colours for an ordered family, from light to dark."""
    return list(mpl.colormaps["viridis"](np.linspace(0.88, 0.0, count)))


def level_text(contour: Contour, state_hours: float | None) -> str:
    """The return period if it or the state duration is known, and else the probability."""
    years = getattr(contour, "return_period", None)
    if years is None and state_hours is None:
        return f"\N{GREEK SMALL LETTER ALPHA} = {contour.alpha:.3g}"
    years = float(f"{years or return_period(contour.alpha, state_hours or 0):.4g}")
    return "1 year" if years == 1 else f"{years:,.10g} years"


def styles(
    contours: list[Contour], state_hours: float | None, labels: str | Sequence[str] | None
) -> tuple[list[Style], list[Style]]:
    """Each contour's line properties, and those of any legend entries that stand for several."""
    methods = list(dict.fromkeys(contour.method for contour in contours))
    alphas = sorted({contour.alpha for contour in contours})
    colours = {method: METHOD_COLOURS.get(method, "black") for method in methods}
    dashes = {alpha: _DASHES[i % len(_DASHES)] for i, alpha in enumerate(alphas)}
    levels = {contour.alpha: level_text(contour, state_hours) for contour in contours}
    lines: list[Style] = [
        {
            "color": colours[c.method],
            "linestyle": dashes[c.alpha],
            "label": f"{title(c.method)}, {levels[c.alpha]}",
        }
        for c in contours
    ]
    if len({(c.method, c.alpha) for c in contours}) < len(contours):
        # Method and level do not tell these apart: they differ by model, order or seed.
        for line, colour in zip(lines, ramp(len(lines)), strict=True):
            line["color"] = colour
    elif len(methods) == 1 and len(alphas) > 3:
        shades = dict(zip(alphas[::-1], ramp(len(alphas)), strict=True))
        for line, contour in zip(lines, contours, strict=True):
            line.update(color=shades[contour.alpha], linestyle="-")
    elif labels is None and len(contours) > len(methods) + len(alphas):
        for line in lines:
            line["label"] = "_" + line["label"]
        keys: list[Style] = [{"color": colours[m], "label": title(m)} for m in methods]
        keys += [{"color": "0.2", "linestyle": dashes[a], "label": levels[a]} for a in alphas[::-1]]
        return lines, keys
    if labels is not None:
        labels = [labels] if isinstance(labels, str) else list(labels)
        if len(labels) != len(lines):
            raise ValueError(f"labels must name all {len(lines)} contours, got {len(labels)}")
        for line, label in zip(lines, labels, strict=True):
            line["label"] = legend_text(str(label))
    return lines, []
