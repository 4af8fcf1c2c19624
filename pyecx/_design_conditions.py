"""The states on a contour at which a structure is checked."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ecore.geometry import spread
from ecore.sections import across, around, even_values
from ecore.types import Array
from pyecx import _checks, _columns, _html, _names
from pyecx._csv import write_csv
from pyecx._frozen import Frozen
from pyecx.contours.base import Contour

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CONDITIONS = 10_000
_SHOWN = 40  # rows, when printed

Side = Literal["upper", "lower", "all"]


class DesignConditions(Frozen):
    """Points on a contour, as `design_conditions` gives them.

    ``conditions[name]`` is one column, and ``np.asarray(conditions)`` all of them.

    Attributes
    ----------
    names : tuple of str
        The variables.
    points : (n, d) ndarray
        A column for each of `names`, in its own unit.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> ec.design_conditions(contour, 4)["hs"].shape
    (4,)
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
        rows = [
            self.names,
            *([f"{value:.6g}" for value in point] for point in self.points[:_SHOWN]),
        ]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        return "\n".join(lines + [f"... {len(self):,} rows in all"] * (len(self) > _SHOWN))

    def _repr_html_(self) -> str:
        more = [f"... {len(self):,} rows in all"] * (len(self) > _SHOWN)
        header = list(map(_names.label, self.names))
        return _html.table("Design conditions", header, self.points[:_SHOWN].tolist(), more)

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
    """States on the contour itself, not on the polygon through its vertices.

    Give either `count` or the values of one variable. Beyond two variables only `count` applies,
    and picks well-spread rows of ``contour.points``: for the rest, take a slice first.

    Parameters
    ----------
    contour : Contour
    count : int, optional
        So many points, at most 10,000, at even steps round the whole contour from where the first
        variable is largest. Steps are measured with each variable scaled to its range. Every piece
        and hole gets a point before any gets two.
    along : str, optional
        Puts the `count` points at the middles of equal steps of this variable instead. Gaps between
        pieces are skipped.
    side : {"upper", "lower", "all"}, optional
        Which crossings of each value to take. By default "upper" with `along`, and else "all", in
        the order of the values and ascending for each.
    at : mapping, optional
        As ``**values``, for a name that cannot be a keyword.
    **values : array_like
        Values of one variable, in its unit, such as ``tz=[8, 10]``.

    Returns
    -------
    DesignConditions

    Raises
    ------
    ValueError
        If a value misses the contour. The message gives the variable's range.

    Examples
    --------
    >>> import pyecx as ec
    >>> contour = ec.iform_contour(ec.presets.vanem2012(), 1e-5)
    >>> ec.design_conditions(contour, tz=[8, 10], side="upper")["hs"].round(1).tolist()
    [8.3, 11.3]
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
        numbers = np.atleast_1d(np.asarray(_columns.numbers(values, name), dtype=np.float64))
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
