"""Fitting a joint model to observations."""

from pyecx.fitting.api import fit
from pyecx.fitting.curve import Curve
from pyecx.fitting.fitted import Fitted, FittedModel
from pyecx.fitting.named import STRUCTURES
from pyecx.fitting.structure import Structure, Variable
from pyecx.fitting.variable import SliceEstimates

__all__ = [
    "STRUCTURES",
    "Curve",
    "Fitted",
    "FittedModel",
    "SliceEstimates",
    "Structure",
    "Variable",
    "fit",
]
