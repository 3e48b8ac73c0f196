"""The benchmark's figures, as Markdown tables."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..measure.machine import describe
from .cells import RIVALS, UNAIDED

_CELL = ["measure", "network", "scenario", "tau"]


def stored(folder: Path, *parts: str) -> pd.DataFrame:
    """The rows of those of these parts that have been run."""
    frames = [pd.read_csv(path) for part in parts if (path := folder / f"{part}.csv").is_file()]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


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


def summary(folder: Path) -> str:
    """One table or two for each part, and then the machine."""
    tables = []
    if not (trials := stored(folder, "katz", "pagerank")).empty:
        unaided = ratios(trials, [UNAIDED])
        unaided["solver"] += f", beside {UNAIDED}"
        tables += [
            _speedups(pd.concat((ratios(trials), unaided), ignore_index=True)),
            _outcomes(trials),
        ]
    if not (trials := stored(folder, "scale")).empty:
        tables.append(_scale(trials))
    if not (trials := stored(folder, "reading")).empty:
        tables.append(_reading(trials))
    return "\n".join(map(_markdown, [*tables, iter([("machine", ""), *describe().items()])]))


def _speedups(ours: pd.DataFrame) -> Iterator[Sequence[object]]:
    yield (
        *("cells", "count", "ours, ms", "with certificate, ms", "best peer, ms"),
        *("ratio", "slower in", "worst cell"),
    )
    for (measure, method), rows in ours.dropna(subset="ratio").groupby(["measure", "solver"]):
        groups = {f"{measure}, {method}": rows}
        if measure == "pagerank":
            iterative = rows["network"].isin(rows["network"][rows["linear_solver"] == "cg"])
            groups |= {"… by Cholesky": rows[~iterative], "… by CG": rows[iterative]}
        for name, group in groups.items():
            if not group.empty:
                worst = group.loc[group["ratio"].idxmin()]
                whole = group["seconds"] + group["certificate_seconds"]
                times = (group["seconds"], whole, group["seconds_peer"])
                yield (
                    *(name, len(group), *(f"{1000 * _mean(time):,.1f}" for time in times)),
                    *(f"{_mean(group['ratio']):.2f}×", (group["ratio"] < 1).sum()),
                    f"{worst.ratio:.2f}× ({worst.network}, {worst.scenario}, τ={worst.tau})",
                )


def _outcomes(trials: pd.DataFrame) -> Iterator[Sequence[object]]:
    statuses = ("certified", "time limit", "wrong", "failed", "absent")
    yield "measure", "solver", *statuses, "peak MB"
    for names, rows in trials.groupby(["measure", "solver"], sort=False):
        counts = ((rows["status"] == status).sum() for status in statuses)
        yield *names, *counts, f"{rows['peak_memory_mb'].max():,.0f}"


def _scale(trials: pd.DataFrame) -> Iterator[Sequence[object]]:
    yield (
        *("measure", "τ", "graph", "nodes", "solve, s", "with certificate, s", "products with A"),
        *("peak MB", "time growth", "memory growth"),
    )
    for names, rows in trials.groupby(["measure", "tau", "network"]):
        for row, growth in zip(rows.itertuples(), _growth(rows), strict=True):
            if row.status != "certified":
                yield *names, f"{row.nodes:,}", row.reason, *[""] * 5
                continue
            yield (
                *(*names, f"{row.nodes:,}", f"{row.seconds:.3g}"),
                f"{row.seconds + row.certificate_seconds:.3g}",
                *(f"{row.seconds / row.product_seconds:,.0f}", f"{row.peak_memory_mb:,.0f}"),
                *growth,
            )


def _reading(trials: pd.DataFrame) -> Iterator[Sequence[object]]:
    yield "lines read", "s", "peak MB", "time growth", "memory growth"
    for row, growth in zip(trials.itertuples(), _growth(trials), strict=True):
        yield f"{row.lines:,}", f"{row.seconds:.3g}", f"{row.peak_memory_mb:,.0f}", *growth


def _growth(rows: pd.DataFrame) -> list[list[str]]:
    costs = rows[["seconds", "peak_memory_mb"]]
    factors = (costs / costs.shift()).to_numpy()
    return [["" if np.isnan(factor) else f"{factor:.1f}×" for factor in row] for row in factors]


def _mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values).mean()))


def _markdown(rows: Iterator[Sequence[object]]) -> str:
    header = next(rows)
    lines = (" | ".join(map(str, row)) for row in (header, ["---"] * len(header), *rows))
    return "".join(f"| {line} |\n" for line in lines)
