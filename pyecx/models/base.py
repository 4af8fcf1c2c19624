"""What every joint model offers, on top of its `maps`."""

from collections.abc import Sequence
from functools import cached_property
from types import TracebackType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ecore.maps import Maps, UndefinedError, require_defined
from ecore.types import Array
from pyecx import _checks, _html, _names
from pyecx._frozen import Frozen
from pyecx.models._warn import check_total, warn_caller

if TYPE_CHECKING:
    from ecore.maps import Block, Blockwise

#: The most numbers that `sample` returns: 80 GB.
MAX_SAMPLE_VALUES = 10**10


class Model(Frozen):
    """An immutable joint distribution of one to five variables.

    This is the base of `HierarchicalModel`, `DensityModel` and what `fit` and `cartesian` return.
    A method raises ValueError, naming the place, where the model is undefined.

    Attributes
    ----------
    names : tuple of str
        The variables, in the order of the columns of points.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.presets.vanem2012()
    >>> model.names, model.n_dim
    (('hs', 'tz'), 2)
    """

    # A subclass sets both, `maps` as an attribute or a cached property.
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
        """The logarithm of the density at each point.

        Parameters
        ----------
        x : array_like of shape (n, d), or a table
            Points in the variables' units. A table goes by name, and one point may be flat.

        Returns
        -------
        ndarray of shape (n,)
            Minus infinity outside the support.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.presets.vanem2012().logpdf([[3, 7], [0.5, 7]]).round(2)
        array([-2.25,  -inf])
        """
        points = _checks.points(x, self.names)
        return self._defined_at(points, self.maps.logpdf(points))

    def pdf(self, x: ArrayLike) -> Array:
        """The density at each point.

        Parameters
        ----------
        x : array_like of shape (n, d), or a table
            Points in the variables' units. A table goes by name, and one point may be flat.

        Returns
        -------
        ndarray of shape (n,)
            Probability for each unit of every variable.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.presets.vanem2012().pdf({"hs": [3], "tz": [7]}).round(3)
        array([0.105])
        """
        return np.exp(self.logpdf(x))

    def to_normal(self, x: ArrayLike) -> Array:
        """The Rosenblatt transform to independent standard normal variables (eq. 1).

        Parameters
        ----------
        x : array_like of shape (n, d), or a table
            Points in the variables' units. A table goes by name, and one point may be flat.

        Returns
        -------
        ndarray of shape (n, d)
            Infinite outside the support.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.presets.vanem2012().to_normal([3, 7]).round(2)
        array([[-0.03,  0.09]])
        """
        points = _checks.points(x, self.names)
        return self._defined_at(points, self.maps.to_normal(points))

    def from_normal(self, u: ArrayLike) -> Array:
        """The inverse of `to_normal`.

        Parameters
        ----------
        u : array_like of shape (n, d)
            Standard normal points. Column i belongs to variable i.

        Returns
        -------
        ndarray of shape (n, d)
            In the variables' units.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.presets.vanem2012().from_normal([0, 0]).round(2)
        array([[3.05, 6.96]])
        """
        points = _checks.points(u, self.names, "u")
        x = self.maps.from_normal(points)
        if np.isnan(x).any():
            self.explain(points[np.isnan(x).any(axis=1)])
        return x

    def sample(self, n: int, seed: int | None = None, *, threads: int | None = None) -> Array:
        """Independent random points.

        Parameters
        ----------
        n : int
            How many.
        seed : int, optional
            From 0 to 2**64 - 1. A seed gives the same rows for any ``n`` and any ``threads``.
        threads : int, optional
            By default, as many as the process may use.

        Returns
        -------
        ndarray of shape (n, d)
            In the variables' units.

        Examples
        --------
        >>> import pyecx as ec
        >>> ec.presets.vanem2012().sample(1000, seed=1).shape
        (1000, 2)
        """
        from ecore.samples import draw

        size = _checks.count("n", n, 0, MAX_SAMPLE_VALUES // self.n_dim)
        with self.explaining():
            return draw(self.maps, size, _checks.seed(seed), threads)

    def reordered(self, order: Sequence[str]) -> "Model":
        """The same distribution and columns, with the Rosenblatt transform in another order.

        Parameters
        ----------
        order : sequence of str
            Each of ``names`` once, the unconditional variable first.

        Returns
        -------
        Model
            It gives other IFORM and ISORM contours, and is the same in all else.

        Examples
        --------
        >>> import pyecx as ec
        >>> other = ec.presets.vanem2012().reordered(["tz", "hs"])
        >>> other.names, other.order
        (('hs', 'tz'), ('tz', 'hs'))
        """
        wanted = _checks.variable_names(order, "order")
        if sorted(wanted) != sorted(self.names):
            raise ValueError(f"order must list each of {self.names} once, got {wanted}")
        if wanted == self.order:
            return self
        return ReorderedModel(self, wanted)

    def _described(self, name: str) -> list[str]:
        """A variable's parents and distribution, where it has its own."""
        return []

    def _repr_html_(self) -> str:
        rows = [[name, _names.unit(name), *self._described(name)] for name in self.names]
        header = ["variable", "unit", "given", "distribution"][: len(rows[0])]
        notes = [repr(self)] if len(header) == 2 else []
        return _html.table(type(self).__name__, header, rows, [*notes, *getattr(self, "notes", ())])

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
        from ecore.maps import shells

        for points in (np.atleast_2d(u), shells(self.n_dim).reshape(-1, self.n_dim)):
            failed = ~np.isfinite(self.model.maps.transport(points)).all(axis=1)
            if failed.any():
                self.model.explain(points[failed])
        super().explain(u)


class ReorderedModel(DerivedModel):
    """The distribution and the columns of `model`, conditioned in another `order`."""

    _order: tuple[int, ...]

    def __init__(self, model: Model, order: Sequence[str]) -> None:
        self._set(model=model, names=model.names, _order=tuple(map(model.names.index, order)))
        self.maps.check_size()

    @cached_property
    def maps(self) -> "Blockwise":  # type: ignore[override]
        """The density and transforms, which the methods work from."""
        from ecore.maps import Blockwise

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


class _Explaining:
    def __init__(self, model: Model) -> None:
        self.model = model

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: Any, error: BaseException | None, _: TracebackType | None) -> None:
        if isinstance(error, UndefinedError):
            self.model.explain(error.u)
