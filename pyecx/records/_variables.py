"""Find the standard variables among a file's columns, by the names that people give them."""

import re
import unicodedata
from collections.abc import Sequence

from pyecx.records._table import FileError, Request, listing

PERIODS = ("tz", "tp", "te")
# Asks for whichever one of the periods a file has.
ANY_PERIOD = "period"

_WAVE = "(?:wave)?"
# Matched against `key(label)`: lower case, with no unit, spaces or punctuation.
_PATTERNS = {
    "hs": (
        "hs|hm0|hmo|hsig|h13|swh|wvht|vhm0|sigwaveheight|waveheight|"
        "(?:seasurfacewave)?significantheight|significantwaveheight|wavesignificantheight|"
        "significantheightofcombinedwindwavesandswell"
    ),
    "tz": (
        f"tz|t02|tm02|mp2|apd|vtm02|vtza|(?:mean|average)?{_WAVE}zero(?:up|down)?crossing"
        f"{_WAVE}period|seasurfacewavezeroupcrossingperiod|"
        "seasurfacewavemeanperiodfromvariancespectraldensitysecondfrequencymoment"
    ),
    "tp": (
        f"tp|tpeak|pp1d|dpd|vtpk|(?:spectral)?{_WAVE}(?:peak|dominant){_WAVE}period|"
        "seasurfacewaveperiodatvariancespectraldensitymaximum"
    ),
    "te": f"te|tm10|vtm10|{_WAVE}energy{_WAVE}period",
    "wind_speed": (
        r"wind|ws|wspd|ff|si10|[uvw]w|w10|ws10|"
        r"(?:\d+(?:h|hour|min|minute|m|metre|meter))?(?:mean|average)?windspeed(?:at)?(?:\d+m?)?"
    ),
    "wave_direction": "mwd|dirm|thq|vmdr|wavedir|(?:mean)?wave(?:from|mean)?direction",
}
# Taken only when the variable is asked for by name, or when the file has no other of its kind:
# a hindcast lists these beside its main period, and a file of two periods needs an option.
_SECOND_CHOICE = {"tz": "tm2", "te": "mwp", "wave_direction": "dirp|pdir|peakwavedirection"}
_STANDARD = {name: re.compile(pattern) for name, pattern in _PATTERNS.items()}
_FALLBACK = {name: re.compile(pattern) for name, pattern in _SECOND_CHOICE.items()}
_SOME_PERIOD = re.compile(r"t|tm|tm0?1|.*period.*")
_TEN_METRES = re.compile(r"\D*10m?\D*")

_BRACKETED = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
# A unit with no brackets: "hs_m", "Hs in ft", "wind speed m/s", "Tz / s".
_BARE_UNIT = re.compile(
    r"(?<=\S)[\s_,/]+(?:in[\s_])?(m[/_ ]?s(?:-1)?|km[/_ ]?h|mph|mps|kn|kts?|knots|[cm]?m|ft|feet|"
    r"met(?:re|er)s|s|secs?|seconds|deg|degrees|rad|utc|gmt)$"
)

STANDARD = tuple(_PATTERNS)


def _plain(label: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    # In H_s the s is a subscript, not seconds.
    return re.sub(r"\bh[_ ]s\b", "hs", text)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)


def key(label: str) -> str:
    """A column's name without case, unit, spaces and punctuation."""
    return _letters(_BARE_UNIT.sub("", _BRACKETED.sub("", _plain(label)).strip()))


def unit_in(label: str) -> str | None:
    """The unit that a column's name states, if any."""
    text = _plain(label)
    if brackets := _BRACKETED.findall(text):
        return "".join(brackets[-1]).strip()
    bare = _BARE_UNIT.search(text)
    return bare[1] if bare else None


def standard_name(label: str, *, second_choice: bool = False) -> str | None:
    """The standard variable that a column's name stands for, if any."""
    text = _plain(label)
    # "Hs (swell)" is a part of the sea state, not the sea state.
    if re.search(r"[(\[].*(swell|wind ?sea|wind ?wave|max)", text):
        return None
    # "Significant wave height, Hs" and "Hs: significant wave height" say the same thing twice.
    words = re.split(r"[\s,:_]+", _BARE_UNIT.sub("", _BRACKETED.sub("", text).strip()))
    halves = [(words[:1], words[1:]), (words[:-1], words[-1:])]
    for name, pattern in (_FALLBACK if second_choice else _STANDARD).items():
        if pattern.fullmatch(key(label)) or any(
            all(pattern.fullmatch(_letters("".join(part))) for part in pair) for pair in halves
        ):
            return name
    return None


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
    for form in (str.strip, _plain, lambda text: _letters(_plain(text)), key):
        target = form(wanted)
        if target and (found := [i for i, label in enumerate(labels) if form(label) == target]):
            return found
    return []


def find(labels: Sequence[str], wanted: str) -> int:
    """The one column that the user named."""
    found = matches(distinct(labels), wanted)
    if len(found) > 1:
        names = listing([labels[i] for i in found])
        raise FileError(f"the name {wanted!r} fits several columns: {names}; spell one in full")
    if not found:
        raise FileError(f"there is no column {wanted!r}; the columns are {listing([*labels])}")
    return found[0]


def how_to_name(name: str, label: str = "COLUMN") -> str:
    """The option that picks a column, in Python and on the command line."""
    word = f"{name}={label}"
    quoted = word if re.fullmatch(r"[\w=.-]+", word) else repr(word)
    return f"columns={{{name!r}: {label!r}, ...}} (--columns {quoted})"


def _candidates(labels: Sequence[str], *, second_choice: bool) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for i, label in enumerate(labels):
        if name := standard_name(label, second_choice=second_choice):
            found.setdefault(name, []).append(i)
    winds = found.get("wind_speed", [])
    if len(at_ten := [i for i in winds if _TEN_METRES.fullmatch(_plain(labels[i]))]) == 1:
        found["wind_speed"] = at_ten
    return found


def _one(name: str, found: list[int], labels: Sequence[str]) -> int:
    if len(found) > 1:
        names = [distinct(labels)[i] for i in found]
        what = f"the period {name}" if name in PERIODS else name
        raise FileError(
            f"{len(found)} columns could be {what}: {listing(names)}; "
            f"choose one with {how_to_name(name, names[0])}"
        )
    return found[0]


def _no_period(labels: Sequence[str]) -> FileError:
    if vague := [label for label in labels if _SOME_PERIOD.fullmatch(key(label))]:
        return FileError(
            f"the name does not tell which period (tz, tp or te) is in {listing(vague)}; "
            f"say so, as in {how_to_name('tp', vague[0])}"
        )
    return FileError(
        f"no column is known as a wave period (tz, tp or te); the columns are "
        f"{listing([*labels])}; name one with {how_to_name('tz')}"
    )


def choose(labels: Sequence[str], request: Request, notes: list[str]) -> dict[str, int]:
    """Variable -> column index, for the variables that the record may hold."""
    first = _candidates(labels, second_choice=False)
    second = _candidates(labels, second_choice=True)
    periods = [n for n in first if n in PERIODS] or [n for n in second if n in PERIODS]
    known = second | first
    if request.columns is None:
        return _choose_all(labels, known, periods, notes)

    chosen = {}
    # Whoever names only the period's column is settling a doubt about it, and still wants hs.
    if len(known.get("hs", ())) == 1 and all(
        n in PERIODS and c for n, c in request.columns.items()
    ):
        chosen["hs"] = known["hs"][0]
    for name, column in request.columns.items():
        if column is not None:
            chosen[name] = find(labels, column)
        elif name == ANY_PERIOD:
            if not periods:
                raise _no_period(labels)
            chosen |= {period: _one(period, known[period], labels) for period in periods}
        elif name in known:
            chosen[name] = _one(name, known[name], labels)
        elif name not in STANDARD:
            chosen[name] = find(labels, name)
        else:
            raise FileError(
                f"no column is known as {name}; the columns are {listing([*labels])}; "
                f"name one with {how_to_name(name)}"
            )
    return chosen


def _choose_all(
    labels: Sequence[str], known: dict[str, list[int]], periods: list[str], notes: list[str]
) -> dict[str, int]:
    if not known:
        raise FileError(
            f"no column has a known name; the columns are {listing([*labels])}; "
            f"name those you need with {how_to_name('hs')}"
        )
    if not periods and any(_SOME_PERIOD.fullmatch(key(label)) for label in labels):
        raise _no_period(labels)
    chosen = {}
    # A fixed order, so that the order of a file's columns changes nothing.
    for name in ("wind_speed", "hs", *PERIODS, "wave_direction"):
        if name not in known or (name in PERIODS and name not in periods):
            continue
        try:
            chosen[name] = _one(name, known[name], labels)
        except FileError as error:
            if name == "hs" or name in PERIODS or len(known) == 1:
                raise
            notes.append(f"{name} was left out, since {error}")
    return chosen
