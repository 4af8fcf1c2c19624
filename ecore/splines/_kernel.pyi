from ecore.distributions._family import Family
from ecore.splines.spline import Spline

class SplineKernel(Family):
    def __init__(self, spline: Spline) -> None: ...
