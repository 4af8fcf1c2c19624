"""A stream of bytes from a file: its limits, and its text in blocks of lines."""

import codecs
import csv
import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from pyecx.records._table import FileError, NoSeaStates, Request

MAX_BYTES = 8 * 2**30
MAX_ROWS = 10**8
MAX_LINE = 2**20

# The fastest by measurement: it hides the cost of each call, and its copies stay in the cache.
BLOCK = 2**20
# Once this much is unpacked, the rest of a file is judged by it.
_FORECAST_AFTER = 2**23
_FORECAST_MARGIN = 1.5

_ROWS_IN_BLOCK = 5000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_size(n_bytes: float = 0, n_rows: float = 0) -> None:
    if n_bytes > MAX_BYTES:
        raise FileError(f"its size, unpacked, is above the limit of {MAX_BYTES / 2**30:g} GiB")
    if n_rows > MAX_ROWS:
        raise FileError(f"it has more rows than the limit of {MAX_ROWS:,}")


@dataclass
class Total:
    """What has been unpacked of one file. The members of an archive share its limits."""

    n_bytes: int = 0
    n_rows: int = 0

    def add(self, n_bytes: int = 0, n_rows: int = 0) -> None:
        self.n_bytes += n_bytes
        self.n_rows += n_rows
        check_size(self.n_bytes, self.n_rows)


@dataclass(frozen=True)
class Source:
    """A file, or what is packed in one."""

    # For messages: the path, and then the member of an archive.
    name: str
    stream: "io.BufferedReader[Any]"
    # The share of the stream that has been read, or 0 where that is unknown.
    share_read: Callable[[], float]
    # Where the same bytes are on disk, if they are.
    path: str | None = None
    total: Total = field(default_factory=Total)
    # It is in a zip archive, beside files that may hold anything.
    has_siblings: bool = False

    def chunks(self) -> Iterator[bytes]:
        """The bytes, within the limit."""
        n_bytes = 0
        for chunk in iter(lambda: self.stream.read(BLOCK), b""):
            self.total.add(n_bytes=len(chunk))
            n_bytes += len(chunk)
            check_size(n_bytes=n_bytes * self.forecast(n_bytes))
            yield chunk

    def forecast(self, n_bytes: int) -> float:
        """At least how many times the `n_bytes` read so far the whole will be.

        Compressed files do not state their size, and reaching a limit would take minutes.
        """
        share = self.share_read() if n_bytes >= _FORECAST_AFTER else 0
        return 1 / share / _FORECAST_MARGIN if share else 1


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only garble a name.
        return "cp1252"
    return "utf-8"


def _with_progress(source: Source) -> Iterator[bytes]:
    chunks = source.chunks()
    # Most files are done by then, and need not wait for tqdm to be imported.
    yield from itertools.islice(chunks, _FORECAST_AFTER // BLOCK)
    if 0 < source.share_read() < 1:
        from tqdm import tqdm

        form = "{l_bar}{bar}| {elapsed}<{remaining}"
        with tqdm(desc="Reading", total=1, bar_format=form, delay=1, leave=False) as bar:
            for chunk in chunks:
                yield chunk
                bar.update(min(source.share_read(), 1) - bar.n)
    yield from chunks


def text_blocks(source: Source, request: Request) -> Iterator[str]:
    """The text, decoded, in blocks of whole lines that end in a line feed."""
    decoder = None
    rest = ""
    n_bytes = n_rows = 0
    for chunk in _with_progress(source) if request.progress else source.chunks():
        if decoder is None:
            codec = codecs.getincrementaldecoder(request.encoding or _encoding(chunk[: 2**16]))
            decoder = io.IncrementalNewlineDecoder(codec("replace"), translate=True)
        # A table copied from a web page has no-break spaces between its columns.
        text = rest + decoder.decode(chunk).replace("\xa0", " ")
        if not n_bytes:
            text = text.lstrip("\ufeff")
            if sum(c < "\t" or "\r" < c < " " for c in text[:2000]) > 20:
                raise NoSeaStates("it holds binary data, not text, Excel, Parquet or NetCDF")
        n_lines = text.count("\n")
        source.total.add(n_rows=n_lines)
        n_bytes, n_rows = n_bytes + len(chunk), n_rows + n_lines
        check_size(n_rows=n_rows * source.forecast(n_bytes))
        end = text.rfind("\n") + 1
        rest = text[end:]
        if len(rest) > MAX_LINE:
            raise FileError(f"a line is longer than the limit of {MAX_LINE:,} characters")
        if end:
            yield text[:end]
    if decoder is not None:
        # DOS programs end a file with Ctrl-Z.
        rest = (rest + decoder.decode(b"", final=True)).rstrip("\n\x1a")
    if rest:
        yield rest + "\n"


def as_text(rows: Iterator[Iterable[str]], separator: str) -> Iterator[str]:
    """Rows of cells as blocks of delimited text."""
    while block := list(itertools.islice(rows, _ROWS_IN_BLOCK)):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator="\n").writerows(block)
        yield text.getvalue()


@contextmanager
def needs(source: Source, kind: str, packages: str, extra: str) -> Iterator[None]:
    """Around the imports for a format: say what to install if they fail."""
    try:
        yield
    except ImportError:
        raise ImportError(
            f"{source.name}: reading {kind} needs {packages}: pip install 'pyecx[{extra}]'"
        ) from None
