"""Environmental contours, their exceedance probabilities and the long-term response.

Each name that ``__init__.pyi`` lists is imported when it is first used, so that a program pays only
for what it calls.
"""

import lazy_loader

__version__ = "0.1.0"
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'pyecx' has no attribute {name!r}")
    return _load(name)
