"""Random numbers, arrays and Dask arrays as one kind of source, and counts of their rows."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
