"""Our solver on seeded graphs that grow tenfold, under S1."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from timeit import repeat

import numpy as np
import pandas as pd

from ..comparison.trial import Record, trial
from ..plan.grid import beta_of
from ..storage.store import load_matrix
from .problems import GRAPHS, TAUS, TOL, seeded, targets
from .run import Run, Table, growth

_TIME_LIMIT = 300
_NO_LIMIT = 0
_CASE = ["measure", "tau", "network", "nodes"]


def katz(run: Run) -> Iterator[Record]:
    """Every size and τ."""
    return _with_second_core(run, _cases(run, "katz", _sizes(run), TAUS))


def pagerank(run: Run) -> Iterator[Record]:
    """Every size at τ = 0, and the two smaller ones at τ = 100. The largest has its own part."""
    yield from _with_second_core(run, _cases(run, "pagerank", _sizes(run), TAUS[:1]))
    yield from _with_second_core(run, _cases(run, "pagerank", _sizes(run)[:2], TAUS[1:]))


def unlimited(run: Run) -> Iterator[Record]:
    """PageRank at τ = 100 and the largest size, however long it takes."""
    for case in _cases(run, "pagerank", _sizes(run)[2:], TAUS[1:]):
        yield trial("auto", *case, _NO_LIMIT)


def _sizes(run: Run) -> tuple[int, ...]:
    return (10**2, 10**3, 10**4) if run.quick else (10**4, 10**5, 10**6)


def _cases(
    run: Run, measure: str, sizes: Sequence[int], taus: Sequence[int]
) -> Iterator[tuple[Path, Path, Record]]:
    for graph, size in product(filter(run.wants, GRAPHS), sizes):
        matrix = seeded(graph, size, run.folder)
        target = targets(matrix, measure, ("S1",))["S1"]
        named = {"network": graph, "nodes": size, "product_seconds": _product_seconds(matrix)}
        for tau in taus:
            cell = {"measure": measure, "tau": tau, "beta": beta_of(tau), "tol": TOL, "threads": 1}
            yield matrix, target, named | cell


def _with_second_core(run: Run, cases: Iterator[tuple[Path, Path, Record]]) -> Iterator[Record]:
    for matrix, target, cell in cases:
        for threads in (1, 2) if cell["nodes"] == _sizes(run)[-1] else (1,):
            yield trial("auto", matrix, target, cell | {"threads": threads}, _TIME_LIMIT)


def _product_seconds(path: Path) -> float:
    """The best time for one product of A with a vector."""
    matrix = load_matrix(path)
    vector = np.ones(matrix.shape[0])
    return min(repeat(lambda: matrix @ vector, number=1, repeat=10))


def on_one_core(trials: pd.DataFrame) -> pd.DataFrame:
    """The records with one thread, by size."""
    return trials[trials["threads"] == 1].sort_values("nodes")


def tables(trials: pd.DataFrame) -> list[Table]:
    """The growth with the size, and the gain from a second core."""
    ours, found = on_one_core(trials), []
    if not (other := trials[trials["threads"] == 2]).empty:
        found.append(_second_core(ours, other))
    return [_by_size(ours), *found]


def _by_size(trials: pd.DataFrame) -> Table:
    yield (
        *("measure", "τ", "graph", "nodes", "solve, s", "whole call, s", "in products with A"),
        *("peak MB", "time growth", "memory growth"),
    )
    for names, rows in trials.groupby(["measure", "tau", "network"]):
        for row, factors in zip(rows.itertuples(), growth(rows), strict=True):
            if row.status != "certified":
                yield *names, f"{row.nodes:,}", row.reason, *[""] * 5
                continue
            yield (
                *(*names, f"{row.nodes:,}", f"{row.seconds:.3g}", f"{row.call_seconds:.3g}"),
                *(f"{row.call_seconds / row.product_seconds:,.0f}", f"{row.peak_memory_mb:,.0f}"),
                *factors,
            )


def _second_core(first: pd.DataFrame, second: pd.DataFrame) -> Table:
    time = "call_seconds"
    yield "measure", "τ", "graph", "nodes", "one core, s", "two cores, s", "ratio"
    others = {tuple(row[_CASE]): row for _, row in second.iterrows()}
    for _, row in first.iterrows():
        if (other := others.get(tuple(row[_CASE]))) is not None:
            done = [each["status"] == "certified" for each in (row, other)]
            times = (
                f"{each[time]:.3g}" if is_done else each["reason"]
                for each, is_done in zip((row, other), done, strict=True)
            )
            ratio = f"{row[time] / other[time]:.2f}×" if all(done) else ""
            yield *row[_CASE[:-1]], f"{row['nodes']:,}", *times, ratio
