"""Make a record of a table, and account for every row left out."""

import numpy as np
from numpy.typing import NDArray

from pyecx.records import _flags, _spacing
from pyecx.records._labels import PERIODS
from pyecx.records._options import FLAGS, WITHOUT_TIMES, option
from pyecx.records._table import NO_TIME, Fault, Faults, FileError, Priority, Request, Table
from pyecx.records._variables import ANY_PERIOD
from pyecx.records.record import Record

# Fault -> its key in `Record.dropped`, and its words in a message.
_CAUSES = {
    Fault.MISSING: ("missing", "with a missing value"),
    Fault.IMPOSSIBLE: ("impossible", "with an impossible value"),
    Fault.UNREADABLE: ("unreadable", "with text for a number"),
    Fault.FLAGGED: ("flagged", "flagged as bad"),
    Fault.REPEATED: ("repeated", "that repeat a sea state"),
    Fault.CONFLICTING: ("conflicting", "that repeat a time with other values"),
    Fault.NO_TIME: ("no_time", "without a valid time"),
    Fault.MALFORMED: ("malformed", "with too many or too few fields"),
}
# A table of no more variables than this was made for the purpose: each of them is wanted.
_FEW = 3


def _count(rows: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(rows))


def _wanted(table: Table, request: Request) -> list[str]:
    """The variables of the record. One that was not asked for never costs it many sea states."""
    valid = {name: column.faults == 0 for name, column in table.columns.items()}
    counts = {name: _count(rows) for name, rows in valid.items()}
    if request.columns is not None:
        if request.columns.get(ANY_PERIOD, "") is not None:
            return list(valid)
        periods = [name for name in valid if name in PERIODS]
        most = max(counts[name] for name in periods)
        usable = [name for name in periods if 2 * counts[name] > most] or periods[:1]
        if len(usable) > 1:
            found = " and ".join(
                f"{name} (column {table.columns[name].label!r})" for name in usable
            )
            flags = " or ".join(f"{FLAGS['columns']} {name}" for name in usable)
            raise FileError(
                f"there are {len(usable)} candidate period columns, {found}; choose one by "
                f"naming it in columns= ({flags})"
            )
        return [name for name in valid if name not in periods or name in usable]

    main = "hs" if "hs" in valid else max(counts, key=counts.__getitem__)
    names, rows = {main}, valid[main]
    full = [name for name, column in table.columns.items() if column.priority == Priority.FULL]
    periods = [name for name in full if name in PERIODS and counts[name]]
    periods = periods or [name for name in valid if name in PERIODS]
    best_period = max(periods, key=counts.__getitem__, default=None)
    wanted = {best_period, *table.wanted, *(full if len(full) <= _FEW else ())}
    for name in sorted(valid.keys() - names, key=lambda n: (n != best_period, n not in wanted, n)):
        have, left = _count(rows), _count(rows & valid[name])
        if table.columns[name].priority == Priority.ON_REQUEST and name not in wanted:
            label = table.columns[name].label
            table.notes.append(f"{name} (column {label!r}) is read only if named in columns=")
        elif left == have or (2 * left >= have and name in wanted):
            names.add(name)
            rows = rows & valid[name]
        else:
            table.notes.append(
                f"{name} was left out, since column {table.columns[name].label!r} has no value in "
                f"{have - left:,} of {have:,} sea states; name it in columns= to keep it"
            )
            is_flagged = (table.columns[name].faults == Fault.FLAGGED).any()
            if is_flagged:
                table.notes[-1] += f", and it is flagged as bad ({_flags.account(table)})"
            if name in table.wanted or (is_flagged and name == best_period):
                table.doubts.append(table.notes[-1])
    return [name for name in valid if name in names]


def _in_time_order(table: Table, faults: Faults) -> NDArray[np.intp] | slice:
    """The sound rows, sorted, with the first of those that share a time. Marks the others."""
    sound = np.flatnonzero(faults == 0) if faults.any() else slice(None)  # a slice copies nothing
    if table.time is None:
        return sound
    time = table.time[sound]
    if np.all(time[1:] > time[:-1]):
        return sound
    rows = np.argsort(time, kind="stable")
    rows, time = rows if isinstance(sound, slice) else sound[rows], np.sort(time)
    new = np.append(True, time[1:] != time[:-1])
    later, first = rows[~new], rows[np.searchsorted(time, time[~new])]
    differs = np.zeros(len(later), bool)
    for column in table.columns.values():
        differs |= column.values[later] != column.values[first]
    faults[later] = np.where(differs, Fault.CONFLICTING, Fault.REPEATED)
    if differs.any():
        when = str(table.time[later[np.argmax(differs)]].astype("datetime64[s]"))
        table.examples[Fault.CONFLICTING] = when
        if _count(differs) > max(3, 0.25 * len(rows)):
            raise FileError(
                f"{_count(differs):,} of {len(rows):,} rows repeat a time with other values, first "
                f"{when}: the rows are from several sites or stations, or lack the time of day; "
                f"give one site, name the time columns with {option('time')}, or ignore the "
                f"times with {WITHOUT_TIMES}"
            )
    return rows[new] if len(later) else rows


def _account(table: Table, faults: Faults, counts: dict[Fault, int]) -> str:
    phrases = []
    for fault, count in counts.items():
        detail = table.examples.get(fault, "")
        detail = detail and f"first: {detail}"
        if fault == Fault.MISSING:
            lost = faults == fault
            each = {n: _count(lost & (c.faults == fault)) for n, c in table.columns.items()}
            detail = ", ".join(f"{name} in {n:,}" for name, n in each.items() if n)
        elif fault == Fault.FLAGGED:
            detail = _flags.account(table)
        phrases.append(f"{count:,} {_CAUSES[fault][1]}" + (f" ({detail})" if detail else ""))
    return "; ".join(phrases)


def to_record(
    table: Table, request: Request, state_hours: float | None
) -> tuple[Record, list[str]]:
    """The record, and what its user should be warned of."""
    names = _wanted(table, request)
    moot = tuple(f"{name} was converted" for name in table.columns if name not in names)
    table.notes = [note for note in table.notes if not note.startswith(moot)]
    table.columns = {name: table.columns[name] for name in names}
    faults = np.maximum.reduce([column.faults for column in table.columns.values()])
    if table.time is not None:
        faults[(table.time == NO_TIME) & (faults < Fault.NO_TIME)] = Fault.NO_TIME
    rows = _in_time_order(table, faults)
    counts = {fault: n for fault in _CAUSES if (n := _count(faults == fault))}
    account = _account(table, faults, counts)
    if not (n_kept := _count(faults == 0)):
        raise FileError(f"none of the {len(faults):,} rows is a valid sea state: {account}")
    if counts.get(Fault.UNREADABLE, 0) + counts.get(Fault.MALFORMED, 0) > max(3, n_kept):
        raise FileError(f"most of the {len(faults):,} rows cannot be read: {account}")

    time = table.time = None if table.time is None else table.time[rows]
    doubts = [f"dropped {sum(counts.values()):,} of {len(faults):,} rows: {account}"] * bool(counts)
    doubts += table.doubts + _flags.doubts(table)
    if time is not None and state_hours is None and (doubt := _spacing.doubt(time)):
        doubts.append(f"{doubt}; set the duration with {option('state_hours')}")
    labels = {name: column.label for name, column in table.columns.items()}
    record = Record(
        {name: table.columns.pop(name).values[rows] for name in labels},
        time=None if time is None else time.view("datetime64[s]"),
        state_hours=state_hours,
        columns=labels,
        dropped={_CAUSES[fault][0]: count for fault, count in counts.items()},
        notes=table.notes,
    )
    return record, doubts
