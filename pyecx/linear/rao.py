"""A response amplitude operator: the response to a regular wave of unit amplitude."""

import re
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecore.response.spectral import Hull
from ecore.types import Array
from pyecx._frozen import Frozen


def finite(name: str, values: Any) -> Array:
    """Numbers of any shape, none of them infinite, NaN or masked."""
    try:
        array = np.ma.filled(np.ma.array(values, dtype=np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be an array of numbers: {error}") from None
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]
        raise ValueError(f"{name} must be finite, got {array[~np.isfinite(array)][0]} at {place}")
    return array


def _axis(name: str, values: Array, least: int) -> Any:
    """The order that makes the values rise."""
    if values.ndim != 1 or len(values) < least:
        raise ValueError(
            f"{name} must be a flat array of at least {least} values, got shape {values.shape}"
        )
    order = np.argsort(values)
    if len(twice := values[order][1:][np.diff(values[order]) == 0]):
        raise ValueError(f"{name} must not repeat a value, got {twice[0]:g} twice")
    return order


class RAO(Frozen):
    """A response amplitude operator: the response per metre of wave amplitude.

    The amplitude is linear between the frequencies and zero beyond them. It is linear between the
    headings too, and a table of one side of the hull is mirrored to the other.

    Parameters
    ----------
    frequency : array_like, shape (frequencies,)
        Wave frequencies in rad/s, in any order.
    amplitude : array_like, shape (frequencies,) or (frequencies, headings)
        The response's amplitude. Of complex values the modulus is taken.
    heading : array_like, shape (headings,), optional
        The direction that the waves travel towards, in degrees anticlockwise from the bow: 0 is a
        following sea, 90 comes from starboard and 180 is a head sea.
    unit : str, optional
        The unit of the amplitude, such as ``"deg/m"``. It is used only in labels.

    Attributes
    ----------
    frequency, amplitude, heading, unit
        As given, with frequencies and headings in rising order. The arrays are read-only.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.RAO([0.3, 0.6, 1.2], [1.0, 1.8, 0.0], unit="m/m")
    <RAO: 3 frequencies from 0.3 to 1.2 rad/s, up to 1.8 m/m>
    """

    frequency: Array
    amplitude: Array
    heading: Array | None
    unit: str | None

    def __init__(
        self,
        frequency: ArrayLike,
        amplitude: ArrayLike,
        heading: ArrayLike | None = None,
        unit: str | None = None,
    ) -> None:
        frequencies = finite("frequency", frequency)
        rows = _axis("frequency", frequencies, 2)
        if frequencies.min() < 0:
            raise ValueError(f"frequency must not be negative, got {frequencies.min():g}")
        values = finite("amplitude", np.abs(amplitude) if np.iscomplexobj(amplitude) else amplitude)
        headings = None if heading is None else np.atleast_1d(finite("heading", heading))
        shape = (len(rows),) if headings is None else (len(rows), headings.size)
        if values.shape != shape and not (
            shape[1:] in ((), (1,)) and values.shape in ((len(rows),), (len(rows), 1))
        ):
            lacking = "; give heading= for its columns" * (headings is None and values.ndim == 2)
            raise ValueError(
                f"amplitude must have shape {shape}, a row for each frequency, "
                f"got {values.shape}{lacking}"
            )
        if values.min() < 0:
            raise ValueError(f"amplitude must not be negative, got {values.min():g}")
        values = values[rows]
        if headings is not None:
            columns = _axis("heading", headings, 1)
            if np.ptp(headings) > 360.001:
                raise ValueError(
                    f"heading must span at most 360 degrees, got {headings.min():g} to "
                    f"{headings.max():g}"
                )
            headings, values = headings[columns], values[:, columns] if values.ndim > 1 else values
        if unit is not None and not isinstance(unit, str):
            raise TypeError(f"unit must be text, got {unit!r}")
        self._set(frequency=frequencies[rows], amplitude=values, heading=headings, unit=unit)

    @cached_property
    def _hull(self) -> Hull:
        headings = np.zeros(1) if self.heading is None else self.heading
        return Hull(headings, self.amplitude.reshape(len(self.frequency), -1))

    @cached_property
    def _largest(self) -> float:
        return float(self.amplitude.max())

    @property
    def response_unit(self) -> str:
        """The unit of the response itself, such as ``"deg"`` for ``"deg/m"``; empty if unknown."""
        return re.sub(r"\s*/\s*m$", "", self.unit or "", flags=re.IGNORECASE)

    def __repr__(self) -> str:
        parts = [
            "{} frequencies from {:.3g} to {:.3g} rad/s".format(
                len(self.frequency), *self.frequency[[0, -1]]
            )
        ]
        if self.heading is not None:
            first, last = self.heading[[0, -1]]
            several = f"{len(self.heading)} headings from {first:g} to {last:g}"
            parts.append(f"{several if first < last else f'heading {first:g}'} deg")
        parts.append(f"up to {self._largest:.4g} {self.unit or ''}".rstrip())
        return f"<RAO: {', '.join(parts)}>"
