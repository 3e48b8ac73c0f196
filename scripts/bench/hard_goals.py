"""Far-reaching PageRank goals: the time to an answer or a proof, in calls of `pagerank`.

Most of the goals lift a low node into the top 10, or cap many nodes. Both times are CPU times in
the same process.
"""

import csv
from ast import literal_eval
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from statistics import median
from time import process_time

import numpy as np
import pandas as pd

import enforce_centrality as library
from enforce_centrality.network.network import Network, as_network

from ..comparison.trial import Record
from ..plan.code import ROOT
from ..storage.store import load_matrix
from .problems import GRAPHS, seeded
from .run import Run, Table

_TABLE = ROOT / "config" / "reference" / "goals" / "hard.csv"
_NETWORKS = "{mirror}/../networks"
# The time of one call for the scores is the median of this many.
_CALLS = 15


def far_reaching(run: Run) -> Iterator[Record]:
    """A record for each goal. A quick run has three goals on each small seeded graph."""
    # Late imports happen here, off the clock.
    _outcome(as_network(np.triu(np.ones((9, 9)))), "top(0, 1)")
    for name, network, row in _seeded(run) if run.quick else _real(run):
        start = process_time()
        found = _outcome(network, row["goal"])
        seconds = process_time() - start
        as_expected = found["outcome"] != "undecided" and row["outcome"] in ("", found["outcome"])
        yield found | {
            "network": name,
            "scenario": row["goal"],
            "status": "certified" if as_expected else "wrong",
            "reason": "" if as_expected else f"it ended as {found['outcome']}",
            "seconds": seconds,
            "scores_seconds": median(_seconds(partial(library.pagerank, network))),
            "known_objective": float(row["objective"] or "nan"),
        }


def _real(run: Run) -> Iterator[tuple[str, Network, dict[str, str]]]:
    read, networks = cache(library.read_network), Path(_NETWORKS.format(mirror=run.mirror))
    lines = _TABLE.read_text(encoding="utf-8").splitlines() if networks.is_dir() else []
    for row in csv.DictReader(lines):
        if run.wants(name := row["file"].split(".")[0]):
            yield name, read(networks / row["file"]), row


def _seeded(run: Run) -> Iterator[tuple[str, Network, dict[str, str]]]:
    for graph in filter(run.wants, GRAPHS):
        network = as_network(load_matrix(seeded(graph, 300, run.folder)))
        scores = np.asarray(library.pagerank(network))
        order = np.argsort(-scores)
        cap = f"cap({scores[order[20]]:.3g})"
        for goal in (f"top({order[200]}, 10)", f"outside_top({order[0]}, 20)", cap):
            yield graph, network, {"goal": goal, "outcome": "", "objective": ""}


def _outcome(network: Network, goal: str) -> Record:
    """Solve a goal that is written as a call, such as "top('a', 10)"."""
    kind, arguments = goal.removesuffix(")").split("(", 1)
    wanted = getattr(library.goals, kind)(*literal_eval(f"[{arguments}]"))
    try:
        result = library.reach_pagerank(network, wanted)
    except library.InfeasibleTarget:
        return {"outcome": "out of reach", "objective": np.nan}
    except library.NotConverged:
        return {"outcome": "undecided", "objective": np.nan}
    return {"outcome": "reachable", "objective": result.objective}


def _seconds(call: Callable[[], object]) -> Iterator[float]:
    for _ in range(_CALLS):
        start = process_time()
        call()
        yield process_time() - start


def tables(trials: pd.DataFrame) -> list[Table]:
    """One table, with a row for each goal."""
    return [_table(trials)]


def _table(trials: pd.DataFrame) -> Table:
    yield "network", "goal", "outcome", "s", "in calls for the scores", "J", "J over the known one"
    for row in trials.itertuples():
        times = f"{row.seconds:.3g}", f"{row.seconds / row.scores_seconds:,.0f}"
        figures = (row.objective, ".7g"), (row.objective / row.known_objective, ".3f")
        shown = ("" if pd.isna(value) else format(value, form) for value, form in figures)
        yield row.network, row.scenario, row.outcome, *times, *shown
