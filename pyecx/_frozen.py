"""The base of pyecx's immutable, picklable objects."""

import pickle
from collections.abc import Callable, Mapping
from functools import cached_property
from types import FunctionType, MappingProxyType
from typing import Any

import numpy as np


class ByValue:
    """Pickles as the object that it wraps, even one that holds a lambda or a closure."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[bytes]]:
        import cloudpickle

        return pickle.loads, (cloudpickle.dumps(self.value),)


def _freeze(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, dict):
        return MappingProxyType(value)
    elif isinstance(value, tuple | list):
        for item in value:
            if isinstance(item, np.ndarray):
                item.flags.writeable = False
    return value


def _portable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _portable(item) for key, item in value.items()}
    if type(value) in (tuple, list):
        return type(value)(_portable(item) for item in value)
    if isinstance(value, FunctionType) or (callable(value) and not isinstance(value, Frozen)):
        return ByValue(value)
    return value


class Frozen:
    """Attributes are set once, through `_set`. Cached properties are left out of pickles."""

    def _set(self, **attributes: Any) -> None:
        """Take ownership of the values: arrays and dicts become read-only."""
        for name, value in attributes.items():
            self.__dict__[name] = _freeze(value)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: cannot set {name!r}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: cannot delete {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: _portable(value)
            for name, value in self.__dict__.copy().items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)
