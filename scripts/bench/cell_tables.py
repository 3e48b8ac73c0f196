"""The tables of ours beside the peers."""

from collections.abc import Sequence

import pandas as pd

from .cells import FILLING, PLAIN, RIVALS, UNAIDED
from .run import Table, geometric_mean

_CELL = ["measure", "network", "scenario", "tau"]
_STATUSES = ("certified", "infeasible", "outrun", "time limit", "wrong", "failed", "absent")


def ratios(trials: pd.DataFrame, peers: Sequence[str] = RIVALS) -> pd.DataFrame:
    """Our rows, each with the faster correct peer's time. A peer at the time limit counts there.

    The ratio is NaN where we have no certified answer or every peer is wrong.
    """
    is_peer = trials["solver"].isin(peers)
    counted = trials[is_peer & trials["status"].isin(["certified", "time limit"])]
    best = counted.sort_values("seconds").drop_duplicates(_CELL)[[*_CELL, "seconds", "status"]]
    ours = trials[~trials["solver"].isin([*RIVALS, UNAIDED])]
    ours = ours.merge(best, "left", _CELL, suffixes=("", "_peer"))
    ratio = (ours["seconds_peer"] / ours["seconds"]).where(ours["status"] == "certified")
    return ours.assign(ratio=ratio)


def tables(trials: pd.DataFrame) -> list[Table]:
    """The ratios, and how each solver's trials ended."""
    unaided = ratios(trials, [UNAIDED])
    unaided["solver"] += f", beside {UNAIDED}"
    return [_speedups(pd.concat((ratios(trials), unaided), ignore_index=True)), _outcomes(trials)]


def _speedups(ours: pd.DataFrame) -> Table:
    yield (
        *("cells", "count", "ours, ms", "with certificate, ms", "best peer, ms", "peers timed out"),
        *("ratio", "with certificate", "slower in", "worst cell"),
    )
    for (measure, method), rows in ours.dropna(subset="ratio").groupby(["measure", "solver"]):
        groups = {f"{measure}, {method}": rows}
        if measure == "pagerank" and method != PLAIN:
            fills = rows["network"].isin(FILLING)
            groups |= {"… the Cholesky networks": rows[~fills], "… the CG networks": rows[fills]}
        for name, group in groups.items():
            if not group.empty:
                yield name, len(group), *_figures(group)


def _figures(cells: pd.DataFrame) -> Sequence[object]:
    solve, call, peer = (
        geometric_mean(cells[f]) for f in ("seconds", "call_seconds", "seconds_peer")
    )
    worst, cut = cells.loc[cells["ratio"].idxmin()], cells[cells["status_peer"] == "time limit"]
    return (
        *(f"{1000 * seconds:,.1f}" for seconds in (solve, call, peer)),
        f"{len(cut)} at {cut['seconds_peer'].min():g} s" if len(cut) else 0,
        *(f"{peer / solve:.2f}×", f"{peer / call:.2f}×", (cells["ratio"] < 1).sum()),
        f"{worst.ratio:.2f}× ({worst.network}, {worst.scenario}, τ={worst.tau})",
    )


def _outcomes(trials: pd.DataFrame) -> Table:
    yield "measure", "solver", *_STATUSES, "peak MB"
    for names, rows in trials.groupby(["measure", "solver"], sort=False):
        counts = ((rows["status"] == status).sum() for status in _STATUSES)
        peak = rows["peak_memory_mb"].max()
        yield *names, *counts, "" if pd.isna(peak) else f"{peak:,.0f}"
