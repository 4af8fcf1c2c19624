"""Errors and warnings as single lines, worded for the command line."""

import re

# A reader's message names an option twice, as in: sheet= (--sheet).
_BOTH_SPELLINGS = re.compile(
    r"\b(?:columns|component|date_order|decimal|flags|frequency_unit|missing|point|sheet"
    r"|state_hours|station|time|units)="
    r"[^;]*?\((--[^;]*?)\)(?=[;,] |$)"
)


def one_line(message: str) -> str:
    line = _BOTH_SPELLINGS.sub(r"\1", re.sub(r"\s*[\r\n]\s*", " ", message.strip()))
    # The command has no option for the storms' threshold.
    line = re.sub(r", or threshold=[\d.]+ or lower", "", line)
    return re.sub(r"\b(variables|heading|spreading)=(?=[\s,;:.]|$)", r"--\1", line)


def cause(error: Exception) -> str:
    """What went wrong, for someone who sees no traceback."""
    if isinstance(error, OSError) and error.strerror and error.filename:
        return one_line(f"{error.filename}: {error.strerror}")
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, ValueError | OSError | ImportError):
        return one_line(str(error))
    return one_line(f"{type(error).__name__}: {error} (set PYECX_TRACEBACK=1 to see where)")
