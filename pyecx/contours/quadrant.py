"""AND and OR contours."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from ecore.geometry import extremes
from ecore.quadrants import level_curve, staircase
from ecore.types import Array
from pyecx import _checks, _samples
from pyecx.contours.base import Contour, one_or_many
from pyecx.contours.ds_checks import require_size
from pyecx.models.base import Model


class QuadrantContour(Contour):
    """`points` are the curve alone, and the ring in `parts` closes it around the low values."""

    def __init__(
        self,
        method: str,
        alpha: float,
        names: tuple[str, ...],
        curve: Array,
        low: Array,
        model: Model | None,
    ) -> None:
        # A variable such as hs is closed at 0, but one such as air pressure at its own low end.
        low = np.where((low > 0) & (2 * low < curve.max(axis=0)), 0.0, low)
        ring = np.vstack([curve, [low[0], curve[-1, 1]], low, [curve[0, 0], low[1]]])
        ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
        if len(ring) < 3:
            raise ValueError(
                f"the {method.upper()} contour at alpha = {alpha:g} encloses nothing: "
                f"{' or '.join(names)} is at its lowest value nearly always"
            )
        super().__init__(method, alpha, names, curve, model=model, parts=[ring])

    @cached_property
    def _extremes(self) -> Array:
        return extremes(self.parts[0], self._snap)


def _contours(method: str, source: Any, alpha: Any, names: Sequence[str] | None) -> Any:
    alphas, single = _checks.alphas(alpha)
    model, both = source if isinstance(source, Model) else None, method == "and"
    if model is None:
        names, rows = _samples.in_memory(source, names, 2)
    elif names is not None:
        raise TypeError(f"names is for a sample; the model has its own, {model.names}")
    else:
        names = model.names
    if len(names) != 2:
        raise ValueError(
            f"an {method.upper()} contour needs 2 variables, got {', '.join(names)}"
            + ("" if model else "; choose two with names=")
        )
    if model is None:
        require_size("the sample's size", len(rows), min(alphas))
        curves = [staircase(rows[:, 0], rows[:, 1], each, both) for each in alphas]
    else:
        with model.explaining():
            curves = [level_curve(model.maps, each, both) for each in alphas]
        model._check_reach(min(alphas))
    made = [
        QuadrantContour(method, each, names, *curve, model)
        for each, curve in zip(alphas, curves, strict=True)
    ]
    return one_or_many(made, single)


@overload
def and_contour(
    model_or_sample: Any, alpha: float, *, names: Sequence[str] | None = ...
) -> Contour: ...
@overload
def and_contour(
    model_or_sample: Any, alpha: Sequence[float] | Array, *, names: Sequence[str] | None = ...
) -> list[Contour]: ...
def and_contour(model_or_sample: Any, alpha: Any, *, names: Sequence[str] | None = None) -> Any:
    """The points (a, b) that both variables exceed at once with probability `alpha`.

    Parameters
    ----------
    model_or_sample : Model, table or (n, 2) array
        Of two variables. A sample needs at least ``1 / alpha`` rows.
    alpha : float or sequence of float
        P(X1 > a and X2 > b), from 1e-15 to below 0.5.
    names : sequence of str, optional
        Picks two columns of a table, or names those of an array.

    Returns
    -------
    Contour or list of Contour
        ``points`` is the open curve, (m, 2). ``parts`` closes it around the low values, and
        ``contains`` and ``area`` refer to that region. A model's points have the probability to
        1e-7 of itself. A sample's are the corners of a staircase, which at most ``n * alpha`` rows
        exceed, and more than that equal or exceed.

    See Also
    --------
    or_contour

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.and_contour(ec.presets.vanem2012(), 1e-3)
    >>> ec.design_conditions(contour, tz=[11], side="upper").points.round(2).tolist()
    [[11.15, 11.0]]
    """
    return _contours("and", model_or_sample, alpha, names)


@overload
def or_contour(
    model_or_sample: Any, alpha: float, *, names: Sequence[str] | None = ...
) -> Contour: ...
@overload
def or_contour(
    model_or_sample: Any, alpha: Sequence[float] | Array, *, names: Sequence[str] | None = ...
) -> list[Contour]: ...
def or_contour(model_or_sample: Any, alpha: Any, *, names: Sequence[str] | None = None) -> Any:
    """The points (a, b) that either variable exceeds with probability `alpha`.

    Parameters
    ----------
    model_or_sample : Model, table or (n, 2) array
        Of two variables. A sample needs at least ``1 / alpha`` rows.
    alpha : float or sequence of float
        P(X1 > a or X2 > b), from 1e-15 to below 0.5.
    names : sequence of str, optional
        Picks two columns of a table, or names those of an array.

    Returns
    -------
    Contour or list of Contour
        As for `and_contour`. The curve's two arms run on without end, so they are cut at the
        sample's largest values, or at a model's ISORM contour for ``alpha / 10``.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.or_contour(ec.presets.vanem2012(), 1e-3)
    >>> ec.design_conditions(contour, tz=[13], side="upper").points.round(2).tolist()
    [[11.25, 13.0]]
    """
    return _contours("or", model_or_sample, alpha, names)
