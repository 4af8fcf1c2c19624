"""Distributions and changes of variable that are formulas in NumPy, with no compiled kernel."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
