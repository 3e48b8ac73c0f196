"""How large a file may be. Each claim in a header is checked before anything is allocated."""

from math import prod

from ..errors import InputError

MAX_NODES = 20_000_000
MAX_ENTRIES = 200_000_000
MAX_BYTES = 8_000_000_000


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
