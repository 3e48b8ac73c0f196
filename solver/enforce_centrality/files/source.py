"""From a path to its bytes: decompression, the format, the encoding and the limits on size.

A file is decompressed in chunks and checked against the limits as it arrives. Its format is
recognised by its content, or else by its suffix. A size that a header declares is checked before
anything of that size is allocated.
"""

import bz2
import gc
import gzip
import io
import lzma
import re
import sys
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from math import prod
from os import PathLike
from pathlib import Path
from typing import IO, Any

from xopen import xopen

from ..errors import InputError
from ..support.addresses import without_passwords
from ..support.messages import message_of, option, rewritten
from ..support.progress import progress

MAX_NODES = 20_000_000
MAX_ENTRIES = 200_000_000
MAX_BYTES = 8_000_000_000
MAX_LINE = 16_000_000
# XML, JSON and GML may have no line ends at all. In them, MAX_LINE limits each element.
MAX_DOCUMENT_LINE = 500_000_000
MAX_DEPTH = 100
MAX_COLUMNS = 20_000

_CHUNK = 1 << 22
_COMPRESSIONS = {".gz": gzip.GzipFile, ".bz2": bz2.BZ2File, ".xz": lzma.LZMAFile}
# chardet takes a tenth of short lists of Western names for another code page, but is then never
# this confident.
_CLEAR_GUESS = 0.06


class SkippedRows(str):
    """A note that counts the rows of a table which were left out."""


@dataclass
class Source:
    """The decompressed bytes of a file, and the name of its format in `kind`.

    Readers append to `notes` what the user should know about how the file was read, and to `lost`
    the parts of it that the format's writer cannot reproduce.
    """

    data: bytes
    kind: str
    suffix: str
    compression: str
    notes: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)

    def utf8(self, encoding: str | None) -> bytes:
        """Convert `data` to UTF-8 in normal form C, with line feeds as line ends, and return it.

        `encoding` is used only if the text is not valid Unicode.
        """
        if not self.data.isascii() or b"\0" in self.data:
            text = decoded(self.data, encoding, self.notes).replace("\ufeff", "")
            self.data = unicodedata.normalize("NFC", text).encode(errors="replace")
        if b"\r" in self.data:
            self.data = self.data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.data = self.data.rstrip(b"\x1a")
        # A table loses its passwords cell by cell, since only its delimiter ends an address.
        if self.kind != "text":
            self.data = stripped_of_passwords(self.data)
        return self.data


def stripped_of_passwords(data: bytes) -> bytes:
    """Remove the passwords from a whole graph file in UTF-8, since a result repeats its text."""
    return without_passwords(data.decode()).encode() if b"@" in data else data


def name_of(path: str | PathLike[str]) -> str:
    """Return the name by which messages refer to the file."""
    return "stdin" if path == "-" else str(Path(path))


def location(path: str | PathLike[str]) -> Path:
    """Return the absolute path of the file, which a shell may also have opened as stdin."""
    return Path("/dev/stdin") if path == "-" else Path(path).absolute()


@contextmanager
def opened(path: str | PathLike[str]) -> Iterator[Source]:
    """Open a file, or stdin for "-". Errors raised in the block get the file's name."""
    # Readers make millions of small objects, and searching those for cycles would double the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield _unpack(path)
    except InputError as error:
        message = f"{name_of(path)}: " + message_of(error)
        raise InputError(rewritten(message, without_passwords)) from None
    except OSError as error:
        raise InputError(f"{name_of(path)}: {error.strerror or error}") from None
    finally:
        if was_collecting:
            gc.enable()


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Turn any failure of another library's parser into an `InputError`.

    Such parsers can raise nearly any exception on a damaged file.
    """
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"it is not a whole, valid {what} file ({error})") from None


def _unpack(path: str | PathLike[str]) -> Source:
    name = Path(Path(path).name.lower())
    suffix = (name.with_suffix("") if name.suffix in _COMPRESSIONS else name).suffix
    with ExitStack() as stack:
        if path != "-":
            check_bytes(Path(path).stat().st_size)
            file: Any = stack.enter_context(Path(path).open("rb"))
            # xopen would trust the name, but a browser may unpack a download and keep its suffix.
            file.raw.name = ""
        elif sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in")
        else:
            file = sys.stdin.buffer
        try:
            data = _read_all(file := xopen(file, "rb", threads=0), suffix)
        except (InputError, MemoryError):
            raise
        except Exception as error:
            # xopen chooses among several libraries, and each has its own errors.
            raise InputError(f"it is truncated or damaged ({error})") from None
    if not data or data.isspace():
        raise InputError("the file is empty")
    compression = next((it for it, kind in _COMPRESSIONS.items() if isinstance(file, kind)), "")
    return Source(data, detect_format(data, suffix), suffix, compression)


def _read_all(file: IO[bytes], suffix: str) -> bytes:
    chunk, whole = file.read(_CHUNK), io.BytesIO()
    is_matlab = chunk.startswith(b"MATLAB") or suffix == ".mat" or _HDF5 in chunk[:516]
    is_binary = chunk.startswith((_ZIP, _PARQUET)) or (is_matlab and b"\0" in chunk)
    lengths = None if is_binary else LineLengthCheck(detect_format(chunk, suffix))
    while chunk:
        if lengths:
            lengths.check(chunk, lambda: whole.getvalue().count(b"\n"))
        whole.write(chunk)
        check_bytes(whole.tell())
        progress.info(f"reading: {whole.tell() / 1e6:,.0f} MB")
        chunk = file.read(_CHUNK)
    return whole.getvalue()


_SNIFFED_BYTES = 1 << 16
_ZIP, _PARQUET, _HDF5 = b"PK\x03\x04", b"PAR1\x15", b"\x89HDF"
_COMMENTS = r"(?:\s*+[#%].*+)*+\s*+"
_PROLOGUE = r"(?s:\s*+(?:<\?.*?\?>|<!--.*?-->))*+\s*+"
_BY_CONTENT = {
    "mtx": r"\s*+%+ *matrixmarket",
    "gexf": _PROLOGUE + r"(?:<!doctype +|<(?:\w+:)?)gexf",
    "graphml": r"\s*+(?:<\?xml|<!--|<!doctype +graphml|<graphml)",
    "jsonl": r"\s*+\{.*\}[ \t]*+\n\s*+\{",
    "nodelink": r'\s*+(?:\[\s*+)?\{\s*+"[^"]*"\s*:',
    "gml": rf'(?:{_COMMENTS}(?!graph\b)\w++[ \t]++(?:"[^"]*"|[\d.]++))*+{_COMMENTS}graph\s*+\[',
    "pajek": _COMMENTS + r"\*(?:vertices[ \t]+\d|network\b)|(?:.*+\n)+?[ \t]*\*vertices[ \t]+\d",
    "edgelist": _COMMENTS + r"[^{\n]++(?<=[ \t,;|])\{(?:'[^']*+': |\} *\r?(?:\n|$))",
    # In "a pp 3" the number is a weight, but in "501 pp 502" it is a node.
    "sif": r"(?:(?:\d++[ \t]p[pd][ \t]|\S++[ \t]p[pd][ \t](?![-+.\d]+\s)).++(?:\n|$)){2}",
}
_UNSUPPORTED = {
    "a web page, and not the data": _PROLOGUE + r"<(?:!doctype )?html",
    "a DOT file; save it as GraphML or CSV": r"\s*+(?:strict )?(?:di)?graph\b[^,\n]*\{",
    "a GDF file; save it as GEXF or CSV": r"nodedef>",
    "a DL or VNA file; save it as Pajek or CSV": r"dl\s+(?:n\w? *=|format *=)|\*node data",
    "a DIMACS file; save it as a list of edges": r"(?:c\b.*+\n)*+p [a-z]+ \d+ \d+\s+[aecn] ",
    "an adjacency list of networkx; save it with write_edgelist": r"#.*\n# GMT .*\n# ",
}
_BY_SUFFIX = "xlsx", "parquet", "npz", "mat", "mtx", "graphml", "gexf", "gml", "sif"
_ELEMENT_MARKS = {"graphml": b"<", "gexf": b"<", "nodelink": b"}", "gml": b"]"}


def detect_format(data: bytes, suffix: str) -> str:
    """Return the name of the module in formats/ that reads this file."""
    if data.startswith(_ZIP):
        return _archive_kind(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        raise InputError("it is a tar archive; unpack it, and give the file with the edges")
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        return "mat"
    if data.startswith(_PARQUET):
        return "parquet"
    if suffix in (".jl", ".jsonl", ".ndjson") and re.match(rb"[^\w,]{0,16}\{", data):
        return "jsonl"
    if suffix == ".metis":
        raise InputError("it is a METIS file; save it as a list of edges")
    if suffix in (".lgl", ".adjlist"):
        raise InputError("it lists each node's neighbours; save it as a list of edges")
    # Without zero bytes and a byte-order mark, the signs of a format look alike in any encoding.
    signs = data[:_SNIFFED_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    start = re.sub("\r\n?", "\n", signs.decode(errors="replace"))
    for what, pattern in _UNSUPPORTED.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"it is {what}")
    found = (kind for kind, form in _BY_CONTENT.items() if re.match(form, start, re.IGNORECASE))
    return next(found, suffix[1:] if suffix[1:] in _BY_SUFFIX else "text")


def _archive_kind(data: bytes) -> str:
    with parsing("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
    if all(name.endswith(".npy") for name in names):
        return "npz"
    if "xl/workbook.xml" in names:
        return "xlsx"
    raise InputError("it is a zip archive, but not an xlsx or npz file; unpack it")


def decoded(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text. Unicode is read as such, whichever code page `encoding` names."""
    # Only UTF-16 and UTF-32 have zero bytes, and they may be valid UTF-8 too.
    is_wide, start = b"\0" in data, 0
    try:
        if not is_wide:
            return data.decode()
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
    name = encoding if encoding and not is_wide else _guessed_encoding(data[start:])
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"there is no encoding called {name!r}") from None
    except UnicodeError:
        text = ""
    if is_wide and (not text or "\0" in text):
        raise InputError("it is a binary file, of no format that can be read")
    line, advice = data.count(b"\n", 0, start) + 1, "name the code page: " + option("encoding")
    if not text:
        raise InputError(f"it is neither UTF-8 nor {name}; " + advice)
    if not (is_wide or encoding):
        # Single bytes seldom spell UTF-8 by chance, so a file that also holds some is damaged.
        if len(text) == len(data) and not data.decode(errors="ignore").isascii():
            raise InputError(f"line {line} is not valid utf-8; " + advice)
        fact = f"line {line} is not UTF-8, so the file was read as {name}"
        notes.append(f"{fact}; if labels look wrong, " + advice)
    return text


def _guessed_encoding(data: bytes) -> str:
    from chardet import EncodingEra, detect

    guess = detect(data, encoding_era=EncodingEra.MODERN_WEB, prefer_superset=True)
    return (guess["confidence"] > _CLEAR_GUESS and guess["encoding"]) or "Windows-1252"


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
    """Refuses a line that is too long while the file is still being decompressed.

    Chunks must be shorter than MAX_LINE. XML, JSON and GML have a character that occurs in every
    element, and MAX_LINE limits the distance between two of those.
    """

    def __init__(self, kind: str) -> None:
        mark = _ELEMENT_MARKS.get(kind, b"")
        self._limits = {b"\n\r" + mark: MAX_LINE}
        if mark:
            self._limits[b"\n\r"] = MAX_DOCUMENT_LINE
        self._lengths = dict.fromkeys(self._limits, 0)
        self._blank = 0

    def check(self, chunk: bytes, count_lines: Callable[[], int]) -> None:
        """Check the next chunk. `count_lines` returns the number of line ends before it."""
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
