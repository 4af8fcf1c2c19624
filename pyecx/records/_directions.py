"""Keep directions that waves come from apart from those that they go towards."""

import re
from collections.abc import Mapping

from pyecx.records._options import how_to_state
from pyecx.records._providers import Provider, look_up
from pyecx.records._table import Convention, FileError, Heading, Request, Table

# "From true north" and "relative to north" give the zero, not the convention.
_ZERO = re.compile(r"\b(?:from|to) (?:the )?(?:true |magnetic |grid |geographic )?(?:north|n)\b")
_WORDS: dict[Convention, re.Pattern[str]] = {
    "from": re.compile(r"\b(?:from(?! (?:the )?(?:spectr|varia|\d))|proced\w*|meteorological)\b"),
    "towards": re.compile(
        r"\b(?:towards?|to direction|(?:going|travell?ing|propagating|direction|dir|deg\w*) to"
        r"(?! \d)|to which|oceanographic|propagation)\b"
    ),
}


def _said(text: str) -> Convention | None:
    words = _ZERO.sub("", re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", text).casefold())
    found = [name for name, pattern in _WORDS.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def convention(
    name: str, heading: Heading, provider: Provider, request: Request
) -> Convention | None:
    """What the file says, or else its provider, or else the user."""
    if not name.endswith("_direction"):
        return None
    texts = [heading.attribute("standard_name"), heading.label, heading.unit]
    texts += [heading.attribute(a) for a in ("long_name", "convention", "comment")]
    return (
        next(filter(None, map(_said, texts)), None)
        or look_up(provider.directions, heading.label, None)
        or _said(request.units.get(name, ""))
    )


def harmonise(tables: Mapping[str, Table], request: Request) -> list[str]:
    """Where conventions differ, turn all to "from". Returns what to warn of."""
    columns = [
        (path, table, name, column)
        for path, table in tables.items()
        for name, column in table.columns.items()
        if name.endswith("_direction")
    ]
    mixed = {"from", "towards"} <= {column.convention for *_, column in columns}
    for _, table, name, column in columns:
        if column.convention == "towards" and mixed:
            column.values, column.convention = (column.values + 180) % 360, "from"
            table.notes.append(f"{name} was turned by 180 degrees, from 'towards' to 'from'")
        elif column.convention == "towards":
            table.notes.append(f"{name} is the direction towards, as in the file")

    doubts = []
    for name in dict.fromkeys(name for _, _, name, _ in columns):
        paths = {column.convention: path for path, _, n, column in columns if n == name}
        if None not in paths or len(paths) == 1:
            continue
        silent = paths.pop(None)
        ((stated, path),) = paths.items()
        doubt = (
            f"{name} is the direction {stated} in {path}, but {silent} does not say; state it as "
            f"in {how_to_state(name, 'degrees from')} or 'degrees towards'"
        )
        # Most files that do not say have directions from.
        if stated == "from":
            doubts.append(doubt)
        elif request.columns is not None:
            raise FileError(doubt)
        else:
            doubts.append(f"{name} was left out, since {doubt}")
            for table in tables.values():
                table.columns.pop(name, None)
                table.notes.append(doubts[-1])
    return doubts
