"""Read a text table, block by block, with pandas."""

import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ecore.types import Array
from pyecx.records import _cells, _providers, _sites, _stamps, _values
from pyecx.records._layout import COMMENT, Layout, find_layout
from pyecx.records._table import NO_TIME, Column, Fault, Faults, FileError, Request, Seconds, Table
from pyecx.records._times import find_times
from pyecx.records._variables import distinct, unit_in

# One column of one block: numbers, strings, or for times bytes.
Cells = NDArray[Any]

_COMMON_MISSING = ["", "MM", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL"]
_FOOTER = re.compile(
    r'^(?:```|["\s,;]*(?:(?:grand )?totals?|sum|mean|average|max(?:imum)?|min(?:imum)?)["\s,;:]).*',
    re.IGNORECASE,
)
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+")


class _Numbers:
    """Reads one column's numbers from each block."""

    def __init__(self, index: int, layout: Layout, request: Request) -> None:
        self.label = distinct(layout.labels)[index]
        self.other_labels = {label for label in layout.labels if label != layout.labels[index]}
        self.decimal = request.decimal
        self.units: set[str] = set()
        self.example: str | None = None

    def read(self, cells: Cells, lines: Seconds) -> tuple[Array, Faults]:
        if cells.dtype.kind in "fi":
            values = np.array(cells, dtype=np.float64)
            return values, np.isnan(values).astype(np.uint8) * np.uint8(Fault.MISSING)
        # Measurements have few digits, so a block has few distinct cells.
        codes, kinds = pd.factorize(cells.astype(object, copy=False))
        texts = [*map(str, kinds), ""]
        parsed = [_cells.parse(text, self.decimal) for text in texts]
        self.units |= {unit for _, _, unit in parsed if unit}
        for code, (text, (_, fault, _)) in enumerate(zip(texts, parsed, strict=True)):
            if fault != Fault.UNREADABLE:
                continue
            moved = text.strip() in self.other_labels
            if moved or self.example is None:
                line = lines[np.argmax(codes == code)]
                self.example = f"{text.strip()[:40]!r} on line {line}"
            if moved:
                raise FileError(
                    f"a second header on line {line} has other columns than the first; "
                    "give the parts as separate files"
                )
        values = np.array([value for value, _, _ in parsed])
        return values[codes], np.array([fault for _, fault, _ in parsed], np.uint8)[codes]


def _decimal(layout: Layout, columns: dict[str, int], request: Request) -> str:
    """The decimal mark that pandas should expect. Cells with the other one take a slower path."""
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
        if doubtful and layout.separator != ";" and not _values.is_standard(name):
            raise FileError(
                f"the comma in {with_comma[0]!r}, column {layout.labels[i]!r}, may be a decimal "
                "mark or separate thousands; give the decimal mark with decimal= (--decimal)"
            )
    return "," if commas > points and layout.separator != "," else "."


def _without_remarks(block: str, headings: Sequence[str]) -> str:
    """The block with comments, repeated headers and footers blanked, so lines keep their number."""
    if "#" in block:
        block = COMMENT.sub("", block)
    for heading in headings:
        if heading in block and heading.count('"') % 2 == 0:
            block = re.sub(rf"^\ufeff?{re.escape(heading)}$", "", block, flags=re.MULTILINE)
    last = block.rsplit("\n", 12)
    keep = 1 if len(last) > 12 else 0
    return "\n".join(last[:keep] + [_FOOTER.sub("", line) for line in last[keep:]])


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


def _fields(
    block: str, layout: Layout, wanted: list[int], text: list[int], decimal: str
) -> dict[int, Cells]:
    """One row a line. A column past the header's last shows the rows with too many fields."""
    header = layout.separator.join(map(str, range(len(layout.labels) + 1)))
    try:
        frame = pd.read_csv(
            io.BytesIO(f"{header}\n{block}".replace("\0", "\ufffd").encode()),
            sep=r"\s+" if layout.separator == " " else layout.separator,
            usecols=wanted,
            dtype=dict.fromkeys(map(str, text), _stamps.BYTES),
            decimal=decimal,
            na_values={str(i): _COMMON_MISSING if i < len(layout.labels) else [""] for i in wanted},
            keep_default_na=False,
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        cause = "a quotation mark is never closed" if "inside string" in str(error) else error
        raise FileError(f"it cannot be read as a table: {cause}") from None
    return {i: np.asarray(frame[str(i)], _stamps.BYTES if i in text else None) for i in wanted}


def _filled(cells: Cells) -> NDArray[np.bool_]:
    return cells != b"" if cells.dtype.kind == "S" else pd.notna(cells)


def read_text(blocks: Iterator[str], request: Request, separator: str | None = None) -> Table:
    head = next(blocks, "")
    if head.count("\n") < 2000:
        head += next(blocks, "")
    layout = find_layout(head, request, separator)
    labels = distinct(layout.labels)
    table = Table({}, None, labels)
    archive = _providers.recognise(layout.labels)
    chosen = archive.choose(layout.labels, request, table.notes)
    place = _sites.coordinate_columns(layout.labels)
    times = find_times(layout.labels, layout.units, layout.sample, [*chosen.values()], request)
    decimal = _decimal(layout, chosen, request)

    kept = sorted({*chosen.values(), *place})
    numeric = sorted({*kept, *(times.numbers.values() if times else ())})
    textual = sorted(times.texts.values() if times else ())
    # Between blanks, a value that is left out shifts the rest, and the last field goes missing.
    last = min(layout.width, archive.width or layout.width) - 1 if layout.separator == " " else None
    overflow = len(labels)
    wanted = sorted({*numeric, *textual, overflow, *(() if last is None else (last,))})
    readers = {i: _Numbers(i, layout, request) for i in numeric}
    # A bytearray grows in place, where joining the blocks' arrays would hold everything twice.
    buffers = {i: (bytearray(), bytearray()) for i in kept}

    line = layout.start + 1
    body = head.split("\n", layout.start)[-1]
    for block in filter(None, _whole_records(itertools.chain([body], blocks))):
        block = _without_remarks(block, layout.headings)
        fields = _fields(block, layout, wanted, textual, decimal)
        n_lines = block.count("\n")
        if len(fields[overflow]) < n_lines:
            _check_quotes(block, layout, line)
        rows = np.flatnonzero(np.any([_filled(cells) for cells in fields.values()], axis=0))
        if len(rows) < len(fields[overflow]):
            fields = {i: cells[rows] for i, cells in fields.items()}
        lines = rows + line
        malformed = _filled(fields[overflow])
        if last is not None:
            malformed |= _too_short(block, ~_filled(fields[last]), rows, last + 1)
        if malformed.any():
            table.examples.setdefault(Fault.MALFORMED, f"line {lines[np.argmax(malformed)]}")
        numbers = {i: reader.read(fields[i], lines) for i, reader in readers.items()}
        for i in kept:
            values, faults = numbers[i]
            values[malformed], faults[malformed] = np.nan, Fault.MALFORMED
            buffers[i][0].extend(values.data)
            buffers[i][1].extend(faults.data)
        if times:
            lacking = times.read({i: values for i, (values, _) in numbers.items()}, fields, lines)
            if lacking.any():
                table.examples.setdefault(Fault.NO_TIME, f"line {lines[np.argmax(lacking)]}")
        line += n_lines

    if not buffers[kept[0]][0]:
        raise FileError("it has a header but no rows of data")
    columns = {
        i: Column(labels[i], np.frombuffer(values), np.frombuffer(faults, np.uint8))
        for i, (values, faults) in buffers.items()
    }
    for name, i in chosen.items():
        column = columns[i]
        if [*chosen.values()].count(i) > 1:
            column = Column(column.label, column.values.copy(), column.faults.copy())
        column.unit = _unit(name, layout.labels[i], layout.units[i], readers[i].units)
        table.columns[name] = column
        if example := readers[i].example:
            table.examples.setdefault(Fault.UNREADABLE, example)
    if times:
        table.time = times.result(request.date_order)
        if np.count_nonzero(table.time == NO_TIME) > len(table.time) / 2:
            raise FileError(
                f"most rows have no valid time, first on {table.examples.get(Fault.NO_TIME)}; "
                "name the time columns with time= (--time)"
            )
    _sites.keep_one(table, [columns[i].values for i in place], request.point)
    archive.finish(table, request)
    return table


def _too_short(
    block: str, suspect: NDArray[np.bool_], rows: Seconds, width: int
) -> NDArray[np.bool_]:
    """Of the rows whose last field has no value, those that lack the field itself."""
    short = np.zeros(len(rows), bool)
    if suspect.any():
        lines = block.split("\n")
        short[suspect] = [len(lines[row].split()) < width for row in rows[suspect].tolist()]
    return short


def _unit(name: str, label: str, below: str, beside: set[str]) -> str | None:
    """A column's unit: typed beside its numbers, in a row of units, or in its name."""
    stated = [unit for unit in (*sorted(beside), below, unit_in(label)) if unit]
    known = [unit for unit in stated if _values.factor(name, unit)]
    if len({_values.factor(name, unit) for unit in known}) > 1:
        raise FileError(f"column {label!r} is given in several units: {', '.join(known)}")
    if _values.is_standard(name) and (unknown := sorted(beside.difference(known))):
        raise FileError(
            f"column {label!r} has {unknown[0]!r} beside a number: not a unit of {name}"
        )
    return known[0] if known else None
