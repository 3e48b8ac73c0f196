"""Ours beside the peers, on the cells of the paper's tables."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

from ..comparison.trial import Record, trial
from ..plan import settings
from ..plan.grid import beta_of
from ..steps import fetch
from .problems import GRAPHS, TAUS, TOL, seeded, targets

RIVALS = ("PIQP", "Clarabel")
UNAIDED = "PIQP without our presolve"

_METHODS = {"katz": ("auto", "ps-ipm"), "pagerank": ("auto",)}
_TIME_LIMIT = 30
_QUICK_SIZE = 2000


def trials(measure: str, folder: Path, mirror: str | None) -> Iterator[Record]:
    """A record for each cell and solver. Without a mirror, two seeded graphs stand in."""
    for matrix in _matrices(folder, mirror):
        files = targets(matrix, measure, ("S1", "S2-index"))
        for scenario, tau, solver in product(files, TAUS, _METHODS[measure] + RIVALS):
            cell = {"measure": measure, "network": matrix.stem, "scenario": scenario}
            numbers = {"tau": tau, "beta": beta_of(tau), "tol": TOL}
            problem = matrix, files[scenario]
            yield trial(solver, *problem, cell | numbers, _TIME_LIMIT)
            # The presolve finds nothing to remove in PageRank.
            if (measure, solver) == ("katz", "PIQP"):
                unaided = trial(solver, *problem, cell | numbers | {"presolve": False}, _TIME_LIMIT)
                yield unaided | {"solver": UNAIDED}


def _matrices(folder: Path, mirror: str | None) -> Iterator[Path]:
    if mirror is None:
        yield from (seeded(graph, _QUICK_SIZE, folder) for graph in GRAPHS)
        return
    paper = settings.load({"mirror": mirror})
    places = {key: paper[key] for key in ("mirror", "cache", "download")}
    for name in paper["tables"]["networks"]:
        path = folder / "networks" / f"{name}.npz"
        fetch.main(paper["networks"][name], places, path)
        yield path
