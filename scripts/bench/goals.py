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


def wide_cap(run: Run) -> Iterator[Record]:
    """A PageRank cap at the score of rank 1,001, which flattens the 1,000 nodes above it."""
    size = 10**4 if run.quick else 10**5
    if run.wants("scale_free"):
        cell: Record = {
            "network": "scale_free",
            "measure": "pagerank",
            "goal": ("cap", size // 100 + 1, {}),
        }
        cell |= {"options": {"alpha": 0.85, "beta": None}}
        yield _trial(
            "scale", "ours", seeded("scale_free", size, run.folder), cell, run, _TIME_LIMIT
        )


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
        "the curvature adds",
        "ratio without it",
    )
    ratios, added = [], []
    for names, rows in trials.groupby(["network", "measure", "scenario"], sort=False):
        ours, peer = (row for _, row in rows.iterrows())
        if ours["status"] != "certified" or pd.isna(peer["seconds"]):
            yield (
                *names,
                *[""] * 5,
                (peer if ours["status"] == "certified" else ours)["reason"],
                "",
                "",
            )
            continue
        ratios.append(peer["seconds"] / ours["seconds"])
        times = f"{ours['seconds']:.3g}", f"{peer['seconds']:.3g}", f"{ratios[-1]:.1f}×"
        values = (
            "" if pd.isna(row["objective"]) else f"{row['objective']:.7g}" for row in (ours, peer)
        )
        added.append(_curvature_factor(ours))
        apart = f"{added[-1] - 1:.0%}", f"{ratios[-1] * added[-1]:.1f}×"
        yield *names, *times, *values, peer["status"], *apart
    if ratios:
        ratio, factor = (geometric_mean(pd.Series(column)) for column in (ratios, added))
        apart = f"{factor - 1:.0%}", f"{ratio * factor:.1f}×"
        yield "geometric mean", *[""] * 4, f"{ratio:.1f}×", *[""] * 3, *apart


def _curvature_factor(row: pd.Series) -> float:
    """The time of the whole call, as a multiple of its time without the check of the curvature."""
    return float(row["seconds"] / (row["seconds"] - row["curvature_seconds"]))


def _growth(trials: pd.DataFrame) -> Table:
    times = "s", "in calls for the scores", "the curvature adds"
    yield "graph", "measure", "goal", *times, "steps", "binding", "edits", "peak MB"
    for _, row in trials.iterrows():
        names = row["network"], row["measure"], row["scenario"]
        if row["status"] != "certified":
            yield *names, row["reason"], *[""] * 6
            continue
        calls, added = row["seconds"] / row["scores_seconds"], _curvature_factor(row) - 1
        counts = (row[name] for name in ("iterations", "binding", "edits", "peak_memory_mb"))
        yield (
            *names,
            f"{row['seconds']:.3g}",
            f"{calls:.1f}",
            f"{added:.0%}",
            *map("{:,.0f}".format, counts),
        )
