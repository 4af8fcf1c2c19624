"""Quality flags: find them, learn what their values mean, and reject the bad values."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyecx.records import _labels
from pyecx.records._categories import Categories, canonical
from pyecx.records._labels import key
from pyecx.records._options import WITHOUT_FLAGS, option, word
from pyecx.records._providers import Provider, look_up
from pyecx.records._table import Fault, FlagCounts, Heading, Table

# A flag's value -> whether to keep what it is for, or None where its meaning is unknown.
Judge = Callable[[str], bool | None]

_FLAG_WORDS = (
    r"(?:q?c?flags?|qc|qf)\d*|flagged|flg|qc(?:code|level|status)|qa|qaqc|qv|quality|qual|qartod|"
    "kvalitet|calidad|qualit(?:é|e|ät)|kwaliteit\\w*|suspect|spikes?|outliers?"
)
_FILLERS = "agg|tests?|control|primary|secondary|code|indicator|status|q|is|valid|seadatanet"
# These are a flag's only as its whole name.
_FLAG_NAME = re.compile(
    "(?:data|wave)?status|(?:is)?(?:valid|invalid|good|bad|ok)|validity|err(?:or)?(?:code)?"
)
# What a flag is for, if it is for the whole row.
_ROW = re.compile("(?:waves?|data|record|row|obs|overall|time)?")
# What a flag may be for that is none of the record's business, also if the file has no such column.
_OTHER = re.compile(
    "pos|position|gps|lat|lon|latitude|longitude|dep[th]h?|sst|.*temp.*|pres.*|sal.*|cur.*|batt.*"
)
_BAD = re.compile(
    r"\b(?:bad|fail\w*|suspect\w*|suspicious|question\w*|doubt\w*|dubious|erron\w*|errors?|wrong|"
    r"invalid|missing|spikes?|outliers?|reject\w*|poor|unreliable|inconsistent|out of \w+|"
    r"off position|adrift|outside|exceed\w*|faulty?|corrupt\w*|anomal\w*|nonfunctional|unusable|"
    r"malfunction\w*|incorrect|unacceptable|no data|do not use|hiaat\w*|"
    r"not? (?:good|ok|valid|usable|correct|pass\w*|accept\w*))\b"
)
_GOOD = re.compile(
    r"\b(?:good|pass\w*|ok|valid|correct\w*|accept\w*|unchecked|unevaluated|untested|unknown|"
    r"no (?:qc|quality)|not (?:evaluated|checked|tested|assessed|applied|used)|changed|"
    r"nominal|interpolated|normale waarde)\b"
)


@dataclass(frozen=True)
class Flag:
    column: int
    variables: tuple[str, ...]
    judge: Judge


def _by_words(text: str) -> bool | None:
    """What a meaning such as "probably_good_data" says."""
    words = re.sub(r"[\W_]+", " ", text.casefold()).strip()
    words = re.sub(rf"\bnot? (?!data){_BAD.pattern}", "good", words)
    if _BAD.search(words):
        return False
    return True if not words or _GOOD.search(words) else None


def _numbers(attribute: object) -> list[str]:
    """The numbers of an attribute, which some writers give as text such as "0b, 1b"."""
    if isinstance(attribute, str):
        return [
            canonical(re.sub(r"(?<=\d)b$", "", item)) for item in re.findall(r"[\w.-]+", attribute)
        ]
    return [canonical(item) for item in np.ravel(np.asarray(attribute)).tolist()]


def _by_convention(heading: Heading) -> Judge | None:
    """The judge that a variable's CF attributes describe, if they speak of quality."""
    meanings = np.ravel(heading.attributes.get("flag_meanings", "")).tolist()
    if len(meanings) == 1:
        meanings = str(meanings[0]).split("," if "," in str(meanings[0]) else None)
    verdicts = [_by_words(str(meaning)) for meaning in meanings]
    values, masks = (_numbers(heading.attributes.get(a, ())) for a in ("flag_values", "flag_masks"))
    if set(verdicts) <= {None} or len(values or masks) != len(verdicts):
        return None
    if not masks:
        table = dict(zip(values, verdicts, strict=True)) | {"": True}
        return lambda value: table.get(canonical(value))

    def by_bits(value: str) -> bool | None:
        if not re.fullmatch(r"-?\d+", value):
            return None if value else True
        said = [
            verdict
            for mask, bits, verdict in zip(masks, values or masks, verdicts, strict=False)
            if int(value) & int(mask) == int(bits)
        ]
        return False if False in said else None if None in said else True

    return by_bits if all(re.fullmatch(r"-?\d+", item) for item in masks + values) else None


def _keeping(good: Sequence[object]) -> Judge:
    kept = set(map(canonical, good))
    return lambda value: canonical(value) in kept


def _subject(label: str) -> str | None:
    """The rest of a flag column's name, such as "hs" of "Hs_QC". None if it is no flag's."""
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?i:(?<=\w\w)(?=flag$|qc$))", " ", label)
    words = re.findall(r"[^\W_]+", spaced.casefold())
    rest = " ".join(w for w in words if not re.fullmatch(f"{_FLAG_WORDS}|{_FILLERS}", w))
    # A lone Q may be a discharge, but not after the name of a sea state's variable.
    if any(re.fullmatch(_FLAG_WORDS, w) for w in words) or ("q" in words and _labels.meaning(rest)):
        return key(rest)
    return "" if _FLAG_NAME.fullmatch(key(label)) else None


def _governed(subject: str, keys: list[str], variables: Mapping[str, int]) -> list[str]:
    """The variables that a flag is for, to judge by its name."""
    if _ROW.fullmatch(subject):
        return list(variables)
    # The longest name of a column that the subject starts with, as in "hs_qartod_spike_test".
    owner = max((k for k in keys if len(k) > 1 and subject.startswith(k)), key=len, default=None)
    if owner is None and (meaning := _labels.meaning(subject)):
        return [name for name in variables if name == meaning.name]
    owners = [k for k in keys if (k == owner if owner else len(subject) > 2 and subject in k)]
    if owners or _OTHER.fullmatch(subject):
        return [name for name, i in variables.items() if keys[i] in owners]
    return list(variables)


def find(
    headings: Sequence[Heading],
    variables: Mapping[str, int],
    provider: Provider,
    given: Mapping[int, Sequence[str]],
) -> list[Flag]:
    """The flags that bear on the variables. `given` has the user's good values, by column."""
    flags = [Flag(i, tuple(variables), _keeping(good)) for i, good in given.items()]
    subjects = [_subject(heading.label) for heading in headings]
    keys = [key(h.label) if s is None else "" for h, s in zip(headings, subjects, strict=True)]
    names = Counter(key(heading.label) for heading in headings)
    links = [
        heading.attribute("ancillary_variables").replace(",", " ").split() for heading in headings
    ]
    for i, (heading, subject) in enumerate(zip(headings, subjects, strict=True)):
        judge = _by_convention(heading)
        linked = any(heading.label in link for link in links)
        is_flag = (
            subject is not None
            or heading.attribute("standard_name").endswith("flag")
            or (linked and {"flag_values", "flag_masks"} & heading.attributes.keys())
            or (judge and _BAD.search(heading.attribute("flag_meanings").replace("_", " ")))
        )
        codes = look_up(provider.flags, heading.label, ())
        if i in given or not is_flag or codes is None or heading.obstacle:
            continue
        governed = [name for name, j in variables.items() if heading.label in links[j]]
        # Files often name a flag of the whole row only beside one variable.
        if not linked or (governed and subject and _ROW.fullmatch(subject)):
            governed = _governed(subject or "", keys, variables)
        # Flags of one name each follow the column that they are for.
        if subject == "" and names[key(heading.label)] > 1 and i and subjects[i - 1] is None:
            governed = [name for name, j in variables.items() if j == i - 1]
        judge = judge or (_keeping((*codes, "")) if codes else None)
        # Whoever reads an unknown flag as a variable needs no warning of it.
        if governed and (judge or i not in variables.values()):
            flags.append(Flag(i, tuple(governed), judge or _by_words))
    return flags


def _reject(table: Table, names: Sequence[str], bad: NDArray[np.bool_]) -> None:
    for name in names:
        column = table.columns[name]
        column.reject(bad & (column.faults == 0), Fault.FLAGGED)


def apply(table: Table, flag: Flag, label: str, values: Categories) -> None:
    """Reject what the flag marks as bad, and count its values."""
    counts = values.counts()
    verdicts = {value: flag.judge(value) for value in counts}
    said = table.flags[label] = FlagCounts(set(flag.variables))
    if None in verdicts.values():
        said.doubtful.update({v: n for v, n in counts.items() if verdicts[v] is not False})
    if False in verdicts.values():
        bad = values.among({value for value in counts if verdicts[value] is False})
        bad &= np.any([table.columns[name].faults == 0 for name in flag.variables], axis=0)
        said.rejected = values.select(bad).counts()
        _reject(table, flag.variables, bad)


def apply_range(table: Table, name: str, heading: Heading) -> None:
    """Reject a variable's values outside the valid range that its file states."""
    low, high = heading.attributes.get("valid_range", (-np.inf, np.inf))
    column = table.columns[name]
    # Any direction is on a full circle, wherever the file says that it starts.
    if name.endswith("_direction") and high - low == 360:
        return
    # The bounds and the values may have been rounded to single precision apart.
    outside = (column.values < low - 1e-6 * abs(low)) | (column.values > high + 1e-6 * abs(high))
    if outside.any():
        counts = Counter({f"outside its valid range, {low:g} to {high:g},": int(outside.sum())})
        table.flags[column.label] = FlagCounts({name}, counts)
        _reject(table, [name], outside)


def _counted(label: str, counts: Counter[str], most: int = 8) -> str:
    shown = [
        f"{' '.join(value.split())[:50] or 'empty'} in {n:,}"
        for value, n in counts.most_common(most)
    ]
    more = f" and has {len(counts) - most:,} other values" if len(counts) > most else ""
    return f"{label!r} is {', '.join(shown)}{more}"


def _relevant(table: Table) -> dict[str, FlagCounts]:
    return {label: flag for label, flag in table.flags.items() if flag.variables & {*table.columns}}


def account(table: Table) -> str:
    """Which flags rejected values, and how to overrule them."""
    said = [_counted(label, f.rejected) for label, f in _relevant(table).items() if f.rejected]
    return f"{', '.join(said)}; name the good values with {option('flags')}, or use {WITHOUT_FLAGS}"


def doubts(table: Table) -> list[str]:
    """A warning for each flag with values of unknown meaning."""
    warnings = []
    for label, flag in _relevant(table).items():
        if flag.doubtful:
            choice = option("flags", f"{{{label!r}: [...]}}", word(f"{label}=VALUE,..."))
            warnings.append(
                f"the quality flag {_counted(label, flag.doubtful)} rows; those were kept, since "
                f"its meaning is unknown; name its good values with {choice}, or keep every row "
                f"with {WITHOUT_FLAGS}"
            )
    return warnings
