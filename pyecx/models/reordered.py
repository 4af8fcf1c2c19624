"""A model with its Rosenblatt transform in another order."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ecore.maps import Blockwise, Maps
from pyecx.models.base import Model
from pyecx.models.derived import DerivedModel, check_total


class ReorderedModel(DerivedModel):
    """The distribution and the columns of `model`, conditioned in another `order`."""

    _order: tuple[int, ...]

    def __init__(self, model: Model, order: Sequence[str]) -> None:
        self._set(model=model, names=model.names, _order=tuple(map(model.names.index, order)))
        self.maps.check_size()

    @cached_property
    def maps(self) -> Blockwise:  # type: ignore[override]
        """The density and transforms, which the methods work from."""
        source: Maps = self.model.maps
        return Blockwise(source, self._order, *self.model._blocks(self._order), check_total)

    def reordered(self, order: Sequence[str]) -> Model:
        """The same distribution and columns, with the Rosenblatt transform in another order."""
        return self if tuple(order) == self.order else self.model.reordered(order)

    def _marginal(self, names: Sequence[str]) -> Model:
        return self.model._marginal(names)

    def _definition(self) -> tuple[Any, ...]:
        return self.model, self._order

    def __repr__(self) -> str:
        return f"{self.model!r}.reordered({self.order!r})"


def reordered(model: Model, order: Sequence[str]) -> Model:
    """`model` conditioned in `order`, which lists each of its names once."""
    return ReorderedModel(model, order)
