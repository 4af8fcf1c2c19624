"""Keeps a report going: what fails is noted with its cause, and so is every warning."""

import os
import re
import warnings
from collections.abc import Callable, Iterable
from typing import TypeVar

from pyecx.errors import AccuracyWarning, DataWarning
from pyecx.report._blocks import Missing

_Value = TypeVar("_Value")


def sentence(text: str) -> str:
    """With a full stop, and a capital unless it starts with a name such as hs or a file's."""
    first = text.partition(" ")[0]
    if first in ("a", "an", "the", "there", "this", "its", "it", "no", "only", "too"):
        text = text[0].upper() + text[1:]
    return text if text.endswith(".") else text + "."


def gist(message: str) -> str:
    """What messages of one kind share: their first words, without the figures."""
    return " ".join(re.sub(r"[\d.,]", "", message).split()[:8])


class Log:
    def __init__(self, reword: Callable[[str], str], doubts: Iterable[str]) -> None:
        self._reword = reword
        self.doubts: list[str] = []
        self.missing: list[Missing] = []
        self._told: set[tuple[str, str]] = set()
        self.doubt(*doubts)

    def doubt(self, *messages: str) -> None:
        worded = (sentence(self._reword(message)) for message in messages)
        self.doubts = list(dict.fromkeys([*self.doubts, *worded]))

    def fail(self, what: str, why: str) -> Missing:
        self.missing.append(Missing(what, self._reword(why).rstrip(".")))
        return self.missing[-1]

    def attempt(
        self, what: str, work: Callable[[], _Value], *, about: str | None = ""
    ) -> _Value | Missing:
        """The result of `work`, or why `what` is missing.

        Its warnings become doubts that begin with `about`, unless that is None. Of one subject,
        each kind is told once.
        """
        with warnings.catch_warnings(record=True) as caught:
            for category in (AccuracyWarning, DataWarning):
                warnings.simplefilter("always", category)
            try:
                result = work()
            except ValueError as error:
                return self.fail(what, str(error))
            except Exception as error:
                if os.environ.get("PYECX_TRACEBACK"):
                    raise
                return self.fail(what, f"{type(error).__name__}: {error}")
        for warning in caught:
            message = str(warning.message)
            if about is None or not issubclass(warning.category, AccuracyWarning | DataWarning):
                continue
            if not about or (about, gist(message)) not in self._told:
                self._told.add((about, gist(message)))
                self.doubt(about + message)
        return result
