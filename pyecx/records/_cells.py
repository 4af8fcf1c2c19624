"""Numbers as people type them. ecore reads the plain ones; only the rest come here."""

import re
import unicodedata

from pyecx.records._table import Fault

# Lower case. A spreadsheet's error stands for a value that is not there.
MISSING = frozenset(
    ("", "mm", "m", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing", "nd")
) | frozenset(("-", "--", "---", ".", "?", "#n/a", "#na", "#value!", "#div/0!", "#num!", "#ref!"))

_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+))"
    r"(?P<power>[ed][-+]?\d+)?\s*(?P<unit>[a-z°%][a-z/°]{0,7}(?:-1)?)?",
    re.ASCII,
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
# As spreadsheets' accounting formats write it: (1.5) or 1.5-.
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"})
_SWAPPED = str.maketrans(",.", ".,")


def plain(cell: str) -> str:
    """The cell in lower case, with plain digits, spaces and minus signs."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    return cell.strip().lstrip("'=").strip('"').strip().lower()


def tidy(cell: str) -> str:
    """The plain cell, with the minus sign of a negative number in front."""
    cell = plain(cell)
    if cell.endswith((")", "-")) and (negative := _NEGATIVE.fullmatch(cell)):
        return f"-{negative[1] or negative[2]}"
    return cell


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(tidy(cell)) is not None


def may_be_thousands(cell: str) -> bool:
    """Whether the cell is like 1,234, which is two different numbers in two countries."""
    return "." not in cell and _GROUPED.fullmatch(tidy(cell)) is not None


def parse(cell: str, decimal: str | None) -> tuple[float, Fault, str | None]:
    """The cell's value, its fault and the unit typed beside it.

    Without `decimal`, the last point or comma is the decimal mark.
    """
    text = tidy(cell)
    if text in MISSING:
        return float("nan"), Fault.MISSING, None
    if text.lstrip("+-") in ("inf", "infinity", "∞"):
        return float("nan"), Fault.IMPOSSIBLE, None
    if match := _NUMBER.fullmatch(text):
        digits = re.sub("[ ']", "", match["digits"])
        if decimal == "," or (decimal is None and digits.rfind(",") > digits.rfind(".")):
            digits = digits.translate(_SWAPPED)
        if _GROUPED.fullmatch(digits):
            digits = digits.replace(",", "")
        if "," not in digits and digits.count(".") < 2:
            power = (match["power"] or "").replace("d", "e")
            return float(digits + power), Fault.NONE, match["unit"]
    return float("nan"), Fault.UNREADABLE, None
