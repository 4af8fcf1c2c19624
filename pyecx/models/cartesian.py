"""A directional model in the plane of its two components."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ecore.maps import Block, Blockwise, Maps, PlaneMaps, PlaneRest, Polar, Shells, require_defined
from pyecx import _checks, _names
from pyecx.models._warn import check_total
from pyecx.models.base import DerivedModel, Model

#: Each costs a call of the density. An angle that spans more is probably in degrees.
MAX_TURNS = 8


def direction_of(model: Model, angle: str) -> str:
    """The name of the angle. A model with no "theta", the default, may have one other direction."""
    others = [name for name in model.names if _names.unit(name) == "deg"]
    missing = angle == "theta" and angle not in model.names
    return others[0] if missing and len(others) == 1 else angle


def polar_of(model: Model, radius: str, angle: str) -> Polar:
    """Check that two of a model's variables can be a radius and an angle.

    The angle is in degrees if its name is a standard one with that unit, and otherwise in radians.
    """
    columns = [_checks.column(radius, model.names, "radius")]
    columns.append(_checks.column(angle, model.names, "angle"))
    if radius == angle:
        raise ValueError(f"radius and angle must be different variables, got {radius!r} for both")
    with model.explaining():
        origin = np.zeros((1, model.n_dim))
        require_defined(origin, model.maps.transport(origin))
    image = Shells(model.maps.transport, model.n_dim)
    if (least := image.extent(columns[0], 8.0)[0]) < 0:
        raise ValueError(f"radius must never be negative, but {radius} reaches {least:.4g}")
    low, high = image.extent(columns[1]).tolist()
    hole = float(image.extent(columns[0])[0])
    # A model in radians may carry a standard name too, and its range tells.
    degrees = _names.unit(angle) == "deg" and max(-low, high) > MAX_TURNS * math.tau
    hole = hole if hole > 0.5 * least else 0.0
    polar = Polar(columns[0], columns[1], low, high, hole, 360.0 if degrees else math.tau)
    if polar.turns > MAX_TURNS:
        raise ValueError(
            f"angle must be in {'degrees' if degrees else 'radians'} and span at most the limit "
            f"of {MAX_TURNS} turns, "
            f"but {angle} runs from {low:.4g} to {high:.4g}"
        )
    return polar


class CartesianModel(DerivedModel):
    """`model` with its variables `radius` and `angle` replaced by two components."""

    radius: str
    angle: str
    _polar: Polar

    def __init__(self, model: Model, radius: str, angle: str) -> None:
        angle = direction_of(_checks.model(model), angle)
        polar = polar_of(model, radius, angle)
        names = list(model.names)
        names[polar.x], names[polar.y] = f"{radius}_x", f"{radius}_y"
        checked = _checks.variable_names(names, "the variables of a cartesian model")
        self._set(model=model, radius=radius, angle=angle, names=checked, _polar=polar)

    @cached_property
    def maps(self) -> Maps:  # type: ignore[override]
        """The density and transforms, which the methods work from."""
        order = tuple(range(self.n_dim))
        plane = PlaneMaps(self.model.maps, self._polar)
        return Blockwise(plane, order, *self._blocks(order), check_total)

    def _blocks(self, order: Sequence[int]) -> tuple[list[Block], Maps | None]:
        polar, everything = self._polar, tuple(range(self.n_dim))
        # Variables after the two components keep their conditional distributions.
        head = everything[: polar.y + 1]
        if (
            polar.turns == 1
            and head != everything
            and order[len(head) :] == everything[len(head) :]
        ):
            rest = self.model._rest(head)
            if rest is not None:
                marginal = self.model._marginal(self.model.names[: len(head)]).maps
                return [Block(head, PlaneMaps(marginal, polar), polar.mark)], PlaneRest(rest, polar)
        return [Block(everything, PlaneMaps(self.model.maps, polar), polar.mark)], None

    def _definition(self) -> tuple[Any, ...]:
        return self.model, self.radius, self.angle

    def __repr__(self) -> str:
        return f"cartesian({self.model!r}, radius={self.radius!r}, angle={self.angle!r})"


def cartesian(model: Model, radius: str = "hs", angle: str = "theta") -> CartesianModel:
    """A directional model in the plane of its two components (eq. 21).

    Parameters
    ----------
    model : Model
        With a radius and an angle among its variables. Any others stay as they are.
    radius : str
        A variable that is never negative.
    angle : str
        In radians, or in degrees for ``wave_direction`` and other standard names with that unit.
        A model with no ``theta`` and one such variable has that by default.

    Returns
    -------
    Model
        With ``{radius}_x = radius cos(angle)`` and ``{radius}_y = radius sin(angle)`` in the two
        columns, x first.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.cartesian(ec.presets.mackay2021_directional()).names
    ('hs_x', 'hs_y')
    """
    return CartesianModel(model, radius, angle)
