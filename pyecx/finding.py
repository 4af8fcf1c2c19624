"""A reason to doubt a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One reason for doubt: a stable ``code`` for programs and a ``message`` for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message
