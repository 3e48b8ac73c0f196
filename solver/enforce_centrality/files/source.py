"""A file's bytes, unpacked."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from math import prod
from os import PathLike
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from ..support.progress import progress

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
    gauge, whole = None if mark is None else LineLengthCheck(mark), io.BytesIO()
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


_START = 1 << 16
_ZIP, _HDF5 = b"PK\x03\x04", b"\x89HDF"
_REMARKS = r"(?:\s*+[#%].*+)*+\s*+"
_PROLOGUE = r"(?s:\s*+(?:<\?.*?\?>|<!--.*?-->))*+\s*+"
_BY_CONTENT = {
    "mtx": r"\s*+%+ *matrixmarket",
    "gexf": _PROLOGUE + r"(?:<!doctype +|<(?:\w+:)?)gexf",
    "graphml": r"\s*+(?:<\?xml|<!--|<!doctype +graphml|<graphml)",
    "nodelink": r'\s*+(?:\[\s*+)?\{\s*+"[^"]*"\s*:',
    "gml": rf'(?:{_REMARKS}(?!graph\b)\w++[ \t]++(?:"[^"]*"|[\d.]++))*+{_REMARKS}graph\s*+\[',
    "pajek": _REMARKS + r"\*(?:vertices[ \t]+\d|network\b)",
    "edgelist": _REMARKS + r"[^{\n]++(?<=[ \t,;|])\{(?:'[^']*+': |\} *\r?(?:\n|$))",
    "sif": r"(?:\S++[ \t]p[pd][ \t](?![-+.\d]+\s).++(?:\n|$)){2}",
}
_NOT_READ = {
    "a web page, and not the data": _PROLOGUE + r"<(?:!doctype )?html",
    "a DOT file; save it as GraphML or CSV": r"\s*+(?:strict )?(?:di)?graph\b[^,\n]*\{",
    "a GDF file; save it as GEXF or CSV": r"nodedef>",
    "a DL or VNA file; save it as Pajek or CSV": r"dl\s+(?:n\w? *=|format *=)|\*node data",
    "a DIMACS file; save it as a list of edges": r"(?:c\b.*+\n)*+p [a-z]+ \d+ \d+\s+[aecn] ",
    "an adjacency list of networkx; save it with write_edgelist": r"#.*\n# GMT .*\n# ",
}
_BY_SUFFIX = {
    **{f".{kind}": kind for kind in ("xlsx", "npz", "mat", "mtx", "graphml", "gexf", "gml", "sif")},
    ".parquet": "parquet",
}
_ELEMENT_MARKS = {"graphml": b"<", "gexf": b"<", "nodelink": b"}", "gml": b"]"}


def kind_of(data: bytes, suffix: str) -> str:
    """The name of the format's module, or "text" for a table."""
    if data.startswith(_ZIP):
        return _archive_kind(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        raise InputError("it is a tar archive; unpack it, and give the file with the edges")
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        return "mat"
    if data.startswith(b"PAR1\x15"):
        return "parquet"
    if suffix in (".lgl", ".adjlist"):
        raise InputError("it lists each node's neighbours; save it as a list of edges")
    start = data[:_START].decode(unicode_form(data), "replace")
    for what, pattern in _NOT_READ.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"it is {what}")
    found = (kind for kind, form in _BY_CONTENT.items() if re.match(form, start, re.IGNORECASE))
    return next(found, _BY_SUFFIX.get(suffix, "text"))


def element_mark(start: bytes, suffix: str) -> bytes | None:
    """What a `LineLengthCheck` needs for the file that starts so, or None if it has no lines."""
    is_matlab = start.startswith(b"MATLAB") or suffix == ".mat" or _HDF5 in start[:516]
    if start.startswith((_ZIP, b"PAR1\x15")) or (is_matlab and b"\0" in start):
        return None
    return _ELEMENT_MARKS.get(kind_of(start, suffix), b"")


def _archive_kind(data: bytes) -> str:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
    if all(name.endswith(".npy") for name in names):
        return "npz"
    if "xl/workbook.xml" in names:
        return "xlsx"
    raise InputError("it is a zip archive, but not an xlsx or npz file; unpack it")


_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def unicode_form(data: bytes) -> str:
    """The encoding that a byte-order mark or the pattern of zeros shows, or else UTF-8."""
    start = data[:200]
    form = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if form == "utf-8" and 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return form


def as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Composed UTF-8 with \\n for line ends. `encoding` applies if the file is not Unicode."""
    if not (data.isascii() and unicode_form(data) == "utf-8"):
        text = _decode(data, encoding, notes).replace("\ufeff", "")
        data = unicodedata.normalize("NFC", text).encode(errors="replace")
    if b"\0" in data:
        raise InputError("it is a binary file, of no format that can be read")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    unicode = unicode_form(data)
    try:
        return data.decode(unicode)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        # Some UTF-8 beside the bad bytes means damage, and not another code page.
        mixed = unicode != "utf-8" or not data.decode(errors="ignore").isascii()
    if mixed and not encoding:
        raise InputError(f"line {line} is not valid {unicode}; name the code page: --encoding")
    try:
        text = data.decode(encoding or "cp1252")
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        raise InputError(
            f"it is neither UTF-8 nor {encoding or 'Windows-1252'}; name the code page: --encoding"
        ) from None
    if not encoding:
        notes.append(
            f"line {line} is not UTF-8, so the file was read as Windows-1252; "
            "if labels look wrong, name the code page: --encoding"
        )
    return text


MAX_NODES = 20_000_000
MAX_ENTRIES = 200_000_000
MAX_BYTES = 8_000_000_000
MAX_LINE = 16_000_000
# XML, JSON and GML may have no line ends at all. There MAX_LINE holds for each element.
MAX_DOCUMENT_LINE = 500_000_000
MAX_DEPTH = 100
MAX_COLUMNS = 20_000


def check_matrix(shape: tuple[int, ...], entries: int) -> None:
    """Refuse a matrix that is too large, or not square."""
    if max(shape, default=0) > MAX_NODES:
        raise InputError(f"it declares {max(shape):,} nodes, above the limit of {MAX_NODES:,}")
    check_array((entries,))
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix is not square: its shape is {shape}")


def check_array(shape: tuple[int, ...]) -> None:
    """Refuse an array with too many entries."""
    if (entries := prod(shape)) > MAX_ENTRIES:
        raise InputError(f"it declares {entries:,} entries, above the limit of {MAX_ENTRIES:,}")


def check_bytes(size: int) -> None:
    """Refuse a file that is too large once it is unpacked."""
    if size > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES / 1e9:g} GB")


def check_columns(width: int) -> None:
    """Refuse a table that is wider than the largest matrix."""
    if width > MAX_COLUMNS:
        raise InputError(f"it has {width:,} columns, above the limit of {MAX_COLUMNS:,}")


def check_depth(depth: int) -> None:
    """Refuse elements that lie too deep inside one another."""
    if depth > MAX_DEPTH:
        raise InputError(f"it is nested deeper than the limit of {MAX_DEPTH} levels")


class LineLengthCheck:
    """Follows a file as it is unpacked, in chunks below MAX_LINE, and stops at a line too long.

    `mark` is the character that every element of a document has, or nothing for other text.
    """

    def __init__(self, mark: bytes) -> None:
        self._limits = {b"\n\r" + mark: MAX_LINE}
        if mark:
            self._limits[b"\n\r"] = MAX_DOCUMENT_LINE
        self._lengths = dict.fromkeys(self._limits, 0)
        self._blank = 0

    def check(self, chunk: bytes, count_lines: Callable[[], int]) -> None:
        """Take in the next chunk. `count_lines` gives the number of line ends before it."""
        self._blank = self._blank + len(chunk) if chunk.isspace() else 0
        if self._blank > MAX_LINE:
            raise InputError(f"it has blank space beyond the limit of {MAX_LINE / 1e6:g} MB")
        for ends, limit in self._limits.items():
            found = [at for end in ends if (at := chunk.find(end)) >= 0]
            self._lengths[ends] += min(found, default=len(chunk))
            if self._lengths[ends] > limit:
                raise InputError(
                    f"line {count_lines() + 1} is longer than the limit of {limit / 1e6:g} MB"
                )
            if found:
                self._lengths[ends] = len(chunk) - 1 - max(map(chunk.rfind, ends))
