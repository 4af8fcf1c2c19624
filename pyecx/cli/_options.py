"""The groups of options that the commands are made of."""

from argparse import ArgumentParser
from collections.abc import Sequence

from ecore.pool import MAX_THREADS
from pyecx.cli import _values

# Written out, because the table of them takes a while to import. A test keeps the two alike.
_STRUCTURES = (
    "flexible, dnv-hs-tz, dnv-hs-tp, dnv-hs-te, dnv-hs-wind, omae2020-hs-tz, omae2020-wind-hs, "
    "wind-hs-tz, lonowe-hs-tp, steepness-hs-tz, pca, gaussian-copula, gumbel-copula, clayton-copula"
)


def add_contours(parser: ArgumentParser, model: str, methods: Sequence[str]) -> None:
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


def add_output(parser: ArgumentParser, folder: str) -> None:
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


def add_reading(parser: ArgumentParser) -> None:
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


def add_computing(parser: ArgumentParser) -> None:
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


def add_responses(parser: ArgumentParser) -> None:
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
