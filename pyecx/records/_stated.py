"""Find the unit that a file states for a column, wherever it does so."""

import re
from collections.abc import Iterable

from pyecx.records import _labels, _units
from pyecx.records._labels import PERIODS, key
from pyecx.records._options import how_to_state
from pyecx.records._table import FileError, Heading, Request

# What brackets hold that is no unit: a remark, a height, a symbol or an identifier.
_REMARK = re.compile(
    r"\b(?:total|combined|mean|average|avg|peak|dominant|significant|spectral|zero|crossing|"
    r"measured|observed|obs|buoy|model(?:l?ed)?|hindcast|forecast|corrected|calibrated|raw|site|"
    r"smoothed|filtered|estimated|derived|interpolated|computed|calculated|simulated|adjusted|"
    r"jonswap|anemometer|sensor|radar|msl|"
    r"station|sea|waves?|wind|from|to|towards|true|magnetic|nautical$|compass|utc|gmt|t[a-z]?$)\b|"
    r"^(?:float|double|real|int|integer|number|numeric)$|"
    r"^(?:[a-z]+[ -]?\d[\d/.-]*|\d+[ -]?(?:m|min|h|hr|hour)\b.*|(?!10+$)\d[\d ]*|.*=.*)$"
)
# Not the unit of the values: "10 m", "30 min" and "converted from ft", unlike "0.1 m/s".
_OTHER_UNIT = re.compile(
    r"(?i)(?<![\w.])(?!0\.0*1 )\d[\d.]*[ -]?[a-z]+\b(?!/)|\b(?:from|originally(?: in)?) \S+"
)
# The end of "Wave height in feet", "Wave height (ft)" and "Wave height, ft".
_LAST_PART = re.compile(r"(?:\bin |[(\[,;:=\t])((?:(?!\bin )[^()\[\],;:=\t])+)[)\]]?[\s.,;]*$")
_OTHER_SUBJECT = re.compile("(?i)depth|distance|elevation|altitude|resolution|accuracy|level")
# A formula, or markup: tags or braces anywhere but round the last word, as in "Hs <ft>".
_CODE = re.compile(r"^[=+@-]|(?<![_^])[<{](?!(?<=\s.)[^<>{}=]*[>}]\s*$)")


def in_heading(heading: Heading) -> list[str]:
    bracketed = _labels.brackets(heading.label)
    if _CODE.search(heading.label):  # its brackets are its syntax, unless they hold a known unit
        bracketed = [
            text
            for text in filter(_units.is_known, bracketed)
            if f"</{text.lstrip('/')}>" not in heading.label
        ]
    texts = (heading.unit, *bracketed)
    return [text for text in texts if not _units.is_blank(text)]


def _is_remark(text: str) -> bool:
    like_a_unit = re.search(r"[a-z] ?/ ?[a-z]|\bper\b|(?<!tm)-1$|^x ?\d", text, re.IGNORECASE)
    return bool(_labels.meaning(text) or (not like_a_unit and _REMARK.search(text.casefold())))


def _unit_within(name: str, text: str) -> str:
    """The unit in a remark such as "10 min mean, knots", or else the text as it is."""
    # The hours or hertz in a remark on a period are those of the sampling.
    if name in PERIODS or _units.factor(name, text) or not _REMARK.search(text.casefold()):
        return text
    words = re.findall(r"[^\s,;:=\"]+", _OTHER_UNIT.sub("", text))
    runs = (" ".join(words[i : i + n]) for n in (4, 3, 2, 1) for i in range(len(words) - n + 1))
    return next((run for run in runs if run != "in" and _units.factor(name, run)), text)


def unit_of(
    name: str, heading: Heading, request: Request, beside: Iterable[str] = ()
) -> str | None:
    """A variable's unit: given by the user, typed `beside` its numbers, or in its heading."""
    if name in request.units or not _units.is_standard(name):
        return request.units.get(name)
    label, beside = heading.label, sorted(beside)
    stated = [_unit_within(name, text) for text in in_heading(heading)]
    bare = _labels.bare_unit(label) or ""
    fitting = [unit for unit in (*beside, *stated, bare) if _units.factor(name, unit)]
    if len({_units.factor(name, unit) for unit in fitting}) > 1:
        raise FileError(f"column {label!r} is given in several units: {', '.join(fitting)}")
    if unknown := [unit for unit in beside if unit not in fitting]:
        raise FileError(
            f"column {label!r} has {unknown[0]!r} beside a number: not a unit of {name}"
        )
    # Brackets may hold anything once the unit is known, and "wind_10_m" ends in a height.
    doubtful = stated[:1] if fitting and not _units.is_blank(heading.unit) else []
    if not fitting:
        doubtful = stated + [bare] * bool(bare and not _units.is_known(bare))
    for unit in doubtful:
        if unit not in fitting and not _is_remark(unit):
            raise FileError(
                f"column {label!r} is in {unit[:40]!r}, which is not a known unit of {name}; "
                f"convert it, or give its unit as in "
                f"{how_to_state(name, _units.standard_unit(name))}"
            )
    if not fitting and name == "tp" and re.fullmatch(_labels.PEAK_FREQUENCY, key(label)):
        return "Hz"
    if fitting or name in PERIODS:
        return fitting[0] if fitting else None
    texts = (text for text in heading.descriptions if not _OTHER_SUBJECT.search(text))
    ends = (_LAST_PART.search(_OTHER_UNIT.sub("#", text)) for text in texts)
    return next((end[1].strip() for end in ends if end and _units.factor(name, end[1])), None)
