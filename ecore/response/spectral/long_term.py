"""The long-term integral of linear responses (eq. 19), on nodes that they all share."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ecore import pool
from ecore.exceedance import Result, Settings
from ecore.geometry import outside_ball
from ecore.response.spectral import kernels
from ecore.response.spectral.kernels import CURVATURE, HEADING, NODE, PARTS, REACH, SLOPE, VARIANCE
from ecore.response.spectral.nodes import Lattices, Nodes
from ecore.response.spectral.short_term import Transfer
from ecore.response.spectral.spectra import EDGES, Spectrum, Systems
from ecore.types import PointMap

#: The radii of the ball of nodes. The last leaves out less than `_NEGLIGIBLE`.
_RADII = (6.0, 6.5, 7.0, 7.5, 8.0, 9.0, 10.0, 12.0)
_NEGLIGIBLE = 1e-27
#: The most lattice points. With the smaller lattices, their nodes take about 100 MB.
_MAX_COUNT = 2**20
#: A first guess comes from a lattice that is this many times thinner than the first.
_THINNER = 8
#: The relative error of a level that interpolation in the table of moments causes: this much, and
#: so many times the table's relative sixth differences. They cover what was measured, on
#: oscillators and on single spikes.
_TABLE_ERROR, _ROUGHNESS = 1e-7, 4e-3
#: Halley's step in log level leaves less than this many times its cube.
_REMAINDER = 30.0
#: The share of the tolerance that each of skipped nodes and the ball's outside may take.
_SHARE = 0.1
#: Nodes that the kernel takes at once, within the fastest cache.
_BATCH = 512
#: Responses to a task, so that handing it to a thread costs little.
_CHUNK = 4


class Solution(NamedTuple):
    """A result, with the sea state that contributes most to it and `Transfer.cut_off` there."""

    result: Result
    hs: float
    tp: float
    cut_off: tuple[float, float]


class _Sum(NamedTuple):
    """The probability above a level on one lattice, with its derivatives in log level."""

    probability: float
    error: float
    slope: float
    curvature: float
    reach: float
    #: Where the largest share lies, and m0 there.
    lattice: tuple[Nodes, Systems]
    node: int
    heading: int
    variance: float


@lru_cache(maxsize=64)
def _radius(n_dim: int, negligible: float) -> float:
    return next((r for r in _RADII if outside_ball(r, n_dim) < negligible), _RADII[-1])


class _Response:
    """One response's long-term distribution."""

    def __init__(self, transfer: Transfer, lattices: Lattices, settings: Settings) -> None:
        self._transfer, self._lattices = transfer, lattices
        self._rtol, self._step = settings.rtol, settings.step
        self._table, self._work = transfer.tabulate(), np.empty((4, _BATCH))
        variances = transfer.shares @ self._table[:, -1, 0]
        rough = np.abs(np.convolve(variances, (1, -6, 15, -20, 15, -6, 1), "valid")).sum()
        # No finer lattice lessens it, so it is added to the tolerance as well as to the error.
        self._inherent = _TABLE_ERROR + _ROUGHNESS * float(rough and rough / variances.sum())

    def _sum(self, level: float, radius: float, count: int, negligible: float) -> _Sum:
        """The nodes that are skipped add up to less than `negligible`."""
        transfer = self._transfer
        nodes, systems = self._lattices.get(radius, count, transfer.spectrum)
        cycles = transfer.seconds / (2 * math.pi)
        most_cycles = cycles * min(transfer.frequency[-1], EDGES[-1])
        margin = math.log(most_cycles * len(nodes.weight) / negligible)
        out = np.zeros(kernels.N_SUMS)
        weights = nodes.weight, nodes.log_weight, nodes.starts
        kernels.exceedance(
            self._table, transfer.shares, *systems, *weights, cycles, level, margin, self._work, out
        )
        sums = out.tolist()
        total = sum(sums[:PARTS])
        spread = max(abs(PARTS * part - total) for part in sums[:PARTS])
        return _Sum(
            total,
            spread + negligible + nodes.outside + nodes.undefined,
            sums[SLOPE],
            sums[CURVATURE],
            sums[REACH],
            (nodes, systems),
            int(sums[NODE]),
            int(sums[HEADING]),
            sums[VARIANCE],
        )

    def _counts(self, radius: float) -> Iterator[int]:
        """The sizes of the lattices to try in turn. The first only checks the second.

        A lattice's parts all err alike if the integrand's ridge runs along one of its rows, so
        each result is also held against the one before, whose rows run otherwise.
        """
        count = min(round((2 * radius / self._step) ** self._lattices.n_dim), _MAX_COUNT)
        yield max(count // PARTS, 256)
        while count <= _MAX_COUNT // 2:
            yield count
            count *= 2
        yield count

    def _solution(self, value: float, error: float, tolerance: float, last: _Sum) -> Solution:
        transfer, (nodes, systems), node = self._transfer, last.lattice, last.node
        hs, cut_off = nodes.hs.item(node), (0.0, 0.0)
        tp = nodes.period.item(node) * self._lattices.tp_ratio(transfer.spectrum)
        if last.probability:
            ends = [transfer.squares.item(last.heading, end) for end in (0, -1)]
            rows = [part[node].tolist() for part in systems]
            cut_off = transfer.cut_off_of(hs, rows, ends, last.variance)
        return Solution(Result(value, error, tolerance), hs, tp, cut_off)

    def _level(
        self, alpha: float, level: float, radius: float, count: int, rtol: float
    ) -> tuple[float, float, _Sum]:
        """The level on one lattice from a guess at it, its relative error, and the last sum."""
        low, high, start = 0.0, math.inf, level
        while True:
            found = self._sum(level, radius, count, _SHARE * rtol * alpha)
            low, high = (level, high) if found.probability > alpha else (low, level)
            step = math.inf
            if found.slope < 0 < found.probability:
                slope = found.slope / found.probability
                bend = found.curvature / found.slope - slope
                step = math.log(alpha / found.probability) / slope
                step /= max(1 + 0.5 * step * bend, 0.5)
                if (left := _REMAINDER * abs(step * step * step)) < _SHARE * rtol:
                    return level * math.exp(step), left - found.error / found.slope, found
            if high < 1e-30 * start:  # calms are likelier than 1 - alpha
                return 0.0, 0.0, found
            if high - low < 1e-14 * low:
                return level, 1.0, found
            level *= math.exp(min(max(step, -2.0), 2.0))
            if not low < level < high or step == math.inf:
                level = 4 * low if high == math.inf else math.sqrt(low * high) or high / 4

    def quantile(self, alpha: float) -> Solution:
        radius = _radius(self._lattices.n_dim, _SHARE * self._rtol * alpha)
        thin = max(next(self._counts(radius)) // _THINNER, 256)
        # At this level one node alone may give a hundredth of alpha, which is near the answer.
        found = self._sum(math.inf, radius, thin, 0.01 * alpha * thin)
        level, error = found.reach, 0.0
        if level:
            level = self._level(alpha, level, radius, thin, 1e-2)[0] or level
            for turn, count in enumerate(self._counts(radius)):
                before = level
                level, error, found = self._level(alpha, level, radius, count, self._rtol)
                error = max(error, abs(before / level - 1)) if level else 0.0
                if not level or (turn and error <= self._rtol):
                    break
        error, tolerance = (level * (share + self._inherent) for share in (error, self._rtol))
        return self._solution(level, error, tolerance, found)

    def probability(self, level: float) -> Solution:
        if level < 0:
            return Solution(Result(1.0, 0.0, self._rtol), 0.0, 0.0, (0.0, 0.0))
        widest = _RADII[-1]
        thin = max(next(self._counts(widest)) // _THINNER, 256)
        guess = self._sum(level, widest, thin, _NEGLIGIBLE).probability
        negligible = _SHARE * max(self._rtol * guess, _NEGLIGIBLE)
        radius = _radius(self._lattices.n_dim, negligible)
        before = math.inf
        for count in self._counts(radius):
            found = self._sum(level, radius, count, negligible)
            error = max(found.error, abs(found.probability - before))
            before, tolerance = found.probability, max(self._rtol * found.probability, _NEGLIGIBLE)
            if error <= tolerance:
                break
        inherent = -found.slope * self._inherent
        value = min(found.probability, 1.0)
        return self._solution(value, error + inherent, tolerance + inherent, found)


class Quadrature:
    """Long-term distributions of linear responses over the sea states of one model.

    `locate`, `n_dim` and `tp_ratio` are as for `Lattices`. No result depends on the other
    responses, or on the threads.
    """

    def __init__(
        self,
        locate: PointMap,
        n_dim: int,
        tp_ratio: Callable[[Spectrum], float],
        settings: Settings,
    ) -> None:
        self._lattices, self._settings = Lattices(locate, n_dim, tp_ratio), settings

    def solve(
        self, transfers: Sequence[Callable[[], Transfer]], goals: Sequence[float], *, inverse: bool
    ) -> list[list[Solution]]:
        """For each response, the probability above each level or, if `inverse`, the reverse.

        Each transfer function is made only when its turn comes, so memory does not grow.
        """

        def chunk(start: int) -> list[list[Solution]]:
            rows = []
            for transfer in transfers[start : start + _CHUNK]:
                response = _Response(transfer(), self._lattices, self._settings)
                rows.append(
                    list(map(response.quantile if inverse else response.probability, goals))
                )
            return rows

        return [row for rows in pool.run(chunk, range(0, len(transfers), _CHUNK)) for row in rows]
