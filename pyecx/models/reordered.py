"""A model with its Rosenblatt transform in another order, which `Model.reordered` makes."""

from pyecx.models.base import ReorderedModel

__all__ = ["ReorderedModel"]
