"""A file's bytes, what kind of file they are, and their text."""

import codecs
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from ..errors import InputError
from .limits import check_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BY_SUFFIX = {".xlsx": "xlsx", ".npz": "npz", ".mat": "mat", ".mtx": "mtx", ".graphml": "graphml"}


@dataclass
class Source:
    """An unpacked file. `notes` gathers what the user should know about how it was read."""

    data: bytes
    suffix: str
    gzipped: bool
    notes: list[str] = field(default_factory=list)

    @property
    def kind(self) -> str:
        """One of "text", "xlsx", "npz", "mat", "mtx" and "graphml": by content, or else by name."""
        if self.data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                check_bytes(sum(member.file_size for member in archive.infolist()))
                names = archive.namelist()
            if all(name.endswith(".npy") for name in names):
                return "npz"
            if "xl/workbook.xml" in names:
                return "xlsx"
            raise InputError("it is a zip archive, but not an xlsx or npz file; unpack it")
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
        if re.match(rb"MATLAB \d\.\d MAT-file", self.data):
            return "mat"
        start = self.data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
        if re.match(rb"%+ *matrixmarket", start):
            return "mtx"
        if start.startswith((b"<?xml", b"<graphml")):
            return "graphml"
        if start.startswith((b"<!doctype html", b"<html")):
            raise InputError("it is a web page, and not the data")
        return _BY_SUFFIX.get(self.suffix, "text")

    def text(self, encoding: str | None) -> str:
        """The text, with \\n for line ends. `encoding` applies if the file is not Unicode."""
        text = self._decode(encoding).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if "\0" in text:
            raise InputError("it is a binary file, of no format that can be read")
        return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))

    def _decode(self, encoding: str | None) -> str:
        start = self.data[:200]
        unicode = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
        if unicode == "utf-8" and 4 * start.count(0) > len(start):
            unicode = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        try:
            return self.data.decode(unicode)
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            # Some UTF-8 beside the bad bytes means damage, and not another code page.
            mixed = unicode != "utf-8" or not self.data.decode(errors="ignore").isascii()
        if mixed and not encoding:
            raise InputError(f"line {line} is not valid {unicode}; name the code page: --encoding")
        try:
            text = self.data.decode(encoding or "cp1252")
        except LookupError:
            raise InputError(f"there is no encoding called {encoding!r}") from None
        except UnicodeDecodeError:
            raise InputError(
                f"it is neither UTF-8 nor {encoding or 'Windows-1252'}; "
                "name the code page: --encoding"
            ) from None
        if not encoding:
            self.notes.append(
                f"line {line} is not UTF-8, so the file was read as Windows-1252; "
                "if labels look wrong, name the code page: --encoding"
            )
        return text


@contextmanager
def opened(path: str | PathLike[str]) -> Iterator[Source]:
    """The file's content. Any failure inside the block becomes an `InputError` that names it."""
    path = Path(path)
    try:
        yield _unpack(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: it is truncated or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Around another library's parser, which can raise nearly anything on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"it is not a whole, valid {what} file ({error})") from None


def _unpack(path: Path) -> Source:
    check_bytes(path.stat().st_size)
    data = path.read_bytes()
    if gzipped := data.startswith(b"\x1f\x8b"):
        unpacked = io.BytesIO()
        with gzip.open(io.BytesIO(data)) as packed:
            while chunk := packed.read(1 << 24):
                unpacked.write(chunk)
                check_bytes(unpacked.tell())
        data = unpacked.getvalue()
    if not data.strip():
        raise InputError("the file is empty")
    return Source(data, Path(path.name.lower().removesuffix(".gz")).suffix, gzipped)
