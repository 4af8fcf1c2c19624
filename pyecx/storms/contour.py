"""The result of Direct-IFORM."""

from functools import cached_property

import numpy as np

from ecore.storms import with_tips
from ecore.types import Array, Indices
from pyecx import _progress
from pyecx.finding import Finding
from pyecx.records.record import Record
from pyecx.storms._analysis import Analysis, Tail, fractiles
from pyecx.storms._polytope import StormPolytope
from pyecx.storms.band import StormBand


class StormContour(StormPolytope):
    """A Direct-IFORM contour: a convex `Contour` whose sides storms cross once in a return period.

    It keeps a copy of its variables' `record`, for `band` and `pyecx.plot.storm_diagnostics`.

    Attributes
    ----------
    return_period : float
        In years.
    alpha : float
        The state duration over the return period: the alpha of the model contour to compare with.
    directions : (m, d) ndarray
        Unit vectors in the variables' own units.
    offsets : (m,) ndarray
        The value of ``x @ direction`` that storms pass once in the return period. Of a predictive
        tail, it is raised where it would cut off a variable's own return value.
    n_peaks, n_storms : (m,) ndarray of int
        In each direction, the number of all peaks, and of those above the threshold.
    thresholds, shapes, scales : (m,) ndarray
        Each direction's generalised Pareto tail. Of a predictive tail, the posterior means.
    tail : {"predictive", "likelihood"}
        How the tails were fitted.
    years : float
        The observed time, without gaps.
    state_hours : float
        The duration of a sea state.
    findings : tuple of Finding
        Reasons for doubt, each with a ``code`` and a ``message``.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.direct_iform_contour(ec.presets.example_record(years=5), return_period=10)
    >>> contour.names, contour.offsets.shape, round(contour.years)
    (('hs', 'tz'), (360,), 5)
    """

    directions: Array
    offsets: Array
    n_peaks: Indices
    n_storms: Indices
    thresholds: Array
    shapes: Array
    scales: Array
    tail: Tail
    years: float
    state_hours: float
    findings: tuple[Finding, ...]
    _analysis: Analysis

    @cached_property
    def record(self) -> Record:
        """The data in the contour's own variables, where a direction is two components."""
        series = self._analysis.series
        columns = dict(zip(self.names, series.x, strict=True))
        return Record(columns, time=series.seconds.view("M8[s]"), state_hours=self.state_hours)

    def band(
        self, level: float = 0.95, *, threads: int | None = None, progress: bool = False
    ) -> StormBand:
        """The contours between which each side's true place lies with probability ``level``.

        Parameters
        ----------
        level : float, default 0.95
            Between 0 and 1. The intervals are those of `storm_return_value`.
        threads : int, optional
            All cores by default. It does not change the result.
        progress : bool, default False
            Whether to show a progress bar.

        Returns
        -------
        StormBand

        Examples
        --------
        >>> import pyecx as ec
        >>> contour = ec.direct_iform_contour(ec.presets.example_record(years=5), return_period=10)
        >>> bool(contour.band(0.9).upper.contains(contour.points).all())
        True
        """
        ends = fractiles(level)
        with _progress.bar(progress, len(self.directions), "Band", " directions") as update:
            tails = self._analysis.fit(
                self.directions,
                [self.return_period],
                fractiles=ends,
                threads=threads,
                progress=update,
            )
        offsets = tails.intervals[:, 0]
        highest = np.maximum(offsets[:, 1], self.offsets)
        offsets[:, 1] = with_tips(self.directions, highest, self._polytope.widths)
        lower, upper = map(self._with_offsets, offsets.T)
        return StormBand(self, lower, upper, offsets, float(level))

    def _with_offsets(self, offsets: Array) -> StormPolytope:
        planes, widths = np.column_stack([self.directions, offsets]), self._polytope.widths
        return StormPolytope(
            self.alpha, self.names, planes, widths, self.return_period, self._floors
        )
