"""The requests for plans that are timed, from the table of plans to match.

Each row of the table has a network's file, a measure, goals and options as Python text, and the
figures of a rough trial. The names `a` and `b` stand for the two groups of a political network.
"""

import ast
import csv
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.goals import Goal

from ..plan.code import ROOT


@dataclass(frozen=True)
class PlanCase:
    """One row of the table, ready to be solved. `options` includes α."""

    network: ec.Network
    measure: str
    wanted: list[Goal]
    options: dict[str, Any]

    def solve(self) -> ec.PlanResult:
        """Return the plan for this case."""
        relink = ec.relink_katz if self.measure == "katz" else ec.relink_pagerank
        return relink(self.network, self.wanted, **self.options)

    def score(self) -> Any:
        """Return today's scores, by the public call that is the benchmark's unit of time."""
        options = {key: self.options[key] for key in ("alpha", "direction") if key in self.options}
        return (ec.katz if self.measure == "katz" else ec.pagerank)(self.network, **options)


def table_rows() -> list[dict[str, str]]:
    """Return the rows of the table."""
    with (ROOT / "config" / "reference" / "relink" / "plans.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def plan_case(shared: Path, row: dict[str, str]) -> PlanCase:
    """Read the network of a row, and parse its goals and options."""
    path = shared / "networks" / row["file"]
    groups = read_groups(path.with_name(f"{path.stem}_groups.csv"))
    wanted = parse_goals(row["goals"], groups)
    options = parse_options(row["options"], {}) | {"alpha": float(row["alpha"])}
    return PlanCase(ec.read_network(path), row["measure"], wanted, options)


def read_groups(path: Path) -> dict[str, list[str]]:
    """Return the nodes of each group in a file of nodes and groups, if there is such a file."""
    groups: dict[str, list[str]] = {}
    if path.exists():
        with path.open(newline="") as file:
            for row in csv.DictReader(file):
                groups.setdefault(row["group"], []).append(row["node"])
    return groups


def parse_goals(text: str, names: Mapping[str, Any]) -> list[Goal]:
    """Return the goals that calls such as "top(v, 10), cap(0.1)" make, given the names' values."""
    wanted = []
    for call in _parse(text).args:
        assert isinstance(call, ast.Call) and isinstance(call.func, ast.Name)
        given = [_value(argument, names) for argument in call.args]
        wanted.append(getattr(goals, call.func.id)(*given, **_keywords(call, names)))
    return wanted


def parse_options(text: str, names: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords in a text such as "budget=3, targets=nodes"."""
    return _keywords(_parse(text), names)


def _parse(arguments: str) -> ast.Call:
    call = ast.parse(f"f({arguments})", mode="eval").body
    assert isinstance(call, ast.Call)
    return call


def _keywords(call: ast.Call, names: Mapping[str, Any]) -> dict[str, Any]:
    return {str(keyword.arg): _value(keyword.value, names) for keyword in call.keywords}


def _value(node: ast.expr, names: Mapping[str, Any]) -> Any:
    return names[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)
