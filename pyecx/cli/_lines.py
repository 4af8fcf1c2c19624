"""Errors and warnings as single lines, worded for the command line."""

import re

# A reader's message names an option twice, as in: sheet= (--sheet).
_BOTH_SPELLINGS = re.compile(
    r"\b(?:columns|date_order|decimal|missing|point|sheet|state_hours|time)="
    r"[^;]*?\((--[^;]*?)\)(?=[;,] |$)"
)


def one_line(message: str) -> str:
    return _BOTH_SPELLINGS.sub(r"\1", re.sub(r"\s*[\r\n]\s*", " ", message.strip()))


def cause(error: Exception) -> str:
    """What went wrong, for someone who sees no traceback."""
    if isinstance(error, OSError) and error.strerror and error.filename:
        return one_line(f"{error.filename}: {error.strerror}")
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, ValueError | OSError | ImportError):
        return one_line(str(error))
    return one_line(f"{type(error).__name__}: {error} (set PYECX_TRACEBACK=1 to see where)")
