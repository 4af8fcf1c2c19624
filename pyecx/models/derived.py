"""What the models that are made from another model share."""

import math
from typing import Any, NoReturn

import numpy as np

from ecore.maps import Integrals, shells
from ecore.types import Array
from pyecx.models._warn import warn_caller
from pyecx.models.base import Model


def check_total(integrals: Integrals) -> None:
    """Warn if the numerical transform of a model has lost some of its probability."""
    if not integrals.total_is_one:
        warn_caller(
            "the numerical Rosenblatt transform finds a total probability of "
            f"{math.exp(integrals.first.log_total):.9g}, not 1: the density has a feature too "
            "narrow for it, or is undefined in places. IFORM and ISORM contours may be inaccurate"
        )


class DerivedModel(Model):
    """A model made from `model`, whose `transport` takes the same standard normal points."""

    model: Model

    def _definition(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._definition() == other._definition()

    def __hash__(self) -> int:
        return hash(self._definition())

    def _doubt(self, alpha: float) -> str | None:
        return self.model._doubt(alpha)

    def explain(self, u: Array) -> NoReturn:
        """Raise the ValueError of the original model, where it is that which is undefined."""
        for points in (np.atleast_2d(u), shells(self.n_dim).reshape(-1, self.n_dim)):
            failed = ~np.isfinite(self.model.maps.transport(points)).all(axis=1)
            if failed.any():
                self.model.explain(points[failed])
        super().explain(u)
