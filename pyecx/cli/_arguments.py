"""The command's options, and the checks that need neither a file nor a model."""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any, NoReturn

from ecore.pool import MAX_THREADS
from pyecx import __version__
from pyecx.cli import _values
from pyecx.contours.methods import METHODS

#: In the order in which they are printed.
_MODEL_METHODS = tuple(name for name in _values.METHOD_NAMES if METHODS[name].from_model)
MAX_PERIODS = 50

_EXAMPLES = """\
examples:
  pyecx contour
  pyecx contour buoy.txt --return-period 1 20 50 --out results
  pyecx contour 46042h20*.txt.gz --columns tp --bootstrap 200
  pyecx contour hindcast.csv --model wind-hs-tz --method iform hd
  pyecx contour --model results/model.json --return-period 100 --design-conditions 12
  pyecx contour buoy.txt --model flexible --method iform direct-iform
"""
_REPORT_EXAMPLES = """\
examples:
  pyecx report
  pyecx report buoy.txt --return-period 1 10 100 --out results
  pyecx report buoy.txt --rao roll.rao bending.rao --heading 90 135 180
  pyecx report hindcast.csv --rao roll.rao --heading 180=0.6 150=0.3 90=0.1 --spreading 2
"""
# Written out, because the table of them takes a while to import. A test keeps the two alike.
_STRUCTURES = (
    "flexible, dnv-hs-tz, dnv-hs-tp, dnv-hs-te, dnv-hs-wind, omae2020-hs-tz, omae2020-wind-hs, "
    "wind-hs-tz, lonowe-hs-tp, steepness-hs-tz, pca, gaussian-copula, gumbel-copula, clayton-copula"
)
# Those that have no meaning without a file.
_READING = (
    "columns", "time", "no_times", "date_order", "decimal", "missing", "encoding", "sheet", "point",
    "weights", "flags", "no_flags", "station", "units",
)  # fmt: skip


class UsageError(ValueError):
    """The options are wrong, whatever the files hold."""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _add_contours(parser: ArgumentParser, model: str, methods: Sequence[str]) -> None:
    parser.set_defaults(methods=methods)
    add = parser.add_argument_group("contours").add_argument
    add(
        "--model",
        help=f"a structure to fit to FILE: {_STRUCTURES}; a preset: vanem2012 or "
        f"mackay2021_directional; or the path of a saved model (default: {model})",
    )
    add(
        "--variables",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="those of a structure, if not its own: wind_speed hs tp, for example",
    )
    add(
        "--return-period",
        type=_values.positive,
        nargs="+",
        action="extend",
        metavar="YEARS",
        help="default: 1 50",
    )
    add(
        "--method",
        type=_values.method,
        nargs="+",
        action="extend",
        help=f"any of {', '.join(_values.METHOD_NAMES)} (default: {' '.join(methods)})",
    )
    add(
        "--state-hours",
        type=_values.positive,
        metavar="HOURS",
        help="the duration of a sea state (default: the saved model's, else the record's, else "
        "3 for a preset)",
    )
    add(
        "--bootstrap",
        type=_values.whole(2),
        metavar="N",
        help="a 95 %% band round the first method's contours, from N refits (200 is usual)",
    )


def _add_output(parser: ArgumentParser, folder: str) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out", type=_values.folder, default=folder, metavar="DIR", help="default: %(default)s"
    )
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--design-conditions",
        type=_values.whole(1),
        metavar="N",
        help="N design conditions, spread evenly over each contour",
    )
    either(
        "--design-at",
        type=_values.values,
        metavar="NAME=V,V",
        help="or every crossing of these values of one variable",
    )
    group.add_argument(
        "--design-along",
        metavar="NAME",
        help="take the N conditions at even steps of this variable, where the other is largest",
    )


def _add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading (needed only where FILE leaves a doubt)")
    add = group.add_argument
    add(
        "--columns",
        type=_values.column,
        nargs="+",
        action="extend",
        metavar="NAME[=COLUMN]",
        help="a variable's column, as in hs=Height; or just the period to use: tz, tp or te",
    )
    either = group.add_mutually_exclusive_group().add_argument
    either("--time", nargs="+", metavar="COLUMN", help="the columns with the date and time")
    either("--no-times", action="store_true", help="ignore the times; needs --state-hours")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="for dates like 01/02/2014")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add(
        "--missing",
        type=_values.number,
        nargs="+",
        metavar="CODE",
        help="further missing-value codes",
    )
    add("--encoding", help="if neither Unicode nor Windows-1252, such as cp1251")
    add("--sheet", help="the sheet of a workbook")
    add(
        "--point",
        type=_values.number,
        nargs=2,
        metavar=("LAT", "LON"),
        help="the nearest grid point",
    )
    add(
        "--units",
        type=_values.unit,
        nargs="+",
        action="extend",
        metavar="NAME=UNIT",
        help="a unit that FILE does not state, or misspells: hs=cm, for example",
    )
    add(
        "--station",
        action="append",
        help="the one to read, where FILE has several; repeat it for names of one site",
    )
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--flags",
        type=_values.flags,
        nargs="+",
        action="extend",
        metavar="COLUMN=VALUE,...",
        help="keep only the rows with these values of a quality flag",
    )
    either("--no-flags", action="store_true", help="keep every row, whatever its flags")
    add("--weights", metavar="COLUMN", help="the counts, where each row is a scatter table's cell")


def _add_computing(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("computing")
    add = group.add_argument
    add(
        "--samples",
        type=_values.whole(1),
        metavar="N",
        help="samples for DS, such as 1e8 (default: none in two variables, which use quadrature)",
    )
    add("--estimator", choices=("tail", "full"), help="for DS samples (default: tail)")
    add(
        "--seed",
        type=_values.whole(0, 2**64 - 1),
        default=0,
        help="for DS and --bootstrap (default: 0)",
    )
    add("--threads", type=_values.whole(1, MAX_THREADS), metavar="N", help="default: all cores")
    either = group.add_mutually_exclusive_group().add_argument
    either("--progress", action="store_true", help="show progress bars (default on a terminal)")
    either("--no-progress", action="store_true", help="hide them")


def _add_responses(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("linear responses").add_argument
    add(
        "--rao",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="transfer functions: HydroStar files, plain tables or Capytaine's NetCDF",
    )
    add(
        "--heading",
        type=_values.heading,
        nargs="+",
        action="extend",
        metavar="DEG[=P]",
        help="headings to take one by one (180 is a head sea); a distribution, as in 180=0.7 "
        "90=0.3; or all, for every heading alike (the default)",
    )
    add("--spreading", type=_values.positive, metavar="N", help="cos^N (default: long-crested)")
    add(
        "--spectrum",
        type=str.lower,
        choices=("jonswap", "pierson-moskowitz", "torsethaugen"),
        metavar="NAME",
        help="jonswap (the default), pierson-moskowitz or torsethaugen",
    )
    add("--gamma", type=_values.positive, help="JONSWAP's peak enhancement (default: 3.3)")
    add(
        "--rao-unit",
        type=str.lower,
        choices=("rad/s", "hz", "s"),
        metavar="UNIT",
        help="rad/s, Hz or s: what a table's first column holds, if its header does not say",
    )
    add(
        "--rao-component",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the responses to read from a file that has several, such as Heave Pitch",
    )


def _command(commands: Any, name: str, **texts: str) -> ArgumentParser:
    parser: ArgumentParser = commands.add_parser(
        name,
        prog=f"pyecx {name}",
        usage="%(prog)s [FILE ...] [options]",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
        **texts,
    )
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="one site's record: delimited text (also gzip, bzip2, xz or zip), NDBC, NORA3, "
        "NORA10, ERA5, xlsx, xls, Parquet or NetCDF",
    )
    return parser


def _parser() -> ArgumentParser:
    parser = _Parser(prog="pyecx", description="Environmental contours.", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    contour = _command(
        commands,
        "contour",
        help="contours from a record of sea states or from a model",
        description="Fit a model to a record of sea states, or take a given one. Print its\n"
        "contours and how far the record supports them, and write them to a folder.",
        epilog=_EXAMPLES,
    )
    _add_contours(contour, "dnv-hs-tz, or vanem2012 without FILE", _MODEL_METHODS)
    _add_output(contour, "contours")
    report = _command(
        commands,
        "report",
        help="a design report from a record of sea states and any RAOs",
        description="Write report.html: design values, the record, a model, contours and linear\n"
        "responses, on one page that needs no other file. Without FILE it is of an example.",
        epilog=_REPORT_EXAMPLES,
    )
    report.add_argument("--title", help="the page's heading (default: the name of FILE)")
    _add_contours(report, "flexible", ("direct-iform", *_MODEL_METHODS))
    _add_responses(report)
    _add_output(report, "report")
    for each in (contour, report):
        _add_reading(each)
        _add_computing(each)
    for each in (parser, contour, report):
        each.add_argument("--version", action="version", version=f"pyecx {__version__}")
    return parser


def parse(argv: Sequence[str] | None) -> Namespace:
    """The options, with their defaults filled in, and the `words` that gave them."""
    words = list(sys.argv[1:] if argv is None else argv)
    options, rest = _parser().parse_known_args(words)
    if unknown := [word for word in rest if word.startswith("-")]:
        command = options.command or "contour"
        raise UsageError(f"there is no option {unknown[0]} (see pyecx {command} --help)")
    if options.command is None:
        raise UsageError(
            "give a command, as in: pyecx contour FILE or pyecx report FILE (see pyecx --help)"
        )
    options.words = words
    options.files += rest
    options.method = list(dict.fromkeys(options.method or options.methods))
    options.return_period = sorted(set(options.return_period or (1.0, 50.0)))
    options.progress = options.progress or (sys.stderr.isatty() and not options.no_progress)
    _check_together(options)
    return options


def _given(options: Namespace, names: Sequence[str]) -> str | None:
    """The first of these options that was given."""
    return next((f"--{name.replace('_', '-')}" for name in names if getattr(options, name)), None)


def _check_together(options: Namespace) -> None:
    if len(options.return_period) > MAX_PERIODS:
        raise UsageError(f"--return-period takes at most the limit of {MAX_PERIODS} values")
    if not options.files and (idle := _given(options, _READING)):
        raise UsageError(f"{idle} needs a FILE, given before the options")
    if options.command == "report":
        about_raos = ("heading", "spreading", "spectrum", "gamma") if options.files else ()
        if not options.rao and (
            idle := _given(options, (*about_raos, "rao_unit", "rao_component"))
        ):
            raise UsageError(f"{idle} needs --rao FILE")
    elif not options.files:
        idle = _given(options, ("bootstrap", "variables"))
        if idle := idle or next(
            (f"--method {m}" for m in options.method if not METHODS[m].from_model), None
        ):
            raise UsageError(f"{idle} needs a FILE, given before the options")
    if options.design_along and not options.design_conditions:
        raise UsageError("--design-along needs --design-conditions N")
    if options.estimator and not options.samples:
        raise UsageError("--estimator needs --samples N")
    if options.samples and "ds" not in options.method:
        raise UsageError("--samples is for the method ds, which --method leaves out")
    if options.bootstrap and options.weights:
        raise UsageError("--bootstrap needs a series of sea states, not the counts of --weights")
