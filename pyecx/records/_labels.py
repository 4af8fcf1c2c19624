"""What a column's name says: which variable it is, in which unit, and whether a user means it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pyecx.records._table import FileError, listing

_WAVE = "(?:wave)?"
_CF_PERIOD = "seasurfacewavemeanperiodfromvariancespectraldensity"
_CF_PEAK = "atvariancespectraldensitymaximum"
PEAK_FREQUENCY = f"fp|fpeak|{_WAVE}peak{_WAVE}frequency|seasurfacewavefrequency{_CF_PEAK}"

# These are matched against `key(label)`: lower case, with no unit, spaces or punctuation. Each
# variable has its usual names first, and then those that stand in where a file has none of them.
_NAMES = {
    "hs": (
        "hs|hm0|hmo|hsig|h13|swh|wvht|vhm0|sigwaveheight|waveheight|"
        "(?:seasurfacewave)?significantheight|significantwaveheight|wavesignificantheight|"
        "significantheightofcombinedwindwavesandswell",
        r"waveh(?:s|m0)|h(?:s|m0)tot(?:al)?|totalh(?:s|m0)|hsign|htsgw(?:sfc)?|vcar|wssh|"
        r"significantwaveheight\d+|(?:spectral|total)significant(?:wave)?height|"
        "(?:signif?|sign?)(?:wave)?(?:height|ht)|waveheightsig(?:nificant)?|"
        "significantheightof(?:combined)?wind(?:waves)?andswell(?:waves)?|"
        "alturasignif(?:icante|icativa)?(?:del?oleaje|deola)?(?:espectral)?|"
        "hauteursignificative(?:desvagues)?|signifikante?(?:wellenhöhe|bølgehøyde|våghöjd)|"
        "significantegolfhoogte|våghöjdsignifikant(?:30min)?",
        "vavh|whth|h13d|vghs|vwh",
    ),
    "tz": (
        f"tz|t02|tm02|mp2|apd|vtm02|vtza|(?:mean|average)?{_WAVE}zero(?:up|down)?crossing"
        f"{_WAVE}period|seasurfacewavezeroupcrossingperiod|{_CF_PERIOD}secondfrequencymoment",
        f"(?:mean|average)?{_WAVE}periodt(?:z|m?02)|"
        r"wavet(?:z|m0?2)|t0m2|wpmh|averagewpd|upcrossperiod|meanzerocrossingperiod\d+|"
        "meanwaveperiodbasedonsecondmoment|periodomedio(?:espectral)?tm02",
    ),
    "tp": (
        f"tp|tpeak|pp1d|dpd|vtpk|(?:spectral)?{_WAVE}(?:peak|dominant){_WAVE}period|"
        f"seasurfacewaveperiod{_CF_PEAK}",
        r"wavetp|tp1|tps|tpsmoo|wppe|dominantwpd|peakperiod\d+|waveperiod(?:peak|dominant)|"
        "seasurfacewavepeakperiod|"
        "peakspectral(?:wave)?period|per[ií]odo(?:de)?pico|p[ée]riode(?:de)?pic|peakperiode|"
        "piekperiode|vågperiodpeakvärde(?:30min)?",
        "rtp|rtpeak|vtp|wavetppeak",
        PEAK_FREQUENCY,
    ),
    "te": (
        f"te|tm10|vtm10|{_WAVE}energy{_WAVE}period",
        rf"wavete|t0m1|tmm10|energyperiod\d+|{_CF_PERIOD}inversefrequencymoment",
    ),
    "wind_speed": (
        r"wind|ws|wspd|ff|si10|[uvw]w|w10|ws10|"
        r"(?:\d+(?:h|hour|min|minute|m|metre|meter))?(?:mean|average)?windspeed(?:at)?(?:\d+m?)?",
        "windspd|wnd|wsp|(?:horizontal|surface)windspeed|windspeed(?:mean|avg|average)|"
        "velocidad(?:media)?del?viento|vitesse(?:du)?vent|windgeschwindigkeit|windsnelheid",
    ),
    "wave_direction": (
        "mwd|dirm|thq|vmdr|wavedir|(?:mean)?wave(?:from|mean)?direction",
        r"wavedm|sswmd|thetam|meanwavedir|meanwavedirection\d+|direccmediadeproced|"
        "(?:seasurface|mean)?wave(?:mean)?(?:from|to)direction|wavedir(?:ection)?(?:from|to|towards)",
    ),
}
# Taken only when the variable is asked for by name, or when the file has no other of its kind:
# a hindcast lists these beside its main period, and a file of two periods needs an option.
_SECOND_CHOICE = {
    "tz": ("tm2",),
    "te": ("mwp",),
    "wave_direction": (
        "dirp|pdir|peakwavedirection",
        "wavedp|vped|wpdi|thetap|dirpw|wavepeakdirection|dominantwavedirection|"
        f"direccdepicodeproced|seasurfacewave(?:from|to)direction{_CF_PEAK}",
    ),
}
STANDARD = tuple(_NAMES)
PERIODS = ("tz", "tp", "te")

_BRACKETED = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]|(?<![_^])[{<]([^{}<>]*)[}>]")
_CAMEL_UNIT = re.compile(r"(?<=[a-z\d])(?=(?:Ft|Feet|Cm|Knots|Kts|Kmh|Kph|Mph)$)")
# A unit with no brackets: "hs_m", "Hs in ft", "wind speed m/s", "Tz / s", and R's "Hs..m.".
_BARE_UNIT = re.compile(
    r"(?<=\S)[\s_,./]+(?:in[\s_])?((?:[ck]?m|ft)(?:[/_ ]|[_ ]per[_ ])?(?:s|sec|h|hr|hour)(?:-1)?|"
    r"km?ph|mph|mps|fps|kn|kts?|knots?|bft|beaufort|[cm]?m|ft|feet|inch(?:es)?|yd|yards|"
    r"(?:centi|milli)?met(?:re|er)s?|s|secs?|seconds|hz|deg|degrees|rad|radians|utc|gmt)\.?$"
)


class Meaning(NamedTuple):
    """A standard variable, and how well a name stands for it. Smaller is better."""

    second_choice: bool
    rank: int
    name: str


def plain(label: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", _CAMEL_UNIT.sub(" ", label)).casefold().split())
    # In H_s the s is a subscript, not seconds.
    return re.sub(r"\bh[_ ]s\b", "hs", text)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)


def spelling(label: str) -> str:
    """A column's whole name without case, spaces and punctuation."""
    return _letters(plain(label))


def _bare(label: str) -> str:
    return _BARE_UNIT.sub("", _BRACKETED.sub("", plain(label)).strip())


@lru_cache(maxsize=4096)
def key(label: str) -> str:
    """A column's name without case, unit, spaces and punctuation."""
    return _letters(_bare(label))


def brackets(label: str) -> list[str]:
    """What a column's name has in brackets, from the last to the first."""
    found = _BRACKETED.findall(unicodedata.normalize("NFKC", label))
    return ["".join(pair).strip() for pair in found[::-1]]


def bare_unit(label: str) -> str | None:
    """The unit that ends a column's name without brackets, if any."""
    bare = _BARE_UNIT.search(_BRACKETED.sub("", plain(label)).strip())
    return bare[1] if bare else None


def unit_in(label: str) -> str | None:
    """What a column's name seems to state as its unit."""
    return next(map(str.lower, brackets(label)), None) or bare_unit(label)


def _look_up(spellings: list[list[str]], penalty: int = 0) -> Meaning | None:
    """The best meaning that all parts of one of the spellings have."""
    for second_choice, table in enumerate((_NAMES, _SECOND_CHOICE)):
        for rank in range(max(map(len, table.values()))):
            for name, patterns in table.items():
                if rank < len(patterns) and any(
                    all(re.fullmatch("|".join(patterns[: rank + 1]), part) for part in parts)
                    for parts in spellings
                ):
                    return Meaning(bool(second_choice), rank + penalty, name)
    return None


@lru_cache(maxsize=4096)
def meaning(label: str) -> Meaning | None:
    """The standard variable that a column's name stands for, if any."""
    text = plain(label)
    # "Hs (swell)" is a part of the sea state, not the sea state.
    if not key(label) or re.search(r"[(\[].*(swell|wind ?sea|wind ?wave|max)", text):
        return None
    # "Significant wave height, Hs" and "Hs: significant wave height" say the same thing twice.
    words = [_letters(word) for word in re.split(r"[\s,:_]+", _bare(label))]
    twice = [[words[0], "".join(words[1:])], ["".join(words[:-1]), words[-1]]]
    found = _look_up([[key(label)], *twice])
    if found or not re.search(r"[(\[]", text):
        return found
    # "Average (zero crossing) wave period (s)" and "Wave period (Tp)" need their brackets.
    spellings = [[_letters(re.sub(r"(?:[(\[][^()\[\]]*[)\]]\s*)+$", "", text))]]
    if re.fullmatch(f"(?:mean|average|significant)?{_WAVE}(?:period|height)", key(label)):
        spellings += [[spelling(inside)] for inside in brackets(label)]
    return _look_up(spellings, penalty=1)


def standard_name(label: str) -> str | None:
    """The standard variable of which this is a name of the first choice, if any."""
    found = meaning(label)
    return found.name if found and not found.second_choice else None


def distinct(labels: Sequence[str]) -> list[str]:
    """The labels with repeats numbered as pandas does it: HS, HS.1, HS.2."""
    seen: dict[str, int] = {}
    result = []
    for label in labels:
        result.append(f"{label}.{seen[label]}" if label in seen and label else label)
        seen[label] = seen.get(label, 0) + 1
    return result


def matches(labels: Sequence[str], wanted: str) -> list[int]:
    """The columns that a name given by the user can mean: exact matches, or else looser ones."""
    for form in (str.strip, plain, spelling, key):
        target = form(wanted)
        if target and (found := [i for i, label in enumerate(labels) if form(label) == target]):
            return found
    return []


class NoColumn(FileError):
    """A column that was asked for is not in this file."""


def find(labels: Sequence[str], wanted: str) -> int:
    """The one column that the user named."""
    found = matches(distinct(labels), wanted)
    if len(found) > 1:
        names = listing([labels[i] for i in found])
        raise FileError(f"the name {wanted!r} fits several columns: {names}; spell one in full")
    if not found:
        raise NoColumn(f"there is no column {wanted!r}; the columns are {listing([*labels])}")
    return found[0]
