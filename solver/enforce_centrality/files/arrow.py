"""Conversions to and from Arrow arrays, and the lines of a text as an Arrow array.

pyarrow's own `array`, `scalar` and `to_numpy` import pandas, which takes longer than a whole small
job. The functions here work on the buffers instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..errors import InputError
from ..support.arrays import Indices, Mask
from .source import check_array

TEXT = pa.large_string()


def spans(data: bytes, offsets: NDArray[np.int64]) -> pa.Array:
    """Return the pieces of UTF-8 text between the offsets, without copying them."""
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(TEXT, offsets.size - 1, buffers)


def texts(strings: Sequence[str]) -> pa.Array:
    """Return the strings as an Arrow array."""
    whole = "".join(strings)
    pieces: Any = strings if whole.isascii() else map(str.encode, strings)
    sizes = np.fromiter(map(len, pieces), np.int64, len(strings))
    return spans(whole.encode(), np.append(0, sizes.cumsum()))


def text(string: str) -> pa.Scalar:
    """Return one string as an argument for `pyarrow.compute`."""
    return texts([string])[0]


def wrap(values: NDArray[Any]) -> pa.Array:
    """Return a NumPy array of numbers or booleans as an Arrow array."""
    is_mask = values.dtype == bool
    data = np.packbits(values, bitorder="little") if is_mask else np.ascontiguousarray(values)
    buffers = [None, pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, buffers)


def unwrap(array: pa.Array | pa.ChunkedArray) -> NDArray[Any]:
    """Return numbers or booleans without nulls as a NumPy array, which may be read-only."""
    if isinstance(array, pa.ChunkedArray):
        array = pa.concat_arrays(array.chunks or [pa.nulls(0, array.type)])
    if pa.types.is_boolean(array.type):
        return unwrap(array.cast(pa.uint8())).view(bool)
    kind = np.dtype(array.type.to_pandas_dtype())
    if len(array) == 0:
        return np.zeros(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * kind.itemsize)


def is_list(kind: pa.DataType) -> bool:
    """Tell whether this is the type of any of Arrow's kinds of lists."""
    return isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)


def joined_bytes(strings: pa.Array) -> pa.Buffer:
    """Return the concatenated bytes of the strings, without copying them."""
    offsets = np.frombuffer(strings.buffers()[1], np.int64)
    return strings.buffers()[2][offsets[strings.offset] : offsets[strings.offset + len(strings)]]


_SCAN_BYTES = 1 << 20
_BATCH = 1 << 12


@dataclass(frozen=True)
class Lines:
    """Lines of text, with their line numbers for messages.

    Each item of `text` includes its line end, and those of any empty lines that follow it.
    """

    text: pa.Array
    numbers: Indices

    def __len__(self) -> int:
        return self.numbers.size

    def __getitem__(self, part: slice | Mask) -> "Lines":
        if isinstance(part, slice):
            return Lines(self.text[part], self.numbers[part])
        return self if part.all() else Lines(self.text.filter(wrap(part)), self.numbers[part])

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for at in range(0, len(self), _BATCH):
            part = self[at : at + _BATCH]
            for number, line in zip(part.numbers.tolist(), part.text.to_pylist(), strict=True):
                yield number, line.rstrip("\n")

    def matching(self, pattern: str, initials: bytes | None = None) -> Mask:
        """Mark the lines in which an RE2 pattern is found.

        If `initials` is given, only lines that start with one of its bytes are searched.
        """
        if initials is None or not len(self):
            return unwrap(pc.match_substring_regex(self.text, pattern))
        found = np.isin(np.arange(256), list(initials))[self._first_bytes]
        found[found.copy()] = self[found].matching(pattern)
        return found

    @cached_property
    def _first_bytes(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.text.buffers()[2], np.uint8)[self.offsets()[:-1]]

    def offsets(self) -> Indices:
        """Return the byte offset of each line's start, and of the last line's end."""
        return np.frombuffer(self.text.buffers()[1], np.int64, len(self) + 1, 8 * self.text.offset)

    def without(self, marks: str) -> "Lines":
        """Return the lines that are not blank and do not start with one of the marks."""
        return self[~self.matching(rf"^\s*(?:[{marks}]|$)", f"{marks} \t\f".encode())]

    def require(self, pattern: str, what: str) -> None:
        """Fail at the first line in which the pattern is not found."""
        for number, line in self[~self.matching(pattern)][:1]:
            raise InputError(f"line {number}: {line.strip()[:80]!r} is not {what}")

    def words(self) -> tuple[pa.Array, Indices]:
        """Split at whitespace. Return all the words in order, and their number on each line."""
        split = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(self.text))
        return split.flatten(), unwrap(pc.list_value_length(split))


def split_lines(data: bytes) -> Lines:
    """Return the non-empty lines of UTF-8 text, without copying it."""
    codes = np.frombuffer(data, np.uint8)
    is_first_filled = int(data[:1] not in (b"", b"\n"))
    starts, numbers = [np.zeros(is_first_filled, np.int64)], [np.ones(is_first_filled, np.uint32)]
    ended = filled = 0
    for at in range(0, codes.size - 1, _SCAN_BYTES):
        after = np.flatnonzero(codes[at : min(at + _SCAN_BYTES, codes.size - 1)] == 10) + (at + 1)
        kept = np.flatnonzero(codes[after] != 10)
        starts.append(after[kept])
        numbers.append((kept + (ended + 2)).astype(np.uint32))
        ended, filled = ended + after.size, filled + kept.size
        check_array((filled,))
    return Lines(spans(data, np.concatenate([*starts, [len(data)]])), np.concatenate(numbers))
