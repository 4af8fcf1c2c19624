"""AND and OR contours: where the probability of a quadrant, or beyond one, equals alpha."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
