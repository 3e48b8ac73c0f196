"""Every question through Python and through the command, on sites that grow tenfold and on crawls.

A row is flagged if its time or its memory grows much faster than the site.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from ..comparison.trial import Record
from .plans import shared_folder
from .question_step import COUNTS, QUESTIONS, Subject
from .reading import site_links
from .run import Run, Table
from .steps import timed_step

_CRAWLS = ("cs-stanford", "hollins")
_TIME_LIMIT = 120
# For ten times the pages, a greater growth than this is flagged.
_MOST_GROWTH = 15


def asked(run: Run) -> Iterator[Record]:
    """A record for each question, network and interface."""
    for pages in (10**3,) if run.quick else (10**3, 10**4, 10**5):
        if run.wants(name := f"site-{pages}"):
            with TemporaryDirectory() as folder:
                yield from _asked_of(name, site_links(Path(folder), pages)[0], Path(folder))
    for name in () if run.quick else filter(run.wants, _CRAWLS):
        path = shared_folder(run) / "networks" / f"{name}.csv.gz"
        if path.is_file():
            with TemporaryDirectory() as folder:
                yield from _asked_of(name, str(path), Path(folder))


def _asked_of(name: str, network: str, folder: Path) -> Iterator[Record]:
    subject, out = Subject(network), str(folder / "out")
    for count in COUNTS:
        (folder / f"{count}.txt").write_text("".join(f"{it}\n" for it in subject.nodes[:count]))
    edits = pd.DataFrame(subject.removals(), columns=["edit", "source", "target"])
    edits.to_csv(folder / "changes.csv", index=False)
    names = {"network": network, "folder": folder, "out": out}
    names |= {"node": subject.nodes[0], "cap": subject.cap}
    for question, (_, command) in QUESTIONS.items():
        row = {"network": name, "nodes": subject.network.size, "scenario": question}
        call = timed_step("question_step", [question, network, out], _TIME_LIMIT)
        yield row | {"solver": "Python"} | call
        if call["status"] == "time limit":
            # The command makes the same call.
            yield row | {"solver": "command"} | call
        else:
            words = [word.format(**names) for word in command.split()]
            yield row | {"solver": "command"} | timed_step("reading_step", words, _TIME_LIMIT)


def tables(trials: pd.DataFrame) -> list[Table]:
    """A table for each interface, with the seconds and the peak MB on each network."""
    trials = trials.reindex(columns=list(dict.fromkeys([*trials.columns, "peak_memory_mb"])))
    return [_table(str(name), rows) for name, rows in trials.groupby("solver", sort=False)]


def _table(interface: str, trials: pd.DataFrame) -> Table:
    networks = list(trials["network"].unique())
    yield f"{interface}, s (MB)", *networks, "flags"
    for question, rows in trials.groupby("scenario", sort=False):
        cells = {row["network"]: _cell(row) for row in rows.to_dict("records")}
        sites = rows[rows["network"].str.startswith("site")].sort_values("nodes")
        yield question, *(cells.get(name, "") for name in networks), "; ".join(flags(sites))


def _cell(row: Record) -> str:
    if row["status"] == "time limit":
        return f"over {row['seconds']:g}"
    if row["status"] == "failed":
        return f"failed: {row['reason']}"
    refused = ", out of reach" if row["status"] == "out of reach" else ""
    return f"{row['seconds']:.3g} ({row['peak_memory_mb']:,.0f}){refused}"


def flags(sites: pd.DataFrame) -> Iterator[str]:
    """Say where one question's costs grow too fast, or may have, from one site to the next."""
    rows = sites.to_dict("records")
    for smaller, larger in pairwise(rows):
        if larger["status"] in ("time limit", "failed"):
            yield f"no answer at {larger['nodes']:,}"
            continue
        for column, cost in (("seconds", "time"), ("peak_memory_mb", "memory")):
            factor = larger[column] / smaller[column]
            if factor > _MOST_GROWTH:
                yield f"{cost} grows {factor:.0f}× to {larger['nodes']:,}"
