"""The one way from a user's table to columns of numbers.

Records, pandas frames, xarray and NetCDF datasets, structured arrays and mappings all give a column
for ``table[name]``. Other frames, such as Polars's and Arrow's, do so through narwhals.
"""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.types import Array
from pyecx._components import components, pair_of
from pyecx._warn import warn_caller
from pyecx.errors import DataWarning

Times = NDArray[np.datetime64]


def numbers(values: Any, what: str, *, gaps: bool = True) -> NDArray[Any]:
    """Real numbers in the type that they are stored in, uncopied, with NaN for a null.

    A masked value becomes NaN too, or without `gaps` is refused.
    """
    if type(values) is np.ndarray and values.dtype.kind in "biuf":
        return values
    try:
        if isinstance(values, list | tuple) and any(map(_has_mask, values)):
            values = np.ma.array(values)
        if hasattr(values, "get_var_chunk_cache"):  # a NetCDF variable shows its mask when read
            values = values[...]
        array = np.asarray(values)
        if array.dtype.kind in "OSU" and values is not None:
            if hasattr(values, "isna"):  # pandas's NA is no float
                array = np.where(values.isna(), np.nan, array)
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{what} must hold real numbers, but does not convert to an array of numbers: {error}"
        ) from None
    if array.dtype.kind not in "biuf":
        found = array.dtype if array.ndim else repr(values)
        raise TypeError(f"{what} must hold real numbers, got {found}")
    if not _has_mask(values):
        return array
    if not gaps:
        row = np.nonzero(np.atleast_1d(values.mask))[0][0]
        raise ValueError(f"{what} must have no masked values, got one in row {row}")
    return np.where(values.mask, np.nan, array)


def _has_mask(values: Any) -> bool:
    return isinstance(values, np.ndarray) and bool(np.any(getattr(values, "mask", False)))


def as_written(values: NDArray[Any]) -> Array:
    """As float64, with short floats back at the decimals that they were rounded from.

    0.3 in float32 lies above 0.3 and 0.7 below 0.7, which would move rows across a bin's edge.
    No value moves by more than its own type can resolve.
    """
    wide = np.asarray(values, dtype=np.float64)
    if values.dtype.kind != "f" or values.dtype.itemsize >= 8:
        return wide
    certain = np.finfo(values.dtype).precision
    with np.errstate(all="ignore"):
        leading = np.floor(np.log10(np.abs(wide))) + 1
        for digits in (certain + 1, certain):
            unit = 10.0 ** (digits - leading)
            decimal = np.rint(wide * unit) / unit
            wide = np.where(decimal.astype(values.dtype) == values, decimal, wide)
    return wide


class Table:
    """Whatever holds a user's rows. `argument` is what messages call it; `gaps` is as above."""

    #: The names of the columns, or None where they go by position.
    names: tuple[str, ...] | None

    def __init__(self, data: Any, argument: str = "data", *, gaps: bool = True) -> None:
        if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
            raise TypeError(
                f"{argument} must be a record, a table or an array of real numbers, got {data!r}; "
                f"pass read_record({data!r}), not the path"
            )
        self.argument, self.gaps = argument, gaps
        self.data, labels = _labelled(data)
        named = tuple(label for label in labels or () if isinstance(label, str))
        self.names = named if named or isinstance(data, dict) else None

    @property
    def variables(self) -> tuple[str, ...] | None:
        """`names`, without the columns of dates."""
        return self.names and tuple(name for name in self.names if not _dated(self.data[name]))

    def find(self, name: str) -> str:
        """The column that a variable's name means: its own, or one that differs only in case."""
        available = self.names or ()
        if name in available:
            return name
        alike = [other for other in available if other.strip().lower() == name.lower()]
        if len(alike) != 1:
            raise ValueError(f"{self.argument} must have a column {name!r}, got {list(available)}")
        return alike[0]

    def _column(self, name: str) -> Any:
        """A component that the table lacks, such as hs_x, comes from a magnitude and direction."""
        if (pair := pair_of(name, self.names or ())) is None:
            return self.data[self.find(name)]
        magnitude, angle = (np.asarray(x, dtype=np.float64) for x in self.columns(pair))
        with np.errstate(invalid="ignore"):
            return components(magnitude, angle, pair[1])[name.endswith("_y")]

    def columns(self, names: Sequence[str]) -> list[NDArray[Any]]:
        """Flat columns of one length, as `numbers` gives them."""
        if self.names is None:
            return list(self.array(names).T)
        found = [self._column(name) for name in names]
        labels = _row_labels(found[0])
        columns = []
        for name, values in zip(names, found, strict=True):
            what = ("{}[{!r}]" if self.argument.isidentifier() else "{}'s column {!r}").format(
                self.argument, name
            )
            columns.append(_flat(_aligned(values, labels, what), what, self.gaps))
        lengths = dict(zip(names, map(len, columns), strict=True))
        if len(set(lengths.values())) > 1:
            raise ValueError(
                f"{self.argument} must have columns of one length, but they are not equally long: "
                f"{lengths}"
            )
        return columns

    def array(self, names: Sequence[str]) -> NDArray[Any]:
        """The same as an (n, d) array. Without names, one point or one variable may be flat."""
        if self.names is not None:
            return np.column_stack(self.columns(names))
        data, d = self.data, len(names)
        if hasattr(data, "keys") and all(name in data for name in names):
            data = [data[name] for name in names]  # a Series that is one row of a frame
        array = numbers(data, self.argument, gaps=self.gaps)
        if array.ndim < 2 and (d == 1 or array.size == d):
            array = array.reshape(-1, d)
        if array.ndim != 2 or array.shape[1] != d:
            raise ValueError(
                f"{self.argument} must have shape (n, {d}), with the columns "
                f"{', '.join(names)}, got {array.shape}"
            )
        return array

    @cached_property
    def times(self) -> Times | None:
        """Each row's time in UTC: a record's, a column called time, the index, or other dates."""
        names = self.names or ()
        stated = [self.data[name] for name in names if name.strip().lower() == "time"]
        stated += [getattr(self.data, "time", None), getattr(self.data, "index", None)]
        for place, values in enumerate(stated):
            if (time := _times(values, parse=place < len(stated) - 1)) is not None:
                return time
        others = [self.data[name] for name in names]
        for values in [*getattr(self.data, "indexes", {}).values(), *others]:
            # A column of dates alone repeats through the day, and says nothing of the step.
            if (time := _times(values)) is not None and len(np.unique(time)) == len(time):
                return time
        return None

    @property
    def counts(self) -> Any:
        """How often each row was seen, where the table itself says so, as a scatter table does."""
        return None if "weights" in (self.names or ()) else getattr(self.data, "weights", None)

    def weights(self, weights: Any) -> NDArray[Any] | None:
        """A column given by name or by value, in the table's order; by default its `counts`."""
        if weights is None:
            weights = self.counts
        elif isinstance(weights, str):
            own = weights == "weights" and self.counts is not None
            weights = self.counts if own else self.data[self.find(weights)]
        elif _row_labels(weights) is not None:
            labels = _row_labels(self.data[self.names[0]] if self.names else self.data)
            if labels is None and self.times is not None and _dated(_row_labels(weights)):
                labels = type(_row_labels(weights))(self.times)
            weights = _aligned(weights, labels, "weights")
        return None if weights is None else _flat(weights, "weights")


def _labelled(data: Any) -> tuple[Any, Sequence[Any] | None]:
    """Something that gives a column for a label, and its labels; None for a plain array."""
    if isinstance(data, np.ndarray | list | tuple | float | int):
        return data, getattr(getattr(data, "dtype", None), "names", None)
    if hasattr(data, "keys"):  # a Series has rows for keys
        return data, None if getattr(data, "ndim", 2) == 1 else list(data.keys())
    if hasattr(type(data), "columns") or hasattr(data, "columns"):  # a lazy frame's are costly
        import narwhals

        frame = narwhals.from_native(data, pass_through=True)
        frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
        return frame, list(frame.columns)
    labels = getattr(data, "names", None) or getattr(data, "variables", None)
    return data, labels and list(labels)


def _flat(values: Any, what: str, gaps: bool = True) -> NDArray[Any]:
    """One column. Axes of length 1, such as a hindcast point's latitude, do not count."""
    array = numbers(values, what, gaps=gaps)
    if array.ndim != 1 and array.size != max(array.shape, default=1):
        raise ValueError(f"{what} must be a single column, got shape {array.shape}")
    return array.reshape(-1)


def _row_labels(values: Any) -> Any:
    """The pandas index of a Series, a frame or a DataArray along one axis; else None."""
    if hasattr(values, "indexes"):
        along = [index for index in values.indexes.values() if len(index) == values.size]
        return along[0] if along else None
    index = getattr(values, "index", None)
    return index if hasattr(index, "get_indexer") else None


def _aligned(values: Any, labels: Any, what: str) -> Any:
    """`values` in the order of the row `labels`, if both have an index."""
    own = _row_labels(values)
    if labels is None or own is None or own.equals(labels):
        return values
    if own.is_unique and (rows := own.get_indexer(labels)).min(initial=0) >= 0:
        return _flat(values, what)[rows]
    numbered = any(np.array_equal(index, np.arange(len(index))) for index in (own, labels))
    if len(own) == len(labels) and not numbered:
        warn_caller(
            f"The index of {what} differs from that of the rows, so they are paired by position. "
            "If that is right, pass plain arrays.",
            DataWarning,
        )
    return values


def _dated(values: Any) -> bool:
    kind = getattr(values, "dtype", None)
    return getattr(kind, "kind", "") == "M" or type(kind).__name__ in ("Datetime", "Date")


def _times(values: Any, parse: bool = False) -> Times | None:
    """Dates with none missing. With `parse`, ISO 8601 text and datetime objects count too."""
    if values is None or callable(values) or not (parse or _dated(values)):
        return None
    zoned = getattr(getattr(values, "dtype", None), "tz", None)  # pandas converts these to UTC
    array = np.asarray(values, dtype="datetime64[ns]" if zoned else None)
    if array.ndim != 1 or not len(array) or array.dtype.kind not in "MOU":
        return None
    if array.dtype.kind != "M" and not (hasattr(array[0], "year") or "-" in str(array[0])[4:5]):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy warns as it applies an offset
            time = array.astype("datetime64[s]")
    except (TypeError, ValueError):
        return None
    return None if np.isnat(time).any() else time
