"""A file's bytes, unpacked."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from ..support.progress import progress
from .encoding import as_utf8
from .kinds import element_mark, kind_of
from .limits import LineGauge, check_bytes

_CHUNK = 1 << 22
_PACKINGS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    ".gz": (rb"\x1f\x8b", gzip.open),
    ".bz2": (rb"BZh\d(?:1AY&SY|\x17rE8P)", bz2.open),
    ".xz": (rb"\xfd7zXZ\0", lzma.open),
}
_DAMAGE = EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile


@dataclass
class Source:
    """An unpacked file. `notes` gathers what the user should know about how it was read."""

    data: bytes
    kind: str
    suffix: str
    packing: str
    notes: list[str] = field(default_factory=list)

    def utf8(self, encoding: str | None) -> bytes:
        """The text, which takes the place of `data` so that memory holds it once."""
        self.data = as_utf8(self.data, encoding, self.notes)
        return self.data


def name_of(path: str | PathLike[str]) -> str:
    """A file as messages show it."""
    return "stdin" if path == "-" else str(Path(path))


@contextmanager
def opened(path: str | PathLike[str]) -> Iterator[Source]:
    """The content of a file, or of stdin for "-". A failure in the block names the file."""
    try:
        yield _unpack(path)
    except InputError as error:
        raise InputError(f"{name_of(path)}: {error}") from None
    except _DAMAGE as error:
        raise InputError(f"{name_of(path)}: it is truncated or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{name_of(path)}: {error.strerror or error}") from None


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Around another library's parser, which can raise nearly anything on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"it is not a whole, valid {what} file ({error})") from None


def giving_arrays(reader: Callable[..., Any]) -> Callable[..., Any]:
    """One of SciPy's readers, told to give sparse arrays. From 1.18 it warns unless it is told."""
    return partial(reader, spmatrix=False) if "spmatrix" in signature(reader).parameters else reader


def _unpack(path: str | PathLike[str]) -> Source:
    name = Path(Path(path).name.lower())
    suffix = (name.with_suffix("") if name.suffix in _PACKINGS else name).suffix
    with ExitStack() as stack:
        if path != "-":
            check_bytes(Path(path).stat().st_size)
            file: IO[bytes] = stack.enter_context(Path(path).open("rb"))
        elif sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in")
        else:
            file = sys.stdin.buffer
        start = file.read(_CHUNK)
        packing = next((end for end, (magic, _) in _PACKINGS.items() if re.match(magic, start)), "")
        if packing:
            file = stack.enter_context(_PACKINGS[packing][1](_Rewound(start, file)))
            start = file.read(_CHUNK)
        data = _gather(start, file, element_mark(start, suffix))
    if not data or data.isspace():
        raise InputError("the file is empty")
    with parsing("zip"):
        return Source(data, kind_of(data, suffix), suffix, packing)


def _gather(chunk: bytes, file: IO[bytes], mark: bytes | None) -> bytes:
    gauge, whole = None if mark is None else LineGauge(mark), io.BytesIO()
    while chunk:
        if gauge:
            gauge.check(chunk, lambda: whole.getvalue().count(b"\n"))
        whole.write(chunk)
        check_bytes(whole.tell())
        progress.info(f"reading: {whole.tell() / 1e6:,.0f} MB")
        chunk = file.read(_CHUNK)
    return whole.getvalue()


class _Rewound:
    """A stream with what was read from it put back, since a pipe cannot seek."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def read(self, size: int) -> bytes:
        return self._start.read(size) or self._rest.read(size)
