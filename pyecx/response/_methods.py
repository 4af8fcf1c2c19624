"""The contours on which responses are compared."""

from typing import Any

from pyecx.contours.base import Contour
from pyecx.contours.methods import MODEL_METHODS as METHODS, named
from pyecx.models.base import Model

__all__ = ["METHODS", "build", "method_name"]


def method_name(method: Any, argument: str) -> str:
    return named(method, argument).name


def build(method: str, model: Model, alpha: float, seed: int | None) -> Contour:
    """The contour at its default settings, but with a fixed seed unless one is given."""
    return named(method)(model, alpha, seed=seed or 0)
