"""CSV output that is written whole or not at all, and that no spreadsheet runs as a formula."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

Columns = Mapping[str, ArrayLike] | Sequence[tuple[str, ArrayLike]]

# A cell starts a field or, for a spreadsheet that splits on other separators, follows one.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")


def _cell(text: str) -> str:
    text = _FORMULA.sub(r"\1'", text)
    if re.search(r'[,;"\t\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _number(value: float) -> str:
    return repr(value) if value == value else ""


def csv_bytes(columns: Columns) -> bytes:
    """A header and one row for each entry of the equally long ``columns``, as UTF-8.

    Floats take their shortest exact spelling, and NaN is an empty cell. Text that a spreadsheet
    would evaluate gets a leading apostrophe.
    """
    pairs = list(columns.items() if isinstance(columns, Mapping) else columns)
    cells = []
    for name, values in pairs:
        array = np.asarray(values)
        spell = _number if array.dtype.kind in "biuf" else lambda value: _cell(str(value))
        cells.append([_cell(name), *map(spell, array.tolist())])
    text = "".join(",".join(row) + "\n" for row in zip(*cells, strict=True))
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which ASCII can do without.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Write ``data`` to ``path``; on any failure an earlier file there stays as it was."""
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device is written to, never replaced; a directory raises its own error.
        Path(path).write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(data)
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_csv(path: str | os.PathLike[str], columns: Columns) -> None:
    """Write ``columns`` to ``path`` as `csv_bytes` spells them, atomically."""
    write_atomically(path, csv_bytes(columns))
