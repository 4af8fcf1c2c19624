"""Section 6: how to reproduce the report."""

import platform
from collections.abc import Iterator
from importlib import metadata

import pyecx as ec
from pyecx.report._blocks import NONE, Block, Cell, Code, Facts, Table, Text
from pyecx.report.brief import Brief

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "jinja2")


def versions() -> dict[str, str]:
    found = {"pyecx": ec.__version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # as in a frozen application
            found[name] = "unknown"
    return found


def section(brief: Brief) -> Iterator[Block]:
    yield Text(
        "This command gives the same numbers from the same files and versions. Each table is also "
        "a CSV file beside this page, with every digit, and so is each contour."
    )
    yield Code(brief.command)
    listed = ", ".join(f"{name} {version}" for name, version in versions().items())
    system = f"{platform.system()} on {platform.machine()}"
    yield Facts([("Versions", listed), ("System", system), ("Seed", str(brief.seed))])
    if brief.inputs:
        rows = [
            [
                role,
                Cell(path, path, style="long"),
                size,
                Cell(digest or "", digest or NONE, style="long code"),
            ]
            for role, path, size, digest in brief.inputs
        ]
        yield Table("inputs", "The input files.", ["Role", "File", "Bytes", "SHA-256"], rows)
    if not brief.files:
        yield Text("The record is pyecx.presets.example_record(), so it has no file or checksum.")
