"""Find a scatter table's labels, counts and totals among the cells of a file."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecore.types import Array
from pyecx.records import _cells, _labels
from pyecx.records._table import Fault, FileError, NoSeaStates
from pyecx.records.scatter import _classes
from pyecx.records.scatter._classes import Label

Grid = list[list[str]]

# A table of 500 x 500 classes is well within this many characters.
_LARGEST = 2**22
# The labels must be within this many lines of the top.
_HEAD = 200
_TOTAL = re.compile(
    r"(?:\w+ )?(?:totals?|totale|sum|summe|suma|all|\u03c3|∑|gesamt)\b.*|", re.IGNORECASE
)
_STATISTIC = re.compile(
    r".*(?:%|cum|acc|mean|aver|avg|min|max|std|exceed|percent|prob|freq)", re.IGNORECASE
)
_NO_TABLE = (
    "it has no scatter table: a row of rising or falling classes above rows that each start with a "
    "class; for a table with one sea state in each row, use read_record"
)


@dataclass
class Side:
    """The rows or the columns of a table: their places in the grid, and the text beside them."""

    places: list[int]
    labels: list[Label]
    texts: list[str] = field(default_factory=list)


@dataclass
class Matrix:
    rows: Side
    columns: Side
    counts: Array
    # The text where the two sides meet, and that above the table.
    corner: str
    titles: list[str]
    doubts: list[str]


def _grid(text: str, separator: str) -> Grid:
    if separator == " ":
        # The parts of "0 - 1", "(0, 1]" and "< 1" stay together.
        text = re.sub(r"(?<=[\d)]) (?=(?:-|to) \d)(\S+) |(?<=[<>=≤≥]) +(?=\d)", r"\1", text)
        text = re.sub(r"([(\[][-\d.]+[,;]) +", r"\1", text.replace("\t", " "))
        text = "\n".join(line.strip() for line in text.split("\n"))
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


def _cell(grid: Grid, row: int, column: int) -> str:
    return grid[row][column] if 0 <= column < len(grid[row]) else ""


def _run(row: Sequence[str]) -> Side:
    """The longest run of cells in a row that name classes."""
    labels = list(map(_classes.label, row))
    groups = itertools.groupby(range(len(row)), lambda i: labels[i] is not None)
    places = max((list(run) for named, run in groups if named), key=len, default=[])
    return Side(places, [label for i in places if (label := labels[i])])


def _aligned(grid: Grid, top: int, by_blanks: bool) -> list[str]:
    """The row of labels, with one cell above the labels of the rows, as not every file has."""
    row, places = grid[top], _run(grid[top]).places
    widths = [len(line) for line in grid[top + 1 : top + 6] if line and _classes.label(line[0])]
    if by_blanks and places[0] > 1:
        return [" ".join(row[: places[0]]), *row[places[0] :]]
    return ["", *row] if not places[0] and len(row) < max(widths, default=0) else row


def _best(series: Sequence[list[Label]]) -> list[Label]:
    """Of several series of labels for the same classes, nearest the counts first, the clearest."""
    ranges = (labels for labels in series if not all(label.is_number for label in labels))
    edges = (_classes.between(*pair) for pair in itertools.combinations(series, 2))
    return next(itertools.chain(ranges, filter(None, edges)), series[0])


def _sides(grid: Grid, top: int) -> tuple[Side, Side, int] | None:
    """The rows, the columns and the last row of their labels, if those start in row `top`."""
    columns = _run(["", *grid[top][1:]])
    if not _classes.are_classes(columns.labels):
        return None
    left = range(columns.places[0])[::-1]
    body = [
        i for i in range(top + 1, len(grid)) if any(_classes.label(_cell(grid, i, j)) for j in left)
    ]
    across = [columns.labels]
    for i in range(top + 1, body[0] if body else top):
        other = _run(grid[i])
        if len(other.places) > len(columns.places) and _classes.are_classes(other.labels):
            return None
        if other.places == columns.places and _classes.are_classes(other.labels):
            across.insert(0, other.labels)
            top = i
    # A row of totals may have one beside the labels too.
    body = [i for i in body if not any(c and _TOTAL.fullmatch(c) for c in grid[i][: len(left)])]
    down = [[_classes.label(_cell(grid, i, j)) for i in body] for j in left]
    whole = [[label for label in labels if label] for labels in down if None not in labels]
    ordered = list(filter(_classes.are_classes, whole))
    if not ordered:
        if whole and any(_run(grid[i]).labels == columns.labels for i in range(top + 1, len(grid))):
            raise FileError(
                "it holds several scatter tables; put each in a file or sheet of its own"
            )
        return None
    # The counts under a label that cannot be read would be lost, or pass for labels of the rows.
    beside, name = whole[0], _cell(grid, top, left[0])
    if (
        len(whole) > 1
        and all(label.is_number for label in beside)
        and not _TOTAL.fullmatch(name or "?")
    ):
        is_even = len(set(np.diff([label.low for label in beside]).round(6))) == 1
        if not (is_even or _classes.between(beside, whole[1]) or _labels.meaning(name)):
            raise FileError(f"{name[:40]!r} in row {top + 1}, column {left[0] + 1} names no class")
    return Side(body, _best(ordered)), Side(columns.places, _best(across)), top


def _decimal(cells: list[str], separator: str, given: str | None) -> str:
    """The decimal mark of the cells, which are the counts and the labels."""
    points = [cell for cell in cells if re.fullmatch(r"\d*\.\d+", cell)]
    commas = [cell for cell in cells if re.fullmatch(r"[\d.]*,\d+ ?%?", cell)]
    if given:
        return given
    if not all(map(_cells.may_be_thousands, commas)):
        return ","
    grouped = all(_cells.may_be_thousands(cell.replace(".", ",")) for cell in points)
    if separator != "," and grouped and (marked := commas + points):
        raise FileError(
            f"the mark in {marked[0]!r} may be a decimal mark or separate thousands; "
            "give the decimal mark with decimal="
        )
    return "."


def _count(grid: Grid, row: int, column: int, decimal: str) -> float:
    cell = _cell(grid, row, column)
    value, fault, unit = _cells.parse(cell.removeprefix("<"), decimal)
    if fault == Fault.MISSING:
        return 0.0
    if cell.startswith("<"):
        value /= 2
    if not 0 <= value < np.inf or unit not in (None, "%"):
        raise FileError(f"{cell[:40]!r} in row {row + 1}, column {column + 1} is not a count")
    return value


def _last_digit(values: Array) -> float:
    """The step to which the values seem to have been rounded."""
    return next(
        (s for s in 0.1 ** np.arange(6) if np.allclose(values / s, np.rint(values / s), 0, 1e-6)),
        1e-6,
    )


def _check_margin(name: str, cells: list[str], counts: Array, decimal: str) -> Iterator[str]:
    """Doubts about the cells that end each row of `counts`."""
    stated = np.nan_to_num([_cells.parse(cell, decimal)[0] for cell in cells])
    if not stated.sum() > 0 or _STATISTIC.match(name):
        return
    if not _TOTAL.fullmatch(name):
        yield f"the numbers under {name[:40]!r} were left out, since that names no class"
        return
    sums = counts.sum(axis=1)
    # Totals may be percentages where the cells are counts. Every cell may have been rounded.
    misses = (
        np.abs(stated - scale * sums).max() - scale * _last_digit(counts) * counts.shape[1] / 2
        for scale in (1, stated.sum() / sums.sum())
    )
    if min(misses) > _last_digit(stated):
        yield f"the counts do not add up to their totals, {name!r}; check for lost cells"


def _matrix(
    grid: Grid,
    top: int,
    rows: Side,
    columns: Side,
    last_label: int,
    separator: str,
    mark: str | None,
) -> Matrix:
    cells = [cell for i in (top, *rows.places) for cell in grid[i]]
    decimal = _decimal(cells, separator, mark)
    first, width = columns.places[0], columns.places[-1] + 1
    # Under labels that cannot be read, a first row of falling counts would pass for them.
    unread = [_cell(grid, top - 1, j) for j in columns.places] if top else [""]
    if _classes.label(_cell(grid, top, first - 1)) and all(
        re.search(r"\d", cell) and not _classes.label(cell) for cell in unread
    ):
        raise FileError(f"{unread[0][:40]!r} in row {top}, column {first + 1} names no class")
    if separator == " " and (short := [i for i in rows.places if len(grid[i]) < width]):
        raise FileError(f"line {short[0] + 1} lacks some counts; write 0 for an empty class")
    counts = np.array([[_count(grid, i, j, decimal) for j in columns.places] for i in rows.places])
    if not counts.any():
        raise FileError("every count of the scatter table is zero")

    doubts = [
        f"{cell!r} was taken as half of that"
        for i in rows.places
        for cell in grid[i][first:width]
        if cell.startswith("<")
    ]
    for j in range(width, max(len(grid[i]) for i in rows.places)):
        beside = [_cell(grid, i, j) for i in rows.places]
        name = _cell(grid, last_label, j) or _cell(grid, top, j)
        doubts += _check_margin(name, beside, counts, decimal)
    for i in sorted({*range(last_label + 1, min(rows.places[-1] + 4, len(grid)))} - {*rows.places}):
        below, name = [_cell(grid, i, j) for j in columns.places], " ".join(grid[i][:first]).strip()
        if 2 * sum(map(_cells.is_number, below)) > len(below) or i < rows.places[-1]:
            doubts += _check_margin(name, below, counts.T, decimal)

    def text(places: Sequence[int], part: slice) -> list[str]:
        return [c for i in places for c in grid[i][part] if c and not _classes.label(c)]

    rows.texts = text(range(last_label + 1, rows.places[-1] + 1), slice(first))
    above = range(max(top - 1, 0), rows.places[0])
    columns.texts = text(above, slice(first, width))
    corner = " \\ ".join(text(range(top, last_label + 1), slice(first)))
    return Matrix(rows, columns, counts, corner, text(range(top), slice(None)), doubts)


def find_matrix(blocks: Iterator[str], decimal: str | None, separators: str = ";\t,| ") -> Matrix:
    text = ""
    for block in blocks:
        text += block
        if len(text) > _LARGEST:
            raise NoSeaStates(_NO_TABLE)
    text = re.sub(r"(?m)^[#%] ?", "", text)
    for separator in filter(text.__contains__, separators):
        with contextlib.suppress(csv.Error):
            grid = _grid(text, separator)
            tops = (i for i, row in enumerate(grid[:_HEAD]) if len(_run(row).places) > 1)
            # Titles may hold a few numbers, but after that a row of numbers is one of counts.
            for top in itertools.islice(tops, 5):
                trial = [*grid[:top], _aligned(grid, top, separator == " "), *grid[top + 1 :]]
                if sides := _sides(trial, top):
                    return _matrix(trial, top, *sides, separator, decimal)
                if len(_run(grid[top]).places) > 3:
                    break
    raise NoSeaStates(_NO_TABLE)
