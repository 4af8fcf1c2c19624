"""Quantiles of one-variable distributions that have only a distribution function."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ecore.simd._vector import log_ndtr, ndtr, ndtri_exp
from ecore.tables.table import Table, in_probits, tabulate
from ecore.types import Array, PointMap

#: f(x, rows): a rising function's values at x, for the given rows of a batch of problems.
Rising = Callable[[Array, NDArray[np.intp]], Array]

_EPS = float(np.finfo(float).eps)


def probit(log_below: Array, log_above: Array) -> Array:
    """The standard normal value with these log tail probabilities, from the lesser of them."""
    return np.where(log_below < log_above, 1.0, -1.0) * ndtri_exp(np.minimum(log_below, log_above))


def log_sum(terms: list[tuple[Array, Array]]) -> Array:
    """log(sum(weight * value)), from pairs of logarithms. A weight of 0 silences its value."""
    logs = [w + v if np.all(w > -np.inf) else np.where(w == -np.inf, w, w + v) for w, v in terms]
    top = reduce(np.maximum, logs)
    top = np.where(np.isfinite(top), top, 0.0)
    return top + np.log(sum(np.exp(term - top) for term in logs))


def mixture_probit(terms: list[tuple[Array, Array]]) -> Array:
    """A mixture's probit, from the log weight and the probit of each component."""
    return probit(
        log_sum([(weight, log_ndtr(z)) for weight, z in terms]),
        log_sum([(weight, log_ndtr(-z)) for weight, z in terms]),
    )


def _midpoint(lo: Array, hi: Array) -> Array:
    """Halfway in the order of floating-point numbers, so that 64 halvings end any search."""
    a, b = (np.copysign(np.abs(end).view(np.int64), end) for end in (lo, hi))
    middle = (a + b) / 2
    ordered = np.copysign(np.abs(middle).astype(np.int64).view(float), middle)
    return np.where(hi - lo < np.minimum(np.abs(lo), np.abs(hi)), lo + (hi - lo) / 2, ordered)


def invert(to_normal: Rising, logpdf: Rising, u: Array, lo: Array, hi: Array, x: Array) -> Array:
    """The x in [lo, hi] whose probit is u, by Newton's method within a bracket, starting at x."""
    x, lo, hi = (np.array(np.broadcast_to(values, u.shape), float) for values in (x, lo, hi))
    x = np.where(u == -np.inf, lo, np.where(u == np.inf, hi, np.clip(x, lo, hi)))
    x[np.isnan(u)] = np.nan
    live = np.flatnonzero(np.isfinite(u) & (lo < hi) & ~np.isnan(x))
    before = np.full(len(live), np.inf)
    for step in range(200):
        if not len(live):
            break
        now = x[live]
        z = to_normal(now, live)
        miss = z - u[live]
        lo[live] = low = np.where(miss < 0, now, lo[live])
        hi[live] = high = np.where(miss > 0, now, hi[live])
        log_density, side = logpdf(now, live), np.where(u[live] > 0, -1.0, 1.0)
        guess = now - miss * np.exp(-0.5 * z * z - log_density) / np.sqrt(2 * np.pi)
        # At the end of a support it is the probability that is nearly linear, not its probit.
        linear = now - side * (ndtr(side * z) - ndtr(side * u[live])) * np.exp(-log_density)
        guess = np.where((low <= guess) & (guess <= high), guess, linear)
        inside = (low <= guess) & (guess <= high)
        done = (np.abs(miss) < 1e-14) | (np.nextafter(low, high) >= high)
        done |= (log_density < np.inf) & (np.abs(linear - now) <= 2 * _EPS * np.abs(now))
        done |= inside & (np.abs(miss) < 1e-9) & (np.abs(miss) < 1e-3 * before) & (before < 1)
        gaining = inside & (guess != now) & (np.abs(miss) < before / 2)
        halfway = _midpoint(low, high) if step % 3 == 2 else low / 2 + high / 2
        x[live] = np.where(gaining | (done & inside), guess, np.where(done, now, halfway))
        x[live[np.isnan(miss)]] = np.nan
        going = ~(done | np.isnan(miss))
        live, before = live[going], np.where(gaining, np.abs(miss), np.inf)[going]
    return x


class Ladder:
    """Points x of a distribution with their probits u, which bracket its quantiles."""

    def __init__(self, x: Array, u: Array) -> None:
        rows = np.lexsort((x, u))
        rows = rows[np.isfinite(u[rows])]
        self.x, self.u = x[rows], u[rows]

    def bracket(self, u: Array) -> Array:
        """Rows of a lower bound, an upper bound and a guess; NaN beyond the ladder's ends."""
        above, x = np.searchsorted(self.u, u), np.pad(self.x, 1, constant_values=np.nan)
        rows = np.array([x[above], x[above + 1], np.interp(u, self.u, self.x)])
        return np.where(np.isnan(rows).any(axis=0), np.nan, rows)


class Tabulated:
    """A fixed distribution's two maps, read from a table of its quantiles where that is exact.

    The table reaches 9 standard deviations and is good to `tolerance` in the probit.
    """

    def __init__(self, from_normal: PointMap, to_normal: PointMap, tolerance: float) -> None:
        self._from_normal, self._to_normal = from_normal, to_normal
        self._table: Table = tabulate(
            lambda _heads, _which, u: from_normal(u),
            in_probits(tolerance),
            n_dim=1,
            reach=9.0,
            n_roots=36,
            n_nodes=16,
            depth=6,
            most_cells=400,
        )

    def from_normal(self, u: Array) -> Array:
        return _complete(self._table(u.reshape(-1, 1)), self._from_normal, u)

    def to_normal(self, x: Array) -> Array:
        return _complete(self._table.invert(x.reshape(-1, 1)), self._to_normal, x)


def _complete(found: Array, exact: PointMap, values: Array) -> Array:
    missing = ~np.isfinite(found)
    if missing.any():
        found[missing] = exact(values.ravel()[missing])
    return found.reshape(values.shape)
