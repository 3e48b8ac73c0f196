"""Plans of whole links: on real networks, beside HiGHS, and on large seeded graphs.

Times are given in calls of `pagerank` or `katz` on the same network, and include the bound and the
certificate.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..comparison.trial import Record, launch
from ..experiments.rules_of_thumb import RULES
from .plan_cases import table_rows
from .problems import GRAPHS, seeded
from .run import Run, Table, geometric_mean

TIME_LIMIT = 1800
# The targets: so many calls and so many more for each edit, on networks above this size.
_CALLS, _CALLS_PER_EDIT, _LEAST_NODES = 50, 10, 1000


def real(run: Run) -> Iterator[Record]:
    """Each row of the table of plans, with the rules of thumb where they apply."""
    for matrix, cell in _seeded(run, 2000) if run.quick else _rows(run):
        yield _trial("real", "rules", matrix, cell, run, TIME_LIMIT)


def beside_highs(run: Run) -> Iterator[Record]:
    """Both solvers on each row that asks PageRank for one goal, by links into given targets."""
    for matrix, cell in _seeded(run, 300) if run.quick else _rows(run):
        has_targets = "targets" in cell["options"] and "), " not in cell["goals"]
        if cell["measure"] == "pagerank" and has_targets:
            for solver, seconds in (("ours", TIME_LIMIT), ("HiGHS", run.peer_seconds)):
                yield _trial("HiGHS", solver, matrix, cell, run, seconds)


def large(run: Run) -> Iterator[Record]:
    """A rank for one node, and the best links for a group, on the seeded graphs."""
    for matrix, cell in _seeded(run, 10**4 if run.quick else 10**6):
        yield _trial("scale", "ours", matrix, cell, run, TIME_LIMIT)


def shared_folder(run: Run) -> Path:
    """The folder that holds the mirror and the real networks."""
    return Path(run.mirror or ".", "..").resolve()


def _rows(run: Run) -> Iterator[tuple[Path, Record]]:
    for row in table_rows():
        if run.wants(network := Path(row["file"]).name.split(".")[0]):
            yield shared_folder(run) / "networks" / row["file"], row | {"network": network}


def _seeded(run: Run, size: int) -> Iterator[tuple[Path, Record]]:
    for graph in filter(run.wants, GRAPHS):
        for goal, options in (("top", "targets=[the 100th node]"), ("maximize", "budget=20")):
            cell = {"network": graph, "measure": "pagerank", "goals": goal, "options": options}
            yield seeded(graph, size, run.folder), cell


def plan_trial(solver: str, matrix: Path, cell: Record, run: Run, seconds: float) -> Record:
    """What `plan_trial.py` reports from a process of its own."""
    return launch(
        ["-m", "scripts.bench.plan_trial"], {}, solver, matrix, shared_folder(run), cell, seconds
    )


def _trial(part: str, solver: str, matrix: Path, cell: Record, run: Run, seconds: float) -> Record:
    found = plan_trial(solver, matrix, cell, run, seconds)
    scenario = ", ".join(filter(None, (cell["goals"], cell["options"])))
    named = {"part": part, "network": cell["network"], "measure": cell["measure"]}
    return named | {"scenario": scenario, "solver": solver} | found


def tables(trials: pd.DataFrame) -> list[Table]:
    """Return a table for each part that has been run."""
    makers = {"real": _costs, "HiGHS": _race, "scale": _growth}
    figures = ["seconds", "edits", "objective", "proof_seconds", *RULES]
    trials = trials.reindex(columns=list(dict.fromkeys([*trials.columns, *figures])))
    return [makers[str(part)](rows) for part, rows in trials.groupby("part", sort=False)]


def shown(number: float | None) -> str:
    """A cell for a number that may be missing."""
    return "" if pd.isna(number) else f"{number:.6g}"


def _costs(trials: pd.DataFrame) -> Table:
    figures = "edits or score", "bound", *RULES.values(), "s", "in calls", "allowed"
    yield "network", "measure", "request", *figures
    for row in trials.to_dict("records"):
        names = row["network"], row["measure"], row["scenario"]
        if row["status"] != "certified":
            yield *names, row["reason"], *[""] * (len(figures) - 1)
            continue
        values = (shown(row[key]) for key in ("objective", "bound", *RULES))
        times = f"{row['seconds']:.3g}", f"{row['seconds'] / row['scores_seconds']:.0f}"
        allowed = shown(_CALLS + _CALLS_PER_EDIT * row["edits"]) * (row["nodes"] > _LEAST_NODES)
        yield *names, *values, *times, allowed


def _race(trials: pd.DataFrame) -> Table:
    """Our whole call beside HiGHS's time to as good a plan, and to a proof where we have one."""
    times = "HiGHS to as good a plan, s", "ratio", "HiGHS to a proof, s", "ratio"
    yield "network", "request", "our plan", "ours, s", *times
    ratios: dict[str, list[float]] = {"": [], "proof_": []}
    for names, rows in trials.groupby(["network", "scenario"], sort=False):
        ours, peer = rows.to_dict("records")
        if ours["status"] != "certified" or pd.isna(peer["seconds"]):
            yield *names, (peer if ours["status"] == "certified" else ours)["reason"], *[""] * 5
            continue
        cells = [shown(ours["objective"]), f"{ours['seconds']:.3g}"]
        for race, listed in ratios.items():
            seconds, status = peer[f"{race}seconds"], peer.get(f"{race}status")
            if pd.isna(seconds) or status == "wrong":
                cells += ["" if pd.isna(seconds) else "a wrong answer", ""]
                continue
            listed.append(seconds / ours["seconds"])
            time = f"over {seconds:g}" if status == "time limit" else f"{seconds:.3g}"
            cells += [time, f"{listed[-1]:.3g}×"]
        yield *names, *cells
    means = [f"{geometric_mean(pd.Series(each)):.3g}×" if each else "" for each in ratios.values()]
    yield "geometric mean", *[""] * 4, means[0], "", means[1]


def _growth(trials: pd.DataFrame) -> Table:
    yield "graph", "request", "edits or score", "bound", "s", "in calls", "peak MB"
    for row in trials.itertuples():
        if row.status != "certified":
            yield row.network, row.scenario, row.reason, *[""] * 4
            continue
        times = f"{row.seconds:.3g}", f"{row.seconds / row.scores_seconds:.0f}"
        values = shown(row.objective), shown(row.bound)
        yield row.network, row.scenario, *values, *times, f"{row.peak_memory_mb:,.0f}"
