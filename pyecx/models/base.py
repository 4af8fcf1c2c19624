"""What every joint model offers, on top of its `maps`."""

from collections.abc import Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ecore.maps import Maps, UndefinedError, require_defined
from ecore.types import Array
from pyecx import _checks
from pyecx._frozen import Frozen
from pyecx.models._warn import warn_caller

if TYPE_CHECKING:
    from ecore.maps import Block

#: The most numbers that `sample` returns: 80 GB.
MAX_SAMPLE_VALUES = 10**10


class Model(Frozen):
    """An immutable joint distribution. Points are (n, d) arrays with columns as in `names`.

    A subclass sets `names` and `maps` (as an attribute or a cached property).
    """

    names: tuple[str, ...]
    maps: Maps

    @property
    def n_dim(self) -> int:
        """The number of variables."""
        return len(self.names)

    @property
    def order(self) -> tuple[str, ...]:
        """The names in the conditioning order of the Rosenblatt transform."""
        return tuple(self.names[column] for column in self.maps.order)

    def logpdf(self, x: ArrayLike) -> Array:
        """The logarithm of the density at each point."""
        points = _checks.points(x, self.names)
        return self._defined_at(points, self.maps.logpdf(points))

    def pdf(self, x: ArrayLike) -> Array:
        """The density at each point."""
        return np.exp(self.logpdf(x))

    def to_normal(self, x: ArrayLike) -> Array:
        """The Rosenblatt transform to standard normal u (eq. 1); infinite outside the support."""
        points = _checks.points(x, self.names)
        return self._defined_at(points, self.maps.to_normal(points))

    def from_normal(self, u: ArrayLike) -> Array:
        """The inverse of `to_normal`."""
        points = _checks.points(u, self.names, "u")
        x = self.maps.from_normal(points)
        if np.isnan(x).any():
            self.explain(points[np.isnan(x).any(axis=1)])
        return x

    def sample(self, n: int, seed: int | None = None, *, threads: int | None = None) -> Array:
        """n independent points. A seed gives the same rows for any `n` and any `threads`."""
        from ecore.samples import draw

        size = _checks.count("n", n, 0, MAX_SAMPLE_VALUES // self.n_dim)
        with self.explaining():
            return draw(self.maps, size, _checks.seed(seed), threads)

    def reordered(self, order: Sequence[str]) -> "Model":
        """The same distribution and columns, with the Rosenblatt transform in another order."""
        wanted = _checks.variable_names(order, "order")
        if sorted(wanted) != sorted(self.names):
            raise ValueError(f"order must list each of {self.names} once, got {wanted}")
        if wanted == self.order:
            return self
        from pyecx.models.reordered import reordered

        return reordered(self, wanted)

    def _blocks(self, order: Sequence[int]) -> "tuple[list[Block], Maps | None]":
        """For another order: the variables to integrate together, and the maps of the others."""
        from ecore.maps import Block

        return [Block(tuple(range(self.n_dim)), self.maps)], None

    def _marginal(self, names: Sequence[str]) -> "Model":
        """The model of the fewest variables, including `names`, that has a closed form."""
        return self

    def _rest(self, known: Sequence[int]) -> Maps | None:
        """The maps of the other columns given those `known`, which pass through unchanged."""
        return None

    def _doubt(self, alpha: float) -> str | None:
        """Why a result at this probability may be wrong, if it may."""
        return None

    def _check_reach(self, alpha: float) -> None:
        """Warn if the model does not hold out to the probability that a result depends on."""
        if doubt := self._doubt(alpha):
            warn_caller(doubt)

    def explain(self, u: Array) -> NoReturn:
        """Raise the ValueError that says why standard normal points `u` have no image."""
        raise ValueError(str(UndefinedError(u))) from None

    def explaining(self) -> "_Explaining":
        """A context in which ecore's UndefinedError becomes the error of `explain`."""
        return _Explaining(self)

    def _finite_image(self, u: Array) -> Array:
        """`from_normal` of checked points, all of which must have a finite image."""
        try:  # as `explaining` does, without its cost on every small IFORM call
            return require_defined(u, self.maps.from_normal(u))
        except UndefinedError as error:
            self.explain(error.u)

    def _why_undefined(self, point: Array) -> str:
        """The message for a point, with NaN allowed from the first variable at fault on."""
        place = ", ".join(f"{name} = {x:g}" for name, x in zip(self.names, point, strict=True))
        return f"the model is undefined at {place}"

    def _defined_at(self, points: Array, result: Array) -> Array:
        if result.size and np.isnan(result.min()):
            row = np.isnan(result.reshape(len(points), -1)).any(axis=1).argmax()
            raise ValueError(self._why_undefined(points[row]))
        return result


class _Explaining:
    def __init__(self, model: Model) -> None:
        self.model = model

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: Any, error: BaseException | None, _: TracebackType | None) -> None:
        if isinstance(error, UndefinedError):
            self.model.explain(error.u)
