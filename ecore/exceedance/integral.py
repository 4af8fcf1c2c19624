"""Probabilities and quantiles of a function of standard normal variables, to a tolerance."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ecore.exceedance import _scan, cells
from ecore.exceedance.cubature import Cubature
from ecore.exceedance.directions import Circle, Line, Rule, Sphere
from ecore.exceedance.field import HUGE, Field
from ecore.exceedance.rays import Estimate, Rays
from ecore.geometry.sphere import ball_radius
from ecore.search.brent import brent

#: Smaller probabilities are found to `rtol` of this, or the rays would have no end.
FLOOR = 1e-20
#: The least probability that makes an undefined model matter: the smallest alpha.
_LEAST_ALPHA = 1e-12
#: The probability that the first rays are long enough for, and their step.
_COMMON, _PILOT_STEP = 1e-2, 0.5
#: The share of its tolerance within which a quantile is enclosed.
WITHIN = 0.9
#: The least first step.
_FINEST = 5e-4


class Result(NamedTuple):
    value: float
    error: float
    #: What the error had to be below.
    tolerance: float


class Settings(NamedTuple):
    rtol: float
    #: The first distance between samples along a ray, in standard deviations.
    step: float
    #: It matters only in three or more dimensions.
    seed: int
    #: In two dimensions, the fewest rays to start with, where the function is known to need many.
    n_rays: int = 0


class Integral:
    """The distribution of `field`, a function of independent standard normal variables.

    Every level starts from the same first samples.
    """

    #: The least error that a quantile is shown to have, as a share of its enclosure.
    _TIGHTEST = 0.1

    def __init__(
        self,
        field: Field,
        settings: Settings,
        sensitivity: cells.Sensitivity,
        measure: cells.Measure = cells.measure,
    ) -> None:
        self._field, self._measure, self._sensitivity = field, measure, sensitivity
        self._rtol, self._step, self._seed, self._n_rays = settings
        self._cubatures: dict[float, Cubature] = {}

    def probabilities(self, levels: Sequence[float], expected: float | None = None) -> list[Result]:
        """The probability above each level. `expected` is a guess at the least of them."""
        if expected is None:
            # A pilot spares most integrals a second start with longer rays.
            self._tail = 0.05 * self._rtol * _COMMON
            pilot = self._first(_PILOT_STEP).estimate(_within_range(max(levels))).value
            expected = min(pilot or _COMMON, _COMMON)
        self._tail = 0.05 * self._rtol * expected
        # From the top, since the highest level needs the longest rays.
        found = {
            level: self._resolved(self._probability, _within_range(level))
            for level in sorted(set(levels), reverse=True)
        }
        return [self._rounded(found[level], self._blur(level, found[level])) for level in levels]

    def quantiles(self, alphas: Sequence[float]) -> list[Result]:
        """The least level that is exceeded with a probability of at most each alpha."""
        self._tail = 0.1 * self._rtol * min(alphas)
        found = {alpha: self._resolved(self._quantile, alpha) for alpha in sorted(set(alphas))}
        rounding = self._field.rounding
        return [
            self._rounded(found[alpha], rounding * min(abs(found[alpha].value), HUGE))
            for alpha in alphas
        ]

    def _blur(self, level: float, result: Result) -> float:
        """How far the rounding of the function's values may move the probability above a level."""
        if not self._field.rounding or not result.value:
            return 0.0
        # The slope is taken over several steps of the rounding, which would otherwise hide it.
        # Dividing by 7 in place of 8 leaves a margin for its own error.
        first, move = self._first(self._step), 8 * self._field.rounding * abs(_within_range(level))
        below, above = (first.estimate(level + sign * move).value for sign in (-1, 1))
        return result.value * abs(below - above) / (below + above) / 7 if below else 0.0

    @staticmethod
    def _rounded(result: Result, blur: float) -> Result:
        """With the error of rounded values, which misses the tolerance only if it does so alone."""
        if not blur:
            return result
        allowed = result.tolerance + blur if blur <= result.tolerance else result.tolerance
        return Result(result.value, result.error + blur, allowed)

    def flattest(self, level: float, expected: float) -> float:
        """How close to the level the function stays, from one first sample to the next."""
        self._tail = 0.05 * self._rtol * expected
        return _scan.flattest(self._first(self._step).rays.table, level)

    def _resolved(
        self, solve: Callable[[Cubature, float], tuple[Result, bool] | None], goal: float
    ) -> Result:
        """Solve, and again with a finer first step while features narrower than it turn up."""
        previous = None
        steps = self._step / 4.0 ** np.arange(3 if self._field.n_dim <= 2 else 2)
        for step in steps[steps >= _FINEST]:
            while (outcome := solve(self._first(float(step)).copy(), goal)) is None:
                pass  # The rays were too short, and `_tail` now asks for longer ones.
            result, spikes = outcome
            if not spikes:
                return result
            change = 0.0 if previous is None else abs(result.value - previous.value)
            if previous is not None and change <= result.error + previous.error:
                change = 0.0
            previous = result
        return result._replace(error=result.error + change)

    def _first(self, step: float) -> Cubature:
        """The first samples, of which only copies may be refined."""
        known = self._cubatures.get(step)
        if known is None or known.tail > 1.001 * self._tail:
            n_dim = self._field.n_dim
            rays = self._rays(ball_radius(self._tail, n_dim), step)
            rule: Rule
            if n_dim == 1:
                rule = Line()
            elif n_dim == 2:
                # Eight rays make a panel, and the first take at most a quarter of the room.
                panels = round(2 / max(step, math.sqrt(step * self._step)))
                panels = max(panels, self._n_rays // 8)
                rule = _even_circle(max(min(panels, rays.room() // 32), 8))
            else:
                rule = Sphere(n_dim, self._seed)
            known = self._cubatures[step] = Cubature(rule, rays)
        return known

    def _rays(self, reach: float, step: float) -> Rays:
        return Rays(self._field, self._measure, self._sensitivity, reach, step)

    def _probability(self, cubature: Cubature, level: float) -> tuple[Result, bool] | None:
        while True:
            first = cubature.estimate(level)
            tolerance = self._rtol * max(first.value, FLOOR)
            estimate = cubature.refine_radii(level, first, max(tolerance, cubature.tail))
            if abs(estimate.value - first.value) > 0.1 * first.value + cubature.tail:
                continue
            if self._field.undefined:
                self._field.require_defined(max(estimate.value, _LEAST_ALPHA))
            if cubature.tail > 0.2 * tolerance:
                if estimate.value == 0 and cubature.seek_failure(level):
                    continue
                self._tail = 0.05 * self._rtol * max(estimate.value or cubature.tail, FLOOR)
                if self._tail < 0.5 * cubature.tail:
                    return None
            if not cubature.refine_directions(
                level, estimate, tolerance, fixed=True
            ) and not cubature.search_gaps(level, tolerance):
                # With no failure found, an error below the least alpha is as good as none.
                tolerance = (
                    self._rtol * max(estimate.value, FLOOR) if estimate.value else _LEAST_ALPHA
                )
                result = Result(
                    min(max(estimate.value, 0.0), 1.0), cubature.error(level, estimate), tolerance
                )
                return result, cubature.undersampled(level, tolerance)

    def _quantile(self, cubature: Cubature, alpha: float) -> tuple[Result, bool] | None:
        """The quantile is within delta of a level once the probabilities delta to either side of
        it are known to lie on either side of alpha. That holds where the distribution jumps too.
        """
        low, high = cubature.rays.bracket(cubature.rule.weights, alpha)
        level, width = (low + high) / 2, (high - low) / 2
        least = 1e-250
        if 0.3 < alpha < 0.7:
            # A median of zero passes through the origin, where rays say little of the density.
            below, above = (cubature.rays.bracket(cubature.rule.weights, p) for p in (0.8, 0.2))
            least = max(self._rtol * min(-below[0], above[1]), least)
        improving = True
        while improving:
            self._field.require_defined(alpha)
            previous = level
            level, tolerance, firsts = self._enclose(cubature, alpha, level, width, least)
            delta = WITHIN * tolerance
            width = max(abs(level - previous) / 64, delta)
            sides = []
            for sign in (-1, 1):
                at = level + sign * delta
                first = firsts.pop(sign, None) or cubature.estimate(at)
                margin = max(sign * (alpha - first.value), 1e-3 * self._rtol * alpha)
                margin = min(margin, alpha / 2)
                estimate = cubature.refine_radii(at, first, margin)
                if estimate is not first:
                    firsts.clear()
                moved = abs(estimate.value - first.value)
                improving = (
                    moved > 0.1 * alpha
                    or cubature.refine_directions(at, estimate, margin, fixed=False)
                    or moved > 0.1 * margin
                    or (sign > 0 and cubature.search_gaps(at, margin))
                )
                if improving:
                    break
                if cubature.tail > 0.2 * margin:
                    self._tail = 0.1 * margin
                    return None
                sides.append((margin, cubature.error(at, estimate)))

        margins, errors = zip(*sides, strict=True)
        spikes = cubature.undersampled(level, min(margins))
        if abs(level) > HUGE / 2:
            return Result(math.copysign(math.inf, level), 0.0, 0.0), False
        used = max(error / margin for margin, error in sides)
        share = min(max(1.3 * used, self._TIGHTEST), 1)
        error = _certified(cubature, alpha, level, share * delta, delta, errors)
        return Result(level, error, tolerance), spikes

    def _enclose(
        self, cubature: Cubature, alpha: float, level: float, width: float, floor: float
    ) -> tuple[float, float, dict[int, Estimate]]:
        """The quantile of the samples so far, its tolerance, and readings to either side of it."""

        def tolerance(level: float) -> float:
            return max(self._rtol * abs(level), floor)

        while True:
            level = self._solve(cubature, alpha, level, width, tolerance)
            width = WITHIN * tolerance(level)
            sides = {sign: cubature.estimate(level + sign * width) for sign in (-1, 1)}
            # Near zero, a relative tolerance asks too much, and that of the probability will do.
            drop = (sides[-1].value - sides[1].value) / (0.2 * self._rtol * min(alpha, 1 - alpha))
            if drop > 0.5 or width > HUGE:
                return level, tolerance(level), sides
            floor = tolerance(level) / max(drop, 1e-3)

    def _solve(
        self,
        cubature: Cubature,
        alpha: float,
        level: float,
        width: float,
        tolerance: Callable[[float], float],
    ) -> float:
        """The level at which the samples so far give alpha, sought about `width` from `level`."""

        @functools.cache
        def excess(level: float) -> float:
            return math.log(max(cubature.estimate(level).value / alpha, 1e-10))

        while True:
            precision = tolerance(level) / 30
            width = max(width, precision)
            sign = 1.0 if excess(level) > 0 else -1.0
            while (excess(level + sign * width) > 0) == (sign > 0):
                # Aim just past where the last two values point, and widen at any rate.
                near, far = excess(level), excess(level + sign * width)
                level += sign * width
                width *= min(max(1.2 * far / (near - far), 2), 1e3) if near != far else 1e3
            level = brent(excess, level, level + sign * width, precision)
            level = cubature.rays.plateau(level, 2 * precision)
            if tolerance(level) > 20 * precision:
                return level
            width = precision


_even_circle = functools.lru_cache(maxsize=8)(Circle)


def _within_range(level: float) -> float:
    return min(max(level, -HUGE / 2), HUGE / 2)


def _certified(
    cubature: Cubature,
    alpha: float,
    level: float,
    delta: float,
    known: float,
    errors: Sequence[float],
) -> float:
    """The first of delta, `known` and its doublings within which the quantile is sure to lie.

    `errors` are those of the probabilities at `known` below and above the level.
    """
    while delta < HUGE:
        sure = True
        for sign, error in zip((-1, 1), errors, strict=True):
            at = level + sign * delta
            estimate = cubature.estimate(at)
            if delta > known:
                estimate = cubature.refine_radii(at, estimate, abs(alpha - estimate.value))
                error = cubature.error(at, estimate)
            sure &= sign * (alpha - estimate.value) > error
        if sure:
            return delta
        delta = known if delta < known else 2 * delta
    return math.inf
