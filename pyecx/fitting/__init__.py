"""Fitting a hierarchical model to observations."""

from pyecx.fitting.curve import Curve
from pyecx.fitting.hierarchical import FittedModel, fit
from pyecx.fitting.named import STRUCTURES
from pyecx.fitting.structure import Structure, Variable
from pyecx.fitting.variable import SliceEstimates

__all__ = ["STRUCTURES", "Curve", "FittedModel", "SliceEstimates", "Structure", "Variable", "fit"]
