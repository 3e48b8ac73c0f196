"""How large a file may be. Each claim in a header is checked before anything is allocated."""

from collections.abc import Callable
from math import prod

from ..errors import InputError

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


class LineGauge:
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
