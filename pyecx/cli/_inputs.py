"""From the options to a record, a model and the duration of a sea state."""

import os
import warnings
from argparse import Namespace
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import pyecx as ec
from pyecx import _checks
from pyecx.cli._arguments import UsageError
from pyecx.cli._values import expanded
from pyecx.contours.methods import METHODS
from pyecx.records import ANY_PERIOD, PERIODS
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
    #: The periods that may stand in for its own, in order of choice.
    periods: tuple[str, ...] = ()


def needs_model(options: Namespace) -> bool:
    """False for storm contours alone."""
    modelled = any(METHODS[name].from_model for name in options.method)
    return bool(modelled or options.model or options.command == "report")


def _structure(name: str, options: Namespace) -> Source:
    from pyecx.fitting.named import kind_of

    kind = kind_of(name)
    if options.variables:
        try:
            chosen = _checks.variable_names(options.variables, "variables")
            chosen = kind.arranged(name, chosen) if needs_model(options) else chosen
        except ValueError as error:
            raise UsageError(f"--{error}") from None
        return Source("structure", name, chosen)
    own = tuple(variable for variable in kind.variables if variable in PERIODS)
    periods: tuple[str, ...] = ()
    if own and kind.any_period:
        # A structure with no period of its own takes the first that there is. One that is asked
        # for by name prefers its own. The default leaves a choice of two to the user.
        periods = tuple(PERIODS) if kind.sizes else own if options.model else ()
        periods += (ANY_PERIOD,)
    return Source("structure", name, kind.variables, periods=periods)


def source(options: Namespace) -> Source:
    """The structure, preset or saved model. A known name goes before a file of that name."""
    found = _named(options)
    if options.variables and found.kind != "structure":
        raise UsageError(f"--variables is for a structure, but {found.name} is a fixed model")
    if options.bootstrap:
        from pyecx.trust.resampling import MAX_REFITS

        _checks.count("--bootstrap", options.bootstrap, 2, MAX_REFITS)
        if found.kind != "structure":
            raise UsageError(f"--bootstrap refits a structure, but {found.name} is a fixed model")
    if options.design_conditions:
        from pyecx._design_conditions import MAX_CONDITIONS

        _checks.count("--design-conditions", options.design_conditions, 1, MAX_CONDITIONS)
    if (options.design_along or options.design_at) and len(found.variables) != 2:
        raise UsageError(
            f"--design-along and --design-at need a model of 2 variables, but {found.name} has "
            f"{len(found.variables)}; use --design-conditions N alone"
        )
    return found


def _named(options: Namespace) -> Source:
    name, report = options.model, options.command == "report"
    if name is None:
        # Storm contours alone need no model, and take any variables, as the flexible one does.
        free = report or not needs_model(options)
        name = "flexible" if free else "dnv-hs-tz" if options.files else "vanem2012"
    if (preset := name.lower().replace("-", "_")) in ec.presets.MODELS:
        model = getattr(ec.presets, preset)()
        if "theta" in model.names:
            model = ec.cartesian(model)
        return Source("preset", preset, model.names, model)

    from pyecx.fitting import STRUCTURES

    if (structure := name.lower().replace("_", "-")) in STRUCTURES:
        if not options.files and not report:
            raise UsageError(
                f"--model {structure} is a structure, and needs a FILE to be fitted to"
            )
        return _structure(structure, options)
    if not os.path.exists(path := os.path.expanduser(name)):
        raise UsageError(
            f"--model must be a structure ({', '.join(STRUCTURES)}), a preset "
            f"({', '.join(ec.presets.MODELS)}) or a saved model, but there is no file {name!r}"
        )
    model, hours = read_model_file(path)
    return Source("file", name, model.names, model, hours)


def read(options: Namespace, names: list[str], omit: Collection[str] = ()) -> "ec.Record":
    """These variables from the files, by the reading options but the units of `omit`."""
    columns = {name: dict(options.columns or ()).get(name) for name in names}
    if options.weights:
        columns[WEIGHTS] = options.weights
    flags: dict[str, list[str]] = {}
    for column, good in options.flags or ():
        flags.setdefault(column, []).extend(good)
    return ec.read_record(
        expanded(options.files),
        columns,
        state_hours=options.state_hours,
        time=False if options.no_times else options.time,
        date_order=options.date_order,
        decimal=options.decimal,
        missing=options.missing or (),
        encoding=options.encoding,
        sheet=options.sheet,
        point=options.point,
        flags=False if options.no_flags else flags or None,
        station=options.station,
        units={name: unit for name, unit in options.units or () if name not in omit} or None,
        progress=options.progress,
    )


def record(options: Namespace, source: Source, also: tuple[str, ...] = ()) -> "ec.Record":
    """The model's variables from the files. --columns may name those of `also` too."""
    given = [name for name, _ in options.columns or ()]
    periods = source.periods
    if periods and (chosen := [name for name in given if name in PERIODS]):
        periods = (chosen[0],)
    choices = [[p if n in PERIODS else n for n in source.variables] for p in periods]
    *preferred, last = choices or [list(source.variables)]
    names = last if len(periods) == 1 and ANY_PERIOD not in periods else source.variables
    if unused := [name for name in given if name not in (*names, *also)]:
        raise UsageError(
            f"--columns names {unused[0]!r}, but the variables of {source.name} are "
            f"{', '.join(names)}; write NAME=COLUMN with one of those, or choose another --model "
            "or other --variables"
        )
    omit = set(also) - set(names)
    for choice in preferred:
        # Any fault but the period's absence comes up again below.
        with suppress(ValueError):
            return read(options, choice, omit)
    return read(options, last, omit)


def alphas(options: Namespace, hours: float) -> list[float]:
    """The exceedance probability of each return period."""
    shortest, longest = ec.return_period([0.5, _checks.MIN_ALPHA], hours)
    for years in options.return_period:
        if not shortest < years < longest:
            raise UsageError(
                f"--return-period must be between {shortest:.3g} years (two sea states of "
                f"{hours:g} h) and the limit of {longest:.3g}, got {years:g}"
            )
    return [ec.exceedance_probability(years, hours) for years in options.return_period]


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


def sampling(options: Namespace, method: str) -> dict[str, Any]:
    """The further arguments of a contour method."""
    if method != "ds":
        return {}
    return {
        "n_samples": options.samples,
        "estimator": options.estimator,
        "progress": options.progress,
    }
