"""The command's options, and the checks that need neither a file nor a model."""

import math
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from ecore.pool import MAX_THREADS
from pyecx import __version__

METHODS = ("iform", "isorm", "ds", "hd")
MAX_PERIODS = 50

_EXAMPLES = """\
examples:
  pyecx contour
  pyecx contour buoy.txt --return-period 1 20 50 --out results
  pyecx contour 46042h20*.txt.gz --columns tp --bootstrap 200
  pyecx contour hindcast.csv --model wind-hs-tz --method iform hd
  pyecx contour --model results/model.json --return-period 100 --design-conditions 12
"""
# Those that have no meaning without a file.
_READING = (
    "columns", "time", "no_times", "date_order", "decimal", "missing", "encoding", "sheet", "point",
    "weights", "bootstrap",
)  # fmt: skip


class UsageError(ValueError):
    """The options are wrong, whatever the files hold."""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _refusal(text: str, requirement: str) -> ArgumentTypeError:
    hint = "; put files before the options" if os.path.isfile(text) else ""
    return ArgumentTypeError(f"must be {requirement}, got {text!r}{hint}")


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _refusal(text, "a number")
    return value


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise _refusal(text, "above 0")
    return value


def _whole(low: int, high: int | None = None) -> Callable[[str], int]:
    def convert(text: str) -> int:
        value = int(text) if text.isdecimal() else _number(text)
        if value != int(value) or value < low or (high is not None and value > high):
            upper = "" if high is None else f" to {high:,}"
            raise _refusal(text, f"a whole number from {low}{upper}")
        return int(value)

    return convert


def _folder(text: str) -> Path:
    if not text:
        raise _refusal(text, "the name of a folder")
    return Path(os.path.expanduser(text))


def _method(text: str) -> str:
    if text.lower() not in METHODS:
        raise _refusal(text, f"one of {', '.join(METHODS)}")
    return text.lower()


def _column(text: str) -> tuple[str, str | None]:
    name, equals, column = text.partition("=")
    if not name or (equals and not column) or (not equals and os.path.isfile(text)):
        raise _refusal(text, "NAME or NAME=COLUMN")
    return name, column or None


def _values(text: str) -> tuple[str, list[float]]:
    name, _, values = text.rpartition("=")
    if not name:
        raise _refusal(text, "like tz=8,10,12")
    return name, [_number(value) for value in values.split(",")]


def _add_contours(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("contours").add_argument
    add(
        "--model",
        help="a structure to fit to FILE: dnv-hs-tz (the default), dnv-hs-tp, dnv-hs-te, "
        "dnv-hs-wind, omae2020-hs-tz, omae2020-wind-hs or wind-hs-tz; a preset: vanem2012 (the "
        "default without FILE) or mackay2021_directional; or the path of a saved model",
    )
    add(
        "--return-period",
        type=_positive,
        nargs="+",
        action="extend",
        metavar="YEARS",
        help="default: 1 50",
    )
    add(
        "--method",
        type=_method,
        nargs="+",
        action="extend",
        help=f"default: {' '.join(METHODS)}",
    )
    add(
        "--state-hours",
        type=_positive,
        metavar="HOURS",
        help="the duration of a sea state (default: the saved model's, else the record's, else "
        "3 for a preset)",
    )
    add(
        "--bootstrap",
        type=_whole(2),
        metavar="N",
        help="a 95 %% band round the first method's contours, from N refits (200 is usual)",
    )


def _add_output(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out", type=_folder, default="contours", metavar="DIR", help="default: %(default)s"
    )
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--design-conditions",
        type=_whole(1),
        metavar="N",
        help="also write N design conditions, spread evenly over each contour",
    )
    either(
        "--design-at",
        type=_values,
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
        type=_column,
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
    add("--missing", type=_number, nargs="+", metavar="CODE", help="further missing-value codes")
    add("--encoding", help="if neither Unicode nor Windows-1252, such as cp1251")
    add("--sheet", help="the sheet of a workbook")
    add("--point", type=_number, nargs=2, metavar=("LAT", "LON"), help="the nearest grid point")
    add("--weights", metavar="COLUMN", help="the counts, where each row is a scatter table's cell")


def _add_computing(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("computing")
    add = group.add_argument
    add(
        "--samples",
        type=_whole(1),
        metavar="N",
        help="samples for DS, such as 1e8 (default: none in two variables, which use quadrature)",
    )
    add("--estimator", choices=("tail", "full"), help="for DS samples (default: tail)")
    add("--seed", type=_whole(0, 2**64 - 1), default=0, help="for DS and --bootstrap (default: 0)")
    add("--threads", type=_whole(1, MAX_THREADS), metavar="N", help="default: all cores")
    either = group.add_mutually_exclusive_group().add_argument
    either("--progress", action="store_true", help="show progress bars (default on a terminal)")
    either("--no-progress", action="store_true", help="hide them")


def _parser() -> ArgumentParser:
    parser = _Parser(prog="pyecx", description="Environmental contours.", allow_abbrev=False)
    contour = parser.add_subparsers(dest="command", metavar="COMMAND").add_parser(
        "contour",
        help="contours from a record of sea states or from a model",
        usage="%(prog)s [FILE ...] [options]",
        description="Fit a model to a record of sea states, or take a given one. Print its\n"
        "contours and how far the record supports them, and write them to a folder.",
        epilog=_EXAMPLES,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    contour.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="one site's record: delimited text, NDBC, NORA3, NORA10 or ERA5, also gzipped; xlsx; "
        "or NetCDF",
    )
    for add_options in (_add_contours, _add_output, _add_reading, _add_computing):
        add_options(contour)
    for each in (parser, contour):
        each.add_argument("--version", action="version", version=f"pyecx {__version__}")
    return parser


def parse(argv: Sequence[str] | None) -> Namespace:
    """The options, with their defaults filled in."""
    parser = _parser()
    options, rest = parser.parse_known_args(argv)
    if unknown := [word for word in rest if word.startswith("-")]:
        raise UsageError(f"there is no option {unknown[0]} (see pyecx contour --help)")
    if options.command is None:
        raise UsageError("give a command, as in: pyecx contour FILE (see pyecx contour --help)")
    options.files += rest
    options.method = list(dict.fromkeys(options.method or METHODS))
    options.return_period = sorted(set(options.return_period or (1.0, 50.0)))
    options.progress = options.progress or (sys.stderr.isatty() and not options.no_progress)
    _check_together(options)
    return options


def _check_together(options: Namespace) -> None:
    if len(options.return_period) > MAX_PERIODS:
        raise UsageError(f"--return-period takes at most the limit of {MAX_PERIODS} values")
    if not options.files and (idle := [name for name in _READING if getattr(options, name)]):
        raise UsageError(f"--{idle[0].replace('_', '-')} needs a FILE, given before the options")
    if options.design_along and not options.design_conditions:
        raise UsageError("--design-along needs --design-conditions N")
    if options.estimator and not options.samples:
        raise UsageError("--estimator needs --samples N")
    if options.samples and "ds" not in options.method:
        raise UsageError("--samples is for the method ds, which --method leaves out")
    if options.bootstrap and options.weights:
        raise UsageError("--bootstrap needs a series of sea states, not the counts of --weights")
