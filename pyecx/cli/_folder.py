"""The output folder, which gets all of a run's files or none."""

import os
import re
import shutil
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

_CONTOUR = r"(iform|isorm|ds|hd|direct-iform)_[\d.]+y(_design|_band)?"
_TABLE = r"design_conditions_[\d.]+y|response_\d+_\w+|dropped|coverage|scatter|wave_rose|structures"
#: The files that a command writes in some runs and not in others.
_OPTIONAL = {
    "contour": rf"{_CONTOUR}\.csv|diagnostics\.png|model\.json",
    "report": rf"({_CONTOUR}|{_TABLE}|contours|design_values|inputs)\.csv|model\.json",
}


def _private_folder(parent: Path) -> Path:
    """A new folder, by one attempt and with its parent's permissions.

    On Windows `tempfile.mkdtemp` takes a refusal for a clash of names and tries on and on, and
    its owner-only access list stays with each file that is moved out of the folder.
    """
    folder = parent / f".pyecx-{os.urandom(12).hex()}"
    folder.mkdir()
    return folder


def _missing(folder: Path) -> list[Path]:
    """The folder and its parents as far as they do not exist, innermost first."""
    folder = Path(os.path.abspath(folder))
    return [path for path in (folder, *folder.parents) if not os.path.lexists(path)]


def check(folder: Path) -> None:
    """Refuse, before any work, a folder that could not be written."""
    missing = _missing(folder)
    existing = missing[-1].parent if missing else folder
    if not existing.is_dir():
        raise ValueError(f"--out must be a folder, but {existing} is not one")
    # On Windows `os.access` does not look at access lists.
    try:
        _private_folder(existing).rmdir()
    except OSError as error:
        raise ValueError(
            f"--out must be a folder that can be written, but {existing} cannot ({error.strerror})"
        ) from None


def left_over(folder: Path, names: Collection[str], command: str) -> list[str]:
    """The results of earlier runs that the files `names` will not replace."""
    present = os.listdir(folder) if folder.is_dir() else []
    return sorted(n for n in present if re.fullmatch(_OPTIONAL[command], n) and n not in names)


def publish(folder: Path, files: Mapping[str, bytes], *, inputs: Sequence[str] = ()) -> None:
    """Write the files. On any failure the folder is left as it was, or is not made."""
    for target in (folder / name for name in files):
        if target.is_dir():
            raise ValueError(f"{target} is a folder, so the file of that name cannot be written")
        if target.exists() and any(os.path.exists(f) and target.samefile(f) for f in inputs):
            raise ValueError(f"{target} is an input and would be overwritten; choose another --out")
    made = _missing(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _replace_all(folder, files)
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir()
        raise


def _replace_all(folder: Path, files: Mapping[str, bytes]) -> None:
    stage = _private_folder(folder)
    begun: list[str] = []
    name = ""
    try:
        for name, content in files.items():
            (stage / name).write_bytes(content)
        for name in files:
            begun.append(name)
            with suppress(FileNotFoundError):
                (folder / name).replace(stage / f"{name}.old")
            (stage / name).replace(folder / name)
    except BaseException as error:
        # If this fails too, the stage stays, with the earlier files in it.
        for undone in begun:
            if os.path.lexists(stage / f"{undone}.old"):
                (stage / f"{undone}.old").replace(folder / undone)
            elif not (stage / undone).exists():
                (folder / undone).unlink()
        shutil.rmtree(stage, ignore_errors=True)
        if isinstance(error, OSError):
            error.filename = str(folder / name)
        raise
    shutil.rmtree(stage, ignore_errors=True)
