"""A file's bytes, unpacked where it is compressed or in an archive."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from isingreg.messages import InputError, listed
from isingreg.model.inputs.limits import require_memory
from isingreg.readers.formats.text import Encoding, encoding_of, text_blocks
from isingreg.readers.record import Record

BLOCK = 2**21
MOST_LAYERS = 3
MEMORY_PER_BYTE = 3  # a cell such as "0," takes a 4-byte code, and then its value
COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
ZIP = rb"PK(\x03\x04|\x05\x06)"
UNREADABLE = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    rb"PK.{28}mimetype": "an OpenDocument file",
    rb"(RD[XAB]\d\n)?X\n\0\0": "an R data file",
    rb"\$FL[23]@": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"PAR1\x15": "a Parquet file",
    rb"%PDF-": "a PDF file",
    rb".{257}ustar[\0 ]": "a tar archive",
}
NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.|~\$|(readme|licen[sc]e|citation|rights)[^/]*$|thumbs\.db|desktop\.ini)"
    r"|/$|\.(md|pdf|docx?|html?|xml|json|png|jpe?g)$",
    re.IGNORECASE,
)
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


class Dialect(NamedTuple):
    """How a text file is written, in the user's words. None is left to be detected."""

    separator: str | None = None
    encoding: str | None = None
    quote: str | None = None  # "none" reads quotes as text


DETECTED = Dialect()


@dataclass(frozen=True)
class Source:
    record: Record
    opened: Callable[[], Any]  # a context manager that gives a binary file, from its start
    checksum: str  # of the file as it is stored
    part: str | None  # a sheet, a file in an archive, or an object in an R file
    dialect: Dialect
    is_workbook: bool = False

    def blocks(self) -> Iterator[bytes]:
        with _damage_named(), self.opened() as file:
            yield from _blocks_of(file)

    def text(self) -> Iterator[str]:
        return text_blocks(self.blocks(), self._encoding)

    @cached_property
    def _encoding(self) -> Encoding:
        encoding = encoding_of(self.blocks, self.record.file)
        self.record.decide("encoding", *encoding)
        return encoding


def open_source(
    record: Record, part: str | None = None, dialect: Dialect = DETECTED, file: str | None = None
) -> Source:
    """`file` is where the bytes are, if the record goes by another name."""
    path = Path(file or record.file)
    try:
        piped = None if path.is_file() else _drained(path)
        opened = (lambda: path.open("rb")) if piped is None else (lambda: io.BytesIO(piped))
        with opened() as stored:
            checksum = hashlib.file_digest(stored, "sha256").hexdigest()
        source = Source(record, opened, checksum, part, dialect)
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}. Check the path.") from None
    with _damage_named():
        for _ in range(MOST_LAYERS + 1):
            inner = _unpacked(source)
            if inner is source or inner.is_workbook:
                return inner
            source = inner
    raise InputError("The file is packed too many times. Unpack it.")


def _drained(pipe: Path) -> bytes:
    """A pipe can be read only once."""
    with pipe.open("rb") as file:
        return b"".join(_blocks_of(file))


def _blocks_of(file: Any) -> Iterator[bytes]:
    size = 0
    while block := file.read(BLOCK):
        size += len(block)
        require_memory(MEMORY_PER_BYTE * size, f"Reading over {size // 10**6:,} MB")
        yield block


def _unpacked(source: Source) -> Source:
    """The next layer inside, or the source itself."""
    with source.opened() as file:
        start = file.read(300)
    for mark, kind in UNREADABLE.items():
        if re.match(mark, start, re.DOTALL):
            raise InputError(f"This is {kind}. Save the table as xlsx or CSV.")
    for name, (mark, unpack) in COMPRESSIONS.items():
        if re.match(mark, start):
            source.record.decide("packing", name, "the file starts with its mark")
            return _through(source, unpack)
    if not re.match(ZIP, start):
        return source
    with source.opened() as file, zipfile.ZipFile(file) as archive:
        members = {member.filename: member for member in archive.infolist()}
    if "[Content_Types].xml" in members or any(name.startswith("xl/") for name in members):
        return replace(source, is_workbook=True)
    data = [name for name in members if not NOT_DATA.search(name)]
    if len(data) != 1:
        found = f"several files: {listed(data)}" if data else "no table"
        raise InputError(f"The archive holds {found}. Unpack it, and name the file to read.")
    if members[data[0]].flag_bits & 1:
        raise InputError("The archive has a password. Unpack it, and name the file to read.")
    source.record.decide("packing", f"'{data[0]}' in a zip", "it is the only data file there")
    return _through(source, lambda file: zipfile.ZipFile(file).open(data[0]))


def _through(source: Source, unpack: Callable[[Any], Any]) -> Source:
    @contextmanager
    def opened() -> Iterator[Any]:
        with source.opened() as packed, unpack(packed) as file:
            yield file

    return replace(source, opened=opened)


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(
            f"The file cannot be read to its end ({error}). Copy or save it again."
        ) from None
