"""Contours by the name of their method."""

from typing import Any

from pyecx.contours.base import Contour
from pyecx.models.base import Model

METHODS = ("iform", "ds", "isorm", "hd")


def method_name(method: Any, argument: str) -> str:
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise ValueError(f"{argument} must be one of {', '.join(METHODS)}, got {method!r}")
    return method.lower()


def build(method: str, model: Model, alpha: float, seed: int | None) -> Contour:
    """The contour at its default settings, but with a fixed seed unless one is given."""
    if method == "hd":
        from pyecx.contours.hd import hd_contour

        return hd_contour(model, alpha)
    if method == "ds":
        from pyecx.contours.ds import ds_contour

        return ds_contour(model, alpha, seed=None if model.n_dim <= 2 else seed or 0)
    from pyecx.contours.rosenblatt import iform_contour, isorm_contour

    return iform_contour(model, alpha) if method == "iform" else isorm_contour(model, alpha)
