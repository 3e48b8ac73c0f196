"""The requests for plans for many nodes: two tables of them on real networks, and a seeded one.

Each row of `plans.csv` has the objective and the bound of a rough trial. Each row of `easy.csv` has
the length of the plan that a plain greedy rule finds.
"""

import csv
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.network.network import as_network

from ..plan.code import ROOT
from .plan_cases import PlanCase, parse_goals, parse_options

_TABLES = ROOT / "config" / "reference" / "campaigns"
# In the seeded request, one node in this many is lifted, and each has so many candidates.
_NODES_PER_MEMBER, _CANDIDATES = 100, 50


def campaign_rows(table: str) -> list[dict[str, str]]:
    """Return the rows of "plans" or "easy"."""
    with (_TABLES / f"{table}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def campaign_case(shared: Path, row: dict[str, str]) -> PlanCase:
    """Read the network, the nodes and the candidate links of a row of `plans.csv`."""
    name = f"{row['network']}_{row['nodes']}"
    network = ec.read_network(shared / "networks" / f"{row['network']}.csv.gz")
    nodes = pd.read_csv(_TABLES / f"{name}_nodes.csv", dtype={"node": str})
    links = pd.read_csv(shared / "campaigns" / f"{name}_links.csv.gz")
    options: dict[str, Any] = {"alpha": 0.85, "per_node": 3, "pattern": links[["source", "target"]]}
    options |= {limit: int(row[limit]) for limit in ("budget", "per_target") if row[limit]}
    if row["priced"]:
        options["cost"] = links
    if row["ask"] == "lift":
        wanted = [goals.lift(dict(zip(nodes.node, nodes.priority, strict=True)))]
    else:
        wanted = [goals.at_least(node, times=float(row["times"])) for node in nodes.node]
    return PlanCase(network, "pagerank", wanted, options)


def easy_case(shared: Path, row: dict[str, str]) -> PlanCase:
    """Read a row of `easy.csv`. Its goal is for each `v` of its nodes, if it has any."""
    network, nodes = ec.read_network(shared / "networks" / row["file"]), row["nodes"].split()
    linking = [network.label(node) for node in np.unique(network.matrix.nonzero()[0]).tolist()]
    wanted = [goal for node in nodes or [""] for goal in parse_goals(row["goal"], {"v": node})]
    options = parse_options(row["options"], {"nodes": nodes, "linking": linking})
    return PlanCase(network, "pagerank", wanted, options | {"alpha": 0.85})


def seeded_lift(matrix: csr_array) -> PlanCase:
    """Ask to lift random nodes by as many links, from random candidates."""
    random, size = np.random.default_rng(0), matrix.shape[0]
    members = random.choice(size, size // _NODES_PER_MEMBER, replace=False)
    sources = [random.choice(size, _CANDIDATES, replace=False) for _ in members]
    ends = np.concatenate(sources), members.repeat(_CANDIDATES)
    options = {"pattern": csr_array((np.ones(ends[0].size), ends), matrix.shape)}
    wanted = [goals.lift(members.tolist())]
    return PlanCase(as_network(matrix), "pagerank", wanted, options | {"budget": members.size})
