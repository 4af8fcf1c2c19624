"""Notices a function whose arguments are named for other variables than those that it gets."""

import inspect
import re
from collections.abc import Sequence
from functools import lru_cache
from types import FunctionType
from typing import Any

_PERIODS = frozenset({"tz", "tp", "te"})
#: What a name may stand for, once it is in lower case and has no underscores.
_MEANINGS = [
    (re.compile(pattern), frozenset(variables))
    for pattern, variables in {
        "hs|hm0|hmo|hsig|h13|swh|wvht|vhm0|(sig(nificant)?)?(wave)?height": {"hs"},
        "tz|t02|tm02|tm2|apd|vtm02|zero(up|down)?crossingperiod": {"tz"},
        "tp|tpeak|pp1d|dpd|vtpk|peak(wave)?period": {"tp"},
        "te|tm10|vtm10|energyperiod": {"te"},
        "(wave)?period": _PERIODS,
        r"wind(speed)?|ws|wspd|[uv]w|[uvw]10": {"wind_speed"},
        "(wave)?dir(ection)?|mwd|theta|heading": {"wave_direction"},
    }.items()
]
_POSITIONAL = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _meaning(name: str) -> frozenset[str]:
    """The standard variables that a name may stand for, also with a suffix, as in `tp_values`."""
    for form in (_plain(name), _plain(name.strip("_").rpartition("_")[0])):
        for pattern, variables in _MEANINGS:
            if pattern.fullmatch(form):
                return variables
    return frozenset()


def _named(argument: str, names: Sequence[str]) -> list[int]:
    """The variables that an argument is named for: by its spelling, or else by its meaning."""
    if argument in names:
        return [names.index(argument)]
    return [j for j, name in enumerate(names) if _plain(name) == _plain(argument)] or [
        j for j, name in enumerate(names) if _meaning(name) & _meaning(argument)
    ]


@lru_cache(maxsize=256)
def _misnamed(arguments: tuple[str, ...], names: tuple[str, ...]) -> list[int]:
    """The positions at which the argument's name belongs to another variable."""
    wrong = []
    for j, argument in enumerate(arguments):
        named = _named(argument, names)
        if j not in named if named else _meaning(argument) and _meaning(names[j]):
            wrong.append(j)
    # Initials, as in (t, h), say little alone, but much if all are those of the other variables.
    short = [
        [j for j, name in enumerate(names) if _plain(name).startswith(_plain(argument) or "_")]
        for argument in arguments
    ]
    if not wrong and sorted(short) == [[j] for j in range(len(names))]:
        return [j for j, (named,) in enumerate(short) if named != j]
    return wrong


def _arguments(function: Any, count: int) -> tuple[str, ...]:
    """The names of the first positional arguments, where they can be known."""
    # The functions inside Numba's and np.vectorize's wrappers.
    function = getattr(function, "py_func", None) or getattr(function, "pyfunc", function)
    if type(function) is FunctionType and not hasattr(function, "__wrapped__"):
        return function.__code__.co_varnames[: min(function.__code__.co_argcount, count)]
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ()
    return tuple(p.name for p in parameters if p.kind in _POSITIONAL)[:count]


def misnamed(title: str, function: Any, given: Sequence[str]) -> str | None:
    """What is amiss, if a function names an argument for another variable than it is given."""
    arguments = _arguments(function, len(given))
    wrong = _misnamed(arguments, tuple(given))
    if not wrong:
        return None
    return (
        f"{title} is called with ({', '.join(given)}) in that order, but names its arguments "
        f"({', '.join(arguments)}): it gets "
        + " and ".join(f"{given[j]} as {arguments[j]}" for j in wrong)
    )
