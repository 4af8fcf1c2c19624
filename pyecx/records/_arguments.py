"""Check the arguments of the readers."""

import codecs
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Literal

from pyecx.records import _units

Path = str | os.PathLike[str]


def paths(path: Any) -> list[str]:
    single = isinstance(path, str | bytes | os.PathLike) or not isinstance(path, Iterable)
    items = [path] if single or hasattr(path, "read") else list(path)
    if not items:
        raise ValueError("path must name at least one file, got none")
    for item in items:
        if not isinstance(item, str | bytes | os.PathLike):
            raise TypeError(f"path must be a file's path or a list of them, got {type(item)}")
    return list(dict.fromkeys(os.path.expanduser(os.fsdecode(item)) for item in items))


def strings(name: str, value: Any) -> tuple[str, ...]:
    items = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not all(isinstance(item, str) for item in items):
        raise TypeError(f"{name} must be given by name, as text, got {value!r}")
    if not items or not all(item.strip() for item in items):
        raise ValueError(f"{name} must not be empty, got {value!r}")
    return items


def columns(given: Any) -> dict[str, str | None] | None:
    if given is None:
        return None
    names = strings("columns", given)
    if not isinstance(given, Mapping):
        return dict.fromkeys(names)
    strings("columns", [name if given[name] is None else given[name] for name in names])
    return dict(given)


def one_of(name: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def numbers(name: str, value: Any) -> tuple[float, ...]:
    items = tuple(value) if isinstance(value, Iterable) else (value,)
    if not all(isinstance(item, Real) for item in items):
        raise TypeError(f"{name} must hold numbers, got {value!r}")
    return tuple(map(float, items))


def point(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    pair = numbers("point", given)
    if len(pair) != 2 or not abs(pair[0]) <= 90 or not math.isfinite(pair[1]):
        raise ValueError(f"point must be (latitude, longitude) in degrees, got {given!r}")
    return pair[0], pair[1]


def encoding(given: str | None) -> str | None:
    if given is not None:
        try:
            "".encode(codecs.lookup(given).name)
        except LookupError:
            raise ValueError(f"encoding must be a known text encoding, got {given!r}") from None
    return given


def flags(given: Any) -> dict[str, tuple[str, ...]] | Literal[False]:
    if given is None or given is False:
        return {} if given is None else False
    if not isinstance(given, Mapping):
        raise TypeError(
            f"flags must map columns to their good values, as in {{'QC': [1]}}, or be False, "
            f"got {given!r}"
        )
    checked = {}
    for column in strings("flags", given) if given else ():
        good = given[column]
        good = tuple(good) if isinstance(good, Iterable) and not isinstance(good, str) else (good,)
        if not all(isinstance(value, str | Real) for value in good):
            raise TypeError(f"flags must give numbers or text for {column!r}, got {good!r}")
        if not good:
            raise ValueError(f"flags must give at least one good value for {column!r}, got none")
        checked[column] = tuple(map(str, good))
    return checked


def stations(station: Any) -> tuple[str, ...]:
    if station is None:
        return ()
    several = isinstance(station, Iterable) and not isinstance(station, str)
    return strings(
        "station", [str(s) if _is_whole(s) else s for s in (station if several else [station])]
    )


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def units(given: Any) -> dict[str, str]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise TypeError(f"units must map variables to units, as in {{'hs': 'cm'}}, got {given!r}")
    for name, unit in given.items():
        if not _units.is_standard(name):
            raise ValueError(f"units must be of standard variables, such as hs, got {name!r}")
        if not isinstance(unit, str) or not _units.factor(name, unit):
            raise ValueError(
                f"units must give a known unit of {name}, such as "
                f"{_units.standard_unit(name)!r}, got {unit!r}"
            )
    return dict(given)
