"""A model whose density and transport are known, with a Rosenblatt transform that is not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecore.maps.fibres import Fibres, fibres_of
from ecore.maps.lines import Axis
from ecore.maps.protocol import Maps
from ecore.maps.rosenblatt import MAX_DIM, Integrals, NumericMaps, integrate, noise
from ecore.maps.support import Shells
from ecore.simd._vector import ndtri
from ecore.types import Array


@dataclass(frozen=True)
class Block:
    """Variables that are transformed numerically, together and apart from all others."""

    columns: tuple[int, ...]  # ascending
    marginal: Maps  # of those columns alone; only its `logpdf` and `transport` are used
    #: Adds the known singular places to the axes, given the conditioning order.
    mark: Callable[[list[Axis], Sequence[int]], list[Axis]] | None = None

    def solve(self, order: Sequence[int]) -> tuple[NumericMaps | None, float]:
        """The maps, and the distance from the origin up to which the model is defined."""
        d = len(self.columns)
        image = Shells(self.marginal.transport, d)
        if image.defined_to < 1:
            return None, -1.0
        within = [self.columns.index(column) for column in order if column in self.columns]

        def axes(fine: bool) -> list[Axis]:
            plain = [image.axis(k, fine=fine) for k in range(d)]
            return plain if self.mark is None else self.mark(plain, within)

        integrals = integrate(self.marginal.logpdf, axes, within)
        defined_to = image.defined_to
        if defined_to < np.inf and not integrals.total_is_one:
            # What is missing must be small beside the probability beyond a point.
            defined_to = min(
                defined_to, -float(ndtri(min(100 * abs(integrals.first.log_total), 0.5)))
            )
        return NumericMaps(integrals, lazy=True), defined_to


class Blockwise(Maps):
    """`source` with its Rosenblatt transform in `order`, worked out when it is first needed.

    `rest` maps the variables that are in no block, given the others: it takes and returns the
    values of those. `report` is shown each block's integrals, which should total 1.
    """

    def __init__(
        self,
        source: Maps,
        order: Sequence[int],
        blocks: Sequence[Block],
        rest: Maps | None,
        report: Callable[[Integrals], object],
    ) -> None:
        self.source, self.blocks, self.rest, self.report = source, blocks, rest, report
        self.n_dim, self.order, self.chain = source.n_dim, tuple(order), source.chain
        self.noise = max((noise(len(block.columns)) for block in blocks), default=0.0)

    def check_size(self) -> None:
        """Refuse a transform that would need too many nested integrals."""
        size = max((len(block.columns) for block in self.blocks), default=0)
        if size > MAX_DIM:
            raise ValueError(
                f"a Rosenblatt transform in this order has no closed form, and needs {size} "
                f"variables to be integrated together; the limit is {MAX_DIM}"
            )

    @cached_property
    def _solved(self) -> list[tuple[tuple[int, ...], NumericMaps | None, float]]:
        self.check_size()
        solved = [(block.columns, *block.solve(self.order)) for block in self.blocks]
        for _, maps, defined_to in solved:
            if maps is not None and defined_to == np.inf:
                self.report(maps.integrals)
        return solved

    def from_normal(self, u: Array) -> Array:
        x = u.astype(np.float64)
        for columns, maps, defined_to in self._solved:
            part = u[:, columns]
            x[:, columns] = np.nan if maps is None else maps.from_normal(part)
            if defined_to < np.inf:
                x[np.linalg.norm(part, axis=1) > defined_to] = np.nan
        return x if self.rest is None else self.rest.from_normal(x)

    def to_normal(self, x: Array) -> Array:
        u = np.empty(x.shape) if self.rest is None else self.rest.to_normal(x)
        outside = np.zeros(len(x), bool)
        for columns, maps, _ in self._solved:
            u[:, columns] = np.nan if maps is None else maps.to_normal(x[:, columns])
            outside |= np.isinf(u[:, columns]).any(axis=1)
        # A parameter may be undefined outside its parent's support.
        return np.where(outside[:, None] & np.isnan(u), 0.0, u) if outside.any() else u

    def logpdf(self, x: Array) -> Array:
        return self.source.logpdf(x)

    def transport(self, u: Array) -> Array:
        return self.source.transport(u)

    def transport_logpdf(self, u: Array) -> tuple[Array, Array]:
        return self.source.transport_logpdf(u)

    def enclose(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        return self.source.enclose(lower, upper)

    def fibres(self) -> Fibres:
        return fibres_of(self.source)
