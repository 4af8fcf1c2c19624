"""A model of some variables that is given as a model of functions of them."""

from functools import cached_property
from typing import Any

import numpy as np

from ecore.maps import Block, Blockwise, Maps, TransformedMaps, monotone_signs
from ecore.types import Array, PointMap
from pyecx.models._warn import check_total
from pyecx.models.base import DerivedModel, Model


class TransformedModel(DerivedModel):
    """The variables x for which `transform(x)` follows `model`, such as hs and tz by steepness.

    `inverse` undoes `transform`, and `jacobian(x)` is the determinant of its derivative.
    """

    _functions: tuple[PointMap, PointMap, PointMap]
    #: None where the Rosenblatt transform has to be found numerically.
    _signs: Array | None

    def __init__(
        self, model: Model, transform: PointMap, inverse: PointMap, jacobian: PointMap
    ) -> None:
        self._set(names=model.names, model=model, _functions=(transform, inverse, jacobian))
        self._set(_signs=monotone_signs(model.maps, inverse))

    @cached_property
    def maps(self) -> Maps:  # type: ignore[override]
        """The density and transforms, which the methods work from."""
        if self._signs is not None:
            return TransformedMaps(self.model.maps, *self._functions, self._signs)
        source = TransformedMaps(self.model.maps, *self._functions, np.ones(self.n_dim))
        order = tuple(range(self.n_dim))
        return Blockwise(source, order, [Block(order, source)], None, check_total)

    def _definition(self) -> tuple[Any, ...]:
        return self.model, self._functions

    def __repr__(self) -> str:
        return f"TransformedModel({self.model!r})"
