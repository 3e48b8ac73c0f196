"""What a job asks of the machine, from the number of nonzeros in its network."""

import math

# Small jobs stay on one thread: more would not speed them up, and would change their rounding.
_ENTRIES_A_THREAD = 2_000_000
_MOST_THREADS = 8
_LARGEST_GROUPED = 1_000_000


def threads(entries: int, attempt: int) -> int:
    """Threads for BLAS and CHOLMOD."""
    return min(math.ceil(attempt * entries / _ENTRIES_A_THREAD), _MOST_THREADS) or 1


def memory_mb(entries: int, attempt: int) -> int:
    """Python with SciPy, and 2.5 kB an entry. It doubles with each attempt."""
    return math.ceil(500 + entries / 400) * 2 ** (attempt - 1)


def minutes(entries: int, attempt: int) -> int:
    """A minute for each 100,000 entries, and two to spare. It doubles with each attempt."""
    return math.ceil(2 + entries / 100_000) * 2 ** (attempt - 1)


def is_small(entries: int) -> bool:
    """Whether a cell is quicker to solve than to queue for."""
    return entries <= _LARGEST_GROUPED
