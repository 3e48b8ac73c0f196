"""`compare` and `explain` on large seeded graphs, in calls of `pagerank`.

All times are CPU times in the same process, and include the tables that a caller asks for.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from time import process_time

import numpy as np
import pandas as pd

import enforce_centrality as library
from enforce_centrality.network.network import Network, as_network

from ..comparison.trial import Record
from ..storage.store import load_matrix
from .problems import GRAPHS, seeded
from .run import Run, Table

_EDITS, _GOALS = 100, 100


def asked(run: Run) -> Iterator[Record]:
    """A record for each question on each graph."""
    sizes = (10**3,) if run.quick else (10**5, 10**6)
    for graph, size in product(filter(run.wants, GRAPHS), sizes):
        network = as_network(load_matrix(seeded(graph, size, run.folder)))
        scores_seconds = min(_seconds(partial(library.pagerank, network)) for _ in range(2))
        for name, question in {"compare": _compare, "explain": _explain}.items():
            # Late imports happen here, off the clock.
            question(as_network(np.roll(np.eye(2 * _EDITS), 1, axis=1)))
            yield {
                "network": graph,
                "nodes": size,
                "solver": name,
                "status": "done",
                "seconds": _seconds(partial(question, network)),
                "scores_seconds": scores_seconds,
            }


def _compare(network: Network) -> object:
    """Remove some links, under as many goals."""
    sources = np.random.default_rng(1).choice(network.size // 2, _EDITS, replace=False)
    targets = network.matrix.indices[network.matrix.indptr[sources]]
    edits = [("remove", *pair) for pair in zip(sources.tolist(), targets.tolist(), strict=True)]
    wanted = [library.goals.at_least(node, times=0.9) for node in range(_GOALS)]
    comparison = library.compare(network, edits, wanted, measure="pagerank")
    return comparison.scores_frame(), comparison.changes_frame(), comparison.orphans


def _explain(network: Network) -> object:
    explanation = library.explain(network, network.size // 2, measure="pagerank")
    return explanation.sources_frame(), explanation.additions_frame(), explanation.removals_frame()


def _seconds(call: Callable[[], object]) -> float:
    start = process_time()
    call()
    return process_time() - start


def tables(trials: pd.DataFrame) -> list[Table]:
    """One table, with a row for each question on each graph."""
    return [_table(trials)]


def _table(trials: pd.DataFrame) -> Table:
    yield "question", "graph", "nodes", "s", "in calls for the scores"
    for row in trials.sort_values("solver", kind="stable").itertuples():
        calls = row.seconds / row.scores_seconds
        yield row.solver, row.network, f"{row.nodes:,}", f"{row.seconds:.3g}", f"{calls:.1f}"
