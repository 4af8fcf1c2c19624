"""From the text of one option to its value."""

import glob
import math
import os
from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from pyecx.contours.methods import METHODS

#: The two that rest on the Rosenblatt transform come first.
METHOD_NAMES = tuple(dict.fromkeys(("iform", "isorm", *METHODS)))


def _refusal(text: str, requirement: str) -> ArgumentTypeError:
    hint = "; put files before the options" if os.path.isfile(text) else ""
    return ArgumentTypeError(f"must be {requirement}, got {text!r}{hint}")


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _refusal(text, "a number")
    return value


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise _refusal(text, "above 0")
    return value


def whole(low: int, high: int | None = None) -> Callable[[str], int]:
    def convert(text: str) -> int:
        value = int(text) if text.isdecimal() else number(text)
        if value != int(value) or value < low or (high is not None and value > high):
            upper = "" if high is None else f" to {high:,}"
            raise _refusal(text, f"a whole number from {low}{upper}")
        return int(value)

    return convert


def folder(text: str) -> Path:
    if not text:
        raise _refusal(text, "the name of a folder")
    return Path(os.path.expanduser(text))


def method(text: str) -> str:
    if text.lower() not in METHODS:
        raise _refusal(text, f"one of {', '.join(METHOD_NAMES)}")
    return text.lower()


def column(text: str) -> tuple[str, str | None]:
    name, equals, title = text.partition("=")
    if not name or (equals and not title) or (not equals and os.path.isfile(text)):
        raise _refusal(text, "NAME or NAME=COLUMN")
    return name, title or None


def values(text: str) -> tuple[str, list[float]]:
    name, _, listed = text.rpartition("=")
    if not name:
        raise _refusal(text, "like tz=8,10,12")
    return name, [number(value) for value in listed.split(",")]


def unit(text: str) -> tuple[str, str]:
    name, _, symbol = text.partition("=")
    if not name or not symbol:
        raise _refusal(text, "NAME=UNIT, like hs=cm")
    return name, symbol


def flags(text: str) -> tuple[str, list[str]]:
    name, _, listed = text.rpartition("=")
    good = [value.strip() for value in listed.split(",")]
    if not name or not all(good):
        raise _refusal(text, "a column and its good values, like Q_FLAG=0,1")
    return name, good


def heading(text: str) -> str | float | tuple[float, float]:
    """ "all", degrees, or degrees and their probability."""
    if text.lower() == "all":
        return "all"
    angle, equals, share = text.partition("=")
    try:
        return (number(angle), number(share)) if equals else number(text)
    except ArgumentTypeError:
        raise _refusal(text, "degrees, DEGREES=PROBABILITY or all") from None


def expanded(patterns: list[str]) -> list[str]:
    """The files that the words stand for: Windows leaves wildcards to the program."""
    found = ([] if os.path.exists(name) else sorted(glob.glob(name)) for name in patterns)
    return [path for name, paths in zip(patterns, found, strict=True) for path in paths or [name]]
