"""One rule over the directions and the bundle of its rays, improved together."""

import copy
import math
from typing import Self

import numpy as np

from ecore import pool
from ecore.exceedance import between_rays
from ecore.exceedance.rays import Bundle, Needles, Reading
from ecore.exceedance.directions import Circle, Rule, Sphere
from ecore.types import Array

# Shares of a tolerance. The rest is for the probability beyond the rays' ends.
_ALONG, _ACROSS = 0.15, 0.65
#: A whole error below this share needs no work, however it is made up.
_ENOUGH = 0.8
#: Nothing is looked for between rays that hold less than this share.
_OVERLOOKED = 0.05
#: Rays held at once where the level is fixed and no ray is ever looked at again.
_CHUNK = 2**11


class Survey:
    """The state of an integral: every sample of the function so far."""

    def __init__(self, rule: Rule, bundle: Bundle) -> None:
        self.rule, self.bundle = rule, bundle
        bundle.extend(rule.directions)
        #: The probability beyond the ends of the rays.
        self.tail = float(bundle.tails[-1])
        self._n_even = len(rule.weights)
        self._settled: tuple[Reading, Needles] | None = None
        self._judged: tuple[Reading | None, float] = None, 0.0

    def copy(self) -> Self:
        other = copy.copy(self)
        other.bundle = self.bundle.copy()
        return other

    def read(self, level: float) -> Reading:
        return self._settled[0] if self._settled else self.bundle.read(self.rule.weights, level)

    def error(self, level: float, reading: Reading) -> float:
        """A bound on the whole error of the reading at a level."""
        unseen = self.tail + self.bundle.field.undefined + 2 * self.needles(level).bare
        return reading.doubt + self._across(reading) + unseen

    def _across(self, reading: Reading) -> float:
        if self._judged[0] is not reading:
            self._judged = reading, self.rule.error(reading.masses)
        return self._judged[1]

    def needles(self, level: float) -> Needles:
        return self._settled[1] if self._settled else self.bundle.needles(self.rule.weights, level)

    def blind(self, level: float, tolerance: float) -> bool:
        """Whether the first samples, finding needles or next to nothing, may be too far apart."""
        scan = self.bundle.scan
        flat = scan.size > 0 and np.count_nonzero(scan != scan[0, 0]) < 0.002 * scan.size
        return bool(flat) or self.needles(level).mass > 0.1 * tolerance

    def sharpen(self, level: float, reading: Reading, tolerance: float) -> Reading:
        """Refine along the rays, until that is done or the tolerance is plainly out of date."""
        if self.error(level, reading) <= _ENOUGH * tolerance:
            return reading
        first = reading.value
        while reading.doubt > _ALONG * tolerance and not self._settled:
            if not self.bundle.sharpen(reading, _ALONG * tolerance):
                break
            reading = self.read(level)
            if abs(reading.value - first) > 0.5 * first + tolerance:
                break
        return reading

    def spread(self, level: float, reading: Reading, tolerance: float, *, fixed: bool) -> bool:
        """Add rays if the error across them calls for it, and say whether any were added.

        `fixed` promises that no other level will be read.
        """
        # Rays that are themselves in doubt make a rough integrand, which more rays cannot mend.
        target = max(_ACROSS * tolerance, reading.doubt, self.needles(level).bare)
        if self._across(reading) <= target:
            return False
        replaced = not isinstance(self.rule, Circle)
        room = self.bundle.room(anew=replaced)
        rule = self.rule.refined(reading.masses, target, 2**62 if fixed and replaced else room)
        if rule is None:
            return False
        if fixed and replaced:
            self._stream(rule, level, tolerance)
        else:
            self._adopt(rule)
            self.sharpen(level, self.read(level), tolerance)
        return True

    def inspect(self, level: float, tolerance: float) -> bool:
        """Add rays where something may hide between them, and say whether any were added."""
        rule, bundle = self.rule, self.bundle
        if not isinstance(rule, Circle):
            return False
        negligible = _OVERLOOKED * tolerance
        chosen = between_rays.ridges(rule, bundle, level, negligible)
        if not len(chosen):
            chosen = between_rays.islands(rule, bundle, self._n_even, level, negligible)
        finer = rule.halved(chosen, bundle.room())
        if finer is not None:
            self._adopt(finer)
        return finer is not None

    def hunt(self, level: float) -> bool:
        """With no failure found yet, add rays where some may be, and say whether any were added."""
        if not isinstance(self.rule, Sphere):
            return self.inspect(level, self.tail)
        direction = between_rays.summit(self.bundle, level)
        finer = None if direction is None else self.rule.focused(direction)
        if finer is not None:
            self._adopt(finer)
        return finer is not None

    def _adopt(self, rule: Rule) -> None:
        if not rule.kept:
            self.bundle = self.bundle.emptied()
        self.rule, self._settled = rule, None
        self.bundle.extend(rule.directions[:, rule.kept :])

    def _stream(self, rule: Rule, level: float, tolerance: float) -> None:
        """Take up a rule a chunk at a time, keeping only each ray's probability."""
        n_chunks = math.ceil(len(rule.weights) / _CHUNK)
        share = _ALONG * tolerance / n_chunks

        def settle(chunk: int) -> tuple[Array, float, Needles]:
            # Strided, so that every chunk is like the whole and deserves an equal share.
            weights, bundle = rule.weights[chunk::n_chunks].copy(), self.bundle.emptied()
            bundle.extend(rule.directions[:, chunk::n_chunks])
            reading = bundle.read(weights, level)
            while reading.doubt > share and bundle.sharpen(reading, share):
                reading = bundle.read(weights, level)
            return reading.masses, reading.doubt, bundle.needles(weights, level)

        masses, doubt, needles = np.empty(len(rule.weights)), 0.0, np.zeros(2)
        chunks = pool.run(settle, range(n_chunks), threads=self.bundle.field.threads)
        for chunk, (its_masses, its_doubt, its_needles) in enumerate(chunks):
            masses[chunk::n_chunks] = its_masses
            doubt += its_doubt
            needles += its_needles
        self.rule = rule
        value = float((masses * rule.weights).sum())
        self._settled = Reading(value, doubt, masses, np.empty(0)), Needles(*needles)
