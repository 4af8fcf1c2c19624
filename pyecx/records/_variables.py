"""Choose the column of each variable."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pyecx.records import _labels, _stated, _units
from pyecx.records._labels import PERIODS, STANDARD, Meaning, NoColumn, distinct, find, key
from pyecx.records._options import how_to_name
from pyecx.records._providers import Provider
from pyecx.records._table import (
    FileError,
    Heading,
    NoSeaStates,
    NotAskedFor,
    Priority,
    Request,
    listing,
)

# Asks for whichever one of the periods a file has.
ANY_PERIOD = "period"
# A fixed order, so that the order of a file's columns changes nothing.
ORDER = ("wind_speed", "hs", *PERIODS, "wave_direction")

_SOME_PERIOD = re.compile(r"t|tm|tm0?1|.*period.*")
_TEN_METRES = re.compile(r"\D*10m?\D*")
_WIND_COMPONENTS = (
    ("u10", "v10"),
    ("uwnd", "vwnd"),
    ("u10m", "v10m"),
    ("eastwardwind", "northwardwind"),
    ("xwind", "ywind"),
    ("xwind10m", "ywind10m"),
)
# In a CF standard name, these mark a part of the sea state or something else altogether.
_OTHER_QUANTITY = re.compile(r"swell_wave|_wind_wave_(?!.*swell)|precipitation|gust|temperature")
# A name from an attribute counts for less than any name of the column itself.
_ATTRIBUTES = {"standard_name": 10, "long_name": 20}
# No sea has periods this short, in seconds; an hour's rain in metres is always less.
_SHORTEST_PERIOD = 0.1


def _meaning(heading: Heading) -> Meaning | None:
    if found := _labels.meaning(heading.label):
        return found
    # Where there is a standard name, it is the better judge, also when it is not one of ours.
    for attribute, penalty in _ATTRIBUTES.items():
        if text := heading.attribute(attribute):
            found = _labels.meaning(text)
            return found and found._replace(rank=found.rank + penalty)
    return None


def _objection(name: str, heading: Heading, request: Request) -> str | None:
    """Why a column is not the variable that its name suggests, if it is not."""
    standard_name = heading.attribute("standard_name")
    if _OTHER_QUANTITY.search(standard_name) and not _labels.meaning(standard_name):
        return f"is {standard_name}"
    if name in request.units:
        return None
    known = [unit for unit in _stated.in_heading(heading) if _units.is_known(unit)]
    if known and not any(_units.factor(name, unit) for unit in known):
        return f"is in {known[0]!r}"
    if key(heading.label) == "tp" and not known:
        sizes = np.abs(heading.sample())
        if np.any(sizes < _SHORTEST_PERIOD) and not np.any(sizes >= _SHORTEST_PERIOD):
            # A buoy that is out of order may write zeros too, but not small numbers.
            return "has values far too small for a period" if np.nanmax(sizes) else None
    return None


@dataclass
class Choice:
    """The columns that a record may be made of."""

    variables: dict[str, int] = field(default_factory=dict)
    # The northward wind, where the column of wind_speed is the eastward.
    northward: int | None = None
    priorities: dict[str, Priority] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lacking: dict[str, FileError] = field(default_factory=dict)


class _Chooser:
    def __init__(self, headings: Sequence[Heading], provider: Provider, request: Request) -> None:
        self.headings, self.provider, self.request = headings, provider, request
        self.labels = [heading.label for heading in headings]
        self.choice = Choice()
        self.objections: dict[str, str] = {}
        # Variable -> its best columns, and how well their names fit.
        self.known: dict[str, list[int]] = {}
        self.fit: dict[str, Meaning] = {}
        self._find_by_name()
        # The variables that go by one of their usual names, in a column or in its attributes.
        self.usual = {
            name
            for name, fit in self.fit.items()
            if fit.rank in (0, *_ATTRIBUTES.values())
            and (len(self.known[name]) == 1 or name == "hs" or name in PERIODS)
        }
        self._find_by_provider()
        self.components = None if "wind_speed" in self.known else self._wind_components()
        if self.components:
            self.known["wind_speed"] = [self.components[0]]
            if key(self.labels[self.components[0]]) == _WIND_COMPONENTS[0][0]:
                self.usual.add("wind_speed")
        periods = [name for name in self.known if name in PERIODS]
        first = [name for name in periods if not self.fit[name].second_choice]
        usual = [name for name in periods if name in self.usual]
        self.periods = first if self.usual & {*first} else first + usual or periods

    def _find_by_name(self) -> None:
        found: dict[str, list[tuple[bool, Meaning, int]]] = {}
        for i, heading in enumerate(self.headings):
            if not (fit := _meaning(heading)):
                continue
            if objection := _objection(fit.name, heading, self.request):
                self.objections[fit.name] = f"column {heading.label!r} {objection}"
            else:
                found.setdefault(fit.name, []).append((bool(heading.obstacle), fit, i))
        for name, candidates in found.items():
            best = min(candidates)
            self.known[name] = [i for *rank, i in candidates if tuple(rank) == best[:2]]
            self.fit[name] = best[1]
        winds = self.known.get("wind_speed", [])
        at_ten = [i for i in winds if _TEN_METRES.fullmatch(_labels.plain(self.labels[i]))]
        if len(at_ten) == 1:
            self.known["wind_speed"] = at_ten

    def _find_by_provider(self) -> None:
        keys = [key(label) for label in self.labels]
        for name, preferred in self.provider.names.items():
            columns = [keys.index(column) for column in preferred if column in keys]
            columns = [i for i in columns if not self.headings[i].obstacle]
            # A column that the user has added under the variable's usual name goes first.
            usual = name in self.fit and self.fit[name][:2] == (False, 0)
            if not columns or (usual and not set(columns) & set(self.known[name])):
                continue
            if len(columns) > 1:
                columns = [i for i in columns if np.any(self.headings[i].sample() > 0)] or columns
            self.known[name], self.fit[name] = columns[:1], Meaning(False, 0, name)

    def _wind_components(self) -> tuple[int, int] | None:
        for names in (self.labels, [h.attribute("standard_name") for h in self.headings]):
            keys = [key(name) for name in names]
            for east, north in _WIND_COMPONENTS:
                if east in keys and north in keys:
                    return keys.index(east), keys.index(north)
        return None

    def _columns(self, name: str = "") -> str:
        objection = f"{self.objections[name]}; " if name in self.objections else ""
        return f"{objection}the columns are {listing(self.labels)}"

    def _take(self, name: str, column: int | None = None) -> None:
        found = self.known[name] if column is None else [column]
        if len(found) > 1:
            names = [distinct(self.labels)[i] for i in found]
            what = f"the period {name}" if name in PERIODS else name
            raise FileError(
                f"{len(found)} columns could be {what}: {listing(names)}; "
                f"choose one with {how_to_name(name, names[0])}"
            )
        if obstacle := self.headings[found[0]].obstacle:
            raise FileError(obstacle)
        _stated.unit_of(name, self.headings[found[0]], self.request)
        self.choice.variables[name] = found[0]
        if name == "wind_speed" and column is None and self.components:
            self.choice.northward = self.components[1]

    def _find(self, column: str) -> int:
        keys = [key(label) for label in self.labels]
        for pair in self.provider.synonyms:
            if key(column) in pair and key(column) not in keys:
                column = next((other for other in pair if other in keys), column)
        return find(self.labels, column)

    def _no_period(self) -> NoColumn:
        if vague := [label for label in self.labels if _SOME_PERIOD.fullmatch(key(label))]:
            return NoColumn(
                f"the name does not tell which period (tz, tp or te) is in {listing(vague)}; "
                f"say so, as in {how_to_name('tp', vague[0])}"
            )
        return NoColumn(
            f"no column is known as a wave period (tz, tp or te); {self._columns('tp')}; "
            f"name one with {how_to_name('tz')}"
        )

    def _take_named(self, name: str, column: str | None) -> None:
        if column is not None:
            self._take(name, self._find(column))
        elif name == ANY_PERIOD:
            if not self.periods:
                raise self._no_period()
            for period in [n for n in self.periods if n in self.usual] or self.periods:
                self._take(period)
        elif name in self.known:
            self._take(name)
        elif name not in STANDARD:
            self._take(name, self._find(name))
        else:
            raise NoColumn(
                f"no column is known as {name}; {self._columns(name)}; "
                f"name one with {how_to_name(name)}"
            )

    def named(self, columns: dict[str, str | None]) -> Choice:
        # Whoever names only the period's column is settling a doubt about it, and still wants hs.
        if len(self.known.get("hs", ())) == 1 and all(
            n in PERIODS and c for n, c in columns.items()
        ):
            self._take("hs")
        for name, column in columns.items():
            try:
                self._take_named(name, column)
            except NoColumn as error:
                if not self.request.several:
                    raise
                self.choice.lacking[name] = error
        if not self.choice.variables:
            cause = str(next(iter(self.choice.lacking.values())))
            raise NotAskedFor(cause) if self.known else NoSeaStates(cause)
        return self.choice

    def _priority(self, name: str) -> Priority:
        """A column with a rarer name must not spoil a record that is whole without it."""
        has_period = not self.usual.isdisjoint(PERIODS)
        if name in self.usual or name == "hs" or (name in PERIODS and not has_period):
            return Priority.FULL
        is_declared = self.headings[self.known[name][0]].attribute("standard_name")
        if has_period and "hs" in self.usual and not (self.provider.name or is_declared):
            return Priority.ON_REQUEST
        return Priority.OPTIONAL

    def standard(self) -> Choice:
        if not self.known:
            raise NoSeaStates(
                f"no column has a known name; {self._columns(next(iter(self.objections), ''))}; "
                f"name those you need with {how_to_name('hs')}"
            )
        if not self.periods and any(_SOME_PERIOD.fullmatch(key(label)) for label in self.labels):
            raise self._no_period()
        for name in ORDER:
            if name not in self.known or (name in PERIODS and name not in self.periods):
                if name in self.objections:
                    self.choice.notes.append(f"{name} was left out, since {self.objections[name]}")
                continue
            priority = self.choice.priorities[name] = self._priority(name)
            try:
                self._take(name)
            except FileError as error:
                if len(self.known) == 1 or (priority == Priority.FULL and name in ("hs", *PERIODS)):
                    raise
                self.choice.notes.append(f"{name} was left out, since {error}")
        if not self.choice.variables:
            raise FileError(self.choice.notes[-1])
        return self.choice


def choose(headings: Sequence[Heading], provider: Provider, request: Request) -> Choice:
    """The columns of the variables that were asked for, or of all the standard ones."""
    chooser = _Chooser(headings, provider, request)
    return chooser.standard() if request.columns is None else chooser.named(request.columns)
