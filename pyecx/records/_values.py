"""Turn a column's numbers into measurements: no missing-value codes, and standard units."""

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx.records._options import option
from pyecx.records._table import Column, Fault, FileError, Priority, Table
from pyecx.records._units import factor, is_frequency, standard_unit

# Variable -> the range of what the sea can do, in its standard unit.
POSSIBLE = {
    "hs": (0.0, 40.0),
    "tz": (1e-6, 60.0),
    "tp": (1e-6, 60.0),
    "te": (1e-6, 60.0),
    "wind_speed": (0.0, 120.0),
    "wave_direction": (-180.0, 360.0),
    "wind_direction": (-180.0, 360.0),
}
_NINES = (99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 99999, 999999)
_CODES = np.array([*_NINES, *(-code for code in _NINES), 32767, -32767, -32768, 65535])
# Codes that are also possible heights or periods.
_SMALL_CODES = (9.9, 9.99, 9.999)
# The fill values of NetCDF and GrADS are above this.
_HUGE = 1e19


def _among(values: Array, codes: Array) -> NDArray[np.bool_]:
    """Where values equal a code, also after a passage through single precision."""
    least = 0.99 * np.abs(codes).min()
    found = ~((-least < values) & (values < least))  # most values are smaller than any code
    with np.errstate(over="ignore"):
        found[found] = np.isin(values[found].astype(np.float32), codes.astype(np.float32))
    return found


def _reject_codes(name: str, column: Column) -> None:
    values = column.values
    column.reject(np.abs(values) > _HUGE, Fault.MISSING)
    coded = _among(values, _CODES)
    if coded.any():
        if name.endswith("_direction"):
            signed = np.any(values[~coded] < 0)
            coded &= (values > 360) | (values < (-180 if signed else 0))
        elif name not in POSSIBLE and not np.isnan(others := values[~coded]).all():
            # 999 is a pressure and 99 a humidity: a code is one only far from the other values.
            low, high = np.nanmin(others), np.nanmax(others)
            reach = max(high - low, 0.1 * abs(high))
            coded &= (values > high + reach) | (values < low - reach)
        elif (scale := factor(name, column.unit) or 1) <= 0.1:
            # 99 cm is a wave height like any other, and 999 cm may be.
            coded &= (values < 0) | (values >= 9999) | (values * scale > 20)
        column.reject(coded, Fault.MISSING)
    if name.endswith("_direction") and np.any(values > 180):
        # These run from 0 to 360, so a negative one is a code such as -1 or -99.
        column.reject(values <= -1, Fault.MISSING)
    if name == "hs":
        coded = _among(values, np.array(_SMALL_CODES))
        if np.count_nonzero(coded) > 1 and not np.any(values[~coded] > 0.7 * _SMALL_CODES[0]):
            column.reject(coded, Fault.MISSING)


def clean(table: Table, missing: tuple[float, ...]) -> None:
    """Reject codes and impossible values, and convert the standard variables' units, in place."""
    for name, column in table.columns.items():
        if missing:
            column.reject(_among(column.values, np.array(missing)), Fault.MISSING)
        column.reject(np.isinf(column.values), Fault.IMPOSSIBLE)
        _reject_codes(name, column)
        if name not in POSSIBLE:
            continue
        unit, (low, high) = standard_unit(name), POSSIBLE[name]
        scale = factor(name, column.unit) or 1.0
        if scale != 1.0 or is_frequency(column.unit):
            column.values *= scale
            if is_frequency(column.unit):
                column.reject(column.values == 0, Fault.MISSING)
                np.reciprocal(column.values, out=column.values)
            table.notes.append(f"{name} was converted from {column.unit} to {unit}")
        values = column.values
        too_high = values > high
        n_high = np.count_nonzero(too_high)
        # Dropping these would keep the calm part of a record in the wrong unit.
        is_much = n_high > max(3, 0.05 * np.count_nonzero(~np.isnan(values)))
        if is_much and column.priority < Priority.FULL:
            too_high[:] = True
        elif is_much and np.ptp(values[too_high]):
            raise FileError(
                f"{n_high:,} values of {name} in column {column.label!r} are above {high:g} "
                f"{unit}, up to {np.nanmax(values):g}; if that is the right column, state its "
                f"unit in brackets after its name or with {option('units')}, or its codes with "
                f"{option('missing')}"
            )
        impossible = too_high | (values < low)
        if impossible.any():
            example = f"{name} = {values[np.argmax(impossible)]:g}"
            table.examples.setdefault(Fault.IMPOSSIBLE, example)
            column.reject(impossible, Fault.IMPOSSIBLE)
