"""A table with a row for each variable at each time, rewritten with a column for each."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from pyecx.records import _labels, _sites, _stamps
from pyecx.records._categories import canonical
from pyecx.records._layout import Layout, split
from pyecx.records._source import as_text
from pyecx.records._table import FileError, Heading, NoSeaStates, Request, listing
from pyecx.records._times import is_time_name

# The column that names a row's variable, and those of its value, its unit and its flag.
_VARIABLE = "grootheidcode|(?:variable|param(?:eter)?)(?:name|code)?"
_VALUE = "value|numeriekewaarde|meting"
_UNIT = "units?|eenheid(?:code)?"
_FLAG = "(?:value)?(?:qc|(?:qc|quality)?flag|quality)|kwaliteitsoordeelcode"


def _column(layout: Layout, pattern: str) -> int | None:
    keys = map(_labels.key, layout.labels)
    return next((i for i, key in enumerate(keys) if re.fullmatch(pattern, key)), None)


def _time_columns(layout: Layout, request: Request) -> list[int]:
    if request.time:
        return [_labels.find(layout.labels, name) for name in request.time]
    return [
        i
        for i, (label, cell) in enumerate(zip(layout.labels, layout.sample[0], strict=False))
        if is_time_name(label)
        or _stamps.is_time_of_day(cell)
        or (_stamps.is_stamp(cell) and not cell.isdigit())
    ]


def is_long(layout: Layout, request: Request) -> bool:
    """Whether the rows name their variables, and the column of values was not asked for as such."""
    value = _column(layout, _VALUE)
    return (
        value is not None
        and _column(layout, _VARIABLE) is not None
        and not any(map(_labels.meaning, layout.labels))
        and not any(_labels.matches([layout.labels[value]], name) for name in request.asked)
        and bool(_time_columns(layout, request))
    )


def widened(blocks: Iterable[str], layout: Layout, request: Request) -> Iterator[str]:
    """The table's text, with its header and the rows of one time and site made one."""
    headings = [Heading(label) for label in layout.labels]
    times = _time_columns(layout, request)
    site = _sites.coordinate_columns(headings) + _sites.station_columns(headings, request)
    parts = [_column(layout, pattern) for pattern in (_VARIABLE, _UNIT, _VALUE, _FLAG)]

    spellings: dict[str, str] = {}

    @cache
    def spelt(cell: str) -> str:
        """As the first cell of the same meaning is."""
        return spellings.setdefault(canonical(cell), cell)

    rows: dict[tuple[tuple[str, ...], int], dict[tuple[str, str], list[str]]] = {}
    # A variable and its unit -> whether it is of use.
    variables: dict[tuple[str, str], bool] = {}
    repeats: Counter[tuple[tuple[str, ...], tuple[str, str]]] = Counter()
    for line in (line for block in blocks for line in block.split("\n")):
        cells = split(line, layout.separator)
        if not cells or line in layout.headings or line.startswith("#"):
            continue
        if len(cells) > len(headings):
            raise FileError(f"the row {line[:60]!r} has more fields than the header has names")
        cells += [""] * (len(headings) - len(cells))
        name, unit, value, flag = ("" if i is None else cells[i] for i in parts)
        variable = spelt(name), spelt(unit)
        if variable not in variables:
            variables[variable] = bool(
                _labels.meaning(name) or _labels.matches(request.asked, name)
            )
        if variables[variable]:
            # A second value at one time gets a row of its own, and is then counted as a repeat.
            where = (*(cells[i] for i in times), *(spelt(cells[i]) for i in site))
            rows.setdefault((where, repeats[where, variable]), {})[variable] = [value, flag]
            repeats[where, variable] += 1

    used = [variable for variable, is_used in variables.items() if is_used]
    if not used:
        raise NoSeaStates(
            f"no variable in its rows has a known name: {listing([name for name, _ in variables])}"
            "; name those you need in columns="
        )
    width = 1 if parts[-1] is None else 2
    header = [layout.labels[i] for i in times + site]
    for name, unit in used:
        header += [f"{name} ({unit})" if unit else name, f"{name}_qc"][:width]
    body = (
        [*where, *(cell for variable in used for cell in found.get(variable, ["", ""])[:width])]
        for (where, _), found in rows.items()
    )
    return as_text(itertools.chain([header], body), layout.separator.replace(" ", ","))
