"""The questions that are timed, each as a call and as a command, and one timed call.

Goals are for nodes from the middle half of the ranking. Run as a module, this times one call in a
process of its own, and prints its costs as JSON.
"""

import json
import sys
from collections.abc import Callable, Hashable
from importlib import import_module
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

import enforce_centrality as library
from enforce_centrality import goals
from enforce_centrality.enforce.targets import equalize_top
from enforce_centrality.goals import Goal

from ..measure.metrics import peak_memory_mb

# The lists of nodes have these lengths.
COUNTS = (30, 300)
# A call is timed without these late imports, which the command's time includes.
_LATE_IMPORTS = ("scipy.optimize", "scipy.sparse.csgraph", "pandas")


class Subject:
    """A network with its PageRank, and the nodes and the cap that the questions name."""

    def __init__(self, path: str) -> None:
        self.network = network = library.read_network(path)
        self.scores = np.asarray(library.pagerank(network.matrix))
        middle = np.argsort(-self.scores, kind="stable")[network.size // 4 : 3 * network.size // 4]
        self.nodes = list(map(network.label, np.random.default_rng(0).permutation(middle).tolist()))
        self.cap = float(0.95 * self.scores.max())

    def raised(self, count: int) -> list[Goal]:
        """Return the goals that so many nodes get 1.5 times their scores."""
        return [goals.at_least(node, times=1.5) for node in self.nodes[:count]]

    def removals(self) -> list[tuple[str, Hashable, Hashable]]:
        """Return the edits that remove 100 links."""
        links, label = self.network.matrix.tocoo(), self.network.label
        chosen = np.linspace(0, links.nnz - 1, 100).astype(int)
        return [("remove", label(links.row[at]), label(links.col[at])) for at in chosen]

    def katz_target(self) -> Any:
        """Return the paper's S1 for Katz."""
        return equalize_top(np.asarray(library.katz(self.network.matrix)), 0.1)


class Question(NamedTuple):
    """A call, and the words of the same command. `verify` checks the folder of the one before."""

    call: Callable[[Subject, str], object]
    command: str


def _goals(solver: str, wanted: Callable[[Subject], list[Goal]], flags: str, **options: int) -> Any:
    solve = getattr(library, f"{solver}_pagerank")
    return Question(
        lambda it, _: solve(it.network, wanted(it), **options),
        f"{solver} {{network}} --measure pagerank {flags} --out {{out}} --force",
    )


_ONE, _TOP = "--at-least {node}=1.5x", "--top {node}=50"
_FEW, _MANY = (f"--at-least each:file:{{folder}}/{count}.txt=1.5x" for count in COUNTS)
QUESTIONS: dict[str, Question] = {
    "scores": Question(
        lambda it, _: library.pagerank(it.network), "scores {network} --measure pagerank"
    ),
    "compare": Question(
        lambda it, _: library.compare(it.network, it.removals(), measure="pagerank").scores_frame(),
        "compare {network} --measure pagerank --changes {folder}/changes.csv",
    ),
    "explain": Question(
        lambda it, _: library.explain(it.network, it.nodes[0], measure="pagerank"),
        "explain {network} {node} --measure pagerank",
    ),
    "Katz target": Question(
        lambda it, _: library.enforce_katz(it.network, it.katz_target()),
        "katz {network} --equalize-top 0.1 --out {out} --force",
    ),
    "PageRank target": Question(
        lambda it, _: library.enforce_pagerank(it.network, equalize_top(it.scores, 0.1)),
        "pagerank {network} --equalize-top 0.1 --out {out} --force",
    ),
    "reach, 1 goal": _goals("reach", lambda it: it.raised(1), _ONE),
    "reach, top 50": _goals("reach", lambda it: [goals.top(it.nodes[0], 50)], _TOP),
    "reach, 30 goals": _goals("reach", lambda it: it.raised(30), _FEW),
    "reach, 30 and a floor": _goals(
        "reach", lambda it: [*it.raised(30), goals.floor(0.99)], f"{_FEW} --floor 0.99x"
    ),
    "reach, 300 goals": _goals("reach", lambda it: it.raised(300), _MANY),
    "relink, 1 goal": _goals("relink", lambda it: it.raised(1), _ONE),
    "relink, a cap": _goals("relink", lambda it: [goals.cap(it.cap)], "--cap {cap}"),
    "relink, lift 30": _goals(
        "relink",
        lambda it: [goals.lift(it.nodes[:30])],
        "--lift file:{folder}/30.txt --budget 30",
        budget=30,
    ),
    "relink, 300 goals": _goals("relink", lambda it: it.raised(300), _MANY),
    "relink, 30 goals": _goals("relink", lambda it: it.raised(30), _FEW),
    "verify": Question(lambda _, out: library.verify(out), "verify {out}"),
}


def main(question: str, network: str, out: str) -> None:
    """Time the call without reading the network. A proven refusal is an answer too."""
    subject, outcome = Subject(network), "done"
    for name in _LATE_IMPORTS:
        import_module(name)
    start = perf_counter()
    try:
        QUESTIONS[question].call(subject, out)
    except library.InfeasibleTarget:
        outcome = "out of reach"
    costs = {"seconds": perf_counter() - start, "peak_memory_mb": peak_memory_mb()}
    print(json.dumps(costs | {"status": outcome}))


if __name__ == "__main__":
    main(*sys.argv[1:])
