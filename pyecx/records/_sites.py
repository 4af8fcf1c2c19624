"""Pick one site from a file that holds several, by the name of a station or by position."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx.records._categories import Categories
from pyecx.records._labels import key
from pyecx.records._options import FLAGS, option, word
from pyecx.records._table import NO_TIME, FileError, Heading, NotAskedFor, Request, Seconds, listing

Point = tuple[float, float]
# Longitude + i latitude, in degrees.
Places = NDArray[np.complex128]

_COORDINATES = (
    "(?:meta(?:deploy|station)?|nav|gps)?lat(?:itude?)?(?:n|north|dd)?",
    "(?:meta(?:deploy|station)?|nav|gps)?(?:lon(?:gitude?|g)?|lng)(?:e|east|dd)?",
)
# Names of a station column, best first. A code is less often respelt than a name.
_SITE = "(?:meta|cdip|ndbc|wmo|mess)?(?:station|stn|site|platform|mooring|estaci[oó]n|meetpunt)s?"
_CODE = "(?:id|code|no|nr|num|number|identificatie)"
_STATIONS = (
    f"(?:{_SITE}|wmo|loc|location|locatie|point|node){_CODE}|wmo",
    f"{_SITE}(?:name|namn|label)?|location(?:name)?|locatie|call?sign",
    f"(?:buoy|spotter|boya)s?(?:{_CODE}|name|label)?",
)
# These may as well name a storm or a row, so they count only where a station is asked for, or
# where their values take turns.
_PERHAPS_STATIONS = f"id|name|point|node|gid|loc|(?:sensor|instrument|device)(?:{_CODE}|name)?"

_EARTH_KM = 6371.0
# No wave model's grid is this coarse: a point further off is a slip, such as a lost sign.
_FURTHEST_KM = 300.0
# A buoy that is laid again stays within this of its old place.
SAME_SITE_KM = 25.0
# A moored buoy does not swing further than this from one sea state to the next.
_SWING_KM = 2.0
# A place with a smaller share of the rows is a faulty fix, or the voyage out.
_LEAST_SHARE = 0.01

CHOOSE_POINT = f"choose one with {option('point', '(latitude, longitude)', 'LAT LON')}"


def coordinate_columns(headings: Sequence[Heading]) -> list[int]:
    """The columns of latitude and longitude, or none."""
    found = []
    for pattern, standard in zip(_COORDINATES, ("latitude", "longitude"), strict=True):
        columns = [
            i
            for i, heading in enumerate(headings)
            if re.fullmatch(pattern, key(heading.label))
            or heading.attribute("standard_name") == standard
        ]
        found += sorted(columns, key=lambda i: bool(headings[i].obstacle))[:1]
    return found if len(found) == 2 else []


def names_a_station(label: str) -> bool:
    return any(re.fullmatch(pattern, key(label)) for pattern in _STATIONS)


def is_plainly_of_stations(heading: Heading) -> bool:
    return heading.attribute("cf_role") == "timeseries_id" or names_a_station(heading.label)


def station_columns(headings: Sequence[Heading], request: Request) -> list[int]:
    """The columns that may name a station, best first."""
    found = [i for i, h in enumerate(headings) if h.attribute("cf_role") == "timeseries_id"]
    for pattern in (*_STATIONS, _PERHAPS_STATIONS):
        found += [i for i, h in enumerate(headings) if re.fullmatch(pattern, key(h.label))]
    return [
        i
        for i in dict.fromkeys(found)
        if request.stations or is_plainly_of_stations(headings[i]) or headings[i].repeats()
    ]


def take_turns(column: Categories, time: Seconds | None) -> bool:
    """Whether the values alternate in time, as the names of stations do and those of storms not."""
    if time is None:
        return False
    codes = column.codes[np.argsort(time, kind="stable")]
    return bool(np.count_nonzero(codes[1:] != codes[:-1]) > len(codes) / 4)


def filled_down(column: Categories) -> Categories:
    """A name that stands only once, above blank cells as in a merged one, is theirs too."""
    counts = column.counts()
    if counts[""] <= len(counts) or counts.total() - counts[""] >= len(counts):
        return column
    named = np.where(column.among({""}), 0, np.arange(len(column.codes)))
    return column.select(np.maximum.accumulate(named))


def several_stations(names: list[str], has_places: bool, holder: str = "it holds") -> FileError:
    choice = option("station", repr(names[0]), word(names[0]))
    choice += f" or by position with {option('point')}" * has_places
    return FileError(
        f"{holder} {len(names):,} stations: {listing(names, 12)}; choose one with {choice}, "
        "or give a list of those that are one site"
    )


def names_in(column: Categories) -> list[str]:
    return [name for name in column.counts() if name]


def rows_of_station(columns: Sequence[Categories], request: Request) -> NDArray[np.bool_] | None:
    """The rows of the station that was asked for, or None for all where none was."""
    columns = [column for column in columns if names_in(column)]
    if not columns or not request.stations:
        return None
    for column in columns:
        if (rows := column.among(set(request.stations))).any():
            return rows
    raise NotAskedFor(
        f"there is no station {' or '.join(map(repr, request.stations))}, only "
        f"{listing(names_in(columns[0]))}"
    )


def kilometres(a: Places | complex, b: Places | complex) -> Array:
    """The distance along the Earth's surface."""
    north, east = np.radians(a.imag - b.imag), np.radians(a.real - b.real)
    across = np.cos(np.radians(a.imag)) * np.cos(np.radians(b.imag))
    haversine = np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2
    return 2 * _EARTH_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def as_place(point: Point) -> complex:
    return complex(point[1], point[0])


def extent(sites: Places) -> str:
    return (
        f"latitude {np.nanmin(sites.imag):g} to {np.nanmax(sites.imag):g}, "
        f"longitude {np.nanmin(sites.real):g} to {np.nanmax(sites.real):g}"
    )


def check_near(sites: Places, point: Point) -> None:
    distance = np.nanmin(kilometres(sites, as_place(point)))
    if distance > _FURTHEST_KM:
        raise FileError(
            f"point ({FLAGS['point']}) {point[0]:g}, {point[1]:g} is {distance:,.0f} km from the "
            f"nearest grid point; the file covers {extent(sites)}"
        )


def nearest(sites: Places, request: Request, notes: list[str], kind: str = "grid point") -> int:
    """The index of the site nearest to the point, which only a file of one site can do without."""
    if request.point is None:
        if len(sites) == 1:
            return 0
        raise FileError(f"it holds {len(sites):,} {kind}s ({extent(sites)}); {CHOOSE_POINT}")
    if not request.several:
        check_near(sites, request.point)
    distances = kilometres(sites, as_place(request.point))
    best = int(np.nanargmin(distances))
    notes.append(
        f"the nearest {kind} is at latitude {sites[best].imag:g}, "
        f"longitude {sites[best].real:g}, {distances[best]:.0f} km away"
    )
    return best


def centre(places: Places) -> complex:
    """The median position, also across the date line."""
    east = (places.real - places[0].real + 180) % 360 - 180
    return complex(places[0].real + np.median(east), np.median(places.imag))


def _moorings(places: Places, radius: float) -> Places:
    """The positions about which many rows gather. The track of a drifter or a ship has none."""
    # Enough to see a site with the least share, and not in step with any cycle of sites.
    rest = np.random.default_rng(0).choice(places, 2000) if len(places) > 2000 else places
    least, found = max(2, _LEAST_SHARE * len(rest)), []
    while len(rest) >= least:
        middle = centre(rest[kilometres(rest, rest[0]) <= radius])
        distances = kilometres(rest, middle)
        near = distances <= radius
        near[0] = True
        if np.count_nonzero(near) >= least and np.median(distances[near]) < radius / 3:
            found.append(middle)
        rest = rest[~near]
    return np.array(found, np.complex128)


def rows_of_place(
    places: Places, time: Seconds | None, named: bool, request: Request, notes: list[str]
) -> NDArray[np.bool_] | None:
    """The rows of one site, or None for all. `named` says that they all name one station."""
    known = is_position(places) if time is None else is_position(places) & (time != NO_TIME)
    path = places[known]
    if not len(path) or (path == path[0]).all():
        return None
    shared = np.zeros(len(path) - 1, bool)
    if time is not None:
        order = np.argsort(time[known], kind="stable")
        path, shared = path[order], np.diff(time[known][order]) == 0
    # A buoy drifts about its mooring, but is in one place at a time.
    most_at_once = np.diff(np.flatnonzero(np.r_[True, ~shared, True])).max()
    shared &= path[1:] != path[:-1]
    at_once = np.count_nonzero(shared) >= 0.25 * len(path)
    if at_once or time is None:
        sites = np.unique(path)
        if len(sites) <= (most_at_once if at_once else len(path) / 2):
            return places == sites[nearest(sites, request, notes)]

    steps = kilometres(path[1:], path[:-1])
    # Where rows go to and fro between sites, the steps show how far apart those are.
    apart = np.quantile(steps[shared], 0.1) if at_once else np.quantile(steps, 0.75)
    radius = SAME_SITE_KM * (1 + named)
    if apart > (0 if at_once else _SWING_KM):
        radius = min(radius, apart / 2)
    sites = _moorings(path, radius)
    # Receivers write 0, 0 when they have no fix.
    sites = sites[sites != 0]
    if len(sites) < 2:
        if at_once:
            sites = np.unique(path)
            return places == sites[nearest(sites, request, notes)]
        return None
    best = nearest(sites, request, notes, "site")
    distances = kilometres(places, sites[best])
    rows = distances <= 2 * radius
    for other in np.delete(sites, best):
        rows &= distances < kilometres(places, other)
    return rows


def is_position(places: Places) -> NDArray[np.bool_]:
    return (np.abs(places.imag) <= 90) & (np.abs(places.real) <= 360)


def rows_of_nearest_station(
    stations: Categories, places: Places, request: Request, notes: list[str]
) -> NDArray[np.bool_]:
    """The rows of the station that is nearest to the point."""
    known = is_position(places)
    codes = np.unique(stations.codes[known])
    if not len(codes):
        raise several_stations(names_in(stations), has_places=False)
    sites = np.array([centre(places[known & (stations.codes == code)]) for code in codes])
    return stations.codes == codes[nearest(sites, request, notes, "station")]
