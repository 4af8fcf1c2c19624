"""The classes along one side of a scatter table, from their labels."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecore.types import Array
from pyecx.records import _cells, _labels, _units

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+|inf)(?:e[-+]?\d+)?"
_NAME = r"[a-z]\w*"
_FORMS = [
    re.compile(form.replace("LOW", f"(?P<low>{_NUMBER})").replace("HIGH", f"(?P<high>{_NUMBER})"))
    for form in (
        r"[(\[\]] ?LOW ?(?:[,;:-]| ) ?HIGH ?[)\]\[]",
        rf"(?:>=? ?)?LOW ?(?:-+|to|\.\.+|[~;:_/]|<=? ?{_NAME} ?(?=<)) ?(?:<=? ?)?HIGH",
        rf"(?:{_NAME} ?)?(?:<=?|below|under|up to|-(?= )) ?HIGH",
        rf"(?:{_NAME} ?)?(?:>=?|above|over) ?LOW",
        r"LOW ?(?:[-+<]|(?:and|or) (?:above|over|more))",
    )
]


class Label(NamedTuple):
    """A class's edges, which are infinite where it is open, and equal for a single number."""

    low: float
    high: float
    unit: str = ""
    variable: str = ""

    @property
    def is_number(self) -> bool:
        return self.low == self.high


def label(cell: str) -> Label | None:
    """The class that a cell names, if it names one."""
    # Some tables add the class's share: "2-3 | 1.5%".
    text = _cells.plain(cell.partition("|")[0])
    text = text.replace("≤", "<=").replace("≥", ">=").replace("∞", "inf")
    unit = variable = ""
    if (named := re.match(r"([a-z]\w*?) ?(?:[=: ]|_(?=\d)|(?=[<>])) ?", text)) and _labels.meaning(
        named[1]
    ):
        text, variable = text[named.end() :], named[1]
    elif inner := re.search(rf"<=? ?({_NAME}) ?<", text):
        variable = inner[1]
    ending = re.search(r"(?<=[\d)\]+]) ?[(\[]?([a-z°][a-z/]*)[)\]]?$", text)
    if ending and _units.is_known(ending[1]):
        unit = ending[1]
        text = re.sub(rf"(?<=\d) ?{re.escape(unit)}\b", "", text[: ending.start()])
    if re.fullmatch(_NUMBER, text):
        value = float(text.replace(",", "."))
        return Label(value, value, unit, variable) if math.isfinite(value) else None
    for form in _FORMS:
        if match := form.fullmatch(text):
            edges = {"low": "-inf", "high": "inf"} | match.groupdict()
            low, high = (float(edges[side].replace(",", ".")) for side in ("low", "high"))
            return Label(low, high, unit, variable) if low < high else None
    return None


def are_classes(labels: Sequence[Label]) -> bool:
    """Whether there are two classes or more, and single numbers rise or fall as no counts do."""
    pairs = [entry[:2] for entry in labels]
    # Ranges are sometimes sorted as text, with "10-12" before "2-4".
    are_ranges = not any(entry.is_number for entry in labels)
    return len(set(pairs)) == len(pairs) > 1 and (
        are_ranges or sorted(pairs) in (pairs, pairs[::-1])
    )


def between(first: Sequence[Label], second: Sequence[Label]) -> list[Label] | None:
    """The classes, if one series of numbers gives their lower edges and the other their upper."""
    if not all(entry.is_number for entry in (*first, *second)):
        return None
    labels = [
        Label(min(a.low, b.low), max(a.low, b.low)) for a, b in zip(first, second, strict=True)
    ]
    low, high = np.array(sorted(entry[:2] for entry in labels)).T
    # Some tables end a class at 0.99 and start the next at 1.
    return labels if np.all(np.abs(low[1:] - high[:-1]) < 0.25 * (high - low)[:-1]) else None


def centres(labels: Sequence[Label]) -> Array:
    """Each class's middle. An open class is taken to be as wide as its neighbour."""
    order = sorted(range(len(labels)), key=lambda i: labels[i][:2])
    low, high = np.array([labels[i][:2] for i in order]).T
    # In "<1, <2, <3" each class starts where the one before ends.
    low[1:] = np.where(np.isinf(low[1:]), high[:-1], low[1:])
    high[:-1] = np.where(np.isinf(high[:-1]), low[1:], high[:-1])

    def width(end: int, inward: int) -> float:
        own = high[end + inward] - low[end + inward]
        beyond = abs(low[end + 2 * inward] - low[end + inward]) if len(low) > 2 else math.inf
        return float(own or beyond)

    if np.isinf(low[0]):
        low[0] = max(high[0] - width(0, 1), 0 if high[0] > 0 else -math.inf)
    if np.isinf(high[-1]):
        high[-1] = low[-1] + width(-1, -1)
    return ((low + high) / 2)[np.argsort(order)]
