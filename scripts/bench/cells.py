"""Ours beside the peers, on the cells of the paper's tables."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ..comparison.trial import SHORT, Record, trial
from ..plan import settings
from ..plan.grid import beta_of
from ..steps import fetch
from .problems import GRAPHS, TAUS, TOL, seeded, targets
from .run import Run

RIVALS = ("PIQP", "Clarabel")
UNAIDED = "PIQP without our presolve"
PLAIN = "auto, plain install"
# The networks whose Cholesky factor fills in. The list is fixed, so that figures stay comparable.
FILLING = ("EX5", "cage10", "cage11", "cs4", "cti", "scale_free_2000")

_OUR_SECONDS = 30
_QUICK_SIZE = 2000


class _Cell(NamedTuple):
    matrix: Path
    target: Path
    settings: Record

    def solve(self, solver: str, seconds: float = _OUR_SECONDS, **options: bool) -> Record:
        return trial(solver, self.matrix, self.target, self.settings | options, seconds)


def katz(run: Run) -> Iterator[Record]:
    """The default method and the peers."""
    for cell in _cells(run, "katz", run.wants):
        yield cell.solve("auto")
        yield from race(cell.solve, run.peer_seconds)


def katz_by_ipm(run: Run) -> Iterator[Record]:
    """PS-IPM, and PIQP on the whole program. The presolve finds nothing to remove in PageRank."""
    for cell in _cells(run, "katz", run.wants):
        yield cell.solve("ps-ipm")
        yield cell.solve("PIQP", run.peer_seconds, presolve=False) | {"solver": UNAIDED}


def pagerank(run: Run, by_cholesky: bool) -> Iterator[Record]:
    """The default method and the peers. Where Cholesky is used, also without scikit-sparse."""
    for cell in _cells(run, "pagerank", lambda n: run.wants(n) and (n in FILLING) != by_cholesky):
        yield cell.solve("auto")
        if by_cholesky:
            yield cell.solve("auto", plain=True) | {"solver": PLAIN}
        yield from race(cell.solve, run.peer_seconds)


def pagerank_kept(run: Run) -> Iterator[Record]:
    """The target that keeps α. The peers run only where we do not prove it infeasible."""
    for cell in _cells(run, "pagerank", run.wants):
        solve = partial(cell.solve, keeps_alpha=True)
        rows = [solve("auto")]
        if rows[0]["status"] != "infeasible":
            rows += race(solve, run.peer_seconds)
        yield from (row | {"measure": "pagerank with α kept"} for row in rows)


def race(solve: Callable[[str, float], Record], seconds: float) -> Iterator[Record]:
    """Each peer in turn. Only the fastest counts, so one is stopped once it can no longer be."""
    limit = seconds
    for peer in RIVALS:
        found = solve(peer, limit)
        if found["status"] == "time limit" and limit < seconds:
            found |= {"status": "outrun", "reason": "slower than another peer"}
        elif found["status"] == "certified":
            # A short run is repeated, and may then do better.
            limit = min(limit, max(found["seconds"], SHORT))
        yield found


def _cells(run: Run, measure: str, wanted: Callable[[str], bool]) -> Iterator[_Cell]:
    for matrix in _matrices(run, wanted):
        files = targets(matrix, measure, ("S1", "S2-index"))
        for scenario, tau in product(files, TAUS):
            names = {"measure": measure, "network": matrix.stem, "scenario": scenario}
            yield _Cell(
                matrix, files[scenario], names | {"tau": tau, "beta": beta_of(tau), "tol": TOL}
            )


def _matrices(run: Run, wanted: Callable[[str], bool]) -> Iterator[Path]:
    """Without a mirror, two seeded graphs stand in."""
    if run.quick:
        graphs = (graph for graph in GRAPHS if wanted(f"{graph}_{_QUICK_SIZE}"))
        yield from (seeded(graph, _QUICK_SIZE, run.folder) for graph in graphs)
        return
    paper = settings.load({"mirror": run.mirror})
    places = {key: paper[key] for key in ("mirror", "cache", "download")}
    for name in filter(wanted, paper["tables"]["networks"]):
        path = run.folder / "networks" / f"{name}.npz"
        fetch.main(paper["networks"][name], places, path)
        yield path
