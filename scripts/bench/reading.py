"""Reading edge lists that grow tenfold."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from enforce_centrality.files.reading import read_network

from ..measure.metrics import peak_memory_mb
from .run import Table, growth

# The fresh process imports this module, and its memory is measured.
if TYPE_CHECKING:
    import pandas as pd

_LINES_A_NODE = 10


def trials(quick: bool) -> Iterator[dict[str, Any]]:
    """A record for each size: a weighted CSV file with text labels, read in a fresh process."""
    for lines in (10**4, 10**5) if quick else (10**5, 10**6, 10**7):
        random = np.random.default_rng(1)
        ends = random.integers(lines // _LINES_A_NODE, size=(2, lines))
        with TemporaryDirectory() as folder:
            path = Path(folder, "edges.csv")
            rows = np.column_stack((*ends, 1 + random.random(lines)))
            np.savetxt(path, rows, "n%d,n%d,%.6f", header="source,target,weight", comments="")
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                yield {"lines": lines, "status": "read"} | fresh.submit(_read, path).result()


def _read(path: Path) -> dict[str, float]:
    start = perf_counter()
    read_network(path)
    return {"seconds": perf_counter() - start, "peak_memory_mb": peak_memory_mb()}


def tables(trials: "pd.DataFrame") -> list[Table]:
    """The time and the memory at each size."""
    return [_by_size(trials)]


def _by_size(trials: "pd.DataFrame") -> Table:
    yield "lines read", "s", "peak MB", "time growth", "memory growth"
    for row, factors in zip(trials.itertuples(), growth(trials), strict=True):
        yield f"{row.lines:,}", f"{row.seconds:.3g}", f"{row.peak_memory_mb:,.0f}", *factors
