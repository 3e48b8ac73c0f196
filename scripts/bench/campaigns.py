"""Plans for many nodes: on real networks, on seeded graphs, and the search for similar pairs.

Times are given in calls of `pagerank` on the same network, and include the bound and the
certificate.
"""

from collections.abc import Iterator

import pandas as pd

from ..comparison.trial import Record
from .campaign_cases import campaign_rows
from .plans import TIME_LIMIT, plan_trial, shared_folder, shown
from .problems import seeded
from .run import Run, Table, growth

# The targets: so many calls and so many more for each node that is to rise.
_CALLS, _CALLS_PER_NODE = 200, 10


def real(run: Run) -> Iterator[Record]:
    """Each row of the two tables of requests. The quick subset has none."""
    for row in [] if run.quick else campaign_rows("plans"):
        asked = [
            f"lift {row['nodes']}",
            *(f"{n}={row[n]}" for n in ("budget", "per_target") if row[n]),
        ]
        if row["ask"] == "each":
            asked = [
                f"each of {row['nodes']} to {row['times']}×",
                "with costs" if row["priced"] else "",
            ]
        known = {"to_match": row["objective"], "known_bound": row["bound"]}
        known["allowed"] = str(_CALLS + _CALLS_PER_NODE * int(row["nodes"]))
        yield from _real(run, row | {"table": "plans"}, ", ".join(filter(None, asked)), known)
    for row in [] if run.quick else campaign_rows("easy"):
        cell = row | {"table": "easy", "network": row["file"].split(".")[0]}
        asked = [row["goal"], f"for {len(row['nodes'].split())} nodes" if row["nodes"] else ""]
        yield from _real(run, cell, " ".join(asked).strip(), {"to_match": row["greedy"]})


def _real(run: Run, cell: Record, scenario: str, known: Record) -> Iterator[Record]:
    if run.wants(cell["network"]):
        found = plan_trial("ours", shared_folder(run), cell, run, TIME_LIMIT)
        yield {"part": "real", "network": cell["network"], "scenario": scenario} | known | found


def large(run: Run) -> Iterator[Record]:
    """`lift` of a hundredth of the nodes at two sizes, and then similar pairs for that many."""
    if not run.wants("scale_free"):
        return
    sizes = (10**3, 10**4) if run.quick else (10**4, 10**5)
    for table, size in (("lift", sizes[0]), ("lift", sizes[1]), ("similar", sizes[1])):
        matrix, cell = seeded("scale_free", size, run.folder), {"table": table, "size": size}
        found = plan_trial("ours", matrix, cell, run, TIME_LIMIT)
        yield {"part": table, "network": "scale_free", "nodes": size} | found


def tables(trials: pd.DataFrame) -> list[Table]:
    """Return a table for each part that has been run."""
    makers = {"real": _matches, "lift": _growth, "similar": _pairs}
    figures = [
        "seconds",
        "scores_seconds",
        "objective",
        "bound",
        "peak_memory_mb",
        "allowed",
        "reason",
    ]
    trials = trials.reindex(columns=list(dict.fromkeys([*trials.columns, *figures])))
    return [makers[str(part)](rows) for part, rows in trials.groupby("part", sort=False)]


def _figures(row: Record) -> list[str]:
    """The objective or else the cause of a failure, the bound, the seconds and the calls."""
    if row["status"] != "certified":
        return [row["reason"], "", "", ""]
    times = f"{row['seconds']:.3g}", f"{row['seconds'] / row['scores_seconds']:.0f}"
    return [shown(row["objective"]), shown(row["bound"]), *times]


def _matches(trials: pd.DataFrame) -> Table:
    known = {"allowed": "allowed", "to_match": "to match", "known_bound": "its bound"}
    yield "network", "request", "cost or mean gain", "bound", "s", "in calls", *known.values()
    for row in trials.to_dict("records"):
        yield (
            row["network"],
            row["scenario"],
            *_figures(row),
            *(shown(row.get(key)) for key in known),
        )


def _growth(trials: pd.DataFrame) -> Table:
    yield "nodes", "mean gain", "bound", "s", "in calls", "peak MB", "growth of time", "of memory"
    for row, factors in zip(trials.to_dict("records"), growth(trials), strict=True):
        yield f"{row['nodes']:,.0f}", *_figures(row), f"{row['peak_memory_mb']:,.0f}", *factors


def _pairs(trials: pd.DataFrame) -> Table:
    yield "vectors of 384 numbers", "similar pairs", "s", "peak MB"
    for row in trials.to_dict("records"):
        pairs = f"{row['pairs']:,.0f}" if row["status"] == "done" else row["reason"]
        yield (
            f"{row['nodes']:,.0f}",
            pairs,
            f"{row['seconds']:.3g}",
            f"{row['peak_memory_mb']:,.0f}",
        )
