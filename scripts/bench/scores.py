"""`pagerank` and `katz` beside igraph and, if it is installed, networkit, on one thread.

Each peer gets its own graph for free. networkit's tolerance for PageRank is set so that its largest
relative error is about 1e-11, which is igraph's. Ours is about 1e-14 or less.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from timeit import repeat

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

import enforce_centrality as library
from enforce_centrality.centrality.scores import default_alpha

from ..comparison.trial import Record
from .graphs import site
from .plans import shared_folder
from .problems import GRAPHS
from .run import Run, Table

_REAL = ("cs-stanford.csv.gz", "hollins.csv.gz", "wiki-Vote.txt.gz", "wikispeedia.csv.gz")
_MAKERS: dict[str, Callable[[int], csr_array]] = {"site": partial(site, seed=0), **GRAPHS}
_Calls = Iterator[tuple[str, str, Callable[[], object]]]


def beside_peers(run: Run) -> Iterator[Record]:
    """The best of five calls for each network, measure and solver."""
    for name, matrix in _networks(run):
        for measure, solver, call in list(_calls(matrix)):
            with threadpool_limits(1):
                seconds = min(repeat(call, number=1, repeat=5))
            names = {"network": name, "scenario": measure, "solver": solver}
            yield names | {"status": "done", "seconds": seconds}


def _networks(run: Run) -> Iterator[tuple[str, csr_array]]:
    for graph, make in _MAKERS.items():
        for size in (10**3,) if run.quick else (10**3, 10**4, 10**5):
            if run.wants(name := f"{graph}-{size}"):
                yield name, make(size)
    for path in () if run.quick else (shared_folder(run) / "networks" / file for file in _REAL):
        if run.wants(name := path.name.split(".")[0]) and path.is_file():
            yield name, library.read_network(path, weight=None).matrix


def _calls(matrix: csr_array) -> _Calls:
    alpha, links, size = default_alpha(matrix), matrix.tocoo(), matrix.shape[0]
    yield "PageRank", "ours", partial(library.pagerank, matrix)
    yield "Katz", "ours", partial(library.katz, matrix, alpha, direction="in")
    if find_spec("igraph"):
        import igraph

        graph = igraph.Graph(size, np.column_stack((links.row, links.col)), directed=True)
        yield "PageRank", "igraph", graph.pagerank
    if find_spec("networkit"):
        from networkit import GraphFromCoo, centrality

        ends = links.row.astype(np.uint64), links.col.astype(np.uint64)
        other = GraphFromCoo((links.data, ends), size, directed=True)
        yield "PageRank", "networkit", lambda: centrality.PageRank(other, 0.85, 1e-14).run()
        yield "Katz", "networkit", lambda: centrality.KatzCentrality(other, alpha, 1, 1e-12).run()


def tables(trials: pd.DataFrame) -> list[Table]:
    """One table, with each peer's time as a multiple of ours."""
    return [_table(trials)]


def _table(trials: pd.DataFrame) -> Table:
    peers = [name for name in trials["solver"].unique() if name != "ours"]
    yield "network", "measure", "ours, ms", *peers
    for names, rows in trials.groupby(["network", "scenario"], sort=False):
        seconds = rows.set_index("solver")["seconds"]
        ratios = (seconds / seconds["ours"]).map("{:.2f}×".format)
        yield *names, f"{1000 * seconds['ours']:.3g}", *(ratios.get(peer, "") for peer in peers)
