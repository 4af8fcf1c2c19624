"""Rules for averaging over the directions, each with an error and a way to reduce it.

Weights are never negative, so that the probability falls as the level rises.
"""

import copy
import functools
import itertools
import math
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from ecore.exceedance import _strata
from ecore.exceedance._table import SAMPLES
from ecore.exceedance.cells import BOOLE, MIDDLES, boole_error
from ecore.geometry.sphere import normalise
from ecore.types import Array, Indices


class Rule(Protocol):
    """Directions and their weights. A rule is never changed; refinement makes another."""

    #: Unit vectors, as columns.
    directions: Array
    weights: Array
    #: How many of the leading directions are those of the rule that this one refines.
    kept: int

    def error(self, masses: Array) -> float:
        """A bound on the error of `weights @ masses`."""

    def refined(self, masses: Array, target: float, limit: int) -> Self | None:
        """A rule with an error nearer `target` and at most `limit` new rays, if there is one."""


class Line:
    """The two directions of one variable."""

    def __init__(self) -> None:
        self.directions = np.array([[1.0, -1.0]])
        self.weights = np.array([0.5, 0.5])
        self.kept = 0

    def error(self, masses: Array) -> float:
        return 0.0

    def refined(self, masses: Array, target: float, limit: int) -> None:
        return None


class Circle:
    """Panels of nine evenly spaced angles under Boole's rule.

    Until one is halved, the trapezoidal rule takes its place: nothing is better for a smooth
    periodic integrand. Panels include their ends, so that a jump or a tangent cannot fall
    between two of them, and halving one keeps all its rays.
    """

    MAX_RAYS = 2**15
    _MIN_STEP = 1e-13

    def __init__(self, n_panels: int) -> None:
        n_rays = n_panels * (SAMPLES - 1)
        self.angles: Array = np.arange(n_rays, dtype=np.float64) * (2 * math.pi / n_rays)
        #: The rays of each panel, (9, n_panels), and the angle between them.
        starts = np.arange(0, n_rays, SAMPLES - 1, dtype=np.intp)
        self.panels = (np.arange(SAMPLES)[:, None] + starts) % n_rays
        self.steps = np.full(n_panels, 2 * math.pi / n_rays)
        self.kept = 0
        self.directions = np.array([np.cos(self.angles), np.sin(self.angles)])
        self.weights = np.full(n_rays, 1 / n_rays)

    def error(self, masses: Array) -> float:
        if self.kept:
            return float(self._errors(masses).sum())
        # The error is the harmonic at twice the highest that the rays can show. After a jump the
        # highest ones are as large as the error, and otherwise they are far larger.
        harmonics = np.fft.rfft(masses)
        return 6 * float(np.abs(harmonics[-(len(harmonics) // 6) :]).max()) / len(masses)

    def refined(self, masses: Array, target: float, limit: int) -> Self | None:
        errors = self._errors(masses)
        # The panels with the least errors are left alone while they fit in half of the target.
        order = np.argsort(errors)
        chosen = order[np.cumsum(errors[order]) >= min(target / 2, errors.max())]
        # Halving gains 64 at best. Where that cannot do, a round is saved by halving again.
        again = errors[chosen] > 64 * target / max(len(chosen), 1)
        return self.halved(chosen, limit, again)

    def halved(
        self, chosen: Indices, limit: int, again: NDArray[np.bool_] | None = None
    ) -> Self | None:
        """The rule with the chosen panels halved, and those of them marked `again` quartered."""
        wide = self.steps[chosen] > self._MIN_STEP
        chosen = chosen[wide]
        if not len(chosen):
            return None
        rule = copy.copy(self)
        rule.kept = len(self.angles)
        rule._halve(chosen)
        if again is not None and again.any():
            twice = np.flatnonzero(again[wide])
            rule._halve(np.concatenate([chosen[twice], len(self.steps) + twice]))
        if len(rule.angles) > min(rule.kept + limit, self.MAX_RAYS):
            return None
        rule._weigh()
        return rule

    def _errors(self, masses: Array) -> Array:
        return boole_error(masses[self.panels]) * self.steps / math.tau

    def _halve(self, chosen: Indices) -> None:
        old, half = self.panels[:, chosen], SAMPLES // 2
        middles = self.angles[old[0]] + MIDDLES * self.steps[chosen]
        rays = np.empty((2 * SAMPLES - 1, len(chosen)), np.intp)
        rays[::2] = old
        rays[1::2] = len(self.angles) + np.arange(middles.size).reshape(middles.shape)
        self.angles = np.concatenate([self.angles, middles.ravel()])
        self.panels = np.concatenate([self.panels, rays[2 * half :]], axis=1)
        self.panels[:, chosen] = rays[:SAMPLES]
        self.steps = np.concatenate([self.steps, self.steps[chosen] / 2])
        self.steps[chosen] /= 2

    def _weigh(self) -> None:
        self.directions = np.array([np.cos(self.angles), np.sin(self.angles)])
        self.weights = np.bincount(self.panels.ravel(), (BOOLE * self.steps / math.tau).ravel())


class Sphere:
    """Stratified sampling of the faces of a cube, seen from its centre.

    Each stratum holds two random pairs of opposite points. A pair is exact for a linear integrand
    and the two pairs' difference gives the variance. Refinement divides the strata by their
    variance and then draws every point anew, so that no sample judges a choice that it made.
    """

    MAX_RAYS = 2**21
    #: How many rays stand for where the probability lies, and the share of such a ray's
    #: probability below which a stratum beside it is suspiciously empty.
    _REPRESENTATIVES, _QUIET = 4096, 0.01
    _FIRST_DIVISION = {3: 12, 4: 5, 5: 4, 6: 3}  # noqa: RUF012

    def __init__(self, n_dim: int, seed: int) -> None:
        self._seed, self._stage, self.kept = seed, 0, 0
        division = self._FIRST_DIVISION[n_dim]
        ticks = (np.arange(division) + 0.5) * (math.pi / 2 / division) - math.pi / 4
        face = np.array(list(itertools.product(ticks, repeat=n_dim - 1))).T
        self._faces = np.repeat(np.arange(2 * n_dim, dtype=np.intp), face.shape[1])
        #: The strata's centres and half-widths, as angles, (n_dim - 1, n_strata).
        self._centres = np.tile(face, 2 * n_dim)
        self._halves = np.full_like(self._centres, math.pi / 4 / division)
        #: The variance expected of each stratum from the one it was cut from.
        self._expected = np.zeros(len(self._faces))
        self._looked: tuple[Array | None, Array] = None, self._expected
        self._draw()

    def error(self, masses: Array) -> float:
        pairs = self._terms(masses).sum(axis=0)
        variances = (pairs[0] - pairs[1]) ** 2 + self._overlooked(masses) ** 2
        total = float(variances.sum())
        if total == 0:
            return 0.0
        # As with Student's t, a variance that rests on a few strata earns a larger multiple.
        freedom = 1 / float(((variances / total) ** 2).sum())
        return (3.5 + 12 / freedom) * math.sqrt(total)

    def refined(self, masses: Array, target: float, limit: int) -> Self | None:
        n_axes, n_strata = self._centres.shape
        most = min(limit, self.MAX_RAYS) // 4
        if most < 1.5 * n_strata:
            return None
        terms = self._terms(masses)
        pairs = terms.sum(axis=0)
        # One difference can be small by chance. The slope within the pairs and the parent's
        # variance are two more estimates.
        slopes = ((terms[0] - terms[1]) ** 2).sum(axis=0)
        curved = 0.2 * slopes / np.maximum(np.abs(pairs).sum(axis=0), 1e-300)
        variances = 0.5 * ((pairs[0] - pairs[1]) ** 2 + curved**2 + self._expected)
        variances += self._overlooked(masses) ** 2

        # Cutting a stratum in n divides its variance by n^rate: between the 1 + 4 / n_axes of a
        # smooth integrand and the 1 + 1 / n_axes of one that jumps.
        rate = 1 + 3 / n_axes
        shares = variances ** (1 / (1 + rate))
        wanted = shares.sum() ** (1 + 1 / rate) / (target / 4) ** (2 / rate)
        # Every ray is drawn anew, so one bold step costs less than several timid ones.
        total = min(max(wanted, 1.5 * n_strata), 8 * n_strata)
        while True:
            cuts = np.log2(np.maximum(shares * (total / shares.sum()), 1)).round().astype(np.intp)
            if (2**cuts).sum() <= most:
                break
            total *= 0.85
        if (2**cuts).sum() < min(1.1 * n_strata, n_strata + 64):
            return None

        return self._successor(cuts, variances / 2.0 ** (cuts * (1 + rate)))

    def focused(self, direction: Array) -> Self | None:
        """A rule with finer strata around a unit vector, unless they are as fine as can be."""
        middles, radii = self._extents(np.arange(len(self._faces)))
        near = np.linalg.norm(middles - direction, axis=1) < radii
        if radii[near].max() < 1e-7 or len(self.weights) > self.MAX_RAYS // 16:
            return None
        widest = near & (radii > 0.9 * radii[near].max())
        return self._successor(widest.astype(np.intp) * len(self._centres), self._expected)

    def _successor(self, cuts: Indices, expected: Array) -> Self:
        rule = copy.copy(self)
        rule._stage += 1
        rule._faces, rule._expected = np.repeat(self._faces, 2**cuts), np.repeat(expected, 2**cuts)
        rule._centres, rule._halves = _strata.cut(self._centres, self._halves, cuts)
        rule._draw()
        return rule

    def _extents(self, strata: Indices) -> tuple[Array, Array]:
        """The middle of each stratum, and a distance from it that reaches a little beyond."""
        rays = self.directions
        sums = rays[:, 0::4] + rays[:, 1::4] + rays[:, 2::4] + rays[:, 3::4]
        middles = normalise(sums.take(strata, axis=1).T)
        return middles, 1.4 * np.linalg.norm(self._halves.take(strata, axis=1), axis=0)

    def _overlooked(self, masses: Array) -> Array:
        """What each stratum may hold unseen, as a standard error.

        All four rays can miss the edge of a failure region and so agree on nothing. Only the
        probability that lies close by, in other strata, gives that away.
        """
        if self._looked[0] is not masses:
            self._looked = masses, self._look_beside(masses)
        return self._looked[1]

    def _look_beside(self, masses: Array) -> Array:
        from scipy.spatial import KDTree

        cumulative = np.cumsum(self.weights * masses)
        areas = functools.reduce(np.add, (self.weights[k::4] for k in range(4)))
        most = functools.reduce(np.maximum, (masses[k::4] for k in range(4)))
        peak, errors = most.max(), np.zeros(len(areas))
        quiet = np.flatnonzero((most < self._QUIET * peak) & (areas * peak > 1e-6 * cumulative[-1]))
        if cumulative[-1] <= 0 or not len(quiet):
            return errors
        shares = (np.arange(self._REPRESENTATIVES) + 0.5) / self._REPRESENTATIVES
        hosts = np.unique(np.searchsorted(cumulative, shares * cumulative[-1]))
        middles, radii = self._extents(quiet)
        tree = KDTree(self.directions.T[hosts], balanced_tree=False)
        distances, nearest = np.empty(len(quiet)), np.empty(len(quiet), np.intp)
        # Strata of a like size are looked up together, since a tight bound prunes the tree.
        sizes = np.ceil(4 * np.log2(radii))
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            bound = radii[rows].max()
            distances[rows], nearest[rows] = tree.query(middles[rows], distance_upper_bound=bound)
        beside = np.append(masses[hosts], 0.0)[nearest] * (distances < radii)
        errors[quiet] = 0.1 * areas[quiet] * beside * (most[quiet] < self._QUIET * beside)
        return errors

    def _terms(self, masses: Array) -> Array:
        """Each ray's contribution, as (side, pair, stratum)."""
        return np.ascontiguousarray((self.weights * masses).reshape(-1, 2, 2).T)

    def _draw(self) -> None:
        n_axes, n_strata = self._centres.shape
        n_dim = n_axes + 1
        random = np.random.default_rng([self._seed, self._stage])
        shares = random.uniform(-1, 1, (n_axes, n_strata, 2))
        area = 2 * math.pi ** (n_dim / 2) / math.gamma(n_dim / 2)
        self.directions, self.weights = _strata.draw(
            self._faces, self._centres, self._halves, shares, area
        )
