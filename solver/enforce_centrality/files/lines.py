"""The lines of a text as one column, each with its number for messages."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..support.arrays import Indices, Mask
from .arrow import spans, unwrap, wrap
from .limits import check_array

_CHUNK = 1 << 22
_BATCH = 1 << 12


@dataclass(frozen=True)
class Lines:
    """Each `text` ends with its line end, and with those of the empty lines after it."""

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
        """Where a pattern of RE2 is found. `initials` spares the lines that start otherwise."""
        if initials is None or not len(self):
            return unwrap(pc.match_substring_regex(self.text, pattern))
        found = np.zeros(256, bool)
        found[list(initials)] = True
        found = found[np.frombuffer(self.text.buffers()[2], np.uint8)[self.offsets()[:-1]]]
        found[found.copy()] = self[found].matching(pattern)
        return found

    def offsets(self) -> Indices:
        """Where each line starts in the bytes that hold it, and where the last one ends."""
        return np.frombuffer(self.text.buffers()[1], np.int64, len(self) + 1, 8 * self.text.offset)

    def without(self, marks: str) -> "Lines":
        """All but the blank lines and those that start with one of the marks."""
        return self[~self.matching(rf"^\s*(?:[{marks}]|$)", f"{marks} \t\f".encode())]

    def require(self, pattern: str, what: str) -> None:
        """Fail at the first line in which the pattern is not found."""
        for number, line in self[~self.matching(pattern)][:1]:
            raise InputError(f"line {number}: {line.strip()[:80]!r} is not {what}")

    def words(self) -> tuple[pa.Array, Indices]:
        """What lies between spaces and tabs, all in a row, and how many each line has."""
        split = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(self.text))
        return split.flatten(), unwrap(pc.list_value_length(split))


def split_lines(data: bytes) -> Lines:
    """The lines of UTF-8 text that are not empty, with no copy of the text."""
    codes = np.frombuffer(data, np.uint8)
    is_first_filled = int(data[:1] not in (b"", b"\n"))
    starts, numbers = [np.zeros(is_first_filled, np.int64)], [np.ones(is_first_filled, np.uint32)]
    ended = filled = 0
    for at in range(0, codes.size - 1, _CHUNK):
        after = np.flatnonzero(codes[at : min(at + _CHUNK, codes.size - 1)] == 10) + (at + 1)
        kept = np.flatnonzero(codes[after] != 10)
        starts.append(after[kept])
        numbers.append((kept + (ended + 2)).astype(np.uint32))
        ended, filled = ended + after.size, filled + kept.size
        check_array((filled,))
    return Lines(spans(data, np.concatenate([*starts, [len(data)]])), np.concatenate(numbers))
