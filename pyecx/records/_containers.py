"""Open a file, unpack what it is packed in, and tell the format of each part by its content.

Extensions are ignored, since browsers unpack and rename files.
"""

import importlib
import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any, Literal

from pyecx.records._source import Source, check_size
from pyecx.records._table import FileError, NoSeaStates, NotAskedFor

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

Format = Literal["text", "netcdf", "parquet", "xlsx", "xls", "zip"]

# First bytes -> the name of a compression and the module that undoes it.
_COMPRESSIONS = {
    rb"\x1f\x8b": ("gzip", "gzip"),
    rb"BZh[1-9]": ("bzip2", "bz2"),
    rb"\xfd7zXZ": ("xz", "lzma"),
}
_FORMATS: dict[bytes, Format] = {
    rb"CDF[\x01\x02\x05]|\x89HDF": "netcdf",
    rb"PAR1": "parquet",
    rb"\xd0\xcf\x11\xe0": "xls",
    rb"PK\x03\x04|PK\x05\x06": "zip",
}
# What may hold sea states is an error also in an archive; the rest is passed over there.
_REFUSED = {
    rb"GRIB": (FileError, "a GRIB file; download or convert it as NetCDF"),
    rb"(?s).{257}ustar": (FileError, "a tar archive; unpack it, or use zip"),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": (FileError, "packed with 7z, rar or zstd; unpack it"),
    rb"%PDF": (NoSeaStates, "a PDF document, not a table"),
}
# A download may be a zip of zips of gzipped files. An archive can also hold itself, for ever.
_MOST_LAYERS = 4
# Enough for a file a day over a century.
_MOST_MEMBERS = 50_000
_HIDDEN = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^./]|~\$|Thumbs\.db$)")
# These come with downloads, and may quote a few rows as an example.
_DOCUMENT = re.compile(
    r"(?i)(?:read.?me|licen[cs]e|changelog|citation|disclaimer)[^/]*$|"
    r"\.(?:md|rst|rtf|html?|xml|json|ya?ml|py|m|r|sh)$"
)


class _Unpacked(io.RawIOBase):
    """A stream from a decompressor, whose errors name the cause."""

    def __init__(self, stream: IO[bytes], packing: str) -> None:
        self._stream, self._packing = stream, packing

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read(len(buffer))
        except EOFError:
            raise FileError(
                f"the {self._packing} data are truncated; download or copy the file again"
            ) from None
        except (FileError, MemoryError):
            raise
        except Exception as error:
            # Each decompressor has errors of its own, with no base in common.
            raise FileError(f"the {self._packing} data are corrupt ({error})") from None
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def _on_disk(source: Source) -> Iterator[Source]:
    """The source as a file, for the formats that are not read from start to end."""
    if source.path is not None:
        yield source
        return
    import tempfile

    with tempfile.TemporaryDirectory(prefix="pyecx-") as folder:
        # The name in an archive is never used, since it may lead anywhere.
        path = os.path.join(folder, "member")
        with open(path, "wb") as file:
            file.writelines(source.chunks())
        with open(path, "rb") as file:
            yield replace(source, stream=file, path=path)


class Unpacker:
    """Calls `read` for each file, or each part of one, that is in a known format."""

    def __init__(self, read: Callable[[Format, Source], None]) -> None:
        self._read = read
        # Why each member of an archive that holds something else was not read.
        self.passed_over: list[NoSeaStates] = []
        # Those of them that look like members that were read, and may be a lost part of a record.
        self.doubtful: list[NoSeaStates] = []

    def open(self, path: str) -> None:
        with _named(path), open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size if file.seekable() else 0
            self._unpack(
                Source(path, file, lambda: size and file.tell() / size, path if size else None), 0
            )

    def _unpack(self, source: Source, layers: int) -> None:
        start = source.stream.peek(512)[:512]
        if not start:
            raise NoSeaStates("the file is empty")
        if layers > _MOST_LAYERS:
            raise FileError(f"it is packed more than {_MOST_LAYERS} times over")
        for magic, (error, what) in _REFUSED.items():
            if re.match(magic, start):
                raise error(f"it is {what}")
        kind = next((kind for magic, kind in _FORMATS.items() if re.match(magic, start)), None)
        # Of a NetCDF file on disk only one grid point is read.
        if source.path is not None and kind != "netcdf":
            check_size(n_bytes=os.path.getsize(source.path))
        for magic, (packing, module) in _COMPRESSIONS.items():
            if re.match(magic, start):
                with importlib.import_module(module).open(source.stream) as unpacked:
                    stream = io.BufferedReader(_Unpacked(unpacked, packing))
                    return self._unpack(replace(source, stream=stream, path=None), layers + 1)
        if kind is None:
            return self._read("text", source)
        with _on_disk(source) as stored:
            return self._unzip(stored, layers) if kind == "zip" else self._read(kind, stored)

    def _unzip(self, source: Source, layers: int) -> None:
        import zipfile

        try:
            archive = zipfile.ZipFile(source.stream)
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
            source.stream.seek(0)
            is_book = re.search(rb"\[Content_Types\]|docProps/|xl/", source.stream.read(200))
            what = "workbook" if is_book else "zip archive"
            raise FileError(f"the {what} is truncated or corrupt ({error})") from None
        with archive:
            names, members = archive.namelist(), archive.infolist()
            # zipfile gives no more of a member than its stated size.
            check_size(source.total.n_bytes + sum(member.file_size for member in members))
            if "xl/workbook.xml" in names:
                source.total.add(n_bytes=sum(member.file_size for member in members))
                return self._read("xlsx", source)
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise NoSeaStates("it is an office document, but not xlsx or xls; save it as one")
            members = [m for m in members if not m.is_dir() and not _HIDDEN.search(m.filename)]
            if not members:
                raise NoSeaStates("the zip archive is empty")
            if len(members) > _MOST_MEMBERS:
                raise FileError(f"it has more members than the limit of {_MOST_MEMBERS:,}")
            source = replace(source, has_siblings=source.has_siblings or len(members) > 1)
            read, unread = [], []
            for member in sorted(members, key=lambda member: member.filename):
                try:
                    self._read_member(source, archive, member, layers)
                    read.append(member)
                except NoSeaStates as error:
                    self.passed_over.append(error)
                    unread.append((member, error))
        self.doubtful += [
            error
            for member, error in unread
            if not isinstance(error, NotAskedFor) and any(_alike(member, other) for other in read)
        ]

    def _read_member(
        self, source: Source, archive: "ZipFile", member: "ZipInfo", layers: int
    ) -> None:
        import zipfile

        name = f"{source.name}/{repr(member.filename)[1:-1]}"
        with _named(name):
            if source.has_siblings and _DOCUMENT.search(member.filename):
                raise NoSeaStates("it is a document")
            try:
                packed = archive.open(member)
            except (zipfile.BadZipFile, RuntimeError, ValueError, OSError) as error:
                cause = "it needs a password" if member.flag_bits & 1 else error
                raise FileError(f"it cannot be unpacked: {cause}") from None
            with packed:
                inner = replace(
                    source,
                    name=name,
                    stream=io.BufferedReader(_Unpacked(packed, "zip")),
                    share_read=lambda: packed.tell() / max(member.file_size, 1),
                    path=None,
                )
                self._unpack(inner, layers + 1)


def _alike(member: "ZipInfo", other: "ZipInfo") -> bool:
    same_kind = os.path.splitext(member.filename)[1] == os.path.splitext(other.filename)[1]
    return same_kind and 2 * member.file_size > other.file_size


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except FileError as error:
        error.path = error.path or name
        raise
