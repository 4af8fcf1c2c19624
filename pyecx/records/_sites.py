"""Pick one site from a file that holds several."""

from collections.abc import Sequence

import numpy as np

from ecore.types import Array
from pyecx.records._table import NO_TIME, FileError, Table
from pyecx.records._variables import key

_NAMES = (("latitude", "lat"), ("longitude", "lon", "long"))
_EARTH_KM = 6371.0
# No wave model's grid is this coarse: a point further off is a slip, such as a lost sign.
_FURTHEST_KM = 300.0


def coordinate_columns(labels: Sequence[str]) -> list[int]:
    """The columns of latitude and longitude, or none."""
    keys = [key(label) for label in labels]
    found = [keys.index(name) for names in _NAMES for name in names if name in keys]
    return found if len(found) == 2 else []


def nearest(
    latitude: Array, longitude: Array, point: tuple[float, float] | None, notes: list[str]
) -> int:
    """The index of the site nearest to `point`, which only a file of one site can do without."""
    extent = (
        f"latitude {np.nanmin(latitude):g} to {np.nanmax(latitude):g}, "
        f"longitude {np.nanmin(longitude):g} to {np.nanmax(longitude):g}"
    )
    if point is None:
        if len(latitude) == 1:
            return 0
        raise FileError(
            f"it holds {len(latitude):,} grid points ({extent}); "
            "choose one with point=(latitude, longitude) (--point LAT LON)"
        )
    north, east = np.radians(latitude - point[0]), np.radians(longitude - point[1])
    across = np.cos(np.radians(latitude)) * np.cos(np.radians(point[0]))
    haversine = np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2
    best = int(np.nanargmin(haversine))
    distance = 2 * _EARTH_KM * np.arcsin(np.sqrt(min(haversine[best], 1.0)))
    if distance > _FURTHEST_KM:
        raise FileError(
            f"point (--point) {point[0]:g}, {point[1]:g} is {distance:,.0f} km from the nearest "
            f"grid point; the file covers {extent}"
        )
    notes.append(
        f"the nearest grid point is at latitude {latitude[best]:g}, "
        f"longitude {longitude[best]:g}, {distance:.0f} km away"
    )
    return best


def keep_one(table: Table, coordinates: list[Array], point: tuple[float, float] | None) -> None:
    """Keep the rows of one site, in a table with columns of latitude and longitude."""
    if not coordinates:
        return
    place = coordinates[0] + 1j * coordinates[1]
    known = np.isfinite(place)
    if not known.any():
        return
    if table.time is not None:
        # A buoy drifts about its mooring, but is in one place at a time.
        time = table.time[known & (table.time != NO_TIME)]
        if len(np.unique(time)) > 0.75 * len(time):
            return
    sites = np.unique(place[known])
    if table.time is None and len(sites) > len(place) / 2:
        return
    site = sites[nearest(sites.real, sites.imag, point, table.notes)]
    if len(sites) > 1:
        table.keep(place == site)
