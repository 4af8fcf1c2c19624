"""Dates and times in their many spellings, as seconds since 1970.

Cells are grouped by shape, their text with every digit made 0. A column has few shapes, so each
is interpreted once and its digits are then read for all rows together. Unlike `to_datetime`,
this takes a mixture of spellings at full speed, and never guesses the order of day and month.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyecx.records._table import NO_TIME, Seconds

ORDERS = ("dmy", "mdy", "ymd")

_WIDTH = 48
_BYTES = f"S{_WIDTH}"
# Cells come as strings or, with no Python object for each, as UTF-8.
Texts = Sequence[str] | NDArray[np.bytes_]

_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan",
            "feb",
            "mar mrz",
            "apr",
            "may mai",
            "jun",
            "jul",
            "aug",
            "sep",
            "oct okt",
            "nov",
            "dec des dez",
        ],
        1,
    )
    for name in names.split()
}
_CLOCK = (
    r"(?P<hour>00?)(?:[:.h_-]?(?P<minute>00)(?:[:._-]?(?P<second>00)(?P<fraction>[.,]0+)?)?|h)?"
    r" ?(?P<half>[ap])?(?(half)\.?m\.?)"
    r" ?(?:z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<zone_hour>00)(?::?(?P<zone_minute>00))?)?"
)
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_DATES = (
    r"(?P<year>0000)(?P<s>[-/._ ])(?P<month>00?)(?P=s)(?P<day>00?)(?!0)",
    r"(?P<a>00?)(?P<s>[-/. ]) ?(?P<b>00?)(?P=s) ?(?P<c>0000|00)(?!0)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME},?[-/ ]?(?P<year>0000|00)(?!0)",
    rf"{_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?,?[-/ ](?P<year>0000)(?!0)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)(?!0)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?!0(?:00)*(?!0))",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_STAMPS = [re.compile(rf" *'?{_WEEKDAY}{d}(?:(?:,? +|[t_:.-])?{_CLOCK})? *") for d in _DATES]
_TIME_OF_DAY = re.compile(rf" *{_CLOCK} *")
ZEROS = str.maketrans("123456789", "000000000")

Integers = NDArray[np.int64]


@lru_cache(maxsize=1024)
def _interpret(shape: str) -> re.Match[str] | None:
    for pattern in _STAMPS:
        match = pattern.fullmatch(shape)
        if match and ("name" not in pattern.groupindex or match["name"][:3] in _MONTHS):
            return match
    return None


def _ascii(cell: str) -> str:
    if cell.isascii():
        return cell
    text = unicodedata.normalize("NFKC", cell).replace("\u2013", "-").replace("\u2011", "-")
    text = re.sub("[年月]", "-", text).replace("日", "")
    return text.encode("ascii", "replace").decode()


def is_stamp(cell: str) -> bool:
    return _interpret(_ascii(cell[:_WIDTH]).lower().translate(ZEROS)) is not None


def is_time_of_day(cell: str) -> bool:
    shape = _ascii(cell[:_WIDTH]).lower().translate(ZEROS)
    return bool(re.search("[:m]", shape) and _TIME_OF_DAY.fullmatch(shape))


def from_parts(year: Any, month: Any, day: Any, clock: Any = 0) -> Seconds:
    """Seconds since 1970, or NO_TIME where there is no such date. `clock` is in seconds."""
    year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
    valid = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0)
    # NumPy's calendar is slow, so it is asked once for each month.
    earliest = months.min(initial=0)
    starts = np.arange(earliest, months.max(initial=0) + 2, dtype=np.int64).view("datetime64[M]")
    starts = starts.astype("datetime64[D]").view(np.int64)
    months -= earliest
    valid &= (day >= 1) & (day <= np.diff(starts)[months]) & (clock != NO_TIME)
    return np.where(valid, (starts[months] + day - 1) * 86400 + clock, NO_TIME)


def from_clock(hour: Any, minute: Any = 0, second: Any = 0) -> Seconds:
    """Seconds since midnight, or NO_TIME. Some loggers end a day with hour 24."""
    seconds = hour * 3600 + minute * 60 + second
    valid = (hour >= 0) & (minute >= 0) & (minute < 60) & (second >= 0) & (second <= 60)
    return np.where(valid & (seconds <= 86400), seconds, NO_TIME)


def _by_shape(cells: Texts) -> Iterator[tuple[str, Any, NDArray[np.uint8]]]:
    """Each shape, the rows that have it and their characters."""
    if isinstance(cells, np.ndarray):
        text = np.ascontiguousarray(cells)
        if text.view(np.uint8).max(initial=0) > 127:
            text = np.array([_ascii(cell.decode(errors="replace")) for cell in text], _BYTES)
    else:
        text = np.array([_ascii(cell) for cell in cells], _BYTES)
    characters = text.view(np.uint8).reshape(len(text), text.itemsize)
    digits = characters - np.uint8(48)
    shapes = characters - digits * (digits < 10)
    if (shapes == shapes[:1]).all():
        groups: list[Any] = [slice(None)] if len(text) else []
    else:
        _, kinds = np.unique(shapes.view(text.dtype).ravel(), return_inverse=True)
        order = np.argsort(kinds, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
    for rows in groups:
        yield bytes(shapes[rows][0]).rstrip(b"\0").decode().lower(), rows, characters[rows]


def _field(match: re.Match[str], name: str, characters: NDArray[np.uint8]) -> Integers:
    if not match[name]:
        return np.zeros(1, np.int64)
    # No field has more than four digits.
    value = np.zeros(len(characters), np.int16)
    for position in range(*match.span(name)):
        value = value * np.int16(10) + (characters[:, position] - 48)
    return value.astype(np.int64)


def _clock(match: re.Match[str], characters: NDArray[np.uint8]) -> Seconds:
    hour, minute, second, zone_hour, zone_minute = (
        _field(match, name, characters)
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    if match["half"]:
        hour = np.where(hour <= 12, hour % 12 + 12 * (match["half"] == "p"), -1)
    if match["fraction"]:
        second = second + (characters[:, match.start("fraction") + 1] >= ord("5"))
    clock = from_clock(hour, minute, second)
    zone = (zone_hour * 3600 + zone_minute * 60) * (-1 if match["sign"] == "-" else 1)
    return np.where(clock == NO_TIME, NO_TIME, clock - zone)


def times_of_day(cells: Texts) -> Seconds:
    """Seconds since midnight, from cells like 7, 0700, 07:00 or 7:00 AM."""
    seconds = np.full(len(cells), NO_TIME)
    for shape, rows, characters in _by_shape(cells):
        if match := _TIME_OF_DAY.fullmatch(shape):
            seconds[rows] = _clock(match, characters)
    return seconds


def stamps(cells: Texts) -> dict[str, Seconds]:
    """The times in UTC, under each order of day, month and year.

    The orders share one array unless some cell could be read in more than one way.
    """
    readings = dict.fromkeys(ORDERS, np.full(len(cells), NO_TIME))
    for shape, rows, characters in _by_shape(cells):
        match = _interpret(shape)
        if match is None:
            continue
        clock = _clock(match, characters)
        if "a" in match.re.groupindex:
            if readings["dmy"] is readings["mdy"]:
                readings = {order: seconds.copy() for order, seconds in readings.items()}
            a, b, c = (_field(match, name, characters) for name in "abc")
            readings["dmy"][rows] = from_parts(c, b, a, clock)
            readings["mdy"][rows] = from_parts(c, a, b, clock)
            if len(match["a"]) == len(match["c"]):
                readings["ymd"][rows] = from_parts(a, b, c, clock)
            continue
        named = "name" in match.re.groupindex
        month = _MONTHS[match["name"][:3]] if named else _field(match, "month", characters)
        year, day = (_field(match, name, characters) for name in ("year", "day"))
        seconds = from_parts(year, month, day, clock)
        for reading in readings.values():
            reading[rows] = seconds
    return readings
