"""The stored form of a result: `save` writes a folder, and `load` reads one back.

`load` returns what the files claim, without judging it; `verification` does that. The files and
their fields are described in docs/results.md.
"""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv
from scipy.sparse import coo_array, csr_array

from .. import goals
from ..centrality.measures import measure_class
from ..constraints.kinds import ResolvedGoal, resolve_goals
from ..constraints.outcomes import Outcome
from ..constraints.request import Request, check_tol
from ..errors import InputError
from ..files.arrow import unwrap
from ..files.columns import Column, Picked, cells, unguard, write_columns, write_rows
from ..network.network import Network, as_network
from ..support.addresses import without_passwords
from ..support.arrays import Vector, with_data
from ..support.progress import progress
from ..support.version import __version__
from .contents import Arrays, Contents, Json, stored_pairs
from .folder import (
    CHANGES,
    NETWORK,
    PROOF,
    REPORT,
    SCORES,
    SUMMARY,
    check_spared,
    file_digest,
    staged,
    summary_digest,
)
from .provenance import Provenance, with_texts
from .questions import CONTENTS
from .result import FIGURES, Result

FORMAT_VERSION = 5
# The question under which a comparison is stored. It has no certificate, and is not loaded.
COMPARISON = "comparison"
# The fields that each format version added, with the values that older folders implied.
_ADDED_IN: dict[int, Json] = {
    2: {"optimality": "global", "tol": 1e-8, "cost": None, "bounds": None, "goals": []},
    3: {"undercut": 0.0, "curvature": None, "provenance": {}, "free_degrees": False, "plan": None},
}
# Every summary has these fields, with these values where its question has no such option.
_UNUSED: Json = {"beta": 1.0, "free_degrees": False, "cost": None, "bounds": None, "plan": None}
# For each sum that a goal may have: its array in proof.npz, and the key of its name in the summary.
_SUMS = {"who": ("goal_nodes", "name"), "other": ("goal_others", "other_name")}
# Arrow needs each row to fit in a block, and a label may be a long address or a whole text.
_BLOCK_BYTES = 1 << 24


def save(contents: Contents, out: Path, force: bool) -> list[str]:
    """Write every file of the result, or none. Returns notes on what a file could not keep."""
    # These are imported late, because `verify` needs neither of them.
    from ..files.writing import network_file, write_network
    from .page import render

    network, matrix = contents.request.network, contents.result.matrix
    tables = contents.further_tables(FORMAT_VERSION, contents.labels)
    if network.format is not None:
        check_spared(network.format.path, out, [network_file(network), *tables])
    with staged(out, force) as folder:
        progress.info("writing the network")
        notes = write_network(
            folder, network, matrix, contents.labels, drop_removed=contents.removes_links
        )
        progress.info("writing the changes and the scores")
        _write_tables(folder, contents)
        for name, rows in tables.items():
            with (folder / name).open("wb") as file:
                write_rows(file, with_texts(without_passwords, rows))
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
    result, request = contents.result, contents.request
    own = request.measure.record()[0]
    clean = contents.provenance.cleaner()
    goals = [_as_stored(goal, contents.labels, clean) for goal in contents.goals]
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "provenance": contents.provenance.public()._asdict(),
        "question": request.question,
        "measure": request.measure.name,
        "optimality": result.optimality,
        **{name: getattr(result, name) for name in FIGURES},
        "alpha_given": request.measure.alpha,
        "tol": float(request.tol),
        "symmetric": contents.symmetric,
        # A summary has either a direction or a rule on loops, which only a target sets.
        **(own or {"loops": None}),
        **_UNUSED,
        **contents.record(),
        "nodes": request.network.size,
        "directed": request.network.directed or not contents.symmetric,
        **contents.counts,
        "norm_fro": float(np.linalg.norm(result.delta.data)),
        "goals": [
            asdict(outcome) | {"goal": str(goal), "asked": goal.record()}
            for goal, outcome in zip(goals, result.goals, strict=True)
        ],
        "info": with_texts(clean, dict(result.info)),
    }


def _as_stored(goal: Any, labels: Sequence[str], clean: Callable[[str], str]) -> ResolvedGoal:
    """The goal under names that follow from the stored labels, so that `verify` can check them."""
    for field, members in goal.members.items():
        if members.is_named:
            goal = replace(goal, **{field: replace(members, name=clean(members.name))})
        elif members.name not in (names := members.possible_names(labels)):
            goal = replace(goal, **{field: replace(members, name=names[0])})
    return goal


def _proof_arrays(contents: Contents) -> Arrays:
    """All of proof.npz: what the certificate needs beyond the tables and the summary."""
    matrix = contents.request.network.matrix
    arrays: Arrays = {"multipliers": contents.result.multipliers}
    arrays |= {"edges": stored_pairs(matrix), "weights": matrix.data}
    for field, (key, _) in _SUMS.items() if contents.goals else ():
        sums = {
            at: it.members[field] for at, it in enumerate(contents.goals) if field in it.members
        }
        listed = [(at, node) for at, members in sums.items() for node in members.nodes]
        arrays[key] = np.array(listed, dtype=np.int64).reshape(-1, 2).T
        if any(members.is_weighted for members in sums.values()):
            arrays[f"{key}_weights"] = np.concatenate([it.weights for it in sums.values()])
    return arrays | contents.request.measure.record()[1] | contents.arrays()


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


class StoredResult(NamedTuple):
    """The result that a folder claims, and the columns of its tables, which must agree with it."""

    claimed: Result
    labels: list[str]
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
            f"{path} has format version {version!r}; this release reads 1 to {FORMAT_VERSION}"
        )
    if summary.get("question") == COMPARISON:
        raise InputError(
            f"{folder} holds a comparison, which claims nothing that could be verified"
        )
    return summary


def migrated(summary: Json) -> Json:
    """A summary of any format version, with the fields that later versions added."""
    for version, added in _ADDED_IN.items():
        if summary["format_version"] < version:
            summary = summary | added
    if summary["format_version"] < 4:
        # Earlier formats did not name their question.
        if summary["plan"] is not None:
            return summary | {"question": "plan"}
        return summary | {"question": "goals" if summary["goals"] else "target"}
    return summary


def load(folder: Path, summary: Json) -> StoredResult:
    """What the files hold, given their `migrated` summary."""
    ranked = ["before", "target", "after", "rank_before", "rank_target", "rank_after"]
    table = _read_table(folder / SCORES, ["node"], ranked)
    nodes, scores = table["node"].combine_chunks(), {name: unwrap(table[name]) for name in ranked}
    with np.load(folder / PROOF) as stored:
        arrays = dict(stored)
    labels = _labels(nodes, summary["format_version"])
    shared, reader = _shared_request(summary, arrays, labels), CONTENTS[summary["question"]]
    own = reader.from_record(
        summary, arrays, shared, _stored_goals(summary, arrays, shared.network)
    )
    numbers = ["before", "after", "delta"]
    if reader.has_effects:
        numbers.append("effect")
    changes = _read_entries(folder / CHANGES, nodes, numbers)
    matrix = _read_entries(folder / NETWORK, nodes, ["weight"])["weight"]
    matrix.eliminate_zeros()
    if reader.has_effects:
        own["_effects"] = changes["effect"].data
    provenance = Provenance(**summary["provenance"])
    claimed = Result(
        **{name: summary[name] for name in (*FIGURES, "optimality", "info")} | own,
        delta=changes["delta"],
        matrix=matrix,
        scores=scores["after"],
        target=scores["target"],
        multipliers=arrays["multipliers"],
        goals=tuple(
            Outcome(**{field.name: goal[field.name] for field in fields(Outcome)})
            for goal in summary["goals"]
        ),
        _before=scores["before"],
        _provenance=provenance._replace(skipped=tuple(provenance.skipped)),
    )
    return StoredResult(claimed, labels, changes, scores)


def _shared_request(summary: Json, arrays: Arrays, labels: Sequence[str]) -> Request:
    """What every stored request has, checked as in a new one."""
    shape = len(labels), len(labels)
    matrix = coo_array((arrays["weights"], tuple(arrays["edges"])), shape=shape).tocsr()
    network = as_network(Network(matrix, labels, summary["directed"]))
    check_tol(summary["tol"])
    alpha, stored = float(summary["alpha_given"]), summary | arrays
    measure = measure_class(summary["measure"]).from_record(network, alpha, stored)
    return Request(network=network, measure=measure, tol=summary["tol"])


def _stored_goals(summary: Json, arrays: Arrays, network: Network) -> tuple[ResolvedGoal, ...]:
    """The goals, made again by their public functions, which check their numbers."""
    wanted, names = [], []
    for at, stored in enumerate(summary["goals"]):
        options, groups = dict(stored["asked"]), []
        names.append({field: options.pop(key, "") for field, (_, key) in _SUMS.items()})
        if (kind := options.pop("kind")) not in goals.__all__:
            raise ValueError(f"there is no goal {kind!r}")
        for key, _ in _SUMS.values():
            numbers, nodes = arrays[key]
            if (own := numbers == at).any():
                weights = arrays.get(f"{key}_weights", np.ones(nodes.size))[own]
                groups.append(goals.Group(tuple(nodes[own].tolist()), weights=tuple(weights)))
        wanted.append(getattr(goals, kind)(*groups, **options))
    resolved: Any = resolve_goals(Network(network.matrix), wanted) if wanted else ()
    return tuple(
        replace(goal, **{key: replace(it, name=name[key]) for key, it in goal.members.items()})
        for goal, name in zip(resolved, names, strict=True)
    )


def read_rows(folder: Path, name: str, headings: Sequence[Any]) -> list[list[str]]:
    """The rows of one of a result's further tables below its headings, as text."""
    columns = _read_table(folder / name, list(headings), []).to_pydict().values()
    version = read_summary(folder)["format_version"]
    return [[_unguarded(cell, version) for cell in row] for row in zip(*columns, strict=True)]


def _unguarded(cell: str, version: int) -> str:
    """The text of a cell. Before format 4, a formula after blank space had no guard."""
    return cell if version < 4 and re.match(r"'+\s", cell) else unguard(cell)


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
