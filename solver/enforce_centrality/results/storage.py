"""The stored form of a result: `save` writes a folder, and `load` reads one back.

`load` returns what the files claim, without judging it; `verification` does that. The files and
their fields are described in docs/results.md.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv
from scipy.sparse import coo_array, csr_array

from .. import goals
from ..centrality.scores import katz_alpha, oriented, pagerank_alpha, teleport_vector
from ..constraints.outcomes import Outcome
from ..constraints.request import Request, ResolvedGoal, check_tol, resolve_goals, resolve_nodes
from ..errors import InputError
from ..files.arrow import unwrap
from ..files.columns import Column, Picked, cells, unguard, write_columns, write_rows
from ..network.network import Network, as_network
from ..network.rules import check_rules
from ..relink.plan import LinkRules, Plan
from ..support.arrays import Vector, with_data
from ..support.progress import progress
from ..support.version import installed_version
from .folder import (
    CHANGES,
    NETWORK,
    PLAN,
    PROOF,
    REPORT,
    SCORES,
    SUMMARY,
    check_spared,
    file_digest,
    staged,
    summary_digest,
)
from .result import FIGURES, Contents, Provenance, Result

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]

FORMAT_VERSION = 4
# The fields that each format version added, with the values that older folders implied.
_ADDED_IN: dict[int, Json] = {
    2: {"optimality": "global", "tol": 1e-8, "cost": None, "bounds": None, "goals": []},
    3: {"undercut": 0.0, "curvature": None, "provenance": {}, "free_degrees": False, "plan": None},
}
# The two lists of nodes that a goal may have.
_SIDES = ("nodes", "others")
# The beginnings of the names of the arrays in proof.npz that belong together.
_CONSTRAINTS, _PLAN_RULES = "constraints_", "plan_rules_"
# Arrow needs each row to fit in a block, and a label may be a long address or a whole text.
_BLOCK_BYTES = 1 << 24


def save(contents: Contents, out: Path, force: bool) -> list[str]:
    """Write every file of the result, or none. Returns notes on what a file could not keep."""
    # These are imported late, because `verify` needs neither of them.
    from ..files.writing import network_file, write_network
    from .page import render

    network, matrix = contents.request.network, contents.result.matrix
    is_plan = contents.plan is not None
    if network.format is not None:
        check_spared(network.format.path, out, network_file(network), is_plan)
    with staged(out, force) as folder:
        progress.info("writing the network")
        notes = write_network(folder, network, matrix, contents.labels, drop_removed=is_plan)
        progress.info("writing the changes and the scores")
        _write_tables(folder, contents)
        arrays: dict[str, Any] = _proof_arrays(contents)
        np.savez(folder / PROOF, **arrays)
        progress.info("drawing the report")
        # The name of a file, and so the command, may hold bytes that are not text.
        (folder / REPORT).write_text(render(contents), "utf-8", "backslashreplace")
        progress.info("taking checksums")
        summary = summary_of(contents)
        summary["files"] = {path.name: file_digest(path) for path in sorted(folder.iterdir())}
        # The summary goes through JSON first, so that the digest is that of what a reader gets.
        summary = json.loads(json.dumps(summary, default=np.generic.item))
        summary["digest"] = summary_digest(summary)
        (folder / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    return notes


def summary_of(contents: Contents) -> Json:
    """All of summary.json but the checksums."""
    result, request, rules = contents.result, contents.request, contents.request.rules
    plan = contents.plan
    own = (
        {"direction": request.direction} if request.measure == "katz" else {"loops": request.loops}
    )
    return {
        "format_version": FORMAT_VERSION,
        "version": installed_version(),
        "provenance": contents.provenance._asdict(),
        "measure": request.measure,
        "optimality": result.optimality,
        **{name: getattr(result, name) for name in FIGURES},
        "alpha_given": float(request.alpha),
        "beta": float(request.beta),
        "tol": float(request.tol),
        "symmetric": rules.symmetric,
        "free_degrees": rules.free_degrees,
        "cost": "given" if isinstance(rules.cost, csr_array) else rules.cost,
        "bounds": rules.bounds and list(map(_or_null, rules.bounds)),
        **own,
        "nodes": request.network.size,
        "directed": request.network.directed or not rules.symmetric,
        **contents.counts,
        "norm_fro": float(np.linalg.norm(result.delta.data)),
        "goals": [
            asdict(outcome) | {"asked": {k: v for k, v in goal.record().items() if k not in _SIDES}}
            for goal, outcome in zip(request.goals, result.goals, strict=True)
        ],
        "plan": plan and plan.rules.record()[0] | {"bound": _or_null(plan.bound)},
        "info": dict(result.info),
    }


def _proof_arrays(contents: Contents) -> Arrays:
    """All of proof.npz: what the certificate needs beyond the tables and the summary."""
    request, rules = contents.request, contents.request.rules
    matrix, multipliers = request.network.matrix, contents.result.multipliers
    arrays = {"multipliers": multipliers, "edges": _pairs(matrix), "weights": matrix.data}
    if rules.pattern is not None:
        arrays["editable"] = _pairs(rules.pattern)
    if rules.sources is not None:
        arrays["sources"] = rules.sources
    if isinstance(rules.cost, csr_array):
        arrays |= {"cost_pairs": _pairs(rules.cost), "costs": rules.cost.data}
    if request.teleport is not None:
        arrays["teleport"] = request.teleport
    for side in _SIDES if request.goals else ():
        members = [
            (at, node) for at, goal in enumerate(request.goals) for node in getattr(goal, side)
        ]
        arrays[f"goal_{side}"] = np.array(members, dtype=np.int64).reshape(-1, 2).T
    parts = {_CONSTRAINTS: contents.proof}
    if (plan := contents.plan) is not None:
        arrays["plan_steps"] = plan.steps
        parts[_PLAN_RULES] = plan.rules.record()[1]
    return arrays | {prefix + name: part[name] for prefix, part in parts.items() for name in part}


def _or_null(bound: float) -> float | None:
    """JSON has no infinity, so a missing upper bound is null."""
    return None if bound == inf else bound


def _pairs(matrix: csr_array) -> NDArray[Any]:
    return np.stack(matrix.tocoo(copy=False).coords)


def _write_tables(folder: Path, contents: Contents) -> None:
    names = cells(contents.labels)
    changes: dict[str, Column] = {
        name: Picked(names, column.astype(np.int64)) if name in ("source", "target") else column
        for name, column in contents.change_columns().items()
    }
    scores = {"node": Picked(names, np.arange(len(names))), **contents.score_columns()}
    for name, columns in ((CHANGES, changes), (SCORES, scores)):
        with (folder / name).open("wb") as file:
            write_columns(file, columns)
    if contents.plan is not None:
        with (folder / PLAN).open("wb") as file:
            write_rows(file, contents.plan_rows())


class StoredResult(NamedTuple):
    """The result that a folder claims, and the columns of its tables, which must agree with it."""

    claimed: Result
    changes: dict[str, csr_array]
    scores: dict[str, Vector]


def read_summary(folder: Path) -> Json:
    """summary.json as it stands, if this release knows its format."""
    path = folder / SUMMARY
    try:
        summary: Json = json.loads(path.read_bytes())
        version = summary["format_version"]
    except OSError as error:
        raise InputError(f"{folder} is not a result: {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is not the summary of a result") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {version}; this release reads 1 to {FORMAT_VERSION}"
        )
    return summary


def migrated(summary: Json) -> Json:
    """A summary of any format version, with the fields that later versions added."""
    for version, added in _ADDED_IN.items():
        if summary["format_version"] < version:
            summary = summary | added
    return summary


def load(folder: Path, summary: Json) -> StoredResult:
    """What the files hold, given their `migrated` summary."""
    ranked = ["before", "target", "after", "rank_before", "rank_target", "rank_after"]
    table = _read_table(folder / SCORES, ["node"], ranked)
    nodes, scores = table["node"].combine_chunks(), {name: unwrap(table[name]) for name in ranked}
    with np.load(folder / PROOF) as stored:
        arrays = dict(stored)
    labels = _labels(nodes, summary["format_version"])
    request, plan = _stored_request(summary, arrays, labels), None
    if summary["plan"] is not None:
        settings = summary["plan"]
        bound = inf if settings["bound"] is None else settings["bound"]
        rules = LinkRules.from_record(request.network, settings, _with_prefix(arrays, _PLAN_RULES))
        plan = Plan(rules, arrays["plan_steps"], bound)
    numbers = ["before", "after", "delta", *(["effect"] if request.goals and not plan else [])]
    changes = _read_entries(folder / CHANGES, nodes, numbers)
    matrix = _read_entries(folder / NETWORK, nodes, ["weight"])["weight"]
    matrix.eliminate_zeros()
    claimed = Result(
        **{name: summary[name] for name in (*FIGURES, "optimality", "info")},
        delta=changes["delta"],
        matrix=matrix,
        scores=scores["after"],
        target=scores["target"],
        multipliers=arrays["multipliers"],
        goals=tuple(
            Outcome(**{field.name: goal[field.name] for field in fields(Outcome)})
            for goal in summary["goals"]
        ),
        _request=request,
        _plan=plan,
        _proof=_with_prefix(arrays, _CONSTRAINTS),
        _effects=changes["effect"].data if "effect" in changes else None,
        _before=scores["before"],
        _provenance=Provenance(**summary["provenance"]),
    )
    return StoredResult(claimed, changes, scores)


def _stored_request(summary: Json, arrays: Arrays, labels: Sequence[str]) -> Request:
    """The request that was stored, checked as a new one is."""

    def matrix(pairs: str, values: NDArray[Any]) -> csr_array:
        return coo_array((values, tuple(arrays[pairs])), shape=(len(labels),) * 2).tocsr()

    network = as_network(Network(matrix("edges", arrays["weights"]), labels, summary["directed"]))
    pattern = None
    if "editable" in arrays:
        pattern = matrix("editable", np.ones(arrays["editable"].shape[1]))
    cost = matrix("cost_pairs", arrays["costs"]) if summary["cost"] == "given" else summary["cost"]
    bounds = None
    if summary["bounds"] is not None:
        low, high = summary["bounds"]
        bounds = low, inf if high is None else high
    if summary["measure"] == "pagerank":
        alpha = pagerank_alpha(summary["alpha_given"])
        if not np.allclose(
            teleport_vector(network, arrays["teleport"]), arrays["teleport"], 1e-12, 0
        ):
            raise ValueError("the teleport vector does not sum to 1")
        own = {"teleport": arrays["teleport"], "loops": summary["loops"]}
    elif summary["measure"] == "katz":
        own, alpha = {"direction": summary["direction"]}, float(summary["alpha_given"])
        # The model of a target makes this check itself.
        if summary["goals"]:
            katz_alpha(oriented(network.matrix, summary["direction"]), alpha)
    else:
        raise ValueError(f"there is no measure {summary['measure']!r}")
    check_tol(summary["tol"])
    sources = arrays.get("sources")
    if sources is not None:
        sources = resolve_nodes(Network(network.matrix), sources.tolist(), "sources")
    # An option that does not apply has its default, with which the summary is compared later.
    is_plan = summary["plan"] is not None
    may_free = summary["measure"] == "pagerank" and bool(summary["goals"]) and not is_plan
    own_rules: Json = {"sources": sources, "free_degrees": may_free and summary["free_degrees"]}
    rules = check_rules(network, pattern, summary["symmetric"], cost, bounds, **own_rules)
    beta, tol = (1.0, min(summary["tol"], 1e-8)) if is_plan else (summary["beta"], summary["tol"])
    given = summary["measure"], alpha, beta, rules, tol
    return Request(network, *given, goals=_stored_goals(summary, arrays, network), **own)


def _stored_goals(summary: Json, arrays: Arrays, network: Network) -> tuple[ResolvedGoal, ...]:
    """The goals, made again by their public functions, which check their numbers."""
    wanted, names = [], []
    for at, stored in enumerate(summary["goals"]):
        options = dict(stored["asked"])
        names.append({key: options.pop(key, "") for key in ("name", "other_name")})
        if (kind := options.pop("kind")) not in goals.__all__:
            raise ValueError(f"there is no goal {kind!r}")
        members = (arrays[f"goal_{side}"] for side in _SIDES)
        sides = [nodes[numbers == at].tolist() for numbers, nodes in members]
        wanted.append(getattr(goals, kind)(*filter(None, sides), **options))
    resolved = resolve_goals(Network(network.matrix), wanted) if wanted else ()
    return tuple(
        replace(goal, **name) if goal.nodes else goal
        for goal, name in zip(resolved, names, strict=True)
    )


def read_plan(folder: Path, headings: Sequence[Any]) -> list[list[str]]:
    """The rows of plan.csv below its headings, as text."""
    columns = _read_table(folder / PLAN, list(headings), []).to_pydict().values()
    version = read_summary(folder)["format_version"]
    return [[_unguarded(cell, version) for cell in row] for row in zip(*columns, strict=True)]


def _unguarded(cell: str, version: int) -> str:
    """The text of a cell. Before format 4, a formula after blank space had no guard."""
    return cell if version < 4 and re.match(r"'+\s", cell) else unguard(cell)


def _with_prefix(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Arrays:
    """The arrays whose names begin with the prefix, under the rest of their names."""
    return {name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)}


def _labels(nodes: pa.Array, version: int) -> list[str]:
    """The labels that were written as these cells."""
    if len(pc.unique(nodes)) < len(nodes):
        raise ValueError(f"{SCORES} lists a node twice")
    labels: list[str] = nodes.to_pylist()
    for node in pc.indices_nonzero(pc.starts_with(nodes, "'")).to_pylist():
        labels[node] = _unguarded(labels[node], version)
    return labels


def _read_entries(path: Path, nodes: pa.Array, numbers: list[str]) -> dict[str, csr_array]:
    """A matrix for each column of numbers. Each stores one entry for every row of the table."""
    table = _read_table(path, ["source", "target"], numbers)
    ends = pa.chunked_array(table["source"].chunks + table["target"].chunks, nodes.type)
    found = pc.index_in(ends, value_set=nodes)
    if found.null_count:
        raise ValueError(f"{path.name} names a node that has no score")
    rows = table.num_rows
    order = coo_array(
        (np.arange(rows), tuple(unwrap(found).reshape(2, rows))), shape=(len(nodes),) * 2
    ).tocsr()
    if order.nnz < rows:
        raise ValueError(f"{path.name} lists a pair twice")
    return {name: with_data(order, unwrap(table[name])[order.data]) for name in numbers}


def _read_table(path: Path, texts: list[str], numbers: list[str]) -> pa.Table:
    """Some columns of one of our own tables. Its dialect is known, so nothing is guessed."""
    progress.info(f"reading {path.name}")
    types = dict.fromkeys(texts, pa.string()) | dict.fromkeys(numbers, pa.float64())
    with path.open("rb") as file:
        return arrow_csv.read_csv(
            file,
            arrow_csv.ReadOptions(block_size=_BLOCK_BYTES, use_threads=False),
            arrow_csv.ParseOptions(newlines_in_values=True),
            arrow_csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=[]
            ),
        )
