"""An RAO from a HydroStar file or a plain table."""

import math
import re
from typing import Any

import numpy as np

from ecore.types import Array
from pyecx.linear import _notes
from pyecx.linear._table import COMMENT, Table, number, parse

_AXES = ("rad/s", "hz", "s")
_OPTION = 'frequency_unit= "rad/s", "Hz" or "s" (--rao-unit rad/s, Hz or s)'
#: What a column's title says of its unit. A unit goes before a name.
_SIGNS = (
    ("rad/s", r"\b(r|rads?|radians?)\s*(/|per|_|\s)\s*s(ec(ond)?)?\b|\brads\b"),
    ("hz", r"\bhz\b|\bhertz\b"),
    ("s", r"[(\[]\s*s(ec(ond)?s?)?\s*[)\]]|\bperiod|\bseconds\b|^t s(ec)?$"),
    ("rad/s", r"\bomega\b|\u03c9|\b(angular|circular)\b"),
)
_AXIS = re.compile(r"(wave[ _])?(freq|period|omega|[wft]\s*[(\[])", re.IGNORECASE)
_PHASE = re.compile(r"phase|\bpha?\b|\barg\b|\bphi\b|\blag\b")
_UNIT = re.compile(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]\s*$")
_HEADING = re.compile(
    r"(?:(?:heading|head|hdg|dir|direction|beta|amp|amplitude|rao)[\s_=:]*)?"
    r"(-?\d+(?:[.,]\d+)?(?:e[-+]\d+)?)[\s_]*(?:\u00b0|deg(?:rees?)?|[(\[]deg[)\]])?",
    re.IGNORECASE,
)


def axis_unit(given: Any) -> str | None:
    """The checked option."""
    if given is not None and str(given).lower() not in _AXES:
        raise ValueError(f'frequency_unit must be "rad/s", "Hz" or "s", got {given!r}')
    return None if given is None else str(given).lower()


def _words(title: str) -> str:
    return title.lower().replace("_", " ").strip()


def _stated(title: str) -> str | None:
    return next((unit for unit, sign in _SIGNS if re.search(sign, _words(title))), None)


def _frequency(values: Array, titles: list[str], given: str | None) -> Array:
    """The first column in rad/s. The first of `titles` that tells its unit counts."""
    unit = given or next(filter(None, map(_stated, titles)), None)
    if unit is None:
        raise ValueError(f"its header does not say what the first column holds; give {_OPTION}")
    if unit == "s" and values.min() <= 0:
        raise ValueError(f"periods must be above 0, got {values.min():g}")
    return (
        {"rad/s": values, "hz": 2 * math.pi * values}[unit] if unit != "s" else 2 * math.pi / values
    )


def _hydrostar(table: Table, axis: str | None) -> dict[str, Any]:
    def entry(key: str) -> str:
        lines = (re.match(rf"\W*{key}\b[\s:,;]*(.*)", line, re.IGNORECASE) for line in table.header)
        return next((line[1].strip(' \t",;') for line in lines if line), "")

    def first_number(key: str) -> float:
        return number((entry(key).split() or [""])[0]) or 0.0

    headings = [
        number(cell) for cell in re.split(r'[\s;|"]+|,(?=[^,]*\.)', entry("heading")) if cell
    ]
    n, width = len(headings), table.values.shape[1] - 1
    if None in headings or width not in (n, 2 * n):
        raise ValueError(
            f"its #HEADING line must have a number for each amplitude and phase, but has {n} "
            f"entries for {width} columns"
        )
    if re.search("DRIFT|QTF", entry("raotype").upper()) or re.search(r"/m\^?2$", entry("unit")):
        raise ValueError("it holds a second-order load, which is not linear in the waves")
    amplitude = table.values[:, 1 : n + 1]
    if width == 2 * n and re.search(r"COS\s*/\s*SIN|RE(AL)?\s*/\s*IM", " ".join(table.header)):
        amplitude = np.hypot(amplitude, table.values[:, n + 1 :])
    doubts = _notes.under_way(first_number("forward speed"))
    if mean := first_number("meanvalue"):
        doubts.append(f"responses leave out its mean value of {mean:g}")
    if entry("raotype") and not any("ENDFILE" in line.upper() for line in table.footer):
        doubts.append("it has no #ENDFILE line, so it may have been cut short")
    return {
        "frequency": _frequency(table.values[:, 0], table.header[-1:], axis),
        "amplitude": amplitude,
        "heading": headings,
        "unit": entry("unit") or None,
        "doubts": doubts,
    }


def _titles(table: Table) -> list[str]:
    """Each column's name and unit, from the last lines of the header that have a cell for each."""
    width = table.values.shape[1]
    lines: list[list[str]] = []
    for line in [line for line in table.header if re.search(r"\w", line)][:-3:-1]:
        cells = table.cells(line)
        while len(cells) > width and not cells[0]:
            cells.pop(0)
        if table.separator is not None and not lines:
            del cells[width:]  # the titles of empty columns
        if len(cells) == width - 1 > 1 and all(map(_HEADING.fullmatch, cells)):
            cells.insert(0, "")
        if len(cells) != width:
            break
        lines.insert(0, cells)
        # Only a line of units belongs to the line above it.
        if not re.fullmatch(r"[(\[].*[)\]]|s|sec|hz|rad/s", cells[0].lower()):
            break
    if len(lines) == 2:
        units = [cell if _UNIT.search(cell) or not cell else f"({cell})" for cell in lines[1]]
        return [f"{name} {unit}".strip() for name, unit in zip(lines[0], units, strict=True)]
    return lines[0] if lines else [""] * width


def _plain(table: Table, axis: str | None, component: str | None) -> dict[str, Any]:
    titles, values = _titles(table), table.values
    if len(titles) > 2 and re.fullmatch(r"|unnamed.*|index|#|no\.?", titles[0].lower()):
        steps = np.diff(values[:, 0])
        if titles[1] and not _HEADING.fullmatch(titles[1]) and (steps == 1).all():
            titles, values = titles[1:], values[:, 1:]  # row numbers
    # A column that is titled as frequencies or periods need not be the first.
    if not _stated(titles[0]) and (axes := [i for i, t in enumerate(titles) if _AXIS.match(t)]):
        order = [axes[0], *(i for i in range(len(titles)) if i != axes[0])]
        titles, values = [titles[i] for i in order], values[:, order]
    # Under titles of other things, a line of numbers is a row that has lost its first cell.
    above = table.cells(table.header[-2]) if table.separator and len(table.header) > 1 else []
    numbers = all(number(title) is not None for title in titles[1:])
    if numbers and len(set(above)) == len(titles) and not _stated(titles[0]):
        raise ValueError(f"the row {table.header[-1].strip()[:60]!r} has no frequency or period")
    # Without a title of its own, the first column may be described in a comment.
    comments = [line.lstrip(COMMENT + " ").partition(",")[0] for line in table.header[::-1]]
    frequency = _frequency(values[:, 0], [titles[0]] if titles[0] else comments[:2], axis)
    fields: dict[str, Any] = {"frequency": frequency, "doubts": []}

    columns = [
        i for i, t in enumerate(titles) if i and not _PHASE.search(_words(t)) and not _AXIS.match(t)
    ]
    if not columns:
        raise ValueError("it has phases but no amplitude")
    headings = [_HEADING.fullmatch(titles[i]) for i in columns]
    if all(headings):
        angles = [number(found[1]) for found in headings if found]
        return fields | {"amplitude": values[:, columns], "heading": angles}
    if not any(titles) and len(columns) > 1:
        # A phase can be told from an amplitude only by going below zero.
        if len(columns) > 2 or values[:, 2].min() >= 0:
            raise ValueError(
                "its columns have no titles; write amplitude and phase, or headings, above them"
            )
        columns = [1]
    parts = [_words(titles[i]).split()[:1] for i in columns]
    if parts in ([["re"], ["im"]], [["real"], ["imag"]], [["real"], ["imaginary"]]):
        return fields | {"amplitude": np.hypot(*values[:, columns].T)}
    chosen = columns[
        _notes.choose([titles[i] for i in columns], component if len(columns) > 1 else None)
    ]
    unit = _UNIT.search(titles[chosen])
    return fields | {
        "amplitude": values[:, chosen],
        "unit": unit[1] if unit and unit[1] != "-" else None,
    }


def read(content: bytes, axis: str | None, component: str | None) -> dict[str, Any]:
    """The arguments of `RAO`, and `doubts`."""
    table = parse(content)
    if any(re.match(r"\W*#\s*(HEADING[\s,;]+-?\d|NBHEADING)", line) for line in table.header):
        return _hydrostar(table, axis)
    return _plain(table, axis, component)
