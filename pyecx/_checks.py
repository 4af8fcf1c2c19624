"""Argument checks. Each message names the argument, the requirement and the value."""

import math
import os
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from ecore.types import Array
from pyecx._columns import Table

MAX_DIM = 5
MIN_ALPHA = 1e-15

_Model = TypeVar("_Model")


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, closed: bool = False
) -> float:
    """A finite real number between low and high, which it may equal only if `closed`."""
    if type(value) is not float:
        if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(f"{name} must be a number, got {value!r}")
        value = float(value)
    if not (math.isfinite(value) and (low <= value <= high if closed else low < value < high)):
        limits = [
            f"{words[closed]} {limit:g}"
            for words, limit in ((("above", "at least"), low), (("below", "at most"), high))
            if math.isfinite(limit)
        ]
        raise ValueError(f"{name} must be {' and '.join(limits) or 'finite'}, got {value!r}")
    return float(value)


def count(name: str, value: Any, low: int, high: int) -> int:
    """A whole number from low to high. A float such as 1e8 is accepted."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if not math.isfinite(value) or math.floor(value) != value:
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    whole: Any = math.floor(value)
    if whole < low:
        raise ValueError(f"{name} must be at least {low:,}, got {whole:,}")
    if whole > high:
        raise ValueError(f"{name} must be at most the limit of {high:,}, got {whole:,}")
    return whole


def alphas(alpha: Any, *, high: float = 0.5) -> tuple[tuple[float, ...], bool]:
    """The exceedance probabilities, and whether a single one was given."""
    single = isinstance(alpha, float | str) or np.ndim(alpha) == 0
    values = tuple(number("alpha", value, 0, high) for value in ((alpha,) if single else alpha))
    if not values:
        raise ValueError("alpha must hold at least one probability, got an empty sequence")
    if min(values) < MIN_ALPHA:
        raise ValueError(f"alpha must be at least the limit of {MIN_ALPHA:g}, got {min(values)!r}")
    return values, single


def seed(value: Any) -> int:
    """A seed from 0 to 2^64 - 1; a fresh one for None."""
    if value is None:
        return int.from_bytes(os.urandom(8)) >> 1
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"seed must be a whole number or None, got {value!r}")
    if not 0 <= int(value) < 1 << 64:
        raise ValueError(f"seed must be from 0 to 2**64 - 1, got {value}")
    return int(value)


def model(value: _Model, name: str = "model") -> _Model:
    """Any pyecx model."""
    if not hasattr(value, "maps"):
        raise TypeError(
            f"{name} must be a pyecx model, such as HierarchicalModel, got {type(value).__name__}"
        )
    return value


def variable_names(names: Any, argument: str = "names") -> tuple[str, ...]:
    """Distinct, non-empty names, up to the limit on dimensions."""
    found = (names,) if isinstance(names, str) else tuple(names)
    if not all(isinstance(name, str) and name for name in found):
        raise TypeError(f"{argument} must be named by non-empty strings, got {found!r}")
    if len(set(found)) != len(found):
        raise ValueError(f"{argument} must not repeat a name, got {found!r}")
    if not 1 <= len(found) <= MAX_DIM:
        raise ValueError(
            f"{argument} must hold from 1 to the limit of {MAX_DIM} variables, got {len(found)}"
        )
    return found


def column(name: str, names: Sequence[str], argument: str = "name") -> int:
    """The position of a variable."""
    if name not in names:
        raise ValueError(f"{argument} must be one of {', '.join(names)}, got {name!r}")
    return names.index(name)


def points(x: Any, names: Sequence[str], argument: str = "x") -> Array:
    """An (n, d) float64 array with no NaN. Tables go by name, and one point may be flat."""
    array = np.asarray(Table(x, argument, gaps=False).array(names), dtype=np.float64)
    if array.size and np.isnan(array.min()):
        row = int(np.isnan(array).any(axis=1).argmax())
        raise ValueError(f"{argument} must not hold NaN, got {array[row].tolist()} in row {row}")
    return array
