"""Our solver on seeded graphs that grow tenfold."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from timeit import repeat

import numpy as np

from ..comparison.trial import Record, trial
from ..plan.grid import beta_of
from ..storage.store import load_matrix
from .problems import GRAPHS, TAUS, TOL, seeded, targets

_TIME_LIMIT = 300


def trials(folder: Path, quick: bool) -> Iterator[Record]:
    """A record for each graph, size, measure and τ, under S1."""
    for graph, size in product(GRAPHS, (10**3, 10**4) if quick else (10**4, 10**5, 10**6)):
        matrix = seeded(graph, size, folder)
        named = {"network": graph, "nodes": size, "product_seconds": _product_seconds(matrix)}
        for measure in ("katz", "pagerank"):
            target = targets(matrix, measure, ("S1",))["S1"]
            for tau in TAUS:
                cell = {"measure": measure, "tau": tau, "beta": beta_of(tau), "tol": TOL}
                yield trial("auto", matrix, target, named | cell, _TIME_LIMIT)


def _product_seconds(path: Path) -> float:
    """The best time for one product of A with a vector."""
    matrix = load_matrix(path)
    vector = np.ones(matrix.shape[0])
    return min(repeat(lambda: matrix @ vector, number=1, repeat=10))
