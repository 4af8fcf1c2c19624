"""Units as metocean files spell them, and the factors to those of the standard variables.

Pint does not serve here: it rejects the spellings of the CF conventions, such as "m s-1", and
loading it takes many times as long as reading a record.
"""

import math
import re
import unicodedata
from functools import lru_cache

_LENGTHS = {
    "m|mts?|mtrs?|met(?:er|re|ro)s?|mètres?": 1.0,
    "dm|decimet(?:er|re)s?": 0.1,
    "cms?|centimet(?:er|re)s?": 0.01,
    "mm|millimet(?:er|re)s?": 0.001,
    "km|kilomet(?:er|re)s?": 1000.0,
    "ft|feet|foot|'": 0.3048,
    "in|inch(?:es)?": 0.0254,
    "yds?|yards?": 0.9144,
    "fathoms?": 1.8288,
    "mi|(?:statute )?miles?": 1609.344,
    "nmi|nautical miles?": 1852.0,
}
_TIMES = {
    "s|secs?|seconds?|sek|sekunden?|seg|segundos?|secondes?": 1.0,
    "ds|deciseconds?": 0.1,
    "cs|centiseconds?": 0.01,
    "ms|msecs?|milliseconds?": 0.001,
    "mins|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
}
_OTHER_DEGREES = r"(?:°|deg(?:ree)?s?) ?(?:[cfk]|celsius|fahrenheit|kelvin)"
# Dimension -> spelling -> its size in m, s, m/s, degrees or Hz.
_UNITS = {
    "length": _LENGTHS,
    "time": _TIMES,
    "speed": {
        "mps": 1.0,
        "kn|nm/hr?|kts?|knts?|knots?|knoten|nudos|noeuds|knop": 1852 / 3600,
        "kph|kmph": 1 / 3.6,
        "mph": 0.44704,
        "fps": 0.3048,
    },
    "angle": {
        # NFKC turns the ordinal sign, which is often typed for the degree sign, into an o.
        rf"(?!{_OTHER_DEGREES}$)(?:â?°.*|o|deg.*|arc ?deg.*|grados.*|graa?d(?:e[nr])?)": 1.0,
        "rad|radians?": 180 / math.pi,
    },
    "frequency": {
        "hz|hertz|1/s(?:ec)?|/s|s(?:ec)?-1|cps": 1.0,
        "mhz": 0.001,
        "rad(?:ians?)?(?:/s(?:ec)?| s-1)": 1 / (2 * math.pi),
    },
    # Enough to tell that a column is none of the standard variables.
    "other": {
        rf"{_OTHER_DEGREES}|k|kelvin|celsius|[hk]?pa|m?bar|%|percent|psu|v|volts?|m ?[23].*|"
        r"(?:kg|mg|k?w|k?j)\b.*|m of water.*": 1.0,
    },
}
# Variable -> its unit, and the dimensions that it can be had from.
_STANDARD = {
    "hs": ("m", ("length",)),
    "tz": ("s", ("time",)),
    "tp": ("s", ("time", "frequency")),
    "te": ("s", ("time",)),
    "wind_speed": ("m/s", ("speed",)),
    "wave_direction": ("degrees", ("angle",)),
    "wind_direction": ("degrees", ("angle",)),
}
_SPEED = re.compile(
    rf"(?P<length>{'|'.join(_LENGTHS)})[ .*·]?/? ?(?P<time>min|{'|'.join(_TIMES)})(?:-1)?"
)
_NO_UNIT = re.compile(r"(?!'$)[\W_]*|1|none|n/?a|nan|null|unknown|unitless")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")
    text = re.sub(r"\*\*|[\^{}$]", "", text).replace("_", " ")
    text = re.sub(r" ?/ ?| per ", "/", " ".join(text.split()))
    # "m/s at 10 m" and "metres, from the spectrum" go on to say something else.
    return re.split(r"(?<!\d),|[;(@]| at ", text.removeprefix("in "))[0].strip(" .")


def _size(table: dict[str, float], text: str) -> float | None:
    return next((size for pattern, size in table.items() if re.fullmatch(pattern, text)), None)


@lru_cache(maxsize=256)
def _readings(unit: str) -> dict[str, float]:
    """Dimension -> size. "ms" has two readings, and an unknown spelling has none."""
    text, scale = _plain(unit), 1.0
    if part := re.fullmatch(r"(?:(0[.,]0*1|1e-\d)|1/(10+)) ?(\D.*)", text):
        scale = float(part[1].replace(",", ".")) if part[1] else 1 / float(part[2])
        text = part[3]
    sizes = {dimension: _size(table, text) for dimension, table in _UNITS.items()}
    if speed := _SPEED.fullmatch(text):
        length, time = _size(_LENGTHS, speed["length"]), _size(_TIMES, speed["time"]) or 60.0
        sizes["speed"] = length and length / time
    return {dimension: scale * size for dimension, size in sizes.items() if size}


def is_standard(name: str) -> bool:
    return name in _STANDARD


def standard_unit(name: str) -> str:
    return _STANDARD[name][0]


def is_known(unit: str) -> bool:
    return bool(_readings(unit))


def is_blank(unit: str) -> bool:
    """Whether the text only says that there is no unit."""
    return _NO_UNIT.fullmatch(unit.strip().casefold()) is not None


def is_frequency(unit: str | None) -> bool:
    return "frequency" in _readings(unit or "")


def factor(name: str, unit: str | None) -> float | None:
    """What turns `unit` into the variable's standard unit, or for a frequency into Hz."""
    if name not in _STANDARD or not unit:
        return None
    readings = _readings(unit)
    return next((readings[kind] for kind in _STANDARD[name][1] if kind in readings), None)
