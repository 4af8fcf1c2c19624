"""Highest density regions: their level, their boundary, and the level of a gridded density."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
