from ._kernel import SplineKernel as SplineKernel
from .chain import fit_chain as fit_chain
from .spline import Kind as Kind, Spline as Spline
from .variable import Variable as Variable
