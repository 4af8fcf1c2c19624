"""Boundaries of regions known only through a field: a function that is at most 0 inside."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
