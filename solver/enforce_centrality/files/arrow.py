"""Ways in and out of Arrow arrays that leave pandas alone.

pyarrow's own `array`, `scalar` and `to_numpy` import it, which takes longer than a small job does.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

TEXT = pa.large_string()


def spans(data: bytes, offsets: NDArray[np.int64]) -> pa.Array:
    """The pieces of UTF-8 text between the offsets, with no copy."""
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(TEXT, offsets.size - 1, buffers)


def texts(strings: Sequence[str]) -> pa.Array:
    """An array of strings."""
    whole = "".join(strings)
    pieces: Any = strings if whole.isascii() else map(str.encode, strings)
    sizes = np.fromiter(map(len, pieces), np.int64, len(strings))
    return spans(whole.encode(), np.append(0, sizes.cumsum()))


def text(string: str) -> pa.Scalar:
    """One string, as an argument for `pyarrow.compute`."""
    return texts([string])[0]


def wrap(values: NDArray[Any]) -> pa.Array:
    """An array of numbers or truth values."""
    is_mask = values.dtype == bool
    data = np.packbits(values, bitorder="little") if is_mask else np.ascontiguousarray(values)
    buffers = [None, pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, buffers)


def unwrap(array: pa.Array | pa.ChunkedArray) -> NDArray[Any]:
    """Numbers or truth values with no nulls, as a NumPy array that may be read-only."""
    if isinstance(array, pa.ChunkedArray):
        array = pa.concat_arrays(array.chunks or [pa.nulls(0, array.type)])
    if pa.types.is_boolean(array.type):
        return unwrap(array.cast(pa.uint8())).view(bool)
    kind = np.dtype(array.type.to_pandas_dtype())
    if len(array) == 0:
        return np.zeros(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * kind.itemsize)


def joined(strings: pa.Array) -> pa.Buffer:
    """The bytes of all the strings in a row, with no copy."""
    offsets = np.frombuffer(strings.buffers()[1], np.int64)
    return strings.buffers()[2][offsets[strings.offset] : offsets[strings.offset + len(strings)]]
