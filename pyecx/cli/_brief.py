"""From the options of `pyecx report` to what it reports on. Faults in the inputs end the run."""

import hashlib
import os
import shlex
import subprocess
import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyecx as ec
from pyecx import _checks, report
from pyecx.cli import _inputs, _lines
from pyecx.cli._arguments import UsageError
from pyecx.cli._values import expanded
from pyecx.records import PERIODS
from pyecx.report.tables import Conditions

_DIRECTION = "wave_direction"


def _input(role: str, path: str) -> "report.Input":
    """A pipe has no checksum, since reading it would use it up."""
    real = os.path.expanduser(path)
    if not os.path.isfile(real):
        return report.Input(role, path, None, None)
    with open(real, "rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
        return report.Input(role, path, file.tell(), checksum)


def _raos(options: Namespace) -> Iterator[tuple[str, "ec.RAO"]]:
    paths = list(dict.fromkeys(expanded(options.rao or [])))
    if not paths and not options.files:
        yield "Example oscillator", report.example_rao()
    bare = [Path(path).name for path in paths]
    for path, name in zip(paths, bare if len(set(bare)) == len(bare) else paths, strict=True):
        read = partial(ec.read_rao, path, frequency_unit=options.rao_unit)
        try:
            yield name, read()
        except ValueError:
            # Any fault but the need to choose comes up again.
            if not options.rao_component:
                raise
            for component in dict.fromkeys(options.rao_component):
                yield f"{name}, {component}", read(component=component)


def _headings(rao: "ec.RAO", asked: list[Any]) -> list[Any]:
    """The `heading` of each response to one RAO."""
    if rao.heading is None:
        return [None]
    if not asked:
        return ["all"] if rao._hull.all_round else rao.heading.tolist()
    pairs = [heading for heading in asked if isinstance(heading, tuple)]
    if not pairs:
        return list(dict.fromkeys(asked))
    if len(dict(pairs)) < len(asked):
        raise UsageError("--heading must give each heading one probability, or none any")
    return [dict(pairs)]


def _loads(
    options: Namespace, raos: list[tuple[str, "ec.RAO"]], hours: float
) -> list["report.Load"]:
    loads = []
    for name, rao in raos:
        directional = rao.heading is not None
        if not directional and (options.heading or options.spreading):
            warnings.warn(
                f"{name} has no headings, so --heading and --spreading do not apply to it.",
                ec.DataWarning,
                stacklevel=1,
            )
        sea: dict[str, Any] = {
            "state_hours": hours,
            "spreading": options.spreading if directional else None,
            "spectrum": options.spectrum or "jonswap",
            "gamma": options.gamma or 3.3,
        }
        headings = _headings(rao, options.heading or [])
        try:
            responses = [ec.linear_response(rao, heading=heading, **sea) for heading in headings]
        except ValueError as error:
            raise UsageError(f"{name}: {error}") from None
        loads.append(report.Load(name, responses, headings))
    return loads


def _directions(options: Namespace, record: "ec.Record", named: bool) -> "ec.Record | str":
    """Wave heights and directions, or why there are none.

    They are read apart, so that a row without a direction still counts in everything else.
    """
    if {"hs", _DIRECTION} <= set(record.names):
        return record
    if not all(os.path.isfile(os.path.expanduser(path)) for path in expanded(options.files)):
        return "a pipe can be read only once"
    try:
        with warnings.catch_warnings(action="ignore"):
            return _inputs.read(options, ["hs", _DIRECTION], set(record.names) - {"hs"})
    except ValueError as error:
        if named:
            raise
        return _lines.cause(error)


def _example(source: _inputs.Source) -> tuple["ec.Record", tuple[str, ...]]:
    record = ec.presets.example_record()
    names = tuple("tz" if source.periods and n in PERIODS else n for n in source.variables)
    if missing := [name for name in names if name not in record.names]:
        raise UsageError(
            f"the example record has {', '.join(record.names)}, but no {missing[0]}; give a FILE"
        )
    return record, names


def brief(options: Namespace) -> "report.Brief":
    """Read every input."""
    source = _inputs.source(options)
    raos = list(_raos(options))
    weights = _inputs.WEIGHTS if options.weights else None
    files = list(dict.fromkeys(expanded(options.files)))
    if files:
        record = _inputs.record(options, source, also=(_DIRECTION,))
        names = tuple(name for name in record.names if name != weights)
    else:
        record, names = _example(source)
    hours = _inputs.state_hours(options, source, record)
    conditions = Conditions(options.design_conditions, options.design_along, options.design_at)
    if conditions.variable:
        _checks.column(conditions.variable, names, "the variable of --design-along or --design-at")
    inputs = [_input("Record", path) for path in files]
    inputs += [_input("RAO", path) for path in dict.fromkeys(expanded(options.rao or []))]
    if source.kind == "file":
        inputs.append(_input("Model", source.name))
    words = ["pyecx", *options.words]
    return report.Brief(
        title=options.title,
        record=record,
        files=files,
        station=options.station and " and ".join(options.station),
        names=names if source.model is None else source.model.names,
        weights=weights,
        directions=_directions(options, record, _DIRECTION in dict(options.columns or ())),
        state_hours=hours,
        model_kind=source.kind,
        model_name=source.name,
        model=source.model,
        periods=options.return_period,
        alphas=_inputs.alphas(options, hours),
        methods={name: _inputs.sampling(options, name) for name in options.method},
        conditions=conditions,
        n_refits=options.bootstrap,
        loads=_loads(options, raos, hours),
        seed=options.seed,
        command=subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words),
        inputs=inputs,
        reword=_lines.one_line,
    )
