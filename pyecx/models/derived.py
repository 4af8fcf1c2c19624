"""The base of models that are made from another, such as `cartesian` and reordered ones."""

from pyecx.models.base import DerivedModel

__all__ = ["DerivedModel"]
