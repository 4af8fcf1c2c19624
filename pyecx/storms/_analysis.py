"""The options that both functions share, and what a record must hold to be fitted."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ecore.storms import LEAST_STORMS, Series, TailMethod, Tails, fit_tails
from ecore.types import Array
from pyecx import _checks
from pyecx.errors import DataWarning
from pyecx.finding import Finding

Tail = Literal["predictive", "likelihood"]

#: With fewer storms above the threshold, the shape's standard error is above 0.2.
_FEW_STORMS = 25
#: Fewer distinct values than this show nothing of a tail's shape.
_FEW_VALUES = 5
#: A return period of more than this many record lengths rests mostly on the fitted shape.
_REACH = 4
#: The high sides of one population of storms seldom show a shape above this.
_HEAVY = 0.3
#: These hold for many sound records, so they are listed with a result but raise no warning.
_USUAL = ("short_record", "too_steep", "some_tied_peaks", "mixed_steps", "cut_tip", "heavy_tail")


class TooFewStormsError(ValueError):
    """The record has too few storms above the threshold, in all or for the return period."""


def return_periods(value: Any) -> tuple[tuple[float, ...], bool]:
    """The return periods in years, and whether a single one was given."""
    single = isinstance(value, str) or np.ndim(value) == 0
    values = tuple(
        _checks.number("return_period", years, 0, 1e9) for years in ((value,) if single else value)
    )
    if not values:
        raise ValueError("return_period must hold at least one number, got an empty sequence")
    return values, single


def separation_seconds(hours: Any) -> int:
    """From a second to a year."""
    return round(3600 * _checks.number("separation_hours", hours, 1 / 3600, 8766, closed=True))


def tail_method(threshold: Any, tail: Any, shape_bounds: Any) -> TailMethod:
    if not isinstance(tail, str) or tail not in ("predictive", "likelihood"):
        raise ValueError(f"tail must be 'predictive' or 'likelihood', got {tail!r}")
    try:
        quantile = _checks.number("threshold", threshold, 0, 1)
    except ValueError as error:
        raise ValueError(f"{error}: it is a quantile of the storm peaks, not a level") from None
    if shape_bounds is None:
        return TailMethod(quantile, tail == "predictive", None)
    if np.shape(shape_bounds) != (2,):
        raise TypeError(f"shape_bounds must be a pair (low, high), got {shape_bounds!r}")
    # Below -1 the likelihood has no maximum, and above 1 a storm's peak has no mean.
    low, high = (_checks.number("shape_bounds", end, -1, 1, closed=True) for end in shape_bounds)
    if low > high:
        raise ValueError(f"shape_bounds must be (low, high) in that order, got {shape_bounds!r}")
    # A bound such as 1e-320 is 0, but would underflow in the fit.
    return TailMethod(quantile, tail == "predictive", (round(low, 15), round(high, 15)))


def fractiles(level: Any) -> tuple[float, float]:
    """The ends of a central interval."""
    level = _checks.number("level", level, 0, 1)
    return (1 - level) / 2, (1 + level) / 2


def _rounded(value: float, way: Callable[[float], int]) -> float:
    """To two digits, up or down, so that advice holds as it is printed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return way(value / unit) * unit


@dataclass(frozen=True)
class Analysis:
    """A series with the observed `years` and the method, which is all that a fit needs."""

    series: Series
    years: float
    method: TailMethod

    def tails(self, directions: Array, periods: Sequence[float], **options: Any) -> Tails:
        """The fits, however few their storms. `options` are those of `fit_tails`."""
        lengths = np.array(periods) / self.years
        return fit_tails(self.series, directions, self.method, lengths, **options)

    def fit(self, directions: Array, periods: Sequence[float], **options: Any) -> Tails:
        """The same, or an error that says what would do."""
        tails = self.tails(directions, periods, **options)
        if tails.at_limit.all():
            return tails
        n_peaks = int(tails.n_peaks[~tails.at_limit].min())
        storms = int(self._above(tails)[~tails.at_limit].min())
        where = " in some directions" if len(directions) > 1 else ""
        if storms < LEAST_STORMS:
            years = self.years * (LEAST_STORMS + 1) / (1 - self.method.quantile) / n_peaks
            advice = f"about {_rounded(1.1 * years, math.ceil):g} years of data"
            if n_peaks >= 2 * LEAST_STORMS:
                advice += f", or threshold={self._threshold_for(LEAST_STORMS, n_peaks):g} or lower"
            raise TooFewStormsError(
                f"the record has too few storms: its {self.years:.3g} years hold {n_peaks:,} "
                f"peaks{where}, {storms} of them above the threshold, and a tail needs at least "
                f"{LEAST_STORMS}. Use {advice}"
            )
        if min(periods) * storms < self.years:
            advice = f"a return_period of at least {_rounded(self.years / storms, math.ceil):g}"
            if (needed := math.ceil(self.years / min(periods))) < 0.9 * n_peaks:
                advice += f", or threshold={self._threshold_for(needed, n_peaks):g} or lower"
            raise TooFewStormsError(
                f"return_period must be at least the threshold's own, got {min(periods):g} years, "
                f"but storms pass the threshold only once in {self.years / storms:.3g} years"
                f"{where}. Use {advice}"
            )
        return tails

    def _above(self, tails: Tails) -> Array:
        """The storms that would lie above the threshold if no peaks were tied."""
        below = np.floor(self.method.quantile * (tails.n_peaks + 1))
        return np.asarray(tails.n_peaks - np.clip(below, 1, tails.n_peaks))

    @staticmethod
    def _threshold_for(storms: int, n_peaks: int) -> float:
        return 1 - _rounded((storms + 1) / (n_peaks + 1), math.ceil)

    def findings(self, directions: Array, tails: Tails, period: float) -> Iterator[Finding]:
        """Reasons to doubt the fits."""
        above, many = self._above(tails), len(tails.n_peaks) > 1
        if (fewest := above[~tails.at_limit].min(initial=_FEW_STORMS)) < _FEW_STORMS:
            yield Finding(
                "few_storms",
                f"The record is short: only {fewest:.0f} storms lie above the threshold"
                f"{' in some directions' * many}, too few to show the shape of the tail.",
            )
        if period > _REACH * self.years * 1.01:
            yield Finding(
                "short_record",
                f"The record is short for a {period:g}-year return period: it has "
                f"{self.years:.3g} years of data, and {period / _REACH:.3g} are advisable.",
            )
        heavy = (tails.shapes > _HEAVY) & (directions >= 0).all(axis=1)
        if heavy.any():
            yield Finding(
                "heavy_tail",
                f"The tail is very heavy{' in some directions' * many}, with a shape of up to "
                f"{tails.shapes[heavy].max():.2f}. Rare storms of another kind, such as "
                "hurricanes, or faulty values may set it, and return values are then unreliable.",
            )
        tied = (tails.n_distinct < _FEW_VALUES) | (tails.n_storms < 0.8 * above)
        if tied.any():
            # Rounding nearly always shows along an axis, as at the calmest seas.
            code = "tied_peaks" if tied.mean() > 0.25 else "some_tied_peaks"
            where = f" in {tied.sum():,} of {len(tied):,} directions" * many
            yield Finding(
                code,
                f"Many of the highest peaks are tied{where}, because values are coarsely rounded "
                "or stop at a limit. The tail there is only as good as that rounding.",
            )


def warn_of(findings: Iterable[Finding]) -> None:
    """Warn once of each finding. Call it from a public function itself."""
    for finding in dict.fromkeys(findings):
        if finding.code not in _USUAL:
            warnings.warn(finding.message, DataWarning, stacklevel=3)
