from collections.abc import Sequence

from ecore.distributions._family import Family
from ecore.maps.interval import Interval
from ecore.splines.spline import Spline

class SplineKernel(Family):
    def __init__(self, spline: Spline) -> None: ...
    def enclose(self, u: Interval, parents: Sequence[Interval | float]) -> Interval: ...
