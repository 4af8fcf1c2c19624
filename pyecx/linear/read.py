"""Read an RAO from a file, whichever kind it is."""

import os
import warnings
from pathlib import Path
from typing import Any

from pyecx.errors import DataWarning
from pyecx.linear import _capytaine, _text
from pyecx.linear.rao import RAO

#: Thousands of frequencies at hundreds of headings take less.
MAX_BYTES = 2**28
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def read_rao(
    path: str | os.PathLike[str],
    *,
    frequency_unit: str | None = None,
    component: str | None = None,
    unit: str | None = None,
) -> RAO:
    """Read an RAO from a HydroStar file, a plain table or Capytaine's NetCDF results.

    A plain table has frequencies or periods in its first column. The others are an amplitude and
    perhaps a phase, named responses, or amplitudes under their headings in degrees.

    Parameters
    ----------
    path : str or path-like
        The file. Its content tells its kind.
    frequency_unit : {"rad/s", "Hz", "s"}, optional
        What a table's first column holds, if its header does not say; ``"s"`` is for periods.
    component : str, optional
        The response to read where there are several: a column's name, or one of Capytaine's
        degrees of freedom such as ``"Heave"``.
    unit : str, optional
        The unit of the amplitude, in place of the file's. Nothing is converted.

    Returns
    -------
    RAO
        With frequencies in rad/s and headings in degrees.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pyecx as ec
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "heave.csv")
    ...     _ = path.write_text("period (s),heave (m/m)\\n5,0.1\\n10,1.6\\n20,1.0\\n")
    ...     ec.read_rao(path)
    <RAO: 3 frequencies from 0.314 to 1.26 rad/s, up to 1.6 m/m>
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, got {type(path).__name__}")
    axis = _text.axis_unit(frequency_unit)
    file = Path(os.path.expanduser(path))
    with file.open("rb") as stream:
        content = stream.read(4)
        if not (netcdf := content.startswith(_NETCDF)):
            content += stream.read(MAX_BYTES)
    try:
        if len(content) > MAX_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_BYTES // 2**20} MiB")
        fields: dict[str, Any] = (
            _capytaine.read(file, component) if netcdf else _text.read(content, axis, component)
        )
        doubts = fields.pop("doubts")
        rao = RAO(**fields | ({} if unit is None else {"unit": unit}))
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{os.fspath(path)}: {doubt}", DataWarning, stacklevel=2)
    return rao
