"""Open a file, tell its kind from its first bytes, and give its text in blocks of lines."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from typing import Literal

from pyecx.records._table import FileError, Request

MAX_BYTES = 8 * 2**30
MAX_ROWS = 10**8
MAX_LINE = 2**20

# Large enough to hide the cost of a call to pandas, small enough to answer Ctrl-C at once.
BLOCK = 2**22
# Once this much is unpacked, the rest of a file is judged by it.
_FORECAST_AFTER = 2**23
_FORECAST_MARGIN = 1.5

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as .xlsx or .csv",
    b"BZh9": "compressed with bzip2; unpack it or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it or use gzip",
    b"GRIB": "a GRIB file; download or convert it as NetCDF",
    b"PAR1": "a Parquet file; read it with pandas and pass the DataFrame on",
    b"%PDF": "a PDF document, not a table",
}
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


def kind(file: io.BufferedReader) -> Literal["text", "excel", "netcdf"]:
    """What the file holds. Its extension is ignored, since browsers unpack and rename files."""
    start = file.peek(8)[:8]
    if not start:
        raise FileError("the file is empty")
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        return "netcdf"
    check_size(n_bytes=os.fstat(file.fileno()).st_size)
    for magic, what in _REFUSED.items():
        if start.startswith(magic):
            raise FileError(f"it is {what}")
    return "excel" if start.startswith(b"PK\x03\x04") else "text"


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


def _chunks(file: io.BufferedReader) -> Iterator[bytes]:
    if not file.peek(2).startswith(b"\x1f\x8b"):
        yield from iter(lambda: file.read(BLOCK), b"")
        return
    try:
        with gzip.GzipFile(fileobj=file) as unpacked:
            yield from iter(lambda: unpacked.read(BLOCK), b"")
    except EOFError:
        raise FileError("the gzip data are truncated; download or copy the file again") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise FileError(f"the gzip data are corrupt ({error})") from None


def text_blocks(file: io.BufferedReader, request: Request) -> Iterator[str]:
    """The file's text, unpacked and decoded, in blocks of whole lines that end in a line feed."""
    from tqdm import tqdm

    size = os.fstat(file.fileno()).st_size
    decoder = None
    rest = ""
    n_bytes = n_rows = 0
    quiet = not (request.progress and size and file.seekable())
    with tqdm(
        desc="Reading", total=size, unit="B", unit_scale=True, delay=1, leave=False, disable=quiet
    ) as bar:
        for chunk in _chunks(file):
            first = decoder is None
            if decoder is None:
                codec = codecs.getincrementaldecoder(request.encoding or _encoding(chunk[: 2**16]))
                decoder = io.IncrementalNewlineDecoder(codec("replace"), translate=True)
            # A table copied from a web page has no-break spaces between its columns.
            text = rest + decoder.decode(chunk).replace("\xa0", " ")
            if first:
                text = text.lstrip("\ufeff")
                if sum(c < "\t" or "\r" < c < " " for c in text[:2000]) > 20:
                    raise FileError("it holds binary data, not text, xlsx or NetCDF")
            n_bytes += len(chunk)
            n_rows += text.count("\n")
            check_size(n_bytes, n_rows)
            if size and file.seekable():
                # A gzip file does not state its unpacked size beyond 4 GiB. Waiting until the
                # limit is reached would take minutes, so extrapolate from the part read.
                if n_bytes >= _FORECAST_AFTER:
                    scale = size / file.tell() / _FORECAST_MARGIN
                    check_size(n_bytes * scale, n_rows * scale)
                bar.update(file.tell() - bar.n)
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
