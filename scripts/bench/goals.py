"""Goals: beside IPOPT on real networks, and beside a call for the scores on large seeded graphs."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import pandas as pd

from enforce_centrality.centrality.scores import default_alpha

from ..comparison.trial import Record, launch
from ..storage.store import load_matrix
from .goal_cases import FILES, GROUPS, cases
from .problems import GRAPHS, seeded
from .run import Run, Table, geometric_mean

_TIME_LIMIT = 600
# On a seeded graph, a number stands for the node that has this rank today.
_SEEDED_GOALS = (("at_least", 100, {"times": 1.5}), ("top", 100, {"k": 10}))


def beside_ipopt(run: Run) -> Iterator[Record]:
    """Both solvers on each case. A network whose file is not there keeps its row."""
    for matrix, cell in _seeded(run, 300) if run.quick else _real(run):
        for solver, seconds in (("ours", _TIME_LIMIT), ("IPOPT", run.peer_seconds)):
            yield _trial("IPOPT", solver, matrix, cell, run, seconds)


def large(run: Run) -> Iterator[Record]:
    """With the default β."""
    for matrix, cell in _seeded(run, 10**4 if run.quick else 10**6, beta=None):
        yield _trial("scale", "ours", matrix, cell, run, _TIME_LIMIT)


def _real(run: Run) -> Iterator[tuple[Path, Record]]:
    for cell in cases():
        if run.wants(cell["network"]):
            yield Path(FILES[cell["network"]].format(mirror=run.mirror)), cell


def _seeded(run: Run, size: int, beta: float | None = 0.5) -> Iterator[tuple[Path, Record]]:
    for graph, measure in product(filter(run.wants, GRAPHS), ("pagerank", "katz")):
        matrix = seeded(graph, size, run.folder)
        # The default α to three digits, which is given so that neither call pays for finding it.
        alpha = float(f"{default_alpha(load_matrix(matrix)):.3g}") if measure == "katz" else 0.85
        for goal in _SEEDED_GOALS:
            options = {"alpha": alpha, "beta": beta}
            yield matrix, {"network": graph, "measure": measure, "goal": goal, "options": options}


def _trial(part: str, solver: str, matrix: Path, cell: Record, run: Run, seconds: float) -> Record:
    found: Record = {"status": "absent", "reason": f"{matrix.name} is not there"}
    if matrix.is_file():
        script, groups = ["-m", "scripts.bench.goal_trial"], Path(GROUPS.format(mirror=run.mirror))
        found = launch(script, {}, solver, matrix, groups, cell, seconds)
    kind, _, keywords = cell["goal"]
    asked = keywords | {key: cell["options"][key] for key in cell["options"] if key != "alpha"}
    scenario = ", ".join([kind, *(f"{key}={value}" for key, value in asked.items() if value)])
    named = {"part": part, "network": cell["network"], "measure": cell["measure"]}
    return named | {"scenario": scenario, "solver": solver} | found


def tables(trials: pd.DataFrame) -> list[Table]:
    """One for each part that has been run."""
    makers = {"IPOPT": _race, "scale": _growth}
    return [makers[str(part)](rows) for part, rows in trials.groupby("part")]


def _race(trials: pd.DataFrame) -> Table:
    yield (
        "network",
        "measure",
        "goal",
        "ours, s",
        "IPOPT, s",
        "ratio",
        "J",
        "IPOPT's J",
        "its status",
    )
    ratios = []
    for names, rows in trials.groupby(["network", "measure", "scenario"], sort=False):
        ours, peer = (row for _, row in rows.iterrows())
        if ours["status"] != "certified" or pd.isna(peer["seconds"]):
            yield *names, *[""] * 5, (peer if ours["status"] == "certified" else ours)["reason"]
            continue
        ratios.append(peer["seconds"] / ours["seconds"])
        times = f"{ours['seconds']:.3g}", f"{peer['seconds']:.3g}", f"{ratios[-1]:.1f}×"
        values = (
            "" if pd.isna(row["objective"]) else f"{row['objective']:.7g}" for row in (ours, peer)
        )
        yield *names, *times, *values, peer["status"]
    if ratios:
        yield "geometric mean", *[""] * 4, f"{geometric_mean(pd.Series(ratios)):.1f}×", *[""] * 3


def _growth(trials: pd.DataFrame) -> Table:
    yield "graph", "measure", "goal", "s", "in calls for the scores", "steps", "edits", "peak MB"
    for row in trials.itertuples():
        names = row.network, row.measure, row.scenario
        if row.status != "certified":
            yield *names, row.reason, *[""] * 4
            continue
        times = f"{row.seconds:.3g}", f"{row.seconds / row.scores_seconds:.1f}"
        yield (
            *names,
            *times,
            f"{row.iterations:.0f}",
            f"{row.edits:,.0f}",
            f"{row.peak_memory_mb:,.0f}",
        )
