"""From paths to bytes: folders, gzip and zip, with a limit on what an archive unpacks to."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from streamwind.errors import InputError

MEGABYTE = 1_000_000
# A file is read whole, so this bounds the memory that a small archive can claim.
MOST_UNPACKED = 500 * MEGABYTE
# Wind packs 5 to 30 times. The ratio stops a small archive long before the limit above.
_MOST_RATIO, _ALWAYS_ALLOWED = 200, 50 * MEGABYTE
# Providers go as far as gzipped files in a zip of zips, with a file for each station and year.
_MOST_DEPTH, _MOST_MEMBERS = 3, 20_000
_SUFFIXES = re.compile(
    r"(?i)(\.(csv|tsv|txt|dat|tab|xls[xmb]?|ods|epw|parquet|pq|(nd)?jsonl?|gz|zip))+$"
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError)


@dataclass
class UnpackedFile:
    """One file's bytes. It is `named` if the user gave it, not a folder or zip that holds it."""

    place: str
    file_name: str
    data: bytes
    named: bool = True

    def release(self) -> None:
        """Free the bytes once they are tables, whoever still holds the file."""
        self.data = b""

    @property
    def stem(self) -> str:
        return _SUFFIXES.sub("", self.file_name) or self.file_name


def unpacked_files(path: Path) -> Iterator[UnpackedFile]:
    """Every file at or under a path, unpacked, in the order of their names."""
    try:
        folder = path.is_dir()
        files = [path]
        if folder:
            found = (file for file in path.rglob("*") if not _hidden(file.relative_to(path).parts))
            files = sorted(file for file in found if file.is_file())
        for file in files:
            source = UnpackedFile(
                _shown(file), _shown(file.name), file.read_bytes(), named=not folder
            )
            yield from _Unpacker(source).unpack(source)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or path}: {error.strerror}") from None


def _shown(name: object) -> str:
    """Without control characters, or the bytes of a name that is not UTF-8."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", str(name))


def _hidden(parts: tuple[str, ...]) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) and part not in "..." for part in parts)


class _Unpacker:
    """Archives within an archive draw on the outermost one's allowance."""

    def __init__(self, outer: UnpackedFile) -> None:
        self._outer = outer.place
        self._packed = len(outer.data)
        self._size = self._members = 0

    def unpack(self, source: UnpackedFile, depth: int = 0) -> Iterator[UnpackedFile]:
        if not source.data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
            yield source
            return
        if depth == _MOST_DEPTH:
            raise InputError(f"{source.place}: archives are nested more than {_MOST_DEPTH} deep")
        try:
            zipped = source.data.startswith(b"PK")
            members = self._unzip(source) if zipped else [self._gunzip(source, depth == 0)]
        except InputError:
            raise
        except (*_DAMAGE, ValueError) as error:
            raise InputError(f"{source.place}: the archive cannot be unpacked: {error}") from None
        if members is None:
            yield source
        for member in members or ():
            yield from self.unpack(member, depth + 1)

    def _gunzip(self, source: UnpackedFile, outermost: bool) -> UnpackedFile:
        unpacked = io.BytesIO()
        with gzip.GzipFile(fileobj=(packed := io.BytesIO(source.data))) as stream:
            while chunk := stream.read(MEGABYTE):
                if outermost:
                    self._packed = packed.tell()
                self._count(len(chunk))
                unpacked.write(chunk)
        return UnpackedFile(source.place, source.file_name, unpacked.getvalue(), source.named)

    def _unzip(self, source: UnpackedFile) -> list[UnpackedFile] | None:
        """The members, or None for a workbook, which is a zip too."""
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            # zipfile never returns more than an entry declares.
            self._count(sum(entry.file_size for entry in entries), len(entries))
            if any(entry.flag_bits & 1 for entry in entries):
                raise ValueError("it has a password")
            if {e.compress_type for e in entries} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise ValueError("its compression is not the usual deflate; unpack it first")
            if _WORKBOOK_PARTS & {*archive.namelist()}:
                return None
            members = []
            for entry in entries:
                inner = PurePosixPath(entry.filename)
                if not entry.is_dir() and not _hidden(inner.parts):
                    with archive.open(entry) as stream:
                        data = stream.read(entry.file_size + 1)
                    place = f"{source.place}/{_shown(inner)}"
                    members.append(UnpackedFile(place, _shown(inner.name), data, named=False))
            return members

    def _count(self, size: int, members: int = 0) -> None:
        self._size += size
        self._members += members
        limit = min(MOST_UNPACKED, max(_ALWAYS_ALLOWED, _MOST_RATIO * self._packed))
        if self._size > limit or self._members > _MOST_MEMBERS:
            raise InputError(
                f"{self._outer} unpacks too large: the limits are {MOST_UNPACKED // MEGABYTE} MB, "
                f"{_MOST_RATIO} times its packed size, and {_MOST_MEMBERS:,} files. "
                "If you trust it, unpack it yourself"
            )
