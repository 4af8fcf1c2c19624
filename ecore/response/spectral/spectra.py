"""Wave spectra as sums of wave systems, each a tabulated shape in frequency over peak frequency.

Peak periods and frequencies lie on geometric grids of one ratio. A response's moments at every
peak period are then one discrete correlation, and a spectrum's peak, where its curvature jumps,
always falls between two panels of frequencies.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ecore.types import Array

GRAVITY = 9.81
#: The step of both grids' logarithms: a seventh of the width of a JONSWAP peak.
STEP = 0.01
#: Peak periods run from 0.25 s, for model basins, to 270 s. Beyond, the end's moments hold.
SHORTEST, N_PERIODS = 0.25, 700
PEAK_FREQUENCIES = 2 * math.pi / SHORTEST * np.exp(-STEP * np.arange(N_PERIODS))
#: Panels below the lowest peak frequency. At a third of its peak frequency a shape is under 1e-33.
_BELOW = 110
#: The panels' edges, up to 1,000 rad/s.
EDGES = PEAK_FREQUENCIES[-1] * np.exp(STEP * (np.arange(_BELOW + N_PERIODS + 371) - _BELOW))
#: Gauss-Legendre points and weights on a panel from 0 to 1.
POINTS, WEIGHTS = (np.array(np.polynomial.legendre.leggauss(4)) + np.array([[1], [0]])) / 2

#: Frequency over peak frequency at each point of panel j for period k, in column j + k.
_RATIOS = np.exp(STEP * (np.arange(len(EDGES) + N_PERIODS) - _BELOW - N_PERIODS + 1)) * (
    1 + math.expm1(STEP) * POINTS[:, None]
)
_WIDTHS = WEIGHTS[:, None] * math.expm1(STEP) * _RATIOS / (1 + math.expm1(STEP) * POINTS[:, None])
#: Interpolation takes six points, so positions keep this far from a table's ends.
_BEFORE, _AFTER = 2, 4


class Systems(NamedTuple):
    """The wave systems of n sea states, as (n, systems) arrays."""

    #: The factor on the tabulated shape.
    scale: Array
    #: Fractional positions among the peak periods, and among the shapes.
    period: Array
    shape: Array


def _peak(x: Array) -> Array:
    """The exponent of gamma."""
    return np.exp(-0.5 * ((x - 1) / np.where(x <= 1, 0.07, 0.09)) ** 2)


def _position(tp: Array) -> Array:
    steps = np.log(np.maximum(tp, SHORTEST) / SHORTEST) / STEP
    return np.clip(steps, _BEFORE, N_PERIODS - _AFTER)


class Spectrum:
    """JONSWAP, scaled so that its variance is hs^2 / 16. Gamma 1 is Pierson-Moskowitz."""

    def __init__(self, gamma: float) -> None:
        shape = _RATIOS**-5 * np.exp(-1.25 * _RATIOS**-4) * gamma ** _peak(_RATIOS)
        inverse, variance, second = (
            float((_WIDTHS * shape * _RATIOS**n).sum()) for n in (-1, 0, 2)
        )
        self._shape = shape / (16 * variance)
        #: The peak period over the zero-crossing period, and over the energy period.
        self.tp_over_tz, self.tp_over_te = math.sqrt(second / variance), variance / inverse

    @cached_property
    def shapes(self) -> Array:
        """The (shapes, points, columns) table of `_RATIOS`."""
        return self._shape[None]

    def systems(self, hs: Array, tp: Array) -> Systems:
        """The systems of each sea state. A wave height below zero is a calm."""
        scale = np.square(np.maximum(hs, 0))[:, None]
        return Systems(scale, _position(tp)[:, None], np.zeros_like(scale))

    @cached_property
    def _cumulative(self) -> Array:
        return np.cumsum((_WIDTHS * self.shapes).sum(axis=1), axis=1)

    def variance_beyond(
        self, systems: list[list[float]], low: float, high: float
    ) -> tuple[float, float]:
        """Roughly, the variance of one row of `Systems` below and above two frequencies."""
        below = above = 0.0
        ends = [math.log(max(end / EDGES[0], 1)) / STEP - 1 for end in (low, high)]
        for scale, period, shape in zip(*systems, strict=True):
            row = self._cumulative[round(shape)]
            first, last = (min(max(round(end + period), 0), len(row) - 1) for end in ends)
            below, above = below + scale * row[first], above + scale * (row[-1] - row[last])
        return below, above


class _Torsethaugen(Spectrum):
    """Wind sea and swell, in the simplified form of DNV-RP-C205. Gamma only relates the periods."""

    #: The step of the shapes' log gamma. Less half of it, the peak's exponent is within 0.5 of 0,
    #: and interpolation is then good to 3e-7.
    _STEP = 0.4
    #: Enough for gamma up to 54, which waves higher than they are long would need.
    _N_SHAPES = 16

    @cached_property
    def shapes(self) -> Array:
        log_gamma = self._STEP * (np.arange(self._N_SHAPES) - _BEFORE)[:, None, None]
        return 3.26 / 16 * _RATIOS**-4 * np.exp(log_gamma * (_peak(_RATIOS) - 0.5) - _RATIOS**-4)

    def systems(self, hs: Array, tp: Array) -> Systems:
        # The limits keep the powers and the quotients below defined; no real sea comes near them.
        height, tp = np.clip(hs, 1e-6, 50.0), np.maximum(tp, SHORTEST)
        developed = 6.6 * np.cbrt(height)
        wind = tp <= developed
        lower = np.clip((developed - tp) / (developed - 2 * np.sqrt(height)), 0, 1)
        upper = np.clip((tp - developed) / (25 - developed), 0, 1)
        share = np.where(
            wind, 0.7 + 0.3 * np.exp(-4 * lower**2), 0.6 + 0.4 * np.exp(-((upper / 0.3) ** 2))
        )
        rest = np.maximum(1 - share**2, 0)
        slope = np.where(wind, share * height / tp**2, height / developed**2)
        gamma = 35 * (2 * math.pi / GRAVITY * slope) ** 0.857 * (1 + 6 * upper)
        log_gamma = np.clip(np.log(gamma), 0, self._STEP * (self._N_SHAPES - _BEFORE - _AFTER))
        primary = share**2 * (1 + 1.1 * log_gamma**1.19) * np.exp(-log_gamma / 2)
        second_tp = np.where(wind, developed + 2, 6.6 * np.cbrt(np.sqrt(rest) * height))
        return Systems(
            np.square(np.maximum(hs, 0))[:, None] * np.column_stack([primary, rest]),
            _position(np.column_stack([tp, second_tp])),
            np.column_stack([log_gamma / self._STEP, np.zeros_like(tp)]) + _BEFORE,
        )


@lru_cache(maxsize=64)
def jonswap(gamma: float) -> Spectrum:
    """The spectrum with this peak enhancement, which responses share."""
    return Spectrum(gamma)


@lru_cache(maxsize=4)
def torsethaugen(gamma: float) -> Spectrum:
    """The two-peaked spectrum, whose tz and te give tp as those of `jonswap(gamma)` do."""
    return _Torsethaugen(gamma)
