"""Another import path of `fit` and `FittedModel`."""

from pyecx.fitting.api import fit
from pyecx.fitting.fitted import FittedModel

__all__ = ["FittedModel", "fit"]
