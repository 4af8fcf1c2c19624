"""Which variable runs along each side of a scatter table, and in which unit."""

import re

import numpy as np

from ecore.types import Array
from pyecx.records import _labels, _stated, _units
from pyecx.records._labels import PERIODS
from pyecx.records._table import FileError, Heading, Request
from pyecx.records._values import POSSIBLE
from pyecx.records._variables import ORDER
from pyecx.records.scatter import _classes
from pyecx.records.scatter._matrix import Matrix, Side

# No wave is steeper than 1/7, so hs is below this many metres for each square second of period.
_BREAKING = 9.81 / (2 * np.pi) / 7
# Coarse classes put a few short waves beyond that, but no sea has this share there.
_MOST_BREAKING = 0.25
# Between the names in a corner or a title. The stroke in "m/s" is none.
_DIVIDER = re.compile(
    r"\\+|(?<!\bm)/|/(?!s\b)|[|;:,]|\s(?:vs?\.?|versus|by|and|of|x|-)\s|-(?=[A-Z])"
)


def variable(text: str) -> str:
    """The standard variable that a name stands for, or else the name without its unit."""
    meaning = _labels.meaning(text)
    return meaning.name if meaning else re.sub(r"\s*[(\[].*", "", text).strip()


def _names_in(texts: list[str]) -> list[str]:
    """The parts of the texts that name a standard variable, one for each variable."""
    found: dict[str, str] = {}
    for text in texts:
        for part in _DIVIDER.split(re.sub(r"(?i)_(?:bins?|class(?:es)?)\b", "", text)):
            words = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*", part)
            for name in [part] if _labels.meaning(part) else filter(_labels.meaning, words):
                found.setdefault(variable(name), name.strip())
    return list(found.values())


def _named_sides(matrix: Matrix) -> tuple[list[str | None], bool]:
    """What the file calls its rows and its columns, and whether that rests on their order alone."""
    sides: list[str | None] = [
        next(iter(_names_in([*side.texts, *(label.variable for label in side.labels)])), None)
        for side in (matrix.rows, matrix.columns)
    ]
    placed = any(sides)
    corner = _names_in([matrix.corner])
    for name in (*corner, *_names_in(matrix.titles)):
        if None in sides and variable(name) not in [variable(side) for side in sides if side]:
            sides[sides.index(None)] = name
    return sides, not placed


def _centres(side: Side, names: list[str], notes: list[str]) -> Array:
    """The centres in the standard unit. Of the `names`, the first with a unit counts."""
    name, centres = variable(names[0]), _classes.centres(side.labels)
    if not np.isfinite(centres).all():
        raise FileError(f"the classes of {name} are all open, so their centres are unknown")
    if all(label.is_number for label in side.labels):
        notes.append(f"the labels of {name} were taken as class centres")
    typed = {label.unit for label in side.labels if label.unit}
    units = (_stated.unit_of(name, Heading(text), Request(), typed) for text in names)
    try:
        unit = next(filter(None, units), None)
    except FileError as error:
        cause = str(error).partition(";")[0].replace("column", "the side", 1)
        raise FileError(f"{cause}; give the unit as in names=('hs (m)', 'tp (s)')") from None
    if (scale := _units.factor(name, unit) or 1.0) != 1.0 or _units.is_frequency(unit):
        centres = 1 / (centres * scale) if _units.is_frequency(unit) else centres * scale
        notes.append(f"{name} was converted from {unit} to {_units.standard_unit(name)}")
    return centres


def _breaking_share(centres: dict[str, Array], counts: Array) -> float:
    """The share of the sea states that are steeper than waves can be."""
    down, across = centres
    if down == "hs" and across in PERIODS:
        return (
            counts[centres[down][:, None] > _BREAKING * centres[across] ** 2].sum() / counts.sum()
        )
    if across == "hs" and down in PERIODS:
        return _breaking_share({across: centres[across], down: centres[down]}, counts.T)
    return 0.0


def axes(
    matrix: Matrix, given: tuple[str, ...] | None, notes: list[str]
) -> tuple[dict[str, Array], Array]:
    """Each variable's rising class centres and the counts, in the usual order of the variables."""
    stated, by_order = _named_sides(matrix)
    if given is None and None in stated:
        side = "rows" if stated[0] is None else "columns"
        raise FileError(
            f"it does not say which variable is in its {side}; name those of the rows and the "
            "columns, as in names=('hs', 'tp')"
        )
    names = [[text] for text in given or stated if text]
    if given is not None:
        for texts in names:
            texts += [text for text in stated if text and variable(text) == variable(texts[0])]
        # Names go before positions: the file may be the other way round.
        if stated[0] in names[1][1:] or stated[1] in names[0][1:]:
            names.reverse()
        else:
            by_order = False

    def read(names: list[list[str]], notes: list[str]) -> dict[str, Array]:
        sides = zip((matrix.rows, matrix.columns), names, strict=True)
        return {variable(texts[0]): _centres(side, texts, notes) for side, texts in sides}

    counts = matrix.counts
    if _breaking_share(read(names, []), counts) > _MOST_BREAKING:
        down, across = (variable(texts[0]) for texts in names)
        if not by_order or _breaking_share(read(names[::-1], []), counts) > _MOST_BREAKING:
            raise FileError(
                f"with {down} in its rows and {across} in its columns, its waves are steeper than "
                "waves can be; give the variables and their units, rows first, as in "
                f"names=({across!r}, {down!r}) or names=('hs (ft)', ...)"
            )
        names.reverse()
        notes.append(f"{across} is in the file's rows, since waves would else be too steep")
    centres = read(names, notes)

    for axis, (name, values) in enumerate(centres.items()):
        used = values[counts.sum(axis=1 - axis) > 0]
        low, high = POSSIBLE.get(name, (-np.inf, np.inf))
        if used.min() < low or used.max() > high:
            raise FileError(
                f"{name} runs from {used.min():g} to {used.max():g} {_units.standard_unit(name)}, "
                "which no sea does; label the classes by their centres or ranges, or give the "
                "unit as in names=('hs (cm)', 'tp')"
            )
        if name == "hs" and used.min() == 0:
            matrix.doubts.append(
                "the labels of hs were taken as class centres, though one is 0; if they are "
                "lower edges, write them as ranges"
            )
        order = np.argsort(values)
        centres[name], counts = values[order], counts.take(order, axis)
    down, across = centres
    if {down, across} <= set(ORDER) and ORDER.index(down) > ORDER.index(across):
        return {across: centres[across], down: centres[down]}, counts.T
    return centres, counts
