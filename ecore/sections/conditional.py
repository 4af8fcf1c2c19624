"""The sections of a ball's Rosenblatt image that are themselves images of a ball."""

from __future__ import annotations

import numpy as np

from ecore.maps.protocol import Maps
from ecore.types import Array


class Conditional(Maps):
    """The Rosenblatt transform of the columns ``keep``, given the ``fixed`` ones.

    The fixed columns must come first in the conditioning order and the kept ones next, as
    `applies` tells. ``spent`` is the squared length of the fixed columns' u.
    """

    def __init__(self, maps: Maps, fixed: dict[int, float], keep: tuple[int, ...]) -> None:
        self._maps, self._keep = maps, list(keep)
        self.n_dim, self.noise = len(keep), maps.noise
        self.order = tuple(keep.index(j) for j in maps.order if j in keep)
        self._x = maps.from_normal(np.zeros((1, maps.n_dim)))
        self._u = np.zeros_like(self._x)
        if fixed:
            self._x[0, list(fixed)] = list(fixed.values())
            self._u[0, list(fixed)] = maps.to_normal(self._x)[0, list(fixed)]
        self.spent = float((self._u**2).sum())

    @staticmethod
    def applies(maps: Maps, fixed: dict[int, float], keep: tuple[int, ...]) -> bool:
        n = len(fixed)
        return set(maps.order[:n]) == set(fixed) and set(maps.order[n : n + len(keep)]) == set(keep)

    def from_normal(self, u: Array) -> Array:
        return self._maps.from_normal(self._filled(self._u, u))[:, self._keep]

    def to_normal(self, x: Array) -> Array:
        return self._maps.to_normal(self._filled(self._x, x))[:, self._keep]

    def _filled(self, template: Array, kept: Array) -> Array:
        full = np.repeat(template, len(kept), axis=0)
        full[:, self._keep] = kept
        return full
