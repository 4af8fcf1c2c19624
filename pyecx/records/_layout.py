"""Work out the separator, header and units of a text table from its first lines."""

import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from pyecx.records import _cells, _stamps, _units
from pyecx.records._labels import matches, standard_name
from pyecx.records._table import FileError, NoSeaStates, Request
from pyecx.records._times import is_time_name

# In order of preference. A space stands for any run of blanks.
_SEPARATORS = (";", "\t", ",", "|", " ")
# The header must be within this many lines of the top.
_HEAD = 1000
_SAMPLE = 200
HEAD_LINES = _HEAD + _SAMPLE

# A line that starts with '#', unless that is a spreadsheet's error value.
COMMENT = re.compile(r"^#(?!N/A|[A-Z/0]+[!?]).*", re.MULTILINE)


@dataclass(frozen=True)
class Layout:
    separator: str
    # The columns' names; "1", "2" and so on where there is no header.
    labels: list[str]
    # From a row of units, or empty strings.
    units: list[str]
    # The number of lines before the first row of data.
    start: int
    # The header and units lines, which come again where files were joined.
    headings: list[str]
    # Rows of data, split into cells, and the usual number of cells in one.
    sample: list[list[str]]
    width: int
    # The lines above the header.
    preamble: list[str]

    def descriptions(self, label: str) -> tuple[str, ...]:
        """What the preamble says of a column: from its name to the next column's, if any."""
        own = re.compile(rf"(?i)(?<![\w/]){re.escape(label)}(?![\w/])(.*)")
        said = [found[1] for line in self.preamble if label and (found := own.search(line[:500]))]
        if not said:
            return ()
        others = "|".join(re.escape(other) for other in self.labels if other not in ("", label))
        return tuple(re.split(rf"(?i)(?:\band )?\b(?:{others or '$'})\b", text)[0] for text in said)


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_value(cell: str) -> bool:
    return _has_shape_of_value(cell.translate(_stamps.ZEROS))


@lru_cache(maxsize=4096)
def _has_shape_of_value(cell: str) -> bool:
    return _cells.is_number(cell) or _stamps.is_stamp(cell) or _stamps.is_time_of_day(cell)


def _separator(lines: list[str]) -> str:
    """The separator that, in most lines, leaves the most digits in cells that make sense."""

    def digits(line: str, separator: str) -> int:
        if separator != " " and separator not in line:
            return -1
        return sum(sum(map(str.isdigit, c)) for c in split(line, separator) if _is_value(c))

    votes: Counter[str] = Counter()
    for line in lines:
        scores = {separator: digits(line, separator) for separator in _SEPARATORS}
        best = max(scores, key=scores.__getitem__)
        votes[best] += scores[best] > 0
    return max(_SEPARATORS, key=votes.__getitem__)


def _names(line: str, separator: str, width: int, clock: int | None) -> list[str]:
    """The cells of a header. Between blanks, one name may be several words or two columns."""
    line = line.strip(" ").lstrip("#%").strip(" ")
    if separator != " ":
        cells = split(line, separator)
        # The comma in "Direction (deg, TN)" is often left unquoted.
        inside = re.compile(rf"([(\[][^()\[\]{separator}]*)[{separator}](?=[^()\[\]]*[)\]])")
        if len(cells) > width and separator in ",;":
            joined = split(inside.sub("\\1\x1f", line), separator)
            if len(joined) >= width:
                return [cell.replace("\x1f", separator) for cell in joined]
        return cells
    words: list[str] = []
    for word in split(line, " "):
        if words and (word[:1] in "([" or re.search(r"[(\[][^)\]]*$", words[-1])):
            words[-1] += f" {word}"
        else:
            words.append(word)
    for names in (words, re.split(r"\s{2,}|\t", line.strip())):
        if len(names) == width:
            return names
        if len(names) == width - 1 and clock is not None:
            return [*names[:clock], "", *names[clock:]]
    return [line.strip()] if width == 1 and not all(map(standard_name, words)) else words


def _score(names: list[str], request: Request) -> int:
    """How many of the cells are names that this reading looks for."""
    names = [name for name in names if len(name) < 200 and not _is_value(name)]
    # A line of a legend names one variable twice.
    variables = {*map(standard_name, names)} - {None}
    times = sum(map(is_time_name, names))
    return sum(bool(matches(names, name)) for name in request.asked) + len(variables) + times


def _heads_a_matrix(row: list[str]) -> bool:
    """Whether the cells are like "Hs / Tp", "4-6", "6-8", "8-10", "10-12"."""
    return (
        len(row) > 4
        and all(re.match(r"[(\[<>]? ?\d", cell) for cell in row[1:-1])
        and len(names := re.split(r"[/\\]", row[0])) > 1
        and all(map(standard_name, names))
    )


def find_layout(text: str, request: Request, separator: str | None = None) -> Layout:
    lines = [line[0][:-1] for line in itertools.islice(re.finditer(".*\n", text), HEAD_LINES)]
    filled = [i for i, line in enumerate(lines) if line.strip(" \t,;|")]
    if not filled:
        raise NoSeaStates("the file is empty or blank")
    plain = [i for i in filled if not COMMENT.match(lines[i])]
    separator = separator or _separator([lines[i] for i in plain[-50:]])
    if separator == "," and not any("," in lines[i] for i in filled[:1]) and _one_column(lines):
        separator = ";"

    rows = {i: split(lines[i], separator) for i in plain}
    if any(map(_heads_a_matrix, itertools.islice(rows.values(), 5))):
        raise NoSeaStates("it is a scatter table laid out as a matrix; use read_scatter_table")
    numeric = [i for i in plain if any(map(_is_value, rows[i]))]
    widths = Counter(len(rows[i]) for i in numeric[-_SAMPLE:][::-1])
    width = widths.most_common(1)[0][0] if widths else 0
    typical = next((rows[i] for i in reversed(numeric) if len(rows[i]) == width), [])
    clock = next((i for i, cell in enumerate(typical) if _stamps.is_time_of_day(cell)), None)
    n_values = sum(map(_is_value, typical))

    def is_data(i: int) -> bool:
        return 2 * sum(map(_is_value, rows.get(i, ()))) > n_values

    # The header comes before the first run of rows that are plainly data.
    run = (
        i for i in numeric if all(is_data(j) and len(rows[j]) == width for j in range(i, i + 30))
    )
    end = next(run, len(lines)) if n_values > 2 else len(lines)
    headers = {
        i: _names(lines[i], separator, width, clock)
        for i in filled
        if i < min(end, _HEAD) and not (is_data(i) and all(map(_is_value, rows[i])))
    }
    scores = {i: _score(names, request) for i, names in headers.items()}
    header = max(scores, key=lambda i: (scores[i], len(headers[i]) >= width, -i), default=None)
    if (
        header is None
        or not scores[header]
        or (len(headers[header]) < width and scores[header] < 2)
    ):
        first = next((i for i in numeric if is_data(i) and len(rows[i]) == width), len(lines))
        above = [i for i in headers if i < first and len(headers[i]) >= width and not is_data(i)]
        header = above[-1] if above else None

    after = -1 if header is None else header
    start = next((i for i in numeric if i > after and (header is not None or is_data(i))), None)
    if start is None:
        raise NoSeaStates(
            "it has a header but no rows of data"
            if any(_score(split(lines[i], s), request) for i in filled[:50] for s in _SEPARATORS)
            else f"there is no table of numbers in its first {_HEAD:,} lines"
        )
    if header is None:
        labels, between = [str(i + 1) for i in range(width)], []
    else:
        labels, between = headers[header], [i for i in filled if header < i < start]
    sample = [rows[i] for i in numeric if i >= start][:_SAMPLE]
    if len(labels) < width or (separator == " " and len(labels) > width + 1):
        raise (FileError if scores.get(after) else NoSeaStates)(
            f"the header on line {after + 1} has {len(labels)} names, but the rows have {width} "
            "fields; " + _WIDTH_ADVICE.get(separator, "give every column a name")
        )
    rows_of_units = [_names(lines[i], separator, width, clock) for i in between]
    if header:
        over = _names(lines[header - 1], separator, width, clock)
        # Only the times may have something else than a unit, or else it is a title.
        if len(over) == len(labels) > 1 and all(
            _units.is_known(cell.strip("()[]")) or _units.is_blank(cell) or is_time_name(label)
            for cell, label in zip(over, labels, strict=True)
        ):
            rows_of_units.append(over)
    units = _units_row(rows_of_units, separator, labels)
    headings = [lines[i] for i in ([] if header is None else [header, *between])]
    return Layout(separator, labels, units, start, headings, sample, width, lines[: header or 0])


def _units_row(rows: list[list[str]], separator: str, labels: list[str]) -> list[str]:
    """Each column's unit, from the rows between the header and the data."""
    rows = [[cell.strip("()[] ") for cell in row] for row in rows]
    # Other rows there may be remarks, or descriptions of the columns.
    rows = [row for row in rows if any(map(_units.is_known, row))] or [
        row for row in rows if len(row) == len(labels)
    ]
    units = [""] * len(labels)
    for cells in rows[::-1]:
        if separator == " " and len(cells) != len(labels):
            # The time columns often have no unit.
            cells = [""] * (len(labels) - len(cells)) + cells
        for column, cell in enumerate(cells[: len(units)]):
            units[column] = cell or units[column]
    return units


_WIDTH_ADVICE = {
    ",": "if the numbers have decimal commas, separate the columns with semicolons",
    " ": "put quotes round names of several words, or separate the columns with commas",
}


def _one_column(lines: list[str]) -> bool:
    """Whether the commas are decimal marks in a single column under its name."""
    body = [line for line in lines if line.strip()][1:]
    return all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in body)
