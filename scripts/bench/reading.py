"""Reading edge lists that grow tenfold."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

from enforce_centrality.files.reading import read_network

from ..measure.metrics import peak_memory_mb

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
