"""A table of amplitudes at any heading, in long-crested or spread seas. Angles are in degrees."""

import numpy as np

from ecore.types import Array

#: A gap round the back of the table is closed up to this width, or that of its widest step.
_CLOSED = 45.0
#: Headings that differ by less are the same: radians stored in single precision are this rough.
_SAME = 1e-4
#: Spreading is integrated by Gauss's rule on at least this many panels.
_PANELS = 24
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Hull:
    """Amplitudes (frequencies, headings) that are linear between the rising `headings`.

    A table of one side only is mirrored in the centre line.
    """

    def __init__(self, headings: Array, amplitude: Array) -> None:
        first, last = headings[0], headings[-1]
        side = 180 * np.floor((first + _SAME) / 180)
        #: The heading at which the tabulated side starts, if there is only one.
        self._side = float(side) if last <= side + 180 + _SAME else None
        self._headings, self._columns = headings, np.arange(len(headings))
        self._amplitude = amplitude
        gap = first + 360 - last
        if self._side is None and _SAME < gap <= max(_CLOSED, np.diff(headings).max()) + _SAME:
            self._headings = np.append(headings, first + 360)
            self._columns = np.append(self._columns, 0)
        span = self._headings[-1] - first
        #: Whether every heading is covered.
        self.all_round = bool(span >= (360 if self._side is None else 180) - 2 * _SAME)

    def _folded(self, headings: Array) -> Array:
        if self._side is None:
            start = self._headings[0] - _SAME
            return start + (headings - start) % 360
        return self._side + 180 - np.abs((headings - self._side) % 360 - 180)

    def covers(self, heading: float, spread: bool) -> bool:
        """Whether the table has a heading and, for a spread sea, 90 degrees on either side."""
        if self.all_round:
            return True
        folded = self._folded(heading + np.arange(-90.0, 91) * spread)
        low, high = self._headings[[0, -1]]
        return bool(folded.min() >= low - _SAME and folded.max() <= high + _SAME)

    def sectors(self) -> tuple[Array, Array]:
        """The tabulated headings, with the share of all headings that each is nearest to."""
        steps = np.diff(self._headings)
        shares = np.bincount(self._columns, np.append(steps, 0) + np.append(0, steps))
        return self._headings[: len(shares)], shares / shares.sum()

    def _at(self, headings: Array) -> Array:
        position = np.interp(self._folded(headings), self._headings, np.arange(len(self._columns)))
        left = position.astype(np.intp)
        right = np.minimum(left + 1, len(self._columns) - 1)
        before, after = (self._amplitude.T[self._columns[side]] for side in (left, right))
        return before + (position - left)[:, None] * (after - before)

    def products(self, heading: float, spreading: float | None) -> tuple[Array, Array]:
        """The mean square amplitude at each frequency, and the mean product of neighbours.

        The means are over a sea spread about `heading` as the cosine to the power `spreading`.
        """
        if spreading is None:
            (amplitude,) = self._at(np.array([heading]))
            return amplitude * amplitude, amplitude[:-1] * amplitude[1:]
        # Eight standard deviations hold all of a narrow spread.
        half = min(90.0, np.degrees(8 / np.sqrt(spreading)))
        knots = self._headings
        if self._side is not None:
            knots = np.append(knots, -knots)
        knots = (knots - heading + 180) % 360 - 180
        # Panels narrow towards the ends, where a fractional power has no derivative.
        even = half * np.sin(np.linspace(-np.pi / 2, np.pi / 2, _PANELS + 1))
        edges = np.union1d(even, knots[np.abs(knots) < half])
        widths = np.diff(edges)[:, None]
        offsets = (edges[:-1, None] + widths * (_POINTS + 1) / 2).ravel()
        cosine = np.maximum(np.cos(np.radians(offsets)), 0)
        weights = (widths * _WEIGHTS).ravel() * cosine**spreading
        weights /= weights.sum()
        amplitude = self._at(heading + offsets)
        weighted = weights[:, None] * amplitude
        return (weighted * amplitude).sum(axis=0), (weighted[:, :-1] * amplitude[:, 1:]).sum(axis=0)
