"""What is peculiar to the files of each provider of sea states, as one table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np

from ecore.types import Array
from pyecx.records._labels import key, spelling
from pyecx.records._table import NO_TIME, Convention, Fault, Table

T = TypeVar("T")
D = TypeVar("D")


@dataclass(frozen=True)
class Provider:
    """Columns are given by their `key`, or by regular expressions for it."""

    name: str = ""
    # A file is the provider's if each of these matches a column, with or without its brackets.
    signs: tuple[str, ...] = ()
    # Variable -> its columns, best first. The first that has values is taken.
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Columns that answer to each other's names, so that years can be read together.
    synonyms: tuple[tuple[str, str], ...] = ()
    # Flag column -> the values to keep. An unchecked value is not a bad one. None: the column
    # is no verdict, but gives the reason for one or the mode of processing.
    flags: Mapping[str, tuple[int, ...] | None] = field(default_factory=dict)
    # Columns -> their code for a missing value.
    codes: Mapping[str, float] = field(default_factory=dict)
    # Columns -> the convention of their directions.
    directions: Mapping[str, Convention] = field(default_factory=dict)
    date_order: str | None = None
    west_is_positive: bool = False
    # Finds the station in the name of a file.
    station_in_name: str | None = None
    # A last column that the earlier rows of a file may lack.
    late_column: str | None = None
    # A column, and a function that mends the table in place with the help of its values.
    repair: tuple[str, Callable[[Table, Array], None]] | None = None


def _merge_split_states(table: Table, height: Array) -> None:
    """NDBC's realtime files give a sea state in two rows 10 minutes apart, with the period in one
    and the direction in the other. Make the first row whole and drop the second's waves."""
    if table.time is None:
        return
    rows = np.flatnonzero(~np.isnan(height) & (table.time != NO_TIME))
    times, first = np.unique(table.time[rows], return_index=True)
    close = np.diff(times) <= 600
    # An unbroken series of 10-minute states is just that.
    alone = close & ~np.append(close[1:], False) & ~np.append(False, close[:-1])
    if not alone.any():
        return
    earlier, later = rows[first[:-1][alone]], rows[first[1:][alone]]
    repeats = np.isin(table.time, times[1:][alone])
    for column in table.columns.values():
        if key(column.label) in ("wvht", "dpd", "apd", "mwd"):
            gaps = column.faults[earlier] == Fault.MISSING
            column.values[earlier[gaps]] = column.values[later[gaps]]
            column.faults[earlier[gaps]] = column.faults[later[gaps]]
            column.reject(repeats, Fault.REPEATED)


# 1 good, 2 unchecked; 3 suspect, 4 bad, 9 missing.
_QARTOD = (1, 2)
# 0 unchecked, 1 good, 2 probably good, 5 changed, 7 nominal, 8 interpolated; 3 and 4 bad.
_OCEANSITES = (0, 1, 2, 5, 7, 8)

PROVIDERS = (
    Provider(
        "NDBC",
        signs=("wvht", "dpd", "dd", "hh"),
        synonyms=(("wd", "wdir"), ("bar", "pres")),
        codes={
            "wspd|gst|wvht|dpd|apd|vis|tide|ptdy": 99.0,
            "wd|wdir|mwd|atmp|wtmp|dewp": 999.0,
            "bar|pres": 9999.0,
        },
        directions={"wd|wdir|mwd": "from"},
        station_in_name=r"^(\d{2}[\da-z]{3})(?:h\d{4})?\.txt",
        late_column="tide",
        repair=("wvht", _merge_split_states),
    ),
    # SwH is the height of the swell.
    Provider("NDBC spectral summary", signs=("wvht", "swh", "wwh"), names={"hs": ("wvht",)}),
    Provider("NDBC NetCDF", signs=("waveheight", "(?:dominant|average)wpd")),
    # HS, TP and DIRP come three times: for the total sea, the wind sea and the swell.
    Provider(
        "NORA10",
        signs=("year", "m", "d", "h", "hs", "tp"),
        names={"hs": ("hs",), "tp": ("tp",), "wave_direction": ("dirm", "dirp")},
        directions={r"dir[mp]\d?|d\d+": "from"},
    ),
    Provider(
        "NORA3",
        signs=("thq|pdir", "hs(?:sea|swell)|thq"),
        directions={"thq.*|pdir": "towards", r"winddirection\d+m": "from"},
    ),
    Provider(
        "ERA5", signs=("swh", "pp1d|mp2|mwp"), names={"tp": ("pp1d",)}, directions={"mwd": "from"}
    ),
    Provider(
        "WAVEWATCH III",
        signs=("hs", "fp|t02|t0m1", "dir|dp"),
        names={"wave_direction": ("dir", "dp")},
    ),
    Provider(
        "Copernicus Marine",
        signs=("vhm0|vavh|vghs|vtpk|vtza|vtm02",),
        names={"hs": ("vhm0", "vavh", "vghs"), "tz": ("vtm02", "vtza")},
        flags={".+qc": _OCEANSITES, ".+dm": None},
        directions={"vmdr|vped|wdir": "from"},
    ),
    Provider("SeaDataNet", signs=("qvseadatanet",), flags={"qvseadatanet": _OCEANSITES}),
    Provider(
        "Marine Institute weather buoys",
        signs=("waveheight", "waveperiod", "qcflag", "callsign|atmosphericpressure"),
        flags={"qcflag": _OCEANSITES},
    ),
    Provider(
        "Marine Institute wave buoys",
        signs=("peakperiod", "peakdirection", "upcrossperiod|meanwaveperiodtm02"),
    ),
    Provider(
        "Cefas WaveNet",
        signs=("averagezerocrossingwaveperiods?", "dominantwaveperiod"),
        directions={"dominantwavedirection": "from"},
    ),
    Provider("Candhis", signs=("h13d", "hmaxd|thetap")),
    Provider(
        "CDIP",
        signs=("wavehs|waveflagprimary",),
        flags={".*flagprimary": _QARTOD, ".*flagsecondary": None},
        directions={"waved[mp]": "from"},
    ),
    Provider(
        "IOOS",
        signs=(".*(?:qcagg|qartod).*",),
        flags={".*qc(?:tests|executed)": None, ".*(?:qcagg|qartod).*": _QARTOD},
    ),
    Provider(
        "AODN",
        signs=("wssh|whth",),
        names={"hs": ("wssh", "whth")},
        flags={"wavequalitycontrol": _QARTOD},
        directions={"sswmd|wpdi": "from"},
    ),
    # 0 unchecked, 1 good, 5 changed; 3 doubtful, 4 erroneous, 6 and 7 inconsistent or off position.
    Provider(
        "MEDS",
        signs=("qflag", "vcar|vwh"),
        names={"hs": ("vcar", "vwh"), "tp": ("vtpk", "vtp"), "wind_speed": ("wspd",)},
        flags={"qflag": (0, 1, 5)},
        directions={"wdir": "from"},
        date_order="mdy",
        west_is_positive=True,
    ),
    # 8 marks only the sea temperature as bad.
    Provider(
        "UK coastal network",
        signs=("datetime", "flag", "hshm0m|dirp", "hshm0m|spread"),
        flags={"flag": (0, 8)},
        directions={"dirp": "from"},
    ),
    Provider(
        "Spotter",
        signs=("significantwaveheight", "meandirection|peakdirection"),
        names={"wave_direction": ("meandirection", "peakdirection")},
        directions={"meandirection|peakdirection": "from"},
    ),
    Provider(
        "Queensland",
        signs=("hs|hsig", "hmax", "peakdirection|dirtptrue"),
        names={"wave_direction": ("peakdirection", "dirtptrue")},
        directions={"peakdirection|dirtptrue": "from"},
    ),
    Provider(
        "Manly Hydraulics Laboratory",
        signs=("hsig", "tp1"),
        names={"wave_direction": ("wdirbuoy", "wdir")},
        directions={"wdirbuoy|wdir": "from"},
    ),
)


def look_up(table: Mapping[str, T], label: str, default: D) -> T | D:
    """The entry for a column, in one of a provider's tables."""
    return next((v for pattern, v in table.items() if re.fullmatch(pattern, key(label))), default)


def recognise(labels: Sequence[str]) -> Provider:
    """All that is known of a file with these columns. Where rows disagree, the first counts."""
    keys = "\n".join(form(label) for label in labels for form in (key, spelling))
    rows = [
        provider
        for provider in PROVIDERS
        if all(re.search(f"(?m)^(?:{sign})$", keys) for sign in provider.signs)
    ]
    known: dict[str, Any] = {}
    for row in rows:
        for name in (entry.name for entry in fields(row)):
            if isinstance(value := getattr(row, name), dict):
                known[name] = known.get(name, {}) | value | known.get(name, {})
            elif value:
                known.setdefault(name, value)
    return Provider(**known)
