"""From the options to a record, a model and the duration of a sea state."""

import glob
import os
import warnings
from argparse import Namespace
from dataclasses import dataclass
from typing import Literal

import pyecx as ec
from pyecx.cli._arguments import UsageError
from pyecx.records._variables import ANY_PERIOD, PERIODS
from pyecx.storage import read_model_file

_PRESET_HOURS = 3.0
#: The record's name for the column of --weights.
WEIGHTS = "count"


@dataclass(frozen=True)
class Source:
    """What --model stands for. A structure has no model until it is fitted."""

    kind: Literal["structure", "preset", "file"]
    name: str
    variables: tuple[str, ...]
    model: "ec.Model | None" = None
    state_hours: float | None = None


def source(options: Namespace) -> Source:
    """The structure, preset or saved model. A known name goes before a file of that name."""
    name = options.model
    if name is None:
        name = "dnv-hs-tz" if options.files else "vanem2012"
    if (preset := name.lower().replace("-", "_")) in ec.presets.__all__:
        model = getattr(ec.presets, preset)()
        if "theta" in model.names:
            model = ec.cartesian(model)
        return Source("preset", preset, model.names, model)

    from pyecx.fitting import STRUCTURES

    if (structure := name.lower().replace("_", "-")) in STRUCTURES:
        if not options.files:
            raise UsageError(
                f"--model {structure} is a structure, and needs a FILE to be fitted to"
            )
        return Source("structure", structure, ec.Structure.named(structure).names)
    if not os.path.exists(path := os.path.expanduser(name)):
        raise UsageError(
            f"--model must be a structure ({', '.join(STRUCTURES)}), a preset "
            f"({', '.join(ec.presets.__all__)}) or a saved model, but there is no file {name!r}"
        )
    model, hours = read_model_file(path)
    return Source("file", name, model.names, model, hours)


def _expanded(patterns: list[str]) -> list[str]:
    """Windows leaves wildcards to the program."""
    found = ([] if os.path.exists(name) else sorted(glob.glob(name)) for name in patterns)
    return [path for name, paths in zip(patterns, found, strict=True) for path in paths or [name]]


def _read(options: Namespace, names: list[str]) -> "ec.Record":
    columns = dict.fromkeys(names) | dict(options.columns or ())
    if options.weights:
        columns[WEIGHTS] = options.weights
    return ec.read_record(
        _expanded(options.files),
        columns,
        state_hours=options.state_hours,
        time=False if options.no_times else options.time,
        date_order=options.date_order,
        decimal=options.decimal,
        missing=options.missing or (),
        encoding=options.encoding,
        sheet=options.sheet,
        point=options.point,
        progress=options.progress,
    )


def record(options: Namespace, source: Source) -> "ec.Record":
    """The model's variables from the files. A structure's tz stands for any period."""
    given = [name for name, _ in options.columns or ()]
    names = list(source.variables)
    any_period = source.kind == "structure" and "tz" in names
    if any_period and (chosen := [name for name in given if name in PERIODS]):
        names[names.index("tz")], any_period = chosen[0], False
    if unused := [name for name in given if name not in names]:
        raise UsageError(
            f"--columns names {unused[0]!r}, but the variables of {source.name} are "
            f"{', '.join(names)}; write NAME=COLUMN with one of those, or choose another --model"
        )
    if not any_period:
        return _read(options, names)
    if options.model is not None:
        # The structure's name asks for tz. Any fault but its absence comes up again below.
        try:
            return _read(options, names)
        except ValueError:
            pass
    return _read(options, [ANY_PERIOD if name == "tz" else name for name in names])


def state_hours(options: Namespace, source: Source, record: "ec.Record | None") -> float:
    """The duration that turns return periods into probabilities."""
    observed = None if record is None else record.state_hours
    hours = options.state_hours or source.state_hours or observed
    if hours is None and source.kind == "preset" and record is None:
        return _PRESET_HOURS
    if hours is None:
        lack = f"{source.name} does not state it"
        if record is not None:
            lack = (
                f"{options.files[0]} has {'no times' if record.time is None else 'one time only'}"
            )
        raise ValueError(f"the duration of a sea state is unknown: {lack}; give --state-hours H")
    if observed is not None and observed != hours:
        warnings.warn(
            f"The saved model is of {hours:g}-hour sea states, and so are its return periods, but "
            f"the record's are {observed:g} h apart; --state-hours sets another duration.",
            ec.DataWarning,
            stacklevel=1,
        )
    return hours
