"""Find the columns of a table that hold its times, and read them block by block."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx.records import _cells, _stamps
from pyecx.records._labels import find, key, unit_in
from pyecx.records._options import FLAGS, WITHOUT_TIMES, option
from pyecx.records._table import NO_TIME, FileError, Request, Seconds, listing

_PARTS = {
    "year": "year|yyyy|yy|yr|y|aa|aaaa",
    "month": "month|mon|mo|mm|m",
    "day": "day|dd|dy|d",
    "hour": "hours?|hh|hr|h|hhmm",
    "minute": "minutes?|min|mn|mi|mm|m",
    "second": "seconds?|sec|ss",
}
_TIME_NAME = re.compile(
    r"(?:valid|obs|start|utc)?(?:date|time|datetime|timestamp|dateandtime|datum|dato|zeit|tid)"
    r"(?:utc|gmt)?|(?:epoch|unix)(?:time|timestamp|seconds)?|timeindex|wavetime|fecha|dateheure|"
    r"yyyymmdd(?:hh)?(?:mm)?"
)
_SINCE = re.compile(r"(day|hour|minute|second)s? since ([^)\]]+)", re.IGNORECASE)
_LENGTHS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
# Plain numbers in a time column, told apart by size: (from, to, seconds in one, origin).
_COUNTS = (
    (1.8e4, 8e4, 86400, -25569 * 86400),  # a spreadsheet's days, 1949 to 2119
    (6.9e5, 7.8e5, 86400, -719529 * 86400),  # MATLAB's datenum
    (1e8, 4.2e9, 1, 0),  # Unix seconds
    (1e11, 4.2e12, 1e-3, 0),  # Unix milliseconds
    (1e14, 4.2e15, 1e-6, 0),  # microseconds
    (1e17, 4.2e18, 1e-9, 0),  # nanoseconds, as pandas counts
)
_IGNORE = f"ignore the times with {WITHOUT_TIMES}"


def is_time_name(label: str) -> bool:
    name = key(label)
    return bool(_TIME_NAME.fullmatch(name)) or (
        len(name) > 1 and any(re.fullmatch(pattern, name) for pattern in _PARTS.values())
    )


@dataclass
class TimeReader:
    """Reads a date from a stamp, a count or three columns, and adds a time of day to it."""

    # Role -> column, for roles read as numbers (the parts, "count") and as text ("stamp", "clock").
    numbers: dict[str, int]
    texts: dict[str, int]
    # For "count": seconds in one, and the time of zero.
    scale: tuple[float, int] = (1, 0)
    # For "hour": 7.5 may also be written as 730 or as 0.3125 of a day.
    hour_form: Literal["hours", "hhmm", "days"] = "hours"
    # The times so far: in each order of day and month, or in one while all orders agree.
    _seconds: dict[str, bytearray] = field(default_factory=lambda: {"dmy": bytearray()})
    _ambiguous: tuple[int, str] | None = None

    def read(
        self, numbers: Mapping[int, Array], texts: Mapping[int, NDArray[np.bytes_]], lines: Seconds
    ) -> NDArray[np.bool_]:
        """Take in one block, and return which of its rows have no time in any order."""
        parts = {role: np.clip(numbers[i], -9e18, 9e18) for role, i in self.numbers.items()}
        if "stamp" in self.texts:
            cells = texts[self.texts["stamp"]]
            readings = _stamps.stamps(cells)
            if self._ambiguous is None and (differ := readings["dmy"] != readings["mdy"]).any():
                row = int(np.argmax(differ))
                self._ambiguous = int(lines[row]), cells[row].decode(errors="replace").strip()
        elif "count" in parts:
            counted = _whole(np.round(parts["count"] * self.scale[0] + self.scale[1]), NO_TIME)
            readings = dict.fromkeys(_stamps.ORDERS, counted)
        else:
            date = _stamps.from_parts(*(_whole(parts[r], -1) for r in ("year", "month", "day")))
            readings = dict.fromkeys(_stamps.ORDERS, np.where(parts["year"] >= 0, date, NO_TIME))

        if "clock" in self.texts:
            clock = _stamps.times_of_day(texts[self.texts["clock"]])
        elif "hour" in parts:
            hour, minute, second = (parts.get(role, 0.0) for role in ("hour", "minute", "second"))
            if self.hour_form == "hhmm":
                hour, minute = np.divmod(hour, 100)
            elif self.hour_form == "days":
                hour = 24 * hour
            clock = _whole(np.round(_stamps.from_clock(hour, minute, second)), NO_TIME)
        else:
            clock = np.zeros(len(lines), np.int64)
        for seconds in {id(array): array for array in readings.values()}.values():
            seconds[:] = np.where(
                (seconds == NO_TIME) | (clock == NO_TIME), NO_TIME, seconds + clock
            )
        if readings["dmy"] is not readings["mdy"] and len(self._seconds) == 1:
            self._seconds = {order: self._seconds["dmy"].copy() for order in _stamps.ORDERS}
        for order, buffer in self._seconds.items():
            buffer.extend(readings[order].data)
        return np.all([readings[order] == NO_TIME for order in self._seconds], axis=0)

    def result(self, date_order: str | None, usual_order: str | None = None) -> Seconds:
        """Every row's time. The order of day and month is the one that makes all dates valid,
        and of several such the one that is usual for the file's provider."""
        readings = {order: np.frombuffer(data, np.int64) for order, data in self._seconds.items()}
        if len(readings) == 1:
            return readings["dmy"]
        valid = {order: seconds != NO_TIME for order, seconds in readings.items()}
        counts = {order: np.count_nonzero(rows) for order, rows in valid.items()}
        line, cell = self._ambiguous or (0, "")
        if date_order is not None:
            if counts[date_order] < 0.99 * max(counts.values()):
                raise FileError(
                    f"date_order ({FLAGS['date_order']}) is {date_order!r}, but "
                    f"{max(counts.values()) - counts[date_order]:,} dates are not in that order"
                )
            return readings[date_order]

        best = [order for order in counts if counts[order] == max(counts.values())]
        if not counts[best[0]]:
            return readings[best[0]]
        # 14-01-31 and 31-01-14 are both valid either way, but a day read as a year spreads a
        # month over decades.
        span = {order: np.ptp(readings[order][valid[order]]) for order in best}
        if "ymd" in best and len(best) > 1:
            others = min(span[order] for order in best[:-1])
            if span["ymd"] > 2 * others:
                best.remove("ymd")
            elif others > 2 * span["ymd"] + 366 * 86400:
                best = ["ymd"]
        # Nobody writes the month first with points.
        if best == ["dmy", "mdy"] and re.match(r"\d+\. ?\d+\.", cell):
            best = ["dmy"]
        if usual_order in best:
            best = [usual_order]
        chosen = readings[best[0]]
        if any(not np.array_equal(readings[order], chosen) for order in best[1:]):
            where = f"{cell!r} on line {line}" if cell else "the dates"
            raise FileError(
                f"it is ambiguous whether the day or the month comes first in {where}; say which "
                f"with {option('date_order', ' or '.join(map(repr, best)), ' or '.join(best))}"
            )
        if best[0] != "ymd":
            other = "mdy" if best[0] == "dmy" else "dmy"
            if np.count_nonzero(valid[other] & ~valid[best[0]]) > 0.01 * len(chosen):
                raise FileError(
                    "some dates have the day first and others the month; write them in one way, "
                    f"or {_IGNORE}"
                )
        return chosen


def _whole(values: Array | Seconds, otherwise: int) -> Seconds:
    usable = (np.abs(values) < 1e12) & (values == np.round(values))
    return np.where(usable, np.where(usable, values, 0).astype(np.int64), otherwise)


def _mostly(test: list[bool]) -> bool:
    return 2 * sum(test) > len(test)


def _parts(labels: Sequence[str], columns: Sequence[int]) -> dict[str, int]:
    """Role -> column, among the columns named like a year, month, day and so on."""
    found = {
        role: [i for i in columns if re.fullmatch(pattern, key(labels[i]))]
        for role, pattern in _PARTS.items()
    }
    # MM and mm are the month and the minute. Case is not to be trusted, but the minute is the
    # one further from the year.
    parts: dict[str, int] = {}
    for role, candidates in found.items():
        if free := [i for i in candidates if i not in parts.values()]:
            parts[role] = min(free, key=lambda i: abs(i - parts.get("year", 0)))
    return parts


def _date_column(
    label: str, unit: str, cells: list[str], column: int, named: bool
) -> TimeReader | None:
    """A reader for a column that holds whole dates, if this one does."""
    values = [_cells.parse(cell, None)[0] for cell in cells]
    if not _mostly([value == value for value in values]):
        is_stamps = _mostly([_stamps.is_stamp(cell) for cell in cells])
        return TimeReader({}, {"stamp": column}) if is_stamps else None
    if since := _SINCE.search(f"{label}) {unit}"):
        origin = int(_stamps.stamps([since[2].strip()])["ymd"][0])
        if origin != NO_TIME:
            return TimeReader({"count": column}, {}, (_LENGTHS[since[1].lower()], origin))
    if not named:
        return None
    # 2014013123 is a compact date. Unix seconds pass for one now and then, but not mostly.
    compact = _stamps.stamps(cells)["ymd"]
    if np.mean((compact != NO_TIME) & (compact > -4e9)) > 0.8:
        return TimeReader({}, {"stamp": column})
    # With a unit of its own, the column is time elapsed since some unknown start.
    if not re.fullmatch(r"s|secs?|seconds|min|h|hrs?|hours", unit_in(label) or unit):
        for low, high, length, origin in _COUNTS:
            if _mostly([low < value < high for value in values]) and np.nanmin(values) > low / 2:
                return TimeReader({"count": column}, {}, (length, origin))
    return None


def find_times(
    labels: Sequence[str],
    units: Sequence[str],
    sample: Sequence[Sequence[str]],
    taken: Sequence[int],
    request: Request,
) -> TimeReader | None:
    """How to read the times, judging by the names and by `sample`, some rows of cells."""
    if request.time == ():
        return None
    if request.time is None:
        columns = [i for i in range(len(labels)) if i not in taken]
    else:
        columns = [find(labels, name) for name in request.time]
    cells = {i: [row[i] for row in sample if i < len(row) and row[i].strip()] for i in columns}
    named = [i for i in columns if request.time or _TIME_NAME.fullmatch(key(labels[i]))]
    parts = _parts(labels, columns)
    if request.time and len(columns) >= 3 and not {"year", "month", "day"} <= parts.keys():
        parts = dict(zip(_PARTS, columns, strict=False))

    reader: TimeReader | None
    if {"year", "month", "day"} <= parts.keys():
        reader = TimeReader({role: parts[role] for role in ("year", "month", "day")}, {})
    else:
        readers = {i: _date_column(labels[i], units[i], cells[i], i, i in named) for i in columns}
        dated = [i for i in columns if readers[i] is not None]
        if not dated:
            _check_no_dates([(labels[i], cells[i]) for i in named], required=bool(request.time))
            return None
        # A forecast has its start beside the time that it is valid for.
        best = max(dated, key=lambda i: (key(labels[i]) == "validtime", len(set(cells[i])), -i))
        reader = readers[best]
        assert reader is not None
        if "stamp" in reader.texts:
            readings = _stamps.stamps(cells[best]).values()
            has_clock = any(np.any(seconds[seconds != NO_TIME] % 86400) for seconds in readings)
        else:
            has_clock = reader.scale[0] != 86400 or not all(
                c.strip().isdigit() for c in cells[best]
            )
        if has_clock:
            return reader
        named = [i for i in named if i not in dated]
    _add_clock(reader, cells, parts, named)
    return reader


def _add_clock(
    reader: TimeReader, cells: dict[int, list[str]], parts: dict[str, int], named: list[int]
) -> None:
    """Give a reader of dates the column or columns with the time of day."""
    used = {*reader.numbers.values(), *reader.texts.values()}
    free = [i for i in cells if i not in used and cells[i]]
    hours = [i for i in (parts.get("hour"), *named) if i in free]
    for i in (*hours, *free):
        if _mostly([_stamps.is_time_of_day(cell) for cell in cells[i]]):
            reader.texts["clock"] = i
            return
    if not hours:
        return
    values = np.array([_cells.parse(cell, None)[0] for cell in cells[hours[0]]])
    reader.numbers["hour"] = hours[0]
    if np.count_nonzero(values >= 100) > len(values) / 4:
        reader.hour_form = "hhmm"
    elif np.any(values > np.floor(values)) and not np.any(values > 1):
        reader.hour_form = "days"
    else:
        reader.numbers |= {role: parts[role] for role in ("minute", "second") if role in parts}


def _check_no_dates(columns: list[tuple[str, list[str]]], *, required: bool) -> None:
    """Refuse a time column of text that is not understood. One of plain numbers is an index."""
    for label, cells in columns:
        text = [cell for cell in cells if not _cells.is_number(cell)]
        if required or 2 * len(text) > len(cells):
            example = listing((text or cells or [""])[:1])
            raise FileError(
                f"column {label!r} holds {example}, which is not a date in a known form, such as "
                f"2014-01-31 23:00; name the time columns with {option('time')}, or {_IGNORE}"
            )
