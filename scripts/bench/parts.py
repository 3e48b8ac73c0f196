"""The parts of the benchmark. To add one, write its two functions and list them here."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..comparison.trial import Record
from . import (
    campaigns,
    cell_tables,
    cells,
    goals,
    hard_goals,
    hubs,
    plans,
    questions,
    reading,
    scale,
    scores,
)
from .run import Run, Table


class Section(NamedTuple):
    """Parts that can each run alone, and the tables that sum up their records together.

    A record has a "status", and a "network" if `--networks` applies to it.
    """

    parts: dict[str, Callable[[Run], Iterable[Record]]]
    tables: Callable[[pd.DataFrame], list[Table]]

    def stored(self, folder: Path) -> pd.DataFrame:
        """The records of those parts that have been run."""
        paths = (folder / f"{part}.csv" for part in self.parts)
        frames = [pd.read_csv(path) for path in paths if path.is_file()]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


CELLS = Section(
    {
        "katz-auto": cells.katz,
        "katz-ipm": cells.katz_by_ipm,
        "pagerank-cholesky": partial(cells.pagerank, by_cholesky=True),
        "pagerank-cg": partial(cells.pagerank, by_cholesky=False),
    },
    cell_tables.tables,
)
SCALE = Section(
    {
        "scale-katz": scale.katz,
        "scale-pagerank": scale.pagerank,
        "unlimited": scale.unlimited,
    },
    scale.tables,
)
SECTIONS = (
    CELLS,
    Section({"pagerank-kept": cells.pagerank_kept}, cell_tables.tables),
    SCALE,
    Section({"hubs": hubs.on_sites}, hubs.tables),
    Section(
        {
            "goals-ipopt": goals.beside_ipopt,
            "goals-scale": goals.large,
            "goals-cap": goals.wide_cap,
        },
        goals.tables,
    ),
    Section({"goals-hard": hard_goals.far_reaching}, hard_goals.tables),
    Section(
        {"plans-real": plans.real, "plans-highs": plans.beside_highs, "plans-scale": plans.large},
        plans.tables,
    ),
    Section(
        {"campaigns-real": campaigns.real, "campaigns-scale": campaigns.large}, campaigns.tables
    ),
    Section({"scores": scores.beside_peers}, scores.tables),
    Section({"questions": questions.asked}, questions.tables),
    Section({"reading-large": reading.large, "reading-small": reading.small}, reading.tables),
)

PARTS = {name: trials for section in SECTIONS for name, trials in section.parts.items()}
# It has no time limit, so it runs only when it is named.
USUAL = [name for name in PARTS if name != "unlimited"]
GROUPS = list(dict.fromkeys(name.split("-")[0] for name in PARTS if "-" in name))


def named(names: Iterable[str]) -> list[str]:
    """The parts with these names, where "katz" stands for all that begin with "katz-"."""
    found = (part for name in names for part in PARTS if name in (part, part.split("-")[0]))
    return list(dict.fromkeys(found))
