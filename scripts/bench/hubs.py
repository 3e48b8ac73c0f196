"""A sparse PageRank target on seeded sites, whose hubs have a link from every page.

The target is S1 with free loops. It is made from today's scores, or from scores that are a little
off, as those of another program are.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from enforce_centrality import pagerank
from enforce_centrality.enforce.targets import equalize_top

from ..comparison.trial import Record, trial
from ..storage.store import save_arrays, save_matrix
from .graphs import site
from .problems import TOL
from .run import Run, Table

_SEEDS = (1, 2, 27)
# The standard deviations of the scores' relative errors.
_ERRORS = (1e-12, 1e-6)
_ALPHA = 0.85
_FRACTION = 0.1
_CELL = {"measure": "pagerank", "beta": 0.01, "tol": TOL}
_TIME_LIMIT = 300


def on_sites(run: Run) -> Iterator[Record]:
    """For each seed, the exact target at two sizes, and the inexact ones at the smaller."""
    small, large = (10**3, 10**4) if run.quick else (10**4, 10**5)
    cases = [(small, 0.0), *((small, error) for error in _ERRORS), (large, 0.0)]
    for seed in _SEEDS if run.wants("site") else ():
        for size, error in cases:
            named = {"network": "site", "seed": seed, "nodes": size, "score_error": error}
            yield named | _trial(run, size, seed, error)


def _trial(run: Run, size: int, seed: int, error: float) -> Record:
    matrix, files = site(size, seed), (run.folder / "site.npz", run.folder / "site_target.npz")
    noise = np.random.default_rng(seed).standard_normal(size)
    scores = np.asarray(pagerank(matrix, _ALPHA)) * (1 + error * noise)
    save_matrix(files[0], matrix)
    save_arrays(files[1], scores=equalize_top(scores / scores.sum(), _FRACTION), alpha=_ALPHA)
    return trial("auto", *files, _CELL, _TIME_LIMIT)


def tables(trials: pd.DataFrame) -> list[Table]:
    """One table, in which each time is also a multiple of the first one for its seed."""
    return [_table(trials)]


def _table(trials: pd.DataFrame) -> Table:
    yield "seed", "pages", "scores off by", "iterations", "s", "multiple", "peak MB"
    for seed, rows in trials.groupby("seed"):
        for row in rows.itertuples():
            case = seed, f"{row.nodes:,}", f"{row.score_error:g}"
            if row.status != "certified":
                yield *case, row.reason, "", "", ""
                continue
            multiple = row.call_seconds / rows["call_seconds"].iloc[0]
            times = f"{row.call_seconds:.3g}", f"{multiple:.2f}×"
            yield *case, f"{row.iterations:.0f}", *times, f"{row.peak_memory_mb:,.0f}"
