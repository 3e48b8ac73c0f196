"""Reading, solving and verifying CSV files, beside pyarrow's reader with dictionary columns."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from enforce_centrality.files.columns import Column, Picked, cells, write_columns, write_lines

from ..comparison.trial import Record
from . import graphs
from .run import Run, Table, growth
from .steps import timed_step

_LINES_A_NODE = 10
_SMALL_RUNS = 5
# The tenth of the nodes with the most in-edges then receives 46% of them.
_SKEW = 3
_CRAWL_STEPS = "without --site", "with --site"
_ROWS_A_PAGE = 50


def large(run: Run) -> Iterator[Record]:
    """Time each step in a fresh process on one thread, at sizes that grow tenfold.

    The largest size is also timed with skewed in-degrees, where the target changes most weights
    and the result's tables are therefore long, and as a crawl with and without --site.
    The links of a site are only read. Their labels are long addresses, which repeat often.
    """
    sizes = (10**3, 10**4) if run.quick else (10**5, 10**6, 10**7)
    for shape, lines in (*(("lines", size) for size in sizes), ("skewed", sizes[-1])):
        if not run.wants(name := f"{shape}-{lines}"):
            continue
        with TemporaryDirectory() as folder:
            path = edge_list(Path(folder), lines, lines // _LINES_A_NODE, shape == "skewed")
            out = f"{folder}/out"
            for step, *arguments in (
                ("pyarrow", path),
                ("read_network", path),
                ("katz", path, "--equalize-top", "0.1", "--out", out),
                ("verify", out),
            ):
                yield {"network": name, "lines": lines} | _step(step, *arguments)
    if run.wants(name := f"crawl-{sizes[-1]}"):
        with TemporaryDirectory() as folder:
            path = crawl(Path(folder), sizes[-1])
            for step in _CRAWL_STEPS:
                yield {"network": name, "lines": sizes[-1]} | _step(step, path)
    pages = 10**3 if run.quick else 10**5
    if run.wants(name := f"site-{pages}"):
        with TemporaryDirectory() as folder:
            path, lines = site_links(Path(folder), pages)
            for step in ("pyarrow", "read_network"):
                yield {"network": name, "lines": lines} | _step(step, path)


def _step(step: str, *arguments: str) -> Record:
    return {"solver": step} | timed_step("reading_step", [step, *arguments])


def small(run: Run) -> Iterator[Record]:
    """The best of a few runs of the command on 10 lines."""
    if not run.wants(name := "lines-10"):
        return
    with TemporaryDirectory() as folder:
        path = edge_list(Path(folder), 10, 3)
        command = ["katz", path, "--equalize-top", "1", "--out"]
        turns = range(2 if run.quick else _SMALL_RUNS)
        runs = [_step(*command, f"{folder}/{turn}") for turn in turns]
    yield {"network": name, "lines": 10} | min(runs, key=lambda it: it["seconds"])


def edge_list(folder: Path, lines: int, nodes: int, is_skewed: bool = False) -> str:
    """Write random edges. If skewed, the in-degrees follow a power law, as on the web."""
    random = np.random.default_rng(1)
    sources, targets = random.integers(nodes, size=(2, lines))
    if is_skewed:
        targets = random.permutation(nodes)[(nodes * random.random(lines) ** _SKEW).astype(int)]
    with (path := folder / "edges.csv").open("wb") as file:
        file.write(b"source,target,weight\n")
        write_lines(
            file, "n", sources, ",n", targets, ",", random.uniform(1, 2, lines).round(6), "\n"
        )
    return str(path)


def site_links(folder: Path, pages: int) -> tuple[str, int]:
    """Write a site's links between addresses, page by page. Return the path and their number."""
    links = graphs.site(pages, seed=0).tocoo()
    home = "https://www.example.com"
    addresses = cells([f"{home}/part-{at % 20}/an-article-about-thing-{at}" for at in range(pages)])
    columns = {"source": Picked(addresses, links.row), "target": Picked(addresses, links.col)}
    with (path := folder / "site.csv").open("wb") as file:
        write_columns(file, columns)
    return str(path), links.nnz


def crawl(folder: Path, rows: int) -> str:
    """Write a crawler's export, in which 2% of the addresses redirect and 1% are dead."""
    random, size = np.random.default_rng(1), rows // _ROWS_A_PAGE
    addresses = cells([f"https://www.shop.example/part-{at % 20}/page-{at}" for at in range(size)])
    statuses = random.choice([200, 301, 404], size, p=[0.97, 0.02, 0.01])
    moved, live = np.flatnonzero(statuses == 301), np.flatnonzero(statuses == 200)
    sources = np.append(np.sort(random.choice(live, rows - moved.size)), moved)
    targets = (size * random.random(rows) ** _SKEW).astype(int)
    types = np.append(random.choice(2, rows - moved.size, p=[0.9, 0.1]), np.full(moved.size, 2))
    columns: dict[str, Column] = {
        "Type": Picked(cells(["Hyperlink", "Image", "HTTP Redirect"]), types),
        "Source": Picked(addresses, sources),
        "Destination": Picked(addresses, targets),
        "Anchor": Picked(cells([f"Page {at}" for at in range(size)]), targets),
        "Status Code": statuses[targets],
        "Follow": Picked(cells(["true", "false"]), random.choice(2, rows, p=[0.98, 0.02])),
        "Link Position": Picked(cells(["Content", "Navigation"]), random.choice(2, rows)),
    }
    with (path := folder / "crawl.csv").open("wb") as file:
        write_columns(file, columns)
    return str(path)


def tables(trials: pd.DataFrame) -> list[Table]:
    """Tabulate the steps at each size, and on the skewed file, the site, the crawl and 10 lines."""
    shapes, is_small = trials["network"].str.partition("-")[0], trials["lines"] == 10
    parts: list[tuple[Callable[[pd.DataFrame], Table], pd.Series]] = [
        (_by_size, (shapes == "lines") & ~is_small),
        (partial(_one_size, "step, with skewed in-degrees"), shapes == "skewed"),
        (partial(_one_size, "step, on the links of a site"), shapes == "site"),
        (_crawl, shapes == "crawl"),
        (_start_up, is_small),
    ]
    return [table(trials[chosen]) for table, chosen in parts if chosen.any()]


def _by_size(trials: pd.DataFrame) -> Table:
    ratio = "times pyarrow"
    yield "step", "lines", "s", ratio, "peak MB", ratio, "time growth", "memory growth"
    peers = {it.lines: it for it in trials[trials["solver"] == "pyarrow"].itertuples()}
    for step, rows in trials.sort_values("lines", kind="stable").groupby("solver", sort=False):
        for row, factors in zip(rows.itertuples(), growth(rows), strict=True):
            if row.status != "done":
                yield step, f"{row.lines:,}", f"failed: {row.reason}", "", "", "", "", ""
            else:
                peer, peak = peers[row.lines], row.peak_memory_mb
                time = f"{row.seconds:.3g}", f"{row.seconds / peer.seconds:.2f}×"
                memory = f"{peak:,.0f}", f"{peak / peer.peak_memory_mb:.2f}×"
                yield step, f"{row.lines:,}", *time, *memory, *factors


def _one_size(title: str, trials: pd.DataFrame) -> Table:
    """Tabulate as `_by_size` does, without the two columns of growth."""
    heading, *rows = (tuple(row)[:-2] for row in _by_size(trials))
    yield title, *heading[1:]
    yield from rows


def _crawl(trials: pd.DataFrame) -> Table:
    yield "read_network on a crawl", "lines", "s", "times as long", "peak MB"
    plain = trials.set_index("solver")["seconds"][_CRAWL_STEPS[0]]
    for row in trials.itertuples():
        if row.status != "done":
            yield row.solver, f"{row.lines:,}", f"failed: {row.reason}", "", ""
        else:
            costs = f"{row.seconds:.3g}", f"{row.seconds / plain:.2f}×"
            yield row.solver, f"{row.lines:,}", *costs, f"{row.peak_memory_mb:,.0f}"


def _start_up(trials: pd.DataFrame) -> Table:
    yield "the command on 10 lines", "s"
    for row in trials.itertuples():
        yield row.solver, f"{row.seconds:.2f}" if row.status == "done" else f"failed: {row.reason}"
