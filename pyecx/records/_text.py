"""Read a text table, block by block."""

import itertools
import os
import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ecore.text import Fields, UnclosedQuote
from ecore.types import Array
from pyecx.records import _cells, _long, _units
from pyecx.records._categories import CategoryReader
from pyecx.records._labels import key, meaning
from pyecx.records._layout import COMMENT, HEAD_LINES, Layout, find_layout
from pyecx.records._options import option
from pyecx.records._plan import Plan
from pyecx.records._table import (
    NO_TIME,
    Column,
    Fault,
    Faults,
    FileError,
    Heading,
    NoSeaStates,
    Request,
    Seconds,
    Table,
)
from pyecx.records._times import find_times

_FOOTER = re.compile(
    r'^(?:```|["\s,;]*(?:(?:grand )?totals?|sum|mean|average|max(?:imum)?|min(?:imum)?)["\s,;:]).*',
    re.IGNORECASE,
)
# The most bytes that are read of a time, and of any other cell.
_STAMP, _CELL = 48, 96
# Rows may be very long, and then fewer of them must do to find the layout.
_LONGEST_HEAD = 2**23
# A dozen lines are within this many characters.
_TAIL = 2**17
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+")


class _Numbers:
    """Reads one column's numbers from each block."""

    def __init__(self, index: int, layout: Layout, request: Request, is_place: bool) -> None:
        self.index = index
        # Letters after a number that make it negative.
        self.minus = ("s", "w", "°s", "°w") if is_place else ()
        self.other_labels = {label for label in layout.labels if label != layout.labels[index]}
        self.decimal = request.decimal
        self.units: set[str] = set()
        self.example: str | None = None

    def read(self, fields: Fields, usual_decimal: str, lines: Seconds) -> tuple[Array, Faults]:
        values = fields.numbers(self.index, usual_decimal)
        faults = np.zeros(len(values), np.uint8)
        if len(rows := np.flatnonzero(np.isnan(values))):
            values[rows], faults[rows] = self._parse(
                fields.texts(self.index, _CELL, rows), lines[rows]
            )
        return values, faults

    def _parse(self, cells: NDArray[np.bytes_], lines: Seconds) -> tuple[Array, Faults]:
        """The cells that are not plain numbers, of which few are distinct."""
        kinds, codes = np.unique(cells, return_inverse=True)
        texts = [kind.decode(errors="replace") for kind in kinds.tolist()]
        parsed = [_cells.parse(text, self.decimal) for text in texts]
        self.units |= {unit for _, _, unit in parsed if unit}
        faults = np.array([fault for _, fault, _ in parsed], np.uint8)[codes]
        unreadable = faults == Fault.UNREADABLE
        moved = unreadable & np.array([text.strip() in self.other_labels for text in texts])[codes]
        if moved.any():
            raise FileError(
                f"a second header on line {lines[np.argmax(moved)]} has other columns than the "
                "first; give the parts as separate files"
            )
        if self.example is None and unreadable.any():
            row = np.argmax(unreadable)
            self.example = f"{texts[codes[row]].strip()[:40]!r} on line {lines[row]}"
        values = [-abs(value) if unit in self.minus else value for value, _, unit in parsed]
        return np.array(values)[codes], faults


def _decimal(layout: Layout, columns: dict[str, int], request: Request) -> str:
    """The decimal mark that the parser should expect. Cells with the other take a slower path."""
    if request.decimal is not None:
        return request.decimal if layout.separator != "," else "."
    commas = points = 0
    for name, i in columns.items():
        cells = [row[i] for row in layout.sample if i < len(row)]
        with_comma = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
        commas += len(with_comma)
        points += sum("." in cell for cell in cells)
        # No height, period or speed is in the thousands, but another variable may be.
        doubtful = with_comma and all(map(_cells.may_be_thousands, with_comma))
        if doubtful and layout.separator != ";" and not _units.is_standard(name):
            raise FileError(
                f"the comma in {with_comma[0]!r}, column {layout.labels[i]!r}, may be a decimal "
                "mark or separate thousands; give the decimal mark with "
                f"{option('decimal')}"
            )
    return "," if commas > points and layout.separator != "," else "."


def _without_remarks(block: str, headings: Sequence[str]) -> str:
    """The block with comments, repeated headers and footers blanked, so lines keep their number."""
    if "#" in block:
        block = COMMENT.sub("", block)
    for heading in headings:
        if heading in block and heading.count('"') % 2 == 0:
            block = re.sub(rf"^\ufeff?{re.escape(heading)}$", "", block, flags=re.MULTILINE)
    # A footer is in the last dozen lines.
    last = block[-_TAIL:].split("\n")[len(block) > _TAIL :][-12:]
    if any(map(_FOOTER.match, last)):
        end = len(block) - len("\n".join(last))
        block = block[:end] + "\n".join(_FOOTER.sub("", line) for line in last)
    return block


def _whole_records(blocks: Iterator[str]) -> Iterator[str]:
    """The blocks, cut so that a quoted cell of several lines stays in one."""
    rest = ""
    for block in blocks:
        block, rest = rest + block, ""
        if '"' in block and block.count('"') % 2:
            cut = block.rfind("\n", 0, block.rfind('"')) + 1
            if len(block) - cut < 2**16:
                block, rest = block[:cut], block[cut:]
        yield block
    yield rest


def _check_quotes(block: str, layout: Layout, line: int) -> None:
    """A remark may have several lines, but between two stray quotation marks rows would vanish."""
    for cell in re.finditer(r'"[^"]*"', block):
        for inner in cell[0].split("\n")[1:]:
            fields = inner.split(layout.separator.strip() or None)
            if len(fields) >= layout.width and any(map(_cells.is_number, fields)):
                opening = line + block.count("\n", 0, cell.start())
                raise FileError(f"the quotation mark on line {opening} is not closed in its row")


def _fields(block: str, layout: Layout, wanted: list[int], line: int) -> Fields:
    try:
        fields = Fields(block.replace("\0", "\ufffd").encode(), layout.separator, wanted)
    except UnclosedQuote:
        raise FileError("it cannot be read as a table: a quotation mark is never closed") from None
    if fields.has_multiline_fields:
        _check_quotes(block, layout, line)
    return fields


def _sample(layout: Layout, column: int) -> Array:
    cells = [row[column] for row in layout.sample if column < len(row)]
    return np.array([_cells.parse(cell, None)[0] for cell in cells])


def _repeats(layout: Layout, column: int) -> bool:
    return 2 * len({row[column] for row in layout.sample if column < len(row)}) <= len(
        layout.sample
    )


def read_text(
    blocks: Iterator[str], request: Request, name: str, separator: str | None = None
) -> Table:
    head = ""
    for block in blocks:
        head += block
        if len(head) > _LONGEST_HEAD or head.count("\n") >= HEAD_LINES:
            break
    layout = find_layout(head, request, separator)
    body = itertools.chain([head.split("\n", layout.start)[-1]], blocks)
    if _long.is_long(layout, request):
        wide = _long.widened(body, layout, request)
        table = read_text(wide, request, name, layout.separator.replace(" ", ","))
        # The lines are not those of the file.
        table.examples = {f: text for f, text in table.examples.items() if "line " not in text}
        return table
    headings = [
        Heading(
            label,
            unit,
            descriptions=layout.descriptions(label) if meaning(label) else (),
            sample=partial(_sample, layout, i),
            repeats=partial(_repeats, layout, i),
        )
        for i, (label, unit) in enumerate(zip(layout.labels, layout.units, strict=True))
    ]
    plan = Plan(headings, request, os.path.basename(name))
    taken = [*plan.variables.values(), *plan.categorical]
    times = find_times(layout.labels, layout.units, layout.sample, taken, request)

    numeric = sorted({*plan.numeric, *(times.numbers.values() if times else ())})
    stamps = list(times.texts.values() if times else ())
    # A column past the header's last shows the rows with too many fields.
    overflow = len(layout.labels)
    wanted = [*numeric, *stamps, *plan.categorical, overflow]
    # Between blanks, a value that is left out shifts the rest, and the last field goes missing.
    late = key(layout.labels[-1]) == plan.provider.late_column
    least = min(layout.width, overflow - late) if layout.separator == " " else 0
    decimal = _decimal(layout, plan.variables, request)
    readers = {i: _Numbers(i, layout, request, i in plan.place) for i in numeric}
    categories = {i: CategoryReader() for i in plan.categorical}
    # A bytearray grows in place, where joining the blocks' arrays would hold everything twice.
    buffers = {i: (bytearray(), bytearray()) for i in plan.numeric}
    examples: dict[Fault, str] = {}

    line = layout.start + 1
    for block in filter(None, _whole_records(body)):
        fields = _fields(_without_remarks(block, layout.headings), layout, wanted, line)
        lines = fields.lines.astype(np.int64) + line
        malformed = fields.filled(overflow) | (fields.widths < least)
        if malformed.any():
            examples.setdefault(Fault.MALFORMED, f"line {lines[np.argmax(malformed)]}")
        numbers = {i: reader.read(fields, decimal, lines) for i, reader in readers.items()}
        for i, (all_values, all_faults) in buffers.items():
            values, faults = numbers[i]
            values[malformed], faults[malformed] = np.nan, Fault.MALFORMED
            all_values.extend(values.data)
            all_faults.extend(faults.data)
        for i, category in categories.items():
            # A damaged row has anything in any column, which is no second station.
            category.read(np.where(malformed, b"", fields.texts(i, _CELL)))
        if times:
            texts = {i: fields.texts(i, _STAMP) for i in stamps}
            lacking = times.read({i: values for i, (values, _) in numbers.items()}, texts, lines)
            if lacking.any():
                examples.setdefault(Fault.NO_TIME, f"line {lines[np.argmax(lacking)]}")
        line += fields.n_lines

    if not buffers[plan.numeric[0]][0]:
        raise NoSeaStates("it has a header but no rows of data")
    for i in plan.variables.values():
        if example := readers[i].example:
            examples.setdefault(Fault.UNREADABLE, example)
    time = times.result(request.date_order, plan.provider.date_order) if times else None
    if time is not None and np.count_nonzero(time == NO_TIME) > len(time) / 2:
        raise FileError(
            f"most rows have no valid time, first on {examples.get(Fault.NO_TIME)}; "
            f"name the time columns with {option('time')}"
        )
    table = plan.table(
        {
            i: Column(plan.labels[i], np.frombuffer(values), np.frombuffer(faults, np.uint8))
            for i, (values, faults) in buffers.items()
        },
        {i: category.result() for i, category in categories.items()},
        time,
        {i: reader.units for i, reader in readers.items()},
    )
    table.examples |= examples
    return table
