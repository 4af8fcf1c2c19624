"""A linear response within a sea state: its moments, and the distribution of its largest value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecore.response.spectral import kernels, spectra
from ecore.simd import ndtr, ndtri
from ecore.types import Array

#: Sea states times headings that are worked on at once, which keeps them in the cache.
_BLOCK = 2**15


@dataclass(frozen=True, eq=False)
class Transfer:
    """A transfer function at one or more headings, in sea states of one spectrum and duration.

    In a state, P(largest <= x) is the mean over the headings of exp(-n exp(-x^2 / (2 m0))).
    """

    frequency: Array
    #: `Hull.products` at each heading: (headings, frequencies), and one frequency fewer.
    squares: Array
    products: Array
    #: The probability of each heading.
    shares: Array
    spectrum: spectra.Spectrum
    seconds: float

    def tabulate(self) -> Array:
        """The table of moments that the kernels take."""
        shapes = self.spectrum.shapes
        table = np.zeros((len(self.shares), len(shapes), 2, spectra.N_PERIODS))
        rule = spectra.EDGES, spectra.POINTS, spectra.WEIGHTS
        for squares, products, out in zip(self.squares, self.products, table, strict=True):
            panels = np.zeros((len(spectra.EDGES), 2, len(spectra.POINTS)))
            kernels.tabulate(self.frequency, squares, products, *rule, shapes, panels, out)
        table /= spectra.PEAK_FREQUENCIES
        return table

    @cached_property
    def _table(self) -> Array:
        return self.tabulate()

    def _moments(self, hs: Array, tp: Array) -> Array:
        out = np.empty((2, len(self.shares), len(hs)))
        kernels.moments(self._table, *self.spectrum.systems(hs, tp), out)
        return out

    def mean_moments(self, hs: Array, tp: Array) -> Array:
        """m0 and m2 in each sea state, averaged over the headings: (2, states)."""
        shares = self.shares[:, None]
        return self._in_blocks(lambda h, t: (self._moments(h, t) * shares).sum(1), hs, tp)

    def _rayleigh(self, moments: Array) -> tuple[Array, Array]:
        """2 m0 and the number of cycles, (headings, states). A calm has no cycles."""
        m0, m2 = moments
        m0[m0 == 0] = np.finfo(np.float64).tiny
        return 2 * m0, self.seconds / (2 * math.pi) * np.sqrt(m2 / m0)

    def normal_value(self, hs: Array, tp: Array) -> Callable[[float], Array]:
        """The inverse of `quantile`, as a function of the level."""
        spread, cycles = self._rayleigh(self._moments(hs, tp))

        def at(level: float) -> Array:
            if level < 0:
                return np.full(len(hs), -np.inf)
            with np.errstate(over="ignore"):
                crossings = cycles * np.exp(-level * level / spread)
            below = (self.shares[:, None] * np.exp(-crossings)).sum(axis=0)
            above = -(self.shares[:, None] * np.expm1(-crossings)).sum(axis=0)
            return np.where(below < 0.5, 1, -1) * ndtri(np.minimum(below, above))

        return at

    def quantile(self, hs: Array, tp: Array, u: Array | float) -> Array:
        """The level that a state's largest response exceeds with probability Phi(-u)."""
        normal = np.clip(np.broadcast_to(u, len(hs)), -37, 37)  # beyond, Phi underflows
        return self._in_blocks(self._quantile, hs, tp, normal)

    def draw(self, hs: Array, tp: Array, generator: np.random.Generator) -> Array:
        """A random largest response in each sea state. It draws a heading first, for speed."""
        table = self._table
        scale, period, shape = self.spectrum.systems(hs, tp)
        if len(table) > 1:
            shape += table.shape[1] * generator.choice(len(table), (len(hs), 1), p=self.shares)
        out = np.empty((2, 1, len(hs)))
        kernels.moments(table.reshape(1, -1, *table.shape[2:]), scale, period, shape, out)
        spread, cycles = self._rayleigh(out)
        return np.sqrt(
            spread * np.log(np.maximum(cycles / generator.exponential(size=len(hs)), 1))
        )[0]

    def _in_blocks(self, function: Callable[..., Array], *columns: Array) -> Array:
        size = max(_BLOCK // len(self.shares), 1)
        starts = range(0, max(len(columns[0]), 1), size)
        return np.hstack([function(*(column[i : i + size] for column in columns)) for i in starts])

    def _quantile(self, hs: Array, tp: Array, normal: Array) -> Array:
        spread, cycles = self._rayleigh(self._moments(hs, tp))
        tail = ndtr(-np.abs(normal))
        with np.errstate(divide="ignore"):
            # log(-log(F)), from whichever of F and 1 - F has the digits.
            target = np.log(np.where(normal < 0, -np.log(tail), -np.log1p(-tail)))
            log_cycles = np.log(cycles)
        squares = (spread * np.maximum(log_cycles - target, 0)).max(axis=0)
        if len(self.shares) > 1:
            kernels.mixture(self.shares, 1 / spread, log_cycles, target, squares)
        return np.sqrt(squares)

    def cut_off(self, hs: float, tp: float) -> tuple[float, float]:
        """What the ends of the frequencies leave out in one sea state.

        Returns the share of the waves' energy that lies beyond them, and the share by which the
        response's variance would grow if the amplitudes at the ends held there.
        """
        state = np.array([hs]), np.array([tp])
        systems = [part[0].tolist() for part in self.spectrum.systems(*state)]
        ends = self.shares @ self.squares[:, [0, -1]]
        return self.cut_off_of(hs, systems, ends.tolist(), self.mean_moments(*state)[0].item())

    def cut_off_of(
        self, hs: float, systems: list[list[float]], ends: list[float], variance: float
    ) -> tuple[float, float]:
        """`cut_off`, from a state's systems, the squared amplitudes at the ends, and its m0."""
        below, above = self.spectrum.variance_beyond(systems, self.frequency[0], self.frequency[-1])
        if not (more := ends[0] * below + ends[1] * above):
            return 0.0, 0.0
        return 16 * (below + above) / hs**2, more / variance if variance else math.inf
