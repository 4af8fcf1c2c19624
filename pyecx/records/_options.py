"""How messages spell the options of `read_record`, in Python and on the command line."""

import re

# Argument -> its flag in the `pyecx` command.
FLAGS = {
    "columns": "--columns",
    "date_order": "--date-order",
    "decimal": "--decimal",
    "flags": "--flags",
    "flags=False": "--no-flags",
    "missing": "--missing",
    "point": "--point",
    "sheet": "--sheet",
    "state_hours": "--state-hours",
    "station": "--station",
    "time": "--time",
    "time=False": "--no-times",
    "units": "--units",
}
WITHOUT_TIMES = f"time=False and state_hours= ({FLAGS['time=False']} {FLAGS['state_hours']} H)"
WITHOUT_FLAGS = f"flags=False ({FLAGS['flags=False']})"


def option(argument: str, value: str = "", words: str = "") -> str:
    """An option in both spellings, with a `value` for Python and `words` for the command."""
    return f"{argument}={value} ({FLAGS[argument]}{words and ' '}{words})"


def word(text: str) -> str:
    """Text as one word of a command line."""
    return text if re.fullmatch(r"[\w=.,/-]+", text) else repr(text)


def how_to_name(name: str, label: str = "COLUMN") -> str:
    """The option that picks a variable's column."""
    return option("columns", f"{{{name!r}: {label!r}, ...}}", word(f"{name}={label}"))


def how_to_state(name: str, unit: str) -> str:
    """The option that gives a variable's unit."""
    return option("units", f"{{{name!r}: {unit!r}}}", word(f"{name}={unit}"))
