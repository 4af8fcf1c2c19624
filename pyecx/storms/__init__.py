"""Return values and contours that count storms, not hours, and need no joint model."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
