"""A request as summary.json and proof.npz hold it, and the way back.

Writing a result's folder.

A result's own tables, read back by columns. Their dialect is known, so nothing is guessed.

Reading a result's folder back, as it claims to be. `verifying` judges the claims.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv
from scipy.sparse import coo_array, csr_array

from ..constraints.outcomes import Outcome
from ..constraints.request import Request, ResolvedGoal
from ..errors import InputError, NotConverged
from ..files.arrow import unwrap
from ..files.columns import Column, Picked, cells, unguard, write_columns
from ..files.writing import write_network
from ..network.network import Network, as_network
from ..network.rules import check_rules
from ..support.arrays import Vector, with_data
from ..support.progress import progress
from ..support.version import installed_version
from .folder import (
    CHANGES,
    FORMAT_VERSION,
    NETWORK,
    PROOF,
    REPORT,
    SCORES,
    SUMMARY,
    file_digest,
    staged,
    summary_digest,
)
from .page import render
from .result import FIGURES, Contents

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]

# What format 1 had no way to say.
FORMAT_1_DEFAULTS: Json = {
    "optimality": "global",
    "tol": 1e-8,
    "cost": None,
    "bounds": None,
    "goals": [],
}
_SIDES = ("nodes", "others")
_CONSTRAINTS = "constraints_"


def summary_of(contents: Contents) -> Json:
    """All of summary.json but the checksums."""
    request, rules = contents.request, contents.request.rules
    own = (
        {"direction": request.direction} if request.measure == "katz" else {"loops": request.loops}
    )
    return {
        "format_version": FORMAT_VERSION,
        "version": installed_version(),
        "measure": request.measure,
        "optimality": "local" if request.goals else "global",
        **{name: float(contents.figures[name]) for name in FIGURES},
        "alpha_given": float(request.alpha),
        "beta": float(request.beta),
        "tol": float(request.tol),
        "symmetric": rules.symmetric,
        "cost": "given" if isinstance(rules.cost, csr_array) else rules.cost,
        "bounds": rules.bounds and [None if bound == inf else bound for bound in rules.bounds],
        **own,
        "nodes": request.network.size,
        "directed": request.network.directed or not rules.symmetric,
        **contents.counts,
        "norm_fro": float(np.linalg.norm(contents.delta.data)),
        "goals": [
            asdict(outcome) | {"asked": {k: v for k, v in goal.record().items() if k not in _SIDES}}
            for goal, outcome in zip(request.goals, contents.outcomes, strict=True)
        ],
        "info": dict(contents.info),
    }


def arrays_of(contents: Contents) -> Arrays:
    """All of proof.npz: what the certificate needs beyond the tables and the summary."""
    request, rules = contents.request, contents.request.rules
    matrix = request.network.matrix
    arrays = {"multipliers": contents.multipliers, "edges": _pairs(matrix), "weights": matrix.data}
    if rules.pattern is not None:
        arrays["editable"] = _pairs(rules.pattern)
    if isinstance(rules.cost, csr_array):
        arrays |= {"cost_pairs": _pairs(rules.cost), "costs": rules.cost.data}
    if request.teleport is not None:
        arrays["teleport"] = request.teleport
    for side in _SIDES if request.goals else ():
        members = [
            (at, node) for at, goal in enumerate(request.goals) for node in getattr(goal, side)
        ]
        arrays[f"goal_{side}"] = np.array(members, dtype=np.int64).reshape(-1, 2).T
    return arrays | {_CONSTRAINTS + name: array for name, array in contents.proof.items()}


def request_from(summary: Json, arrays: Arrays, labels: Sequence[str]) -> Request:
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
        own = {"teleport": arrays["teleport"], "loops": summary["loops"]}
    elif summary["measure"] == "katz":
        own = {"direction": summary["direction"]}
    else:
        raise ValueError(f"there is no measure {summary['measure']!r}")
    return Request(
        network,
        summary["measure"],
        summary["alpha_given"],
        summary["beta"],
        check_rules(network, pattern, summary["symmetric"], cost, bounds),
        summary["tol"],
        goals=tuple(_goal(at, goal["asked"], arrays) for at, goal in enumerate(summary["goals"])),
        **own,
    )


def constraints_from(arrays: Mapping[str, NDArray[Any]]) -> Arrays:
    """The arrays that say which constraint of the goals each multiplier belongs to."""
    return {
        name.removeprefix(_CONSTRAINTS): array
        for name, array in arrays.items()
        if name.startswith(_CONSTRAINTS)
    }


def _goal(at: int, asked: Json, arrays: Arrays) -> ResolvedGoal:
    members = {side: arrays[f"goal_{side}"] for side in _SIDES}
    return ResolvedGoal.from_record(
        asked | {side: nodes[goals == at].tolist() for side, (goals, nodes) in members.items()}
    )


def _pairs(matrix: csr_array) -> NDArray[Any]:
    return np.stack(matrix.tocoo(copy=False).coords)


def save(contents: Contents, out: Path, force: bool) -> None:
    """Write every file, or none."""
    with staged(out, force) as folder:
        progress.info("writing the network")
        write_network(folder, contents.request.network, contents.matrix, contents.labels)
        progress.info("writing the changes and the scores")
        _write_tables(folder, contents)
        arrays: dict[str, Any] = arrays_of(contents)
        np.savez(folder / PROOF, **arrays)
        progress.info("drawing the report")
        (folder / REPORT).write_text(render(contents), encoding="utf-8")
        progress.info("taking checksums")
        summary = summary_of(contents)
        summary["files"] = {path.name: file_digest(path) for path in sorted(folder.iterdir())}
        # Through JSON first, so that the digest is that of what a reader gets.
        summary = json.loads(json.dumps(summary, default=np.generic.item))
        summary["digest"] = summary_digest(summary)
        (folder / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")


def _write_tables(folder: Path, contents: Contents) -> None:
    names = cells(contents.labels)
    changes: dict[str, Column] = {
        name: Picked(names, column.astype(np.int64)) if name in ("source", "target") else column
        for name, column in contents.change_columns().items()
    }
    with (folder / CHANGES).open("wb") as file:
        write_columns(file, changes)
    with (folder / SCORES).open("wb") as file:
        write_columns(
            file, {"node": Picked(names, np.arange(len(names))), **contents.score_columns()}
        )


# A row must fit in a block, and a label may be a long URL or a whole text.
_BLOCK_BYTES = 1 << 24


def read_scores(path: Path) -> tuple[pa.Array, dict[str, Vector]]:
    """The cells that name the nodes, and the other columns."""
    numbers = ["before", "target", "after", "rank_before", "rank_target", "rank_after"]
    table = _read(path, ["node"], numbers)
    return table["node"].combine_chunks(), {name: unwrap(table[name]) for name in numbers}


def labels_of(nodes: pa.Array) -> list[str]:
    """The labels that were written as these cells."""
    labels: list[str] = nodes.to_pylist()
    for node in pc.indices_nonzero(pc.starts_with(nodes, "'")).to_pylist():
        labels[node] = unguard(labels[node])
    return labels


def read_entries(path: Path, nodes: pa.Array, numbers: list[str]) -> dict[str, csr_array]:
    """A matrix for each column of numbers. They store the same entries, one a row."""
    table = _read(path, ["source", "target"], numbers)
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


def _read(path: Path, labels: list[str], numbers: list[str]) -> pa.Table:
    progress.info(f"reading {path.name}")
    types = dict.fromkeys(labels, pa.string()) | dict.fromkeys(numbers, pa.float64())
    with path.open("rb") as file:
        return csv.read_csv(
            file,
            csv.ReadOptions(block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(newlines_in_values=True),
            csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[]),
        )


class Loaded(NamedTuple):
    """The contents, and the columns of the two tables, some of which follow from the contents."""

    contents: Contents
    changes: dict[str, csr_array]
    scores: dict[str, Vector]


def require(holds: bool | np.bool_, path: Path, fault: str) -> None:
    """Blame a file, unless the condition holds."""
    if not holds:
        raise NotConverged(f"the result does not verify: {path} {fault}")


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


def check_digests(folder: Path, summary: Json) -> None:
    """Require every file to be as it was written."""
    progress.info("comparing checksums")
    require(summary["digest"] == summary_digest(summary), folder / SUMMARY, "was edited")
    for name in sorted({NETWORK, CHANGES, SCORES, PROOF, REPORT, *summary["files"]}):
        is_listed = name in summary["files"] and Path(name).name == name
        require(is_listed, folder / SUMMARY, "lists the wrong files")
        require((folder / name).is_file(), folder / name, "is missing")
        require(file_digest(folder / name) == summary["files"][name], folder / name, "was edited")


def migrated(summary: Json) -> Json:
    """A summary of any format version as one of the latest."""
    return summary | FORMAT_1_DEFAULTS if summary["format_version"] == 1 else summary


def load(folder: Path, summary: Json) -> Loaded:
    """What the files hold, given their `migrated` summary."""
    nodes, scores = read_scores(folder / SCORES)
    numbers = ["before", "after", "delta", *(["effect"] if summary["goals"] else [])]
    changes = read_entries(folder / CHANGES, nodes, numbers)
    matrix = read_entries(folder / NETWORK, nodes, ["weight"])["weight"]
    matrix.eliminate_zeros()
    with np.load(folder / PROOF) as stored:
        arrays = dict(stored)
    contents = Contents(
        request=request_from(summary, arrays, labels_of(nodes)),
        figures={name: summary[name] for name in FIGURES},
        delta=changes["delta"],
        matrix=matrix,
        before=scores["before"],
        target=scores["target"],
        after=scores["after"],
        multipliers=arrays["multipliers"],
        proof=constraints_from(arrays),
        effects=changes["effect"].data if summary["goals"] else None,
        outcomes=tuple(
            Outcome(**{field.name: goal[field.name] for field in fields(Outcome)})
            for goal in summary["goals"]
        ),
        info=summary["info"],
    )
    return Loaded(contents, changes, scores)
