"""A one-variable distribution that is known only by its density."""

import numpy as np

from ecore.maps.lines import TAILS, Axis, Lines, Panels
from ecore.types import Array, PointMap

#: Enough for a histogram of a thousand steps, and a limit on the time that noise can take.
_MOST_PANELS = 4000


class Integrated:
    """The integral of a density of (n, 1) points, and the maps of that density scaled to 1.

    Beyond `lines.REACH` standard deviations, `from_normal` stays where it is.
    """

    def __init__(
        self, logpdf: PointMap, axis: Axis, tolerance: float, most: int = _MOST_PANELS
    ) -> None:
        mesh = Lines(logpdf, axis, tolerance, most).mesh(np.empty((1, 0)), TAILS)
        log_total, error, _ = mesh.totals()
        #: The log of the integral, and an estimate of the integral's relative error.
        self.log_total, self.error = float(log_total[0]), float(error[0])
        self._panels = Panels(*mesh.export())

    @classmethod
    def through(cls, logpdf: PointMap, low: float, high: float, cuts: Array) -> "Integrated":
        """From a density of flat arrays, its limits, and some points in its bulk."""
        return cls(lambda x: logpdf(x[:, 0]), Axis.through(low, high, cuts), 1e-12)

    def from_normal(self, u: Array) -> Array:
        return self._panels.from_normal(np.zeros(u.size, np.intp), u.ravel()).reshape(u.shape)

    def to_normal(self, x: Array) -> Array:
        return self._panels.to_normal(np.zeros(x.size, np.intp), x.ravel()).reshape(x.shape)
