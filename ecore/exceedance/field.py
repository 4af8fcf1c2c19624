"""A function of some of a model's variables, seen from standard normal space."""

import threading
from collections.abc import Sequence

import numpy as np

from ecore import pool
from ecore.geometry.sphere import outside_ball
from ecore.maps.protocol import Maps, UndefinedError
from ecore.simd._vector import all_finite
from ecore.types import Array, PointMap

#: Stands for infinity, so that differences of samples and their products stay finite.
HUGE = 1e140
#: So many points take about half a millisecond, which repays handing them to threads.
_WORTH_SHARING = 8192


def _ancestors(maps: Maps, columns: Sequence[int]) -> list[int]:
    """The standard normal variables on which `columns` may depend."""
    if maps.chain is None:
        return list(range(maps.n_dim))
    needed = set(columns) or {0}
    for column in reversed(range(maps.n_dim)):
        if column in needed:
            needed.update(maps.chain.steps[column][1])
    return sorted(needed)


class Field:
    """`function` of the model's `columns`, over only the `n_dim` variables that affect them.

    `function` never gives NaN, but a fitted model is often undefined somewhere far out. The
    function is not asked there; instead the nearest such place is kept, and all the probability
    beyond it counts as error. `threads` is how many may call the function at once. With
    `noise`, one more standard normal variable reaches the function as it is, in a last column.
    """

    def __init__(
        self,
        maps: Maps,
        columns: Sequence[int],
        function: PointMap,
        threads: int | None = 1,
        *,
        noise: bool = False,
    ) -> None:
        self._maps, self._function = maps, function
        self._axes = _ancestors(maps, columns)
        self._columns = None if list(columns) == list(range(maps.n_dim)) else list(columns)
        self.n_dim = len(self._axes) + noise
        self.threads = pool.thread_count(threads)
        #: An upper bound on the probability of the places where the model is undefined.
        self.undefined = 0.0
        self._nearest = np.zeros((1, maps.n_dim))
        self._lock = threading.Lock()

    @property
    def rounding(self) -> float:
        """The relative rounding error of the values, where the function states one."""
        return float(getattr(self._function, "rounding", 0.0))

    def locate(self, u: Array) -> Array:
        """The function's arguments at (n, n_dim) points."""
        x = self._maps.transport(self._for_model(u))
        if self._columns is not None:
            x = x[:, self._columns]
        return x if self.n_dim == len(self._axes) else np.column_stack([x, u[:, -1]])

    def __call__(self, u: Array) -> Array:
        # In the plane a whole integral is too short to wake the threads for.
        if (
            self.n_dim < 3
            or len(u) < _WORTH_SHARING
            or (count := pool.thread_count(self.threads)) == 1
        ):
            return self._values(u)
        parts = np.array_split(u, min(count, 2 * len(u) // _WORTH_SHARING))
        return np.concatenate(list(pool.run(self._values, parts, threads=count)))

    def _values(self, u: Array) -> Array:
        return self.at(u, self.locate(u))

    def at(self, u: Array, x: Array) -> Array:
        """The function at points whose arguments x are already located."""
        if all_finite(x):
            values = self._function(x)
        else:
            defined = np.isfinite(x).all(axis=1)
            self._note(u[~defined])
            values = np.full(len(u), -HUGE)
            if defined.any():
                values[defined] = self._function(x[defined])
        values = np.maximum(values, -HUGE)
        return np.minimum(values, HUGE, out=values)

    def require_defined(self, probability: float) -> None:
        """Raise unless the model is undefined only where it cannot matter beside `probability`."""
        if self.undefined > 0.01 * probability:
            raise UndefinedError(self._nearest)

    def _for_model(self, u: Array) -> Array:
        if len(self._axes) == self._maps.n_dim:
            return u[:, : len(self._axes)]
        whole = np.zeros((len(u), self._maps.n_dim))
        whole[:, self._axes] = u[:, : len(self._axes)]
        return whole

    def _note(self, u: Array) -> None:
        radii = np.linalg.norm(u, axis=1)
        bound = float(outside_ball(radii.min(), self.n_dim))
        with self._lock:
            if bound > self.undefined:
                self.undefined, self._nearest = bound, self._for_model(u[[radii.argmin()]])
