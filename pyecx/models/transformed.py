"""A model of some variables that is given as a model of functions of them."""

from functools import cached_property
from typing import NoReturn

from ecore.maps import Maps
from ecore.transformed import TransformedMaps, monotone_signs
from ecore.types import Array, PointMap
from pyecx.models.base import Model


class TransformedModel(Model):
    """The variables x for which `transform(x)` follows `base`, such as hs and tz by steepness.

    `inverse` undoes `transform`, and `jacobian(x)` is the determinant of its derivative.
    """

    base: Model
    _functions: tuple[PointMap, PointMap, PointMap]
    _signs: Array

    def __init__(
        self, base: Model, transform: PointMap, inverse: PointMap, jacobian: PointMap
    ) -> None:
        signs = monotone_signs(base.maps, inverse)
        if signs is None:
            raise ValueError(
                "the transform must make each variable a monotone function of itself and of "
                "earlier ones only, as from (hs, tz) to (hs, steepness); for any other, give the "
                "density to DensityModel"
            )
        self._set(names=base.names, base=base, _signs=signs)
        self._set(_functions=(transform, inverse, jacobian))

    @cached_property
    def maps(self) -> Maps:  # type: ignore[override]
        """The density and transforms, which the methods work from."""
        return TransformedMaps(self.base.maps, *self._functions, self._signs)

    def explain(self, u: Array) -> NoReturn:
        """Raise the ValueError that says why standard normal points `u` have no image."""
        self.base.explain(u * self._signs)

    def __repr__(self) -> str:
        return f"TransformedModel({self.base!r})"
