"""The command's options, and the checks that need neither a file nor a model."""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any, NoReturn

from pyecx import __version__
from pyecx.cli import _options, _values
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
    _options.add_contours(contour, "dnv-hs-tz, or vanem2012 without FILE", _MODEL_METHODS)
    _options.add_output(contour, "contours")
    report = _command(
        commands,
        "report",
        help="a design report from a record of sea states and any RAOs",
        description="Write report.html: design values, the record, a model, contours and linear\n"
        "responses, on one page that needs no other file. Without FILE it is of an example.",
        epilog=_REPORT_EXAMPLES,
    )
    report.add_argument("--title", help="the page's heading (default: the name of FILE)")
    _options.add_contours(report, "flexible", ("direct-iform", *_MODEL_METHODS))
    _options.add_responses(report)
    _options.add_output(report, "report")
    for each in (contour, report):
        _options.add_reading(each)
        _options.add_computing(each)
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
