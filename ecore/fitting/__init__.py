"""Estimators for distributions and dependence curves, and the parts of the block bootstrap."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
