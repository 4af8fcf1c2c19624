"""One rule over the directions and the cells of its rays, improved together."""

import copy
import math
from functools import partial
from typing import Self

import numpy as np

from ecore import pool
from ecore.exceedance import between_rays
from ecore.exceedance.directions import Circle, Rule, Sphere
from ecore.exceedance.rays import Estimate, Rays, Spikes
from ecore.types import Array

# Shares of a tolerance. The rest is for the probability beyond the rays' ends.
_ALONG, _ACROSS = 0.15, 0.65
#: A whole error below this share needs no work, however it is made up.
_ENOUGH = 0.8
#: Nothing is looked for between rays that hold less than this share.
_OVERLOOKED = 0.05
#: Rays held at once where the level is fixed and no ray is ever looked at again.
_CHUNK = 2**11
#: One chunk in so many is sampled in full. It shows which cells of the others their ends decide.
_PILOTS = 48


class Cubature:
    """The state of an integral: every sample of the function so far."""

    def __init__(self, rule: Rule, rays: Rays) -> None:
        self.rule, self.rays = rule, rays
        rays.extend(rule.directions)
        #: The probability beyond the ends of the rays.
        self.tail = float(rays.tails[-1])
        #: The first rays as they were drawn. Only copies of a cubature are refined.
        self._first, self._first_weights = rays, rule.weights
        self._settled: tuple[Estimate, Spikes] | None = None
        self._judged: tuple[Estimate | None, float] = None, 0.0

    def copy(self) -> Self:
        other = copy.copy(self)
        other.rays = self.rays.copy()
        return other

    def estimate(self, level: float) -> Estimate:
        return self._settled[0] if self._settled else self.rays.estimate(self.rule.weights, level)

    def error(self, level: float, estimate: Estimate) -> float:
        """A bound on the whole error of the estimate at a level."""
        unseen = self.tail + self.rays.field.undefined + 2 * self.spikes(level).isolated
        return estimate.radial_error + self._across(estimate) + unseen

    def _across(self, estimate: Estimate) -> float:
        if self._judged[0] is not estimate:
            self._judged = estimate, self.rule.error(estimate.masses)
        return self._judged[1]

    def spikes(self, level: float) -> Spikes:
        return self._settled[1] if self._settled else self.rays.spikes(self.rule.weights, level)

    def undersampled(self, level: float, tolerance: float) -> bool:
        """Whether the first samples, finding spikes or next to nothing, may be too far apart."""
        scan = self.rays.scan
        flat = scan.size > 0 and np.count_nonzero(scan != scan[0, 0]) < 0.002 * scan.size
        return bool(flat) or self.spikes(level).mass > 0.1 * tolerance

    def refine_radii(self, level: float, estimate: Estimate, tolerance: float) -> Estimate:
        """Refine along the rays, until that is done or the tolerance is plainly out of date."""
        if self.error(level, estimate) <= _ENOUGH * tolerance:
            return estimate
        first = estimate.value
        while estimate.radial_error > _ALONG * tolerance and not self._settled:
            if not self.rays.refine_radii(estimate, _ALONG * tolerance):
                break
            estimate = self.estimate(level)
            if abs(estimate.value - first) > 0.5 * first + tolerance:
                break
        return estimate

    def refine_directions(
        self, level: float, estimate: Estimate, tolerance: float, *, fixed: bool
    ) -> bool:
        """Add rays if the error across them calls for it, and say whether any were added.

        `fixed` promises that no other level will be read.
        """
        # Rays that are themselves in doubt make a rough integrand, which more rays cannot mend.
        target = max(_ACROSS * tolerance, estimate.radial_error, self.spikes(level).isolated)
        if self._across(estimate) <= target:
            return False
        replaced = not isinstance(self.rule, Circle)
        room = self.rays.room(anew=replaced)
        rule = self.rule.refined(estimate.masses, target, 2**62 if fixed and replaced else room)
        if rule is None:
            return False
        if fixed and replaced:
            self._stream(rule, level, tolerance)
        else:
            self._adopt(rule)
            self.refine_radii(level, self.estimate(level), tolerance)
        return True

    def search_gaps(self, level: float, tolerance: float) -> bool:
        """Add rays where something may hide between them, and say whether any were added."""
        rule, rays = self.rule, self.rays
        if not isinstance(rule, Circle):
            return False
        negligible = _OVERLOOKED * tolerance
        chosen = between_rays.ridges(rule, rays, level, negligible)
        if not len(chosen):
            chosen = between_rays.islands(rule, rays, len(self._first_weights), level, negligible)
        finer = rule.halved(chosen, rays.room())
        if finer is not None:
            self._adopt(finer)
        return finer is not None

    def seek_failure(self, level: float) -> bool:
        """With no failure found yet, add rays where some may be, and say whether any were added."""
        if not isinstance(self.rule, Sphere):
            return self.search_gaps(level, self.tail)
        direction = between_rays.summit(self.rays, level)
        finer = None if direction is None else self.rule.focused(direction)
        if finer is not None:
            self._adopt(finer)
        return finer is not None

    def _adopt(self, rule: Rule) -> None:
        if not rule.kept:
            self.rays = self.rays.emptied()
        self.rule, self._settled = rule, None
        self.rays.extend(rule.directions[:, rule.kept :])

    def _stream(self, rule: Rule, level: float, tolerance: float) -> None:
        """Take up a rule a chunk at a time, keeping only each ray's probability."""
        n_chunks = math.ceil(len(rule.weights) / _CHUNK)
        share = _ALONG * tolerance / n_chunks

        margins = np.zeros((self.rays.cells_per_ray, 2))
        self._first.widen_margins(level, margins)
        # Spikes show that a cell can hide what neither its ends nor its neighbours betray.
        screening = not self._first.spikes(self._first_weights, level).mass

        def settle(chunk: int, *, pilot: bool) -> tuple[Array, float, Spikes, Array]:
            # Strided, so that every chunk is like the whole and deserves an equal share.
            weights = rule.weights[chunk::n_chunks].copy()
            directions, widened = rule.directions[:, chunk::n_chunks].copy(), margins.copy()
            if screening and not pilot:
                rays = self._first.screened(directions, level, margins)
            else:
                rays = self.rays.emptied()
                rays.extend(directions)
                rays.widen_margins(level, widened)
            estimate = rays.estimate(weights, level)
            while estimate.radial_error > share and rays.refine_radii(estimate, share, level):
                estimate = rays.estimate(weights, level)
            return estimate.masses, estimate.radial_error, rays.spikes(weights, level), widened

        masses, error, spikes = np.empty(len(rule.weights)), 0.0, np.zeros(2)
        for pilot in (True, False):
            chunks = [chunk for chunk in range(n_chunks) if (chunk % _PILOTS == 0) == pilot]
            found = pool.run(partial(settle, pilot=pilot), chunks, threads=self.rays.field.threads)
            widest = margins
            for chunk, (along, its_error, its_spikes, widened) in zip(chunks, found, strict=True):
                masses[chunk::n_chunks] = along
                error += its_error
                spikes += its_spikes
                widest = np.maximum(widest, widened)
            margins, screening = widest, screening and not spikes[0]
        self.rule = rule
        value = float((masses * rule.weights).sum())
        self._settled = Estimate(value, error, masses, np.empty(0)), Spikes(*spikes)
