"""The states on a contour at which a structure is checked."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ecore.geometry import spread
from ecore.sections import across, around, even_values
from ecore.types import Array
from pyecx import _checks
from pyecx._csv import write_csv
from pyecx._frozen import Frozen
from pyecx.contours.base import Contour

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CONDITIONS = 10_000

Side = Literal["upper", "lower", "all"]


class DesignConditions(Frozen):
    """Points on a contour: ``points`` is (n, d), with a column for each of ``names``.

    ``conditions[name]`` is one column, and ``np.asarray(conditions)`` all of them.
    """

    names: tuple[str, ...]
    points: Array

    def __init__(self, names: tuple[str, ...], points: Array) -> None:
        self._set(names=names, points=points)

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Any:
        return iter(self.points)

    def __getitem__(self, name: str) -> Array:
        return self.points[:, _checks.column(name, self.names)]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.points.astype(dtype or np.float64, copy=bool(copy))

    def __repr__(self) -> str:
        widths = [max(len(name), 10) for name in self.names]
        rows = [self.names, *([f"{value:.6g}" for value in point] for point in self.points[:40])]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        return "\n".join(lines + [f"... {len(self):,} rows in all"] * (len(self) > 40))

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a header and a row for each condition. The file is written whole or not at all."""
        write_csv(path, {name: self[name] for name in self.names})

    def to_frame(self) -> "DataFrame":
        """The conditions as a pandas table."""
        from pandas import DataFrame

        return DataFrame(self.points.copy(), columns=list(self.names))


def design_conditions(
    contour: Contour,
    count: int | None = None,
    *,
    along: str | None = None,
    side: Side | None = None,
    at: Mapping[str, ArrayLike] | None = None,
    **values: ArrayLike,
) -> DesignConditions:
    """Points on the contour itself, not on the polygon through its vertices.

    - ``design_conditions(contour, 12)``: 12 points spread evenly over the whole contour, the first
      where the first variable is largest. This form takes any number of variables.
    - ``design_conditions(contour, 5, along="tz")``: at 5 evenly spaced values of tz, the point
      where the other variable is largest.
    - ``design_conditions(contour, tz=[8, 10])``: every crossing of these values, in their order
      and ascending for each. ``at={"tz": [8, 10]}`` is the same, for any name.

    In the last two forms ``side`` picks the "upper" or the "lower" crossing, or "all" of them.
    """
    if not isinstance(contour, Contour):
        raise TypeError(f"contour must be a Contour, got {type(contour).__name__}")
    if side not in (None, "upper", "lower", "all"):
        raise ValueError(f"side must be 'upper', 'lower' or 'all', got {side!r}")
    if at is not None and not isinstance(at, Mapping):
        raise TypeError(f"at must map a variable's name to its values, got {at!r}")
    given = [*(at or {}).items(), *values.items()]
    for name, _ in given:
        _checks.column(name, contour.names, "the variable whose values are given")
    if len(given) + (count is not None) != 1 or (given and along is not None):
        raise ValueError(
            "design_conditions needs either a count or the values of one variable, got "
            f"count={count!r}, along={along!r} and values of {[name for name, _ in given]}"
        )
    if count is not None:
        count = _checks.count("count", count, 1, MAX_CONDITIONS)
        if along is None:
            if side not in (None, "all"):
                raise ValueError(f"side={side!r} needs along, the variable to step through")
            return DesignConditions(contour.names, _everywhere(contour, count))
    if contour.n_dim != 2:
        raise ValueError(
            f"design conditions at a variable's values need a contour of 2 variables, got "
            f"{contour.names}" + ("; take a slice first" if contour.n_dim > 2 else "")
        )
    if count is not None and along is not None:
        axis = _checks.column(along, contour.names, "along")
        wanted, side = even_values(contour.parts, axis, count), side or "upper"
    else:
        axis, wanted = contour.names.index(given[0][0]), _numbers(*given[0])
    return DesignConditions(contour.names, _crossings(contour, axis, wanted, side or "all"))


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=np.float64))
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a number or several, got {values!r}") from None
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be a finite number or a list of them, got {values!r}")
    _checks.count(f"the number of values of {name}", len(numbers), 1, MAX_CONDITIONS)
    return numbers


def _everywhere(contour: Contour, count: int) -> Array:
    largest = contour._extremes[contour.n_dim]
    if contour.n_dim == 2:
        rings = sorted(contour.parts, key=lambda ring: -ring[:, 0].max())
        points = np.array(contour._snap(around(rings, count)))
        points[0] = largest
        return points
    _checks.count("count, which picks from the contour's points,", count, 1, len(contour.points))
    points = np.vstack([largest, contour.points])
    return points[spread(points / np.maximum(np.ptp(points, axis=0), 1e-300), count, 0)]


def _crossings(contour: Contour, axis: int, values: Array, side: Side) -> Array:
    name, (low, high) = contour.names[axis], contour.bounds[axis]
    line, points = across(contour._excess, contour.parts, contour._extremes, axis, values)
    missed = np.delete(values, line)
    if len(missed):
        raise ValueError(
            f"{name} = {missed[0]:.10g} does not meet the contour, on which {name} runs from "
            f"{low:.6g} to {high:.6g}"
            + (", but with a gap there" if low < missed[0] < high else "")
        )
    if side == "all":
        return points
    each = np.arange(len(values))
    return points[np.searchsorted(line, each + (side == "upper")) - (side == "upper")]
